"""What `closeness` returns."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..contract import OPTIONAL, Accuracy, Estimate, Parameters
from ..errors import InputError
from ..graph import Graph
from ..registry import get_method
from ..rounding import MOST_LOSS, Intervals, rounded_up, rounding
from ..runtime.jit import Array
from .farness import closeness_of
from .pictures import figure
from .pictures.ranking import Ranking, as_html, printable
from .top import Top

# The vertices that a printed result shows.
_LEADERS = 5


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A value for each vertex, and what is known about its accuracy.

    Attributes
    ----------
    labels : ndarray
        The vertices' names. The other arrays are in this order.
    diagonal, farness, closeness : ndarray
        The diagonal of (I + alpha L)^-1 or of L^+, the sum of distances, and n over that.
    method : str
        The one that did the work.
    accuracy : Accuracy
    samples : int or None
        The number of forests or probes, if any were drawn.
    details : dict
        The method's own facts. "plan" has the choice of method, with each candidate's predicted
        seconds and bytes, and "top_plan" the same for proving `top`.
    top : Top or None
        The most central vertices, if they were asked for.
    notes : tuple of str
        What was read, folded away, assumed or not used.
    lower, upper : ndarray or None
        Bounds on the diagonal, as far as the method has them.
    closeness_bounds : pair of ndarray, or None
        The lowest and the highest closeness that they allow.
    directed : bool
    kirchhoff_index : float or None
        For electrical closeness, the sum of the resistances of all pairs.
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
    directed: bool = False
    kirchhoff_index: float | None = None
    # Orders the vertices whose values differ by less than a double can show.
    _finer: Array | None = None
    # For a picture: the degrees and what they are, and the graph if it is small.
    _drawn: tuple[Array | None, str, Graph | None] = (None, "", None)

    def ranking(self) -> Array:
        """Vertex indices, most central first. Equal ones stay in vertex order."""
        values = self.farness if self.directed else self.diagonal
        if self._finer is None:
            return np.argsort(values, kind="stable")
        return np.lexsort((self._finer, values))

    def columns(self, bounds: bool = False) -> dict[str, Array]:
        """The table that the command prints, most central first: `top` if given, else all.

        Parameters
        ----------
        bounds : bool
            Add the columns "closeness_lower" and "closeness_upper".

        Raises
        ------
        InputError
            If the method gives no such bounds.
        """
        columns = {"vertex": self.labels, "closeness": self.closeness, "farness": self.farness}
        columns["diagonal"] = self.diagonal
        if bounds:
            if not self.closeness_bounds:
                raise InputError(f"{self.method} gives no intervals; use certified or auto")
            columns["closeness_lower"], columns["closeness_upper"] = self.closeness_bounds
        order = self.top.indices if self.top else self.ranking()
        return {name: values[order] for name, values in columns.items()}

    def to_frame(self, bounds: bool = False) -> Any:
        """`columns(bounds)` as a pandas DataFrame. Needs pandas."""
        import pandas as pd

        return pd.DataFrame(self.columns(bounds))

    def to_dict(self) -> dict[Any, float]:
        """Each vertex's closeness by its label, in vertex order."""
        return dict(zip(self.labels.tolist(), self.closeness.tolist(), strict=True))

    def plot(self, ax: Any = None) -> Any:
        """Draw the leaders with their intervals, closeness against degree, and a small graph.

        Parameters
        ----------
        ax : Axes or a sequence of them, optional
            Where to draw the first of those panels, or the first few. By default, a new figure
            gets them all.

        Returns
        -------
        Axes
            `ax` if given, or else that of the leaders. Its `figure` has the others.

        Raises
        ------
        UnavailableError
            Without Matplotlib.
        """
        figure.check_matplotlib()
        if ax is not None:
            figure.draw(list(np.ravel(ax)), self._shown())
            return ax
        from matplotlib import pyplot

        return figure.fill(pyplot.figure(), self._shown())[0]

    def _shown(self) -> Ranking:
        measure = "Closeness" if self.kirchhoff_index is None else "Electrical closeness"
        title = f"{measure} of {len(self.labels):,} vertices, by {self.method}"
        bounds = (
            None
            if self.accuracy.kind == "exact" and not self.accuracy.note
            else self.closeness_bounds
        )
        leaders = self.top.indices if self.top else self.ranking()
        return Ranking(
            title, str(self.accuracy), self.labels, self.closeness, bounds, leaders, *self._drawn
        )

    def _repr_html_(self) -> str:
        return as_html(self._shown())

    def __repr__(self) -> str:
        leaders = (shown := self._shown()).leaders[:_LEADERS]
        names = list(map(printable, self.labels[leaders].tolist()))
        lines = [shown.title, f"accuracy: {self.accuracy}"]
        for name, value in zip(names, self.closeness[leaders], strict=True):
            lines.append(f"  {name:{max(map(len, names))}}  {value:.6g}")
        more = len(self.labels) - len(leaders)
        return "\n".join(lines + [f"  ... and {more:,} more"] * (more > 0))


def result_of(
    graph: Graph, asked: Parameters, estimate: Estimate, farness: Intervals, method: str
) -> Result:
    (lower, upper), uses = estimate.bounds(), get_method(method).uses
    given = [name for name in OPTIONAL if getattr(asked, name) is not None]
    unused = [name for name in given if uses is not None and name not in uses]
    notes = [f"{method} does not use {name}; see the method auto" for name in unused]
    if asked.tol and method == "auto" and estimate.method in ("exact", "ust-vr"):
        notes.append(f"auto chose {estimate.method}, which does not use tol")
    bounded = lower is not None and upper is not None
    least, closeness, most = map(closeness_of, reversed(farness))
    return Result(
        *(graph.labels, estimate.diagonal, farness.values, closeness, estimate.method or method),
        *(_stated(asked, estimate, farness), estimate.samples, estimate.details),
        notes=(*graph.notes, *notes),
        lower=lower,
        upper=upper,
        closeness_bounds=(least, most) if bounded else None,
        directed=graph.directed,
        _drawn=_to_draw(graph),
    )


def _to_draw(graph: Graph) -> tuple[Array, str, Graph | None]:
    name = "weighted " * graph.weighted + "out-" * graph.directed + "degree"
    small = graph.n <= figure.MOST_VERTICES and graph.m <= figure.MOST_EDGES
    return graph.strengths() if graph.weighted else graph.degrees(), name, graph if small else None


def _stated(asked: Parameters, estimate: Estimate, farness: Intervals) -> Accuracy:
    """An exact result says where rounding leaves it short of what was asked, or of many digits."""
    accuracy = estimate.accuracy
    if accuracy.kind != "exact":
        return accuracy
    notes = [accuracy.note] * bool(accuracy.note)
    if asked.epsilon or asked.rtol:
        entries = estimate.intervals()
        if entries.error() > (asked.epsilon or math.inf):
            notes.append(f"rounding leaves the entries within {rounded_up(entries.error()):g}")
    usual = 10 * MOST_LOSS * rounding(len(estimate.diagonal))
    if (farness.upper > farness.lower * (1 + 2 * min(usual, asked.rtol or math.inf))).any():
        error = farness.relative_error()
        within = f"within {100 * rounded_up(error):g}%" if error < 0.5 else "without a sure digit"
        notes.append(f"rounding leaves the farness {within}")
    return replace(accuracy, note="; ".join(notes))
