"""GraphML. What stands inside a `data` element is another program's, and holds no vertex."""

from ...errors import InputError
from ..assembly.edges import Edges
from ..assembly.records import Edge, Node, edges_from_records
from ..request import Request
from ..sources.markup import XML_START, Element, elements
from .format import Format, Probe


def read(probe: Probe, request: Request) -> Edges:
    nodes, edges, graphs = [], [], 0
    names: dict[str | None, str] = {}
    defaults: dict[str, str] = {}
    for element in elements(probe.text):
        tag, own, data = element.tag, element.attributes, element.data
        if any(parent.tag == "data" for parent in element.parents):
            _take_drawn_label(element)
        elif tag == "hyperedge":
            raise InputError(f"line {element.line}: hyperedges are not supported")
        elif tag == "default" and element.parents:
            element.parents[-1].data["default"] = element.text
        elif tag == "key":
            name = names[own.get("id")] = own.get("attr.name", own.get("id", "")).lower()
            if "default" in data and own.get("for", "all") in ("edge", "all"):
                defaults[name] = data["default"]
        elif tag == "data" and element.parents:
            element.parents[-1].data[names.get(own.get("key"), "")] = element.text
        elif tag == "node":
            label = data.get("name", data.get("label", data.get("drawn label")))
            nodes.append(Node(element.line, own.get("id"), label))
        elif tag == "edge" and element.parents:
            default = element.parents[-1].attributes.get("edgedefault") != "undirected"
            directed = own["directed"] in ("true", "1") if "directed" in own else default
            weight = request.weight_in(data) or request.weight_in(defaults)
            ends = own.get("source"), own.get("target")
            edges.append(Edge(element.line, *ends, weight and weight.strip(), directed))
        graphs += tag == "graph" and len(element.parents) == 1
    if graphs != 1:
        raise InputError(f"expected one GraphML graph, found {graphs}")
    return edges_from_records(nodes, edges, request)


def _take_drawn_label(element: Element) -> None:
    """yEd keeps a vertex's name in its drawing."""
    if element.tag in ("NodeLabel", "Label.Text") and element.text.strip():
        depth = next(at for at, parent in enumerate(element.parents) if parent.tag == "data")
        element.parents[depth - 1].data.setdefault("drawn label", element.text.strip())


FORMAT = Format(
    "GraphML",
    ("graphml",),
    read,
    signature=XML_START + r"graphml[\s>]",
    suffixes=("graphml",),
    options=("weight",),
)
