"""Tell a file's format: by what marks it, then by its name, then by the shape of its rows."""

import re

from ..errors import InputError
from .formats import ALL, edge_list
from .formats.format import Format, Probe
from .sources.markup import XML_START

_UNSUPPORTED = ", which is not supported; save the graph as an edge list or as GraphML"
_FOREIGN_BYTES = [
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run code when loaded; save it as GraphML"),
    (rb"\x89HDF|MATLAB 7\.3", "HDF5" + _UNSUPPORTED),
    (rb"\xe2\x9b\xbe gt", "graph-tool's own format; convert it there, with g.save('g.graphml')"),
    (rb"ARROW1", "Feather" + _UNSUPPORTED),
    (rb"\xd0\xcf\x11\xe0", "an old Excel or Office file; save it as xlsx or CSV"),
]
_FOREIGN_TEXT = [
    (r"(<[?!][^>]*>\s*)*<(!doctype html|html|head|body|table)\b", "a web page, not a graph"),
    (XML_START + r"graph[\s>]", "XGMML; in Cytoscape, export the network as GraphML or as SIF"),
    (r"<\?xml\b|<(data|svg)[\s>]", "XML, but not GraphML, GEXF or OpenStreetMap"),
    (
        r"((/\*(?s:.*?)\*/|(//|#).*)\s*)*(strict\s+)?(di)?graph\b[^\n,;]*\s*\{\s",
        "DOT" + _UNSUPPORTED,
    ),
    (r">>(di)?graph6<<|>>sparse6<<|:[?-~]+\n\Z", "graph6 or sparse6" + _UNSUPPORTED),
    (r"(#.*\n)*LEDA\.GRAPH", "LEDA" + _UNSUPPORTED),
    (r".*\n(\d+\s+){3,4}\d+\n[RPCI][SURHZ]A\s", "Harwell-Boeing" + _UNSUPPORTED),
    (r"\\(begin|documentclass)\b", "LaTeX, not a graph"),
    (r"\|.*\n\|[-:| ]+$", "a Markdown table; save it as CSV"),
    (r"[╙╟]── |\+-- ", "a drawing of a graph in text" + _UNSUPPORTED),
    (r"version https://git-lfs", "a Git LFS pointer, not the graph itself"),
    (r"(error )?[45]\d\d:? (not found|forbidden)", "a server's error message, not a graph"),
]
_FOREIGN_SUFFIXES = {"g6": "graph6", "s6": "sparse6", "d6": "digraph6"}


def detect_format(probe: Probe) -> Format:
    for format in ALL:
        if format.magic and format.magic(probe):
            return format
    for pattern, description in _FOREIGN_BYTES:
        if re.match(pattern, probe.magic):
            raise InputError(f"this is {description}")
    for format in ALL:
        if format.signature and probe.starts_with(format.signature):
            return format
    for signature, description in _FOREIGN_TEXT:
        if probe.starts_with(signature):
            raise InputError(f"this is {description}")
    suffix = _suffix(probe.source.name)
    if suffix in _FOREIGN_SUFFIXES:
        raise InputError(f"this is {_FOREIGN_SUFFIXES[suffix]}{_UNSUPPORTED}")
    if probe.request.columns:
        return edge_list.FORMAT
    by_name = (format for format in ALL if suffix in format.suffixes)
    by_shape = (format for format in ALL if format.has_shape and format.has_shape(probe))
    return next(by_name, None) or next(by_shape, edge_list.FORMAT)


def is_graph_name(name: str) -> bool:
    """Whether a member of an archive is named like a graph file."""
    suffixes = {"csv", "tsv", "konect", *(suffix for format in ALL for suffix in format.suffixes)}
    # These often hold what is known about a graph, beside the graph itself.
    suffixes -= {"json"}
    return _suffix(name) in suffixes or (name.startswith("out.") and not name.endswith(".txt"))


def _suffix(name: str) -> str:
    return name.lower().rpartition(".")[2] if "." in name else ""
