"""Gephi's GEXF. Times are passed over, so every edge that ever exists is there."""

from ...errors import InputError
from ..assembly.edges import Edges
from ..assembly.records import Edge, Node, edges_from_records
from ..request import Request
from ..sources.markup import XML_START, elements
from ..tables.numerals import Weights
from .format import Format, Probe


def read(probe: Probe, request: Request) -> Edges:
    nodes, edges, titles, graphs, averaged = [], [], {}, [], 0
    defaults: dict[str, str] = {}
    values: dict[str, list[str]] = {}
    for element in elements(probe.text):
        own, inside = element.attributes, element.parents[-1] if element.parents else element
        if element.tag == "default":
            inside.data["default"] = element.text.strip()
        elif element.tag == "attribute" and inside.attributes.get("class") == "edge":
            title = titles[own.get("id")] = own.get("title", own.get("id", "")).lower()
            defaults |= {title: element.data["default"]} if element.data else {}
        elif element.tag == "attvalue":
            # Gephi does not declare a weight that changes with time.
            name = own.get("for", own.get("id", ""))
            values.setdefault(titles.get(name, name.lower()), []).append(own.get("value", ""))
        elif element.tag == "node" and inside.tag == "nodes":
            nodes.append(Node(element.line, own.get("id"), own.get("label")))
            values = {}
        elif element.tag == "edge" and inside.tag == "edges":
            default = element.parents[-2].attributes.get("defaultedgetype", "undirected")
            directed = own.get("type", default) == "directed"
            changing = {name: found for name, found in values.items() if len(set(found)) > 1}
            stated = values | {name: [text] for name, text in own.items()} | changing
            found = request.weight_in(stated) or [request.weight_in(defaults)]
            if len(set(found)) > 1 and request.weighted:
                found, averaged = [_mean(found, element.line)], averaged + 1
            edges.append(
                Edge(element.line, own.get("source"), own.get("target"), found[0], directed)
            )
            values = {}
        elif element.tag == "graph":
            graphs.append(own)
    if len(graphs) != 1:
        raise InputError(f"expected one GEXF graph, found {len(graphs)}")
    if graphs[0].get("mode") == "dynamic":
        request.notes.append("the graph is dynamic; its edges of all times were read together")
    if averaged:
        request.warn(
            f"a weight that changes with time was read as its values' mean: {averaged:,} edges"
        )
    # GEXF gives an edge without a weight the weight 1, and Gephi leaves that out.
    if request.weight is None and any(edge.weight for edge in edges):
        edges = [edge._replace(weight=edge.weight or "1") for edge in edges]
    return edges_from_records(nodes, edges, request)


def _mean(texts: list[str], line: int) -> str:
    weights = Weights()
    for text in texts:
        weights.add(text, line)
    return str(weights.finish().mean())


FORMAT = Format(
    "GEXF",
    ("gexf",),
    read,
    signature=XML_START + r"gexf[\s>]",
    suffixes=("gexf",),
    options=("weight",),
)
