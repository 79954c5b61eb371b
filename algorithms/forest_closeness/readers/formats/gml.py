"""GML: nested `key value` pairs. Only `node` and `edge` lists directly inside `graph` count."""

import html
import re

from ...errors import InputError
from ..assembly.edges import Edges
from ..assembly.records import Edge, Node, edges_from_records
from ..request import Request
from ..sources.text import check_depth
from .format import Format, Probe

_TOKEN = re.compile(r'"[^"]*+"?|#.*|[\[\]\n]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(probe: Probe, request: Request) -> Edges:
    nodes: list[Node] = []
    edges: list[Edge] = []
    path: list[str] = []
    record: dict[str, str] = {}
    key, line, opened, graphs, directed = None, 1, 1, 0, False
    for match in _TOKEN.finditer(b"".join(probe.text.blocks()).decode()):
        token = match[0]
        line += token.count("\n")
        if token[0] in "\n#":
            continue
        if token == "]":
            if key is not None or not path:
                raise InputError(f"line {line}: unexpected ]")
            if path == ["graph", "node"]:
                nodes.append(
                    Node(opened, record.get("id"), record.get("label", record.get("name")))
                )
            elif path == ["graph", "edge"]:
                ends = record.get("source"), record.get("target")
                edges.append(Edge(opened, *ends, request.weight_in(record), False))
            path.pop()
        elif key is None:
            if token[0] in '["':
                raise InputError(f"line {line}: a key is missing")
            key = token.lower()
        else:
            if token == "[":
                path.append(key)
                check_depth(len(path), line)
                graphs += path == ["graph"]
                if len(path) == 2:
                    record, opened = {}, line
            elif len(path) == 2:
                record[key] = _ENTITY.sub(_character, token.strip('"'))
            elif (path, key) == (["graph"], "directed"):
                directed = token.strip('"') == "1"
            key = None
    if path or key is not None:
        raise InputError("the file ends inside a list; it may be cut off")
    if graphs != 1:
        raise InputError(f"expected one GML graph, found {graphs}")
    return edges_from_records(nodes, [e._replace(directed=directed) for e in edges], request)


def _character(entity: re.Match[str]) -> str:
    # HTML would read the numbers 128 to 159 as Windows-1252; GML means the code point.
    digits = entity[0][2:-1]
    if entity[0][1] == "#" and digits.isdecimal() and 0 < int(digits) < 0xD800:
        return chr(int(digits))
    return html.unescape(entity[0])


FORMAT = Format(
    "GML",
    ("gml",),
    read,
    signature=r"((#|creator|version|comment).*\n)*graph\s*\[",
    suffixes=("gml",),
    options=("weight",),
)
