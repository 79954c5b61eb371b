"""Gephi's GEXF. Times are passed over, so every edge that ever exists is there."""

from ...errors import InputError
from ..assembly.edges import Edges
from ..assembly.records import Edge, Node, edges_from_records
from ..request import Request
from ..sources.markup import XML_START, elements
from .format import Format, Probe


def read(probe: Probe, request: Request) -> Edges:
    nodes, edges, titles, graphs = [], [], {}, []
    values: dict[str, str | None] = {}
    for element in elements(probe.text):
        own, inside = element.attributes, element.parents[-1] if element.parents else element
        if element.tag == "attribute" and inside.attributes.get("class") == "edge":
            titles[own.get("id")] = own.get("title", "").lower()
        elif element.tag == "attvalue":
            values[titles.get(own.get("for"), "")] = own.get("value")
        elif element.tag == "node" and inside.tag == "nodes":
            nodes.append(Node(element.line, own.get("id"), own.get("label")))
            values = {}
        elif element.tag == "edge" and inside.tag == "edges":
            default = element.parents[-2].attributes.get("defaultedgetype", "undirected")
            directed = own.get("type", default) == "directed"
            weight = request.weight_in(values | own)
            edges.append(Edge(element.line, own.get("source"), own.get("target"), weight, directed))
            values = {}
        elif element.tag == "graph":
            graphs.append(own)
    if len(graphs) != 1:
        raise InputError(f"expected one GEXF graph, found {len(graphs)}")
    if graphs[0].get("mode") == "dynamic":
        request.notes.append("the graph is dynamic; its edges of all times were read together")
    # GEXF gives an edge without a weight the weight 1, and Gephi leaves that out.
    if request.weight is None and any(edge.weight for edge in edges):
        edges = [edge._replace(weight=edge.weight or "1") for edge in edges]
    return edges_from_records(nodes, edges, request)


FORMAT = Format(
    "GEXF",
    ("gexf",),
    read,
    signature=XML_START + r"gexf[\s>]",
    suffixes=("gexf",),
    options=("weight",),
)
