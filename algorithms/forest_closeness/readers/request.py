"""What the caller asked of a reader, and what the reader has to tell."""

import shlex
from dataclasses import dataclass, field, replace
from typing import Any

from ..errors import WARNING, InputError

Column = str | int


@dataclass
class Request:
    """`weight` names the column or attribute of the weights, and `columns` those of the ends.

    With `as_listed`, every row of a table is a pair, whatever else it says. A reader says in
    `columns_read` which columns it took.
    """

    weighted: bool = False
    weight: Column | None = None
    columns: tuple[Column, Column] | None = None
    header: bool | None = None
    separator: str | None = None
    bipartite: bool = False
    format: str | None = None
    directed: bool = False
    as_listed: bool = False
    notes: list[str] = field(default_factory=list)
    columns_read: str = ""

    def warn(self, doubt: str) -> None:
        """Note a reason to doubt that this is the graph that was meant."""
        self.notes.append(WARNING + doubt)

    def check_weights(self, present: bool) -> None:
        """Refuse weights that are wanted but absent, and mention those present but not wanted."""
        if self.weighted and not present:
            raise InputError("the file has no weights; leave out --weighted")
        if present and not self.weighted:
            self.notes.append("the file's weight column is not used; --weighted would use it")

    def weight_in(self, attributes: dict[str, Any]) -> Any:
        """An edge's weight among its attributes, whose names are in lower case."""
        if self.weight is not None:
            return attributes.get(str(self.weight).lower())
        return attributes.get("weight", attributes.get("value"))

    def choose_labels(self, ids: list[Any], names: list[str | None]) -> list[Any]:
        """Names where each vertex has one of its own, otherwise the ids."""
        if None not in names and len(set(names)) == len(names):
            return names
        if any(name is not None for name in names):
            self.notes.append("some names are missing or repeated, so vertices go by their ids")
        return ids


def check_complete(found: int, declared: int, what: str) -> None:
    if found < declared:
        raise InputError(
            f"the header declares {declared:,} {what} but the file holds {found:,}; "
            "it may be cut off"
        )


SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "blank": " "}


class Way:
    """Options that may get a file read, as the command takes them, and what they would be for."""

    def __init__(self, purpose: str = "", **options: str | bool) -> None:
        self.purpose, self.options = purpose, options

    def applied_to(self, request: Request) -> Request:
        changes: dict[str, Any] = dict(self.options)
        if "columns" in changes:
            source, target, *weight = changes["columns"].split(",")
            changes["columns"] = source, target
            changes |= {"weight": weight[0], "weighted": True} if weight else {}
        if "separator" in changes:
            changes["separator"] = SEPARATORS.get(changes["separator"], changes["separator"])
        return replace(request, **changes, notes=[])

    def __str__(self) -> str:
        flags = (
            f"--{name} {shlex.quote(x)}" if isinstance(x, str) else f"--{'no-' * (not x)}{name}"
            for name, x in self.options.items()
        )
        return " ".join(flags) + f" ({self.purpose})" * bool(self.purpose)


class Undecided(InputError):
    """The file can be read only with one of these `ways`, if at all. `row` is the one at fault."""

    def __init__(self, cause: str, *ways: Way, row: str = "") -> None:
        super().__init__(cause)
        self.ways, self.row = ways, row


def ambiguous(description: str, format: str) -> Undecided:
    """For a file that is no less an edge list than it is something else."""
    cause = f"this reads both as {description} and as an edge list"
    return Undecided(cause, Way(format=format), Way(format="edgelist"))
