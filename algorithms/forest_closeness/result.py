"""What `closeness` returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .contract import Accuracy
from .errors import InputError
from .graph import Graph
from .methods.top import Top
from .runtime.jit import Array

_LEADERS = 5


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Arrays in vertex order, and what is known about their accuracy.

    `method` is the one that did the work, and `samples` the number of forests or random
    projections, if any were drawn. `top` is there if it was asked for. `notes` say what was
    folded away, assumed or not used. `lower` and `upper` bound the diagonal, and
    `closeness_bounds` the closeness, as far as the method can.
    """

    labels: Array
    diagonal: Array
    farness: Array
    closeness: Array
    method: str
    accuracy: Accuracy
    samples: int | None = None
    details: dict[str, Any] = field(default_factory=dict)
    top: Top | None = None
    notes: tuple[str, ...] = ()
    lower: Array | None = None
    upper: Array | None = None
    closeness_bounds: tuple[Array, Array] | None = None

    def ranking(self) -> Array:
        """Vertex indices, most central first. Equal values stay in vertex order."""
        return np.argsort(self.diagonal, kind="stable")

    def columns(self, bounds: bool = False) -> dict[str, Array]:
        """The table that the command prints, most central first: `top` if given, else all."""
        columns = {"vertex": self.labels, "closeness": self.closeness, "farness": self.farness}
        columns["diagonal"] = self.diagonal
        if bounds:
            if not self.closeness_bounds:
                raise InputError(f"{self.method} gives no intervals; use certified or auto")
            columns["closeness_lower"], columns["closeness_upper"] = self.closeness_bounds
        order = self.top.indices if self.top else self.ranking()
        return {name: values[order] for name, values in columns.items()}

    def to_frame(self, bounds: bool = False) -> Any:
        """`columns()` as a pandas DataFrame. Needs pandas."""
        import pandas as pd

        return pd.DataFrame(self.columns(bounds))

    def to_dict(self) -> dict[Any, float]:
        """Each vertex's closeness by its label, in vertex order."""
        return dict(zip(self.labels.tolist(), self.closeness.tolist(), strict=True))

    def __repr__(self) -> str:
        leaders = (self.top.indices if self.top else self.ranking())[:_LEADERS]
        names = [str(label) for label in self.labels[leaders].tolist()]
        lines = [f"Closeness of {len(self.labels):,} vertices, by {self.method}"]
        lines.append(f"accuracy: {self.accuracy}")
        for name, value in zip(names, self.closeness[leaders], strict=True):
            lines.append(f"  {name:{max(map(len, names))}}  {value:.6g}")
        more = len(self.labels) - len(leaders)
        return "\n".join(lines + [f"  ... and {more:,} more"] * (more > 0))


def farness_and_closeness(graph: Graph, alpha: float, diagonal: Array) -> tuple[Array, Array]:
    """farness(v) = n Omega_vv + tr Omega - 2 and closeness(v) = n / farness(v).

    Sampling error could make a farness negative. No forest distance is below
    2 / (1 + 2 alpha d_max), so a farness is raised to n - 1 times that, which only brings it
    closer to the truth.
    """
    floor = 2 * (graph.n - 1) / (1 + 2 * alpha * graph.strengths().max())
    farness = np.maximum(graph.n * diagonal + (diagonal.sum() - 2), floor) * (graph.n > 1)
    with np.errstate(divide="ignore"):
        return farness, graph.n / farness
