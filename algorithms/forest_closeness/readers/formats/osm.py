"""OpenStreetMap extracts as pedestrian junction graphs.

The paper's road networks appear to be RoutingKit's pedestrian graphs, so its choice of ways is
followed. A vertex is the end of a way, or a node that kept ways use more than once.
"""

import io
import re
from array import array
from typing import Any

import numpy as np

from ...errors import InputError, UnavailableError
from ...runtime.jit import Array
from ..assembly.edges import Edges, renumber
from ..request import Request
from .format import Format, Probe

_ALWAYS = {
    "route": {"ferry"},
    "public_transport": {"stop_position", "platform", "stop_area", "station"},
    "railway": {"halt", "platform", "subway_entrance", "station", "tram_stop"},
}
_ACCESS = {
    *("yes", "permissive", "delivery", "designated", "destination", "agricultural", "forestry"),
    "public",
}
_HIGHWAYS = {
    *("secondary", "secondary_link", "tertiary", "tertiary_link", "unclassified", "residential"),
    *("service", "living_street", "track", "bicycle_road", "path", "footway", "cycleway"),
    *("bridleway", "pedestrian", "escape", "steps", "crossing", "escalator", "elevator"),
    *("platform", "ferry"),
}
# What osmium can stream from disk by itself.
_NATIVE = [("osm", "gz"), ("osm", "bz2")]


def is_walkable(tags: Any) -> bool:
    if "junction" in tags or any(tags.get(key) in values for key, values in _ALWAYS.items()):
        return True
    if tags.get("access", "yes") not in _ACCESS or tags.get("crossing") == "no":
        return False
    return tags.get("highway") in _HIGHWAYS


def _is_pbf(start: bytes) -> bool:
    return start[4:15] == b"\n\tOSMHeader"


def _is_osm(probe: Probe) -> bool:
    is_xml = probe.magic.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
    return _is_pbf(probe.magic) or (is_xml and bool(re.search(rb"<osm[\s>]", probe.magic)))


def _deleted_ways(stream: Any) -> set[int]:
    """An editor marks them with action="delete", which osmium does not read."""
    deleted: set[int] = set()
    rest = b""
    while block := stream.read(1 << 22):
        whole, _, rest = (rest + block).rpartition(b"<")
        rest = b"<" + rest
        for tag in re.findall(rb"<way\s[^>]*action=[\"']delete[^>]*", whole):
            deleted.update(map(int, re.findall(rb"\sid=[\"'](-?\d+)", tag)))
    return deleted


def read(probe: Probe, request: Request) -> Edges:
    """One pass over the ways. Only the node ids of kept ways are held, 8 bytes each."""
    request.check_weights(False)
    try:
        import osmium
    except ImportError:
        raise UnavailableError("reading OpenStreetMap needs the package osmium") from None
    source, encoding = probe.source, "pbf" if _is_pbf(probe.magic) else "osm"
    file: Any
    if source.path and (not source.layers or (encoding, *source.layers) in _NATIVE):
        file = osmium.io.File(str(source.path), ".".join([encoding, *source.layers]))
        stream = source.stream
    else:
        content = source.stream.read()
        file, stream = osmium.io.FileBuffer(content, encoding), io.BytesIO(content)
    deleted = _deleted_ways(stream) if encoding == "osm" else set()
    nodes, last = array("q"), array("q")
    try:
        ways: Any = osmium.FileProcessor(file, osmium.osm.WAY)
        for way in ways.with_filter(osmium.filter.KeyFilter("highway", "junction", *_ALWAYS)):
            exists = way.visible and way.id not in deleted
            if exists and len(way.nodes) > 1 and is_walkable(way.tags):
                nodes.extend(node.ref for node in way.nodes)
                last.append(len(nodes) - 1)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"the OpenStreetMap file is cut off or damaged ({error})") from None
    if not last:
        raise InputError("the extract holds no way that pedestrians may use")
    return _junction_graph(np.frombuffer(nodes, np.int64), np.frombuffer(last, np.int64))


def _junction_graph(nodes: Array, last: Array) -> Edges:
    """`nodes` holds the ways one after another, and `last` the position where each ends."""
    ordered = np.sort(nodes)
    shared = ordered[1:][ordered[1:] == ordered[:-1]]
    del ordered
    is_last = np.zeros(len(nodes), np.bool_)
    is_last[last] = True
    is_vertex = is_last | np.roll(is_last, 1)
    if len(shared):
        is_vertex |= shared.take(np.searchsorted(shared, nodes), mode="clip") == nodes
    # Editors give new nodes negative ids.
    lowest = min(0, int(nodes.min()))
    junctions, continues = nodes[is_vertex] - lowest, ~is_last[is_vertex][:-1]
    labels = renumber(junctions) + lowest
    return Edges(junctions[:-1][continues], junctions[1:][continues], None, labels, True)


FORMAT = Format("OpenStreetMap", ("osm",), read, _is_osm, suffixes=("osm", "pbf"))
