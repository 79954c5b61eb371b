"""The diagonal of (diag(ground) + alpha L)^+, for any ground."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..contract import (
    DEFAULT_RTOL,
    MAX_CONDUCTANCE,
    Accuracy,
    Parameters,
    check_proving,
    check_undirected,
)
from ..errors import InputError
from ..graph import Graph
from ..methods.auto import planned_diagonal
from ..planning.requests import AnyGround
from ..readers import as_graph
from ..rounding import FEW_ULPS, Intervals, rounded_up, rounding
from ..runtime.cores import thread_count
from ..runtime.jit import Array
from ..system import System


@dataclass(frozen=True, eq=False, repr=False)
class InverseDiagonal:
    """An entry for each vertex.

    Attributes
    ----------
    labels : ndarray
        The vertices' names. The other arrays are in this order.
    diagonal : ndarray
    lower, upper : ndarray
        Bounds on each entry, which hold as the `accuracy` does.
    components : ndarray
        The number of each vertex's connected component, from 0.
    method : str
        "exact", or "certified" if that did any of the work.
    accuracy : Accuracy
    details : dict
        "plans" has the choice of method: one for the components with a ground, and one for those
        without, as far as there are any.
    """

    labels: Array
    lower: Array
    diagonal: Array
    upper: Array
    components: Array
    method: str
    accuracy: Accuracy
    details: dict[str, Any] = field(default_factory=dict)

    def to_frame(self, bounds: bool = False) -> Any:
        """As a pandas DataFrame; with `bounds`, also "lower" and "upper". Needs pandas."""
        import pandas as pd

        columns = {"vertex": self.labels, "component": self.components, "diagonal": self.diagonal}
        return pd.DataFrame(
            columns | ({"lower": self.lower, "upper": self.upper} if bounds else {})
        )

    def __repr__(self) -> str:
        title = f"Inverse diagonal of {len(self.labels):,} vertices, by {self.method}"
        return f"{title}\naccuracy: {self.accuracy}"


def inverse_diagonal(
    graph: Any,
    ground: Any = 0.0,
    alpha: float = 1.0,
    method: str = "auto",
    rtol: float = DEFAULT_RTOL,
    *,
    delta: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    weighted: bool | None = None,
    weight: str | None = None,
    directed: bool | None = None,
    progress: bool = False,
) -> InverseDiagonal:
    """The diagonal of (diag(ground) + alpha L)^+: the variances of a Gaussian Markov field.

    A component without any ground gets the pseudoinverse, so such an isolated vertex gets 0.

    Parameters
    ----------
    graph, weighted, weight, directed
        As for `as_graph`.
    ground : float, sequence, dict or Series
        One number, or one for each vertex: in the order of the graph's labels, or by label. None is
        negative. Infinity pins a vertex, whose entry is then 0. In a directed graph, none is zero.
    method : {"auto", "exact", "certified"}
        "auto" takes the quicker of the others, and always proves its result.
    rtol : float
        The relative error allowed in each entry.
    alpha, delta, seed, threads, progress
        As for `closeness`.

    Returns
    -------
    InverseDiagonal

    Raises
    ------
    InputError
        If a ground is negative or NaN, if they are not one for each vertex, or if the graph or
        another argument is not valid.
    TooLargeError
        If no method fits in the free memory.
    UnavailableError
        If the grounds and the weights span some ninety orders of magnitude.

    Examples
    --------
    >>> import forest_closeness as fc
    >>> path = [(0, 1), (1, 2)]
    >>> fc.inverse_diagonal(path).diagonal.round(3).tolist()
    [0.556, 0.222, 0.556]
    >>> fc.inverse_diagonal(path, [float("inf"), 0, 0]).diagonal.round(3).tolist()
    [0.0, 1.0, 2.0]
    """
    check_proving("the inverse diagonal", method)
    rtol = DEFAULT_RTOL if rtol is None else rtol
    asked = Parameters(alpha, None, delta, seed, thread_count(threads), None, progress, None, rtol)
    graph = as_graph(graph, weighted=weighted, weight=weight, directed=directed)
    asked.check_scale(graph)
    whole = System(graph, asked.alpha, _checked(ground, graph))
    if not np.all(whole.ground):
        check_undirected(graph, "a ground of zero", "give every vertex a ground")
    parts = list(_parts(whole))
    chance = asked.delta or 1 / max(2, graph.n)
    found, estimates = np.zeros((3, graph.n)), []
    for vertices, system, unit in parts:
        own = replace(asked, alpha=system.alpha, delta=chance / len(parts))
        estimates.append(estimate := planned_diagonal(AnyGround(system, own, method)))
        # The grounds that were added up or scaled are rounded, and an entry is monotone in each.
        error = FEW_ULPS if system.graph is graph else rounding(graph.n)
        found[:, vertices] = np.divide(estimate.intervals().widened(error), unit)
    proven = any(each.accuracy.kind != "exact" for each in estimates)
    accuracy = Accuracy("guaranteed", delta=chance, rtol=rtol) if proven else Accuracy("exact")
    if (error := Intervals(*found).relative_error()) > rtol:
        note = f"rounding leaves the values within {100 * rounded_up(error):g}%"
        accuracy = replace(accuracy, note=note, rtol=rounded_up(error) if proven else None)
    used, plans = "certified" if proven else "exact", [each.details["plan"] for each in estimates]
    lower, diagonal, upper = found
    return InverseDiagonal(
        graph.labels, lower, diagonal, upper, whole.components, used, accuracy, {"plans": plans}
    )


def _checked(ground: Any, graph: Graph) -> Any:
    """One number if they are all the same."""
    if isinstance(ground, Mapping) or hasattr(ground, "to_dict"):
        given = {graph.vertex(label): value for label, value in ground.items()}
        if len(given) < len(ground):
            raise InputError("the ground names a vertex twice")
        if lacking := next(([v] for v in range(graph.n) if v not in given), None):
            raise InputError(f"the vertex {graph.labels[lacking].tolist()[0]!r} has no ground")
        ground = [given[v] for v in range(graph.n)]
    try:
        values = np.asarray(ground).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("the ground must be a real number, or one for each vertex") from None
    if values.ndim and values.shape != (graph.n,):
        found = f"{len(values):,} entries" if values.ndim == 1 else f"the shape {values.shape}"
        raise InputError(f"the ground has {found}, but the graph has {graph.n:,} vertices")
    if len(bad := np.flatnonzero(~(values >= 0))):
        whose = f" of the vertex {graph.labels[bad[:1]].tolist()[0]!r}" * values.ndim
        raise InputError(f"the ground{whose} is {values.flat[bad[0]]}, but must be at least 0")
    return float(values.flat[0]) if (values == values.flat[0]).all() else values


def _parts(whole: System) -> Iterator[tuple[Array | slice, System, float]]:
    """The vertices without a ground in their component, and the others but for the pins. Each part
    comes as a system with a mean ground of 0 or 1, and the unit of that."""
    graph, alpha, ground = whole.graph, whole.alpha, whole.ground
    if not whole.uneven:
        if ground < np.inf:
            yield slice(None), *_scaled(graph, alpha, ground)
        return
    pins = np.isinf(ground)
    floating = (np.bincount(whole.components, ground > 0) == 0)[whole.components]
    if pins.any():
        ground = ground + alpha * (graph.adjacency() @ pins.astype(np.float64))
    for kept, own in ((floating, 0.0), (rest := ~floating & ~pins, ground[rest])):
        if kept.any():
            yield kept, *_scaled(graph if kept.all() else graph.induced(kept), alpha, own)


def _scaled(graph: Graph, alpha: float, ground: Any) -> tuple[System, float]:
    if not (largest := float(np.max(ground))):
        return System(graph, alpha, 0.0), 1.0
    unit, heaviest = largest * float(np.mean(ground / largest)), float(graph.heaviest_edges().max())
    if not (0 < alpha / unit * max(heaviest, 1e-240) <= MAX_CONDUCTANCE and 1e-300 < unit < 1e300):
        raise InputError(
            f"a mean ground of {unit:g} is out of all proportion to alpha times the weights; use 0 "
            "or infinity for such a ground"
        )
    return System(graph, alpha / unit, 1.0 if np.min(ground) == largest else ground / unit), unit
