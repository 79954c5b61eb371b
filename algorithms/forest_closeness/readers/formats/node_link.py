"""JSON with lists of nodes and links, as D3, networkx, graphology and Cytoscape write it."""

import json
from typing import Any

from ...errors import InputError
from ..assembly.edges import Edges
from ..assembly.records import Edge, Node, edges_from_records
from ..request import Request
from .format import Format, Probe

_OTHER = "this is JSON, but not a list of nodes with a list of links; save it as node-link data"


def read(probe: Probe, request: Request) -> Edges:
    try:
        document = json.loads(b"".join(probe.text.blocks()))
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is JSON, but cut off or not one document ({error})") from None
    listed, links = _lists(document)
    items = [_flat(item) if isinstance(item, dict) else {"id": item} for item in listed]
    links = [_flat(link) for link in links]
    names = [_text(item.get("name", item.get("label"))) for item in items]
    ids = [_text(item.get("id", item.get("key"))) for item in items]
    ends = [link.get(end) for link in links for end in ("source", "target")]
    # D3 refers to a node by its place in the list, unless it is told otherwise.
    by_place = all(type(end) is int for end in ends)
    if None in ids or (by_place and not {_text(end) for end in ends} <= set(ids)):
        names = ids if None not in ids else names
        ids = list(map(str, range(len(items)))) if by_place else names
    options = document.get("options")
    undirected = isinstance(options, dict) and options.get("type") == "undirected"
    directed = bool(document.get("directed", not undirected))
    nodes = [Node(0, *pair) for pair in zip(ids, names, strict=True)]
    edges = [
        Edge(0, _text(x["source"]), _text(x["target"]), _text(request.weight_in(x)), directed)
        for x in links
    ]
    found = edges_from_records(nodes, edges, request)
    found.parallel &= "adjacency" not in document
    return found


def _lists(document: Any) -> tuple[list[Any], list[dict[str, Any]]]:
    holder = document.get("elements", document) if isinstance(document, dict) else None
    if not isinstance(holder, dict) or not isinstance(nodes := holder.get("nodes"), list):
        raise InputError(_OTHER)
    links = holder.get("links", holder.get("edges"))
    if links is None and isinstance(holder.get("adjacency"), list):
        try:
            pairs = zip(nodes, holder["adjacency"], strict=True)
            links = [x | {"source": v["id"], "target": x["id"]} for v, own in pairs for x in own]
        except (KeyError, TypeError, ValueError):
            raise InputError(_OTHER) from None
    if not isinstance(links, list) or not all(isinstance(link, dict) for link in links):
        raise InputError(_OTHER)
    return nodes, links


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    """With its nested attributes, and its keys in lower case."""
    nested = [item[key] for key in ("attributes", "data") if isinstance(item.get(key), dict)]
    merged = {key.lower(): value for part in (*nested, item) for key, value in part.items()}
    for short, name in (("from", "source"), ("to", "target")):
        merged.setdefault(name, merged.get(short))
    return merged


def _text(value: Any) -> str | None:
    """JSON holds a tuple as a list."""
    return None if value is None else str(tuple(value) if isinstance(value, list) else value)


FORMAT = Format(
    "node-link JSON",
    ("json",),
    read,
    signature=r'\{\s*"[^"]*"\s*:|\[\s*[\[{]',
    suffixes=("json", "cyjs"),
    options=("weight",),
)
