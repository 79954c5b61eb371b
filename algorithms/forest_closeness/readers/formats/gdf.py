"""GDF, of GUESS and Gephi: a table of nodes, and then one of edges."""

import csv

from ...errors import InputError
from ..assembly.edges import Edges
from ..assembly.records import Edge, Node, edges_from_records
from ..request import Request
from .format import Format, Probe


def read(probe: Probe, request: Request) -> Edges:
    nodes, edges, section = [], [], ""
    defaults: dict[str, str] = {}
    for line, text in probe.text.lines():
        start, _, rest = (text := text.strip()).partition(">")
        if start.lower() in ("nodedef", "edgedef"):
            section, defaults = start.lower(), dict(map(_column, _fields(rest, line)))
        elif text:
            fields = _fields(text, line)
            if len(fields) > len(defaults) or len(fields) < 1 + (section == "edgedef"):
                raise InputError(f"line {line}: the fields do not match those after {section}>")
            row = defaults | {name: x for name, x in zip(defaults, fields, strict=False) if x}
            if section == "nodedef":
                nodes.append(Node(line, fields[0], row.get("label") or None))
            else:
                directed = row.get("directed", "").lower() in ("true", "1")
                weight = request.weight_in(row) or None
                edges.append(Edge(line, fields[0], fields[1], weight, directed))
    return edges_from_records(nodes, edges, request)


def _column(declaration: str) -> tuple[str, str]:
    """The name and the default, as in `weight DOUBLE default 1`."""
    words = declaration.lower().split() or [""]
    return words[0], words[-1] if words[-2:-1] == ["default"] else ""


def _fields(text: str, line: int) -> list[str]:
    """Either kind of quote may enclose a field."""
    starts = (field.lstrip()[:1] for field in text.split(","))
    mark = next((start for start in starts if start in ("'", '"')), '"')
    try:
        return [x.strip() for x in next(csv.reader([text], quotechar=mark, skipinitialspace=True))]
    except csv.Error as error:
        raise InputError(f"line {line}: {error}") from None


FORMAT = Format("GDF", ("gdf",), read, signature="nodedef>", suffixes=("gdf",), options=("weight",))
