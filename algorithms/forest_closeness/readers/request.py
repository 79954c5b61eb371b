"""What the caller asked of a reader, and what the reader has to tell."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import WARNING, InputError

Column = str | int


@dataclass
class Request:
    """`weight` names the column or attribute of the weights, and `columns` those of the ends.

    A reader says in `columns_read` which columns it took.
    """

    weighted: bool = False
    weight: Column | None = None
    columns: tuple[Column, Column] | None = None
    header: bool | None = None
    separator: str | None = None
    bipartite: bool = False
    format: str | None = None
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


def ambiguous(description: str, format: str) -> InputError:
    """The error for a file that is no less an edge list than it is something else."""
    return InputError(
        f"this reads both as {description} and as an edge list; "
        f"choose with --format {format} or --format edgelist"
    )
