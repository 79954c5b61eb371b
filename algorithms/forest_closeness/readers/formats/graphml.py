"""GraphML, streamed through expat."""

from typing import Any
from xml.parsers import expat

from ..errors import InputError
from ..graph import Graph
from .records import Edge, Node, graph_from_records
from .request import Request
from .text import Text


class _Handler:
    def __init__(self, parser: Any) -> None:
        self.parser = parser
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.key_names: dict[str | None, str] = {}
        self.default_weight: str | None = None
        # Each open element: its tag, attributes, line, and the values of its data children.
        self.open: list[tuple[str, dict[str, str], int, dict[str, str]]] = []
        self.characters: list[str] = []
        self.graphs = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag, line = name.rpartition(":")[2], self.parser.CurrentLineNumber
        if tag == "hyperedge":
            raise InputError(f"line {line}: hyperedges are not supported")
        if tag == "key":
            key = attributes.get("id")
            self.key_names[key] = attributes.get("attr.name", key or "").lower()
        self.graphs += tag == "graph" and len(self.open) == 1
        self.open.append((tag, attributes, line, {}))
        self.characters.clear()

    def end(self, _: str) -> None:
        tag, attributes, line, data = self.open.pop()
        value = "".join(self.characters)
        self.characters.clear()
        if tag == "data" and self.open:
            self.open[-1][3][self.key_names.get(attributes.get("key"), "")] = value
        elif tag == "default" and self.open:
            key = self.open[-1][1]
            if self.key_names.get(key.get("id")) == "weight" and key.get("for") != "node":
                self.default_weight = value
        elif tag == "node":
            self.nodes.append(Node(line, attributes.get("id"), data.get("name", data.get("label"))))
        elif tag == "edge":
            weight = data.get("weight", data.get("value", self.default_weight))
            ends = attributes.get("source"), attributes.get("target")
            self.edges.append(Edge(line, *ends, weight and weight.strip()))


def _refuse_entity(*_: Any) -> None:
    raise InputError("XML entity declarations are not supported")


def read_graphml(text: Text, request: Request) -> Graph:
    parser = expat.ParserCreate("utf-8")
    handler = _Handler(parser)
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    parser.CharacterDataHandler = handler.characters.append
    parser.EntityDeclHandler = _refuse_entity
    text.take_preamble("")
    try:
        for block in text.blocks():
            parser.Parse(block, False)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InputError(f"the XML is cut off or damaged ({error})") from None
    if handler.graphs != 1:
        raise InputError(f"expected one GraphML graph, found {handler.graphs}")
    return graph_from_records(handler.nodes, handler.edges, request)
