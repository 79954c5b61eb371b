"""Pajek: `*Vertices`, then `*Edges`, `*Arcs`, their `list` forms or `*Matrix`."""

import re
from array import array

import numpy as np

from ...errors import InputError
from ...graph import check_vertex_count
from ..assembly.edges import Edges
from ..request import Request, check_complete
from ..sources.text import Text
from ..tables.fields import split
from ..tables.numerals import NUMBER, Weights, quote, vertex_number, whole_number
from .format import Format, Probe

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
        self.cells, self.undirected, self.section = 0, bytearray(), "*vertices"

    def add(self, tail: int, head: int, weight: str | None, line: int, edge: bool = False) -> None:
        self.undirected.append(edge or bool(self.first_mode) or self.section.startswith("*edges"))
        self.ends.extend((tail - 1, head - 1))
        self.has_weights |= weight is not None
        if self.wants_weights:
            self.weights.add(weight, line)

    def read_row(self, fields: list[str], line: int) -> None:
        if self.section == "*matrix":
            return self._read_cells(fields, line)
        if self.section != "*vertices":
            # In a network of several relations, a line may start with the number of its own.
            fields = re.sub(r"^\d+\s*:", "", " ".join(fields[:2])).split() + fields[2:] or [""]
        if self.section.endswith("list"):
            # A minus makes an edge of what would be an arc.
            first, *others = (vertex_number(f.removeprefix("-"), line, self.n) for f in fields)
            for other, field in zip(others, fields[1:], strict=True):
                self.add(first, other, None, line, field.startswith("-"))
            return
        first = vertex_number(fields[0], line, self.n)
        if self.section == "*vertices":
            if len(fields) > 1:
                self.names[first] = fields[1]
        elif len(fields) < 2:
            raise InputError(f"line {line}: expected two vertices, found {quote(fields[0])}")
        else:
            # What follows may also be a drawing attribute, such as "c Blue".
            is_weight = len(fields) > 2 and not (fields[2].isalpha() and len(fields) > 3)
            weight = fields[2] if is_weight else None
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

    def end_section(self) -> None:
        if self.section == "*matrix":
            check_complete(self.cells, self.matrix_size(), "matrix cells")
        self.cells = 0


def _parse(text: Text, request: Request) -> _Network:
    """A project file has partitions and vectors too, each with a *Vertices line of its own."""
    network, in_other_object = None, False
    for number, line in text.lines():
        keyword = line.split(None, 1)[0].lower().partition(":")[0] if line.strip() else "%"
        in_other_object = keyword in _OTHER_OBJECTS or (in_other_object and keyword != "*network")
        if keyword.startswith("%") or in_other_object or (keyword == "*network" and not network):
            continue
        if keyword in ("*network", "*vertices") and network:
            raise InputError(f"line {number}: a second network starts; keep one in a file")
        if not (fields := split(line, None)):
            raise InputError(f"line {number}: a quote is never closed")
        if not network:
            if keyword != "*vertices":
                raise InputError(f"line {number}: expected *Vertices")
            network = _Network(fields, number, request)
        elif keyword.startswith("*"):
            if keyword not in _SECTIONS:
                raise InputError(f"line {number}: unexpected section {quote(fields[0])}")
            network.end_section()
            network.section = keyword
        else:
            network.read_row(fields, number)
    if not network:
        raise InputError("the file has no network with a *Vertices line")
    network.end_section()
    return network


def read(probe: Probe, request: Request) -> Edges:
    network = _parse(probe.text, request)
    if network.section == "*vertices" and network.n > 1:
        raise InputError("no *Edges or *Arcs section follows the vertices; it may be cut off")
    if not request.weighted:
        request.check_weights(network.has_weights)
    ids = list(range(1, network.n + 1))
    labels = request.choose_labels(ids, [network.names.get(v) for v in ids])
    ends = np.frombuffer(network.ends, np.int32)
    weights = network.weights.finish() if request.weighted else None
    undirected = np.frombuffer(network.undirected, np.bool_)
    return Edges(
        ends[::2], ends[1::2], weights, labels, bool(undirected.all()) or undirected, declared=True
    )


FORMAT = Format(
    "Pajek",
    ("pajek",),
    read,
    signature=r"((%|\*(network|partition|vector|permutation|cluster)).*\n)*\*vertices\s+\d",
    suffixes=("net", "paj"),
)
