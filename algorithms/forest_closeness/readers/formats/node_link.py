"""JSON with lists of nodes and links, as D3, networkx, graphology and Cytoscape write it."""

import json
from typing import Any

from ...errors import InputError
from ..assembly.edges import Edges
from ..assembly.records import Edge, Node, edges_from_records
from ..request import Request
from ..tables.numerals import quote
from .format import Format, Probe

_ENDS = ("source", "target")
_OTHER = "this is JSON, but not a list of nodes with a list of links; save it as node-link data"


def read(probe: Probe, request: Request) -> Edges:
    try:
        document = json.loads(b"".join(probe.text.blocks()))
    except ValueError as error:
        raise InputError(f"this is JSON, but cut off or not one document ({error})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be a graph") from None
    listed, listed_links = _lists(document)
    items = [_flat(item) if isinstance(item, dict) else {"id": item} for item in listed]
    links = [_flat(link) for link in listed_links]
    names = [_text(item.get("name", item.get("label"))) for item in items]
    ids = [_text(item.get("id", item.get("key"))) for item in items]
    by_place = all(type(link[end]) is int for link in links for end in _ENDS)
    if None in ids or (by_place and _refer_by_place(links, ids)):
        names = ids if None not in ids else names
        ids = list(map(str, range(len(items)))) if by_place else names
    known, edges = set(ids), []
    for number, (link, own) in enumerate(zip(links, listed_links, strict=True), 1):
        source, target = (_text(link[end]) for end in _ENDS)
        if not {source, target} <= known:
            lacking = quote(str(target if source in known else source))
            raise InputError(f"link {number}, {source} - {target}: the end {lacking} is no node")
        directed = _is_directed(document) and own.get("undirected") is not True
        edges.append(Edge(0, source, target, _text(request.weight_in(link)), directed))
    nodes = [Node(0, *pair) for pair in zip(ids, names, strict=True)]
    return edges_from_records(nodes, edges, request)


def _is_directed(document: dict[str, Any]) -> bool:
    options = document.get("options")
    undirected = isinstance(options, dict) and options.get("type") == "undirected"
    return bool(document.get("directed", not undirected))


def _refer_by_place(links: list[dict[str, Any]], ids: list[str | None]) -> bool:
    """D3 refers to a node by its place in the list, unless it is told otherwise. Where ids would
    fit all links but a few, those few are at fault. Ids from 1 leave only the first place amiss."""
    known = set(ids)
    unfit = sum(not {str(link[end]) for end in _ENDS} <= known for link in links)
    in_range = all(0 <= link[end] < len(ids) for link in links for end in _ENDS)
    from_one = known == {str(place + 1) for place in range(len(ids))}
    return unfit > 0 and (
        2 * unfit > len(links) or (in_range and from_one and unfit > (len(links) > 4))
    )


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
        if not _is_directed(document):  # Each edge is listed from both ends.
            arcs = {(str(x["source"]), str(x["target"])) for x in links}
            second = {(u, v) for u, v in arcs if u > v and (v, u) in arcs}
            links = [x for x in links if (str(x["source"]), str(x["target"])) not in second]
    if not isinstance(links, list) or not all(isinstance(link, dict) for link in links):
        raise InputError(_OTHER)
    return nodes, links


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    """With its nested attributes, and its keys in lower case."""
    nested = [item[key] for key in ("attributes", "data") if isinstance(item.get(key), dict)]
    merged = {key.lower(): value for part in (*nested, item) for key, value in part.items()}
    if "key" in item and "id" not in item and "data" not in item:  # graphology's is the id.
        merged["id"] = item["key"]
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
