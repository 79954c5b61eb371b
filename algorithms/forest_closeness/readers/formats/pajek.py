"""Pajek: `*Vertices`, then `*Edges`, `*Arcs`, their `list` forms or `*Matrix`."""

from array import array

import numpy as np

from ..errors import InputError
from ..graph import Graph, check_vertex_count
from .fields import split
from .numerals import NUMBER, Weights, quote, vertex_number, whole_number
from .request import Request, check_complete
from .text import Text

_SECTIONS = {"*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"}
_OTHER_OBJECTS = {"*partition", "*vector", "*permutation", "*cluster", "*hierarchy"}


class _Network:
    def __init__(self, fields: list[str], line: int, request: Request) -> None:
        if len(fields) < 2:
            raise InputError(f"line {line}: *Vertices needs their number")
        self.n = whole_number(fields[1], line)
        check_vertex_count(self.n)
        # A two-mode network also gives the size of its first mode.
        self.first_mode = vertex_number(fields[2], line, self.n) if len(fields) > 2 else 0
        self.names: dict[int, str] = {}
        self.ends, self.weights = array("i"), Weights()
        self.has_weights, self.wants_weights = False, request.weighted
        self.cells = 0

    def add(self, tail: int, head: int, weight: str | None, line: int) -> None:
        self.ends.extend((tail - 1, head - 1))
        self.has_weights |= weight is not None
        if self.wants_weights:
            self.weights.add(weight, line)

    def read_row(self, section: str, fields: list[str], line: int) -> None:
        if section == "*matrix":
            return self._read_cells(fields, line)
        first = vertex_number(fields[0], line, self.n)
        if section == "*vertices":
            if len(fields) > 1:
                self.names[first] = fields[1]
        elif section.endswith("list"):
            for field in fields[1:]:
                self.add(first, vertex_number(field, line, self.n), None, line)
        elif len(fields) < 2:
            raise InputError(f"line {line}: expected two vertices, found {quote(fields[0])}")
        else:
            weight = fields[2] if len(fields) > 2 else None
            self.add(first, vertex_number(fields[1], line, self.n), weight, line)

    def _read_cells(self, fields: list[str], line: int) -> None:
        for field in fields:
            if self.cells >= self.matrix_size() or not NUMBER.fullmatch(field):
                raise InputError(f"line {line}: {quote(field)} does not belong in the matrix")
            row, column = divmod(self.cells, self.n - self.first_mode)
            self.cells += 1
            if float(field.replace(",", ".")):
                self.add(row + 1, self.first_mode + column + 1, field, line)

    def matrix_size(self) -> int:
        return (self.first_mode or self.n) * (self.n - self.first_mode)

    def end_section(self, section: str) -> None:
        if section == "*matrix":
            check_complete(self.cells, self.matrix_size(), "matrix cells")
        self.cells = 0


def read_pajek(text: Text, request: Request) -> Graph:
    network, section = None, ""
    for number, line in text.lines():
        if not line.strip() or line.lstrip().startswith("%"):
            continue
        if (fields := split(line, None)) is None:
            raise InputError(f"line {number}: a quote is never closed")
        keyword = fields[0].lower() if fields else "*network"
        if keyword == "*network" and not network:
            continue
        if keyword in ("*network", "*vertices") and network and section not in _OTHER_OBJECTS:
            raise InputError(f"line {number}: a second network starts; keep one in a file")
        if not network:
            if keyword != "*vertices":
                raise InputError(f"line {number}: expected *Vertices")
            network, section = _Network(fields, number, request), keyword
        elif section in _OTHER_OBJECTS and keyword != "*network":
            continue
        elif keyword.startswith("*"):
            if keyword not in _SECTIONS | _OTHER_OBJECTS:
                raise InputError(f"line {number}: unexpected section {quote(fields[0])}")
            network.end_section(section)
            section = keyword
        else:
            network.read_row(section, fields, number)
    if not network:
        raise InputError("the file has no *Vertices line")
    network.end_section(section)
    if section == "*vertices" and network.n > 1:
        raise InputError("no *Edges or *Arcs section follows the vertices; it may be cut off")
    if not request.weighted:
        request.check_weights(network.has_weights)
    ids = list(range(1, network.n + 1))
    labels = request.choose_labels(ids, [network.names.get(v) for v in ids])
    ends = np.frombuffer(network.ends, np.int32)
    weights = network.weights.finish() if request.weighted else None
    return Graph.from_edges(ends[::2], ends[1::2], weights, labels=labels)
