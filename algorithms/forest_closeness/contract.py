"""The method contract: a graph and parameters in, a diagonal and its accuracy out."""

import inspect
import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from .errors import InputError, UnavailableError, UnsuitedError
from .graph import Graph
from .rounding import FEW_ULPS, Centred, Intervals, rounding
from .runtime.jit import Array

# The paper's, for sampling; and what is proven if no tolerance is given.
DEFAULT_EPSILON = 0.1
DEFAULT_RTOL = 0.01
DEFAULT_EDGE_RTOL = 0.05
# The fields of `Parameters` that lie between 0 and 1, and that a method may have no use for.
OPTIONAL = ("epsilon", "rtol", "delta", "tol")
# Beyond this, the products of two conductances that the methods form could overflow.
MAX_CONDUCTANCE = 1e60


def check_integer(name: str, value: Any, lowest: int, highest: int) -> None:
    """Refuse anything but a whole number from `lowest` to `highest`."""
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or not lowest <= int(value) <= highest:
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}, not {value!r}")


def check_undirected(graph: Graph, what: str, alternative: str) -> None:
    if graph.directed:
        raise UnsuitedError(f"{what} does not hold for directed graphs; {alternative}")


def check_proving(what: str, method: str) -> None:
    if method not in ("auto", "exact", "certified"):
        raise InputError(f"{what} takes auto, exact or certified, not {method!r}")


@dataclass(frozen=True)
class Parameters:
    """What a method is asked for. A method ignores the fields that it has no use for.

    Parameters
    ----------
    alpha : float
        Multiplies every weight. Positive.
    epsilon : float or None
        The absolute error allowed in every diagonal entry. It, `delta`, `tol` and `rtol` lie
        strictly between 0 and 1, or are None for the method's default.
    delta : float or None
        The chance that any entry is further off.
    seed : int
    threads : int
    tol : float or None
        The drop tolerance of `truncated`.
    progress : bool
        Whether to show progress on stderr.
    comm : mpi4py communicator or None
    rtol : float or None
        The relative error allowed in every Omega_vv - 1/c, for a component of c vertices, or in
        Omega_vv itself in a directed graph.

    Raises
    ------
    InputError
        If a value is out of its range.
    """

    alpha: float = 1.0
    epsilon: float | None = None
    delta: float | None = None
    seed: int = 0
    threads: int = 1
    tol: float | None = None
    progress: bool = False
    comm: Any = None
    rtol: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.alpha, numbers.Real) or not 0 < self.alpha < math.inf:
            raise InputError(f"alpha must be a positive finite number, not {self.alpha!r}")
        object.__setattr__(self, "alpha", float(self.alpha))
        for name in OPTIONAL:
            value = getattr(self, name)
            if value is None:
                continue
            if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
                raise InputError(f"{name} must lie strictly between 0 and 1, not {value!r}")
            object.__setattr__(self, name, float(value))
        check_integer("seed", self.seed, 0, 2**64 - 1)
        check_integer("threads", self.threads, 1, 4096)

    def check_scale(self, graph: Graph) -> None:
        """Raise `InputError` if alpha times a weight of `graph` could overflow the methods."""
        heaviest = 1.0 if graph.weights is None else float(graph.weights.max(initial=0))
        if self.alpha * heaviest > MAX_CONDUCTANCE:
            raise InputError(
                f"alpha times the largest weight is over {MAX_CONDUCTANCE:g}; scale them down"
            )


@dataclass(frozen=True)
class SampledCheck:
    """Errors seen on some vertices. They say nothing certain about the others."""

    vertices: int
    max_error: float
    max_relative_error: float


@dataclass(frozen=True)
class Accuracy:
    """What is known about a diagonal's error. `str()` gives it as a sentence.

    Attributes
    ----------
    kind : str
        "exact": correct to rounding, or to the solver tolerance that `note` states.
        "guaranteed": every entry is within `epsilon` and `rtol`, except with probability `delta`.
        "lower-bound": no entry exceeds the true one. "estimate": nothing is proven.
    epsilon, rtol : float or None
        The absolute and the relative error that are guaranteed.
    delta : float or None
    check : SampledCheck or None
        `max_error` and `max_relative_error` on a number of sampled `vertices`.
    note : str
    """

    kind: Literal["exact", "guaranteed", "lower-bound", "estimate"]
    epsilon: float | None = None
    delta: float | None = None
    check: SampledCheck | None = None
    note: str = ""
    rtol: float | None = None

    def __str__(self) -> str:
        if self.kind == "guaranteed":
            chance = f"with probability at least 1 - {self.delta:.3g}" if self.delta else "always"
            within = [f"{100 * self.rtol:g}%"] if self.rtol else []
            within += [] if self.epsilon is None else [f"{self.epsilon:g}"]
            what = "value" if self.epsilon is None else "diagonal entry"
            text = f"every {what} is within {' and '.join(within)} of the true one, {chance}"
        else:
            text = {
                "exact": "exact",
                "lower-bound": "every diagonal entry is a lower bound; the error is not guaranteed",
                "estimate": "an estimate; the error is not guaranteed",
            }[self.kind]
        if self.check:
            text += (
                f"; on {self.check.vertices} sampled vertices it was at most "
                f"{self.check.max_error:.2g} ({100 * self.check.max_relative_error:.2g}%)"
            )
        return f"{text} ({self.note})" if self.note else text


@dataclass(frozen=True, eq=False)
class Estimate:
    """A method's answer.

    Parameters
    ----------
    diagonal : ndarray
        That of (I + alpha L)^-1, in vertex order.
    accuracy : Accuracy
        By default nothing is proven.
    samples : int, optional
        The number of forests, probes or projections.
    details : dict, optional
        The method's own facts, which the suite stores.
    method : str, optional
        The one that did the work, if that was delegated.
    seconds, peak_bytes : optional
        Those of another process that did the work, so that moving the graph there is not timed.
    lower, upper : ndarray, optional
        Bounds on each entry, which hold as the guarantee does.
    column_sums : ndarray, optional
        Omega's, for a directed graph. They are solved for if they are not given.
    centred, farness : optional
        At a large alpha the diagonal has too few digits to give the farness. The built-in methods
        then add the diagonal as shares and rests, or for a directed graph the farness itself.
    """

    diagonal: Array
    accuracy: Accuracy = Accuracy("estimate")
    samples: int | None = None
    details: dict[str, Any] = field(default_factory=dict)
    method: str | None = None
    seconds: float | None = None
    peak_bytes: int | None = None
    lower: Array | None = None
    upper: Array | None = None
    column_sums: Array | None = None
    centred: Centred | None = None
    farness: Intervals | None = None

    @classmethod
    def of(cls, centred: Centred, accuracy: Accuracy, **facts: Any) -> "Estimate":
        """From a `centred` diagonal, its `accuracy`, and other fields as `facts`."""
        lower, diagonal, upper = centred.diagonal()
        return cls(diagonal, accuracy, lower=lower, upper=upper, centred=centred, **facts)

    def bounds(self) -> tuple[Array | None, Array | None]:
        """The lower and upper ones: its own, or those that follow from its accuracy, or None."""
        kind, epsilon = self.accuracy.kind, self.accuracy.epsilon
        if self.lower is not None or self.upper is not None or kind == "estimate":
            return self.lower, self.upper
        if kind == "guaranteed":
            reach = 1.0 if epsilon is None else epsilon
            return np.maximum(self.diagonal - reach, 0), np.minimum(self.diagonal + reach, 1)
        if kind == "lower-bound":
            return self.diagonal, None
        error = rounding(len(self.diagonal))
        return self.diagonal * (1 - error), self.diagonal * (1 + error)

    def intervals(self) -> Intervals:
        """The diagonal within its bounds. One that is missing is 0, or infinite."""
        (lower, upper), n = self.bounds(), len(self.diagonal)
        lower = np.zeros(n) if lower is None else lower
        return Intervals(lower, self.diagonal, np.full(n, np.inf) if upper is None else upper)


_OPTION_TYPES = {kind.__name__: kind for kind in (bool, int, float, str)}


class Option(NamedTuple):
    """A keyword of a method's function, after the graph and the parameters."""

    name: str
    kind: type
    default: Any

    def parse(self, text: str) -> Any:
        try:
            if self.kind is bool:
                return {"true": True, "1": True, "false": False, "0": False}[text.lower()]
            return self.kind(text)
        except (KeyError, ValueError):
            wanted = self.kind.__name__
            raise InputError(f"the option {self.name} must be {wanted}, not {text!r}") from None


@dataclass(frozen=True)
class Registered:
    """A named function that the suite can run.

    `obstacle` returns why it cannot run on this machine, or None if it can.
    `distributed` says that it shares its work among the ranks of `Parameters.comm`.
    `uses` names the optional fields of `Parameters` that it heeds, or is None if it does not say.
    `directed` says that it holds for directed graphs.
    """

    name: str
    function: Callable[..., Any]
    obstacle: Callable[[], str | None] | None = None
    distributed: bool = False
    uses: tuple[str, ...] | None = None
    directed: bool = False
    # How many arguments come before the options.
    _GIVEN: ClassVar[int] = 2

    @cached_property
    def options(self) -> dict[str, Option]:
        """The keywords that have a default, and are annotated as or default to a plain value.

        What stands in for a function, such as a program, may list its own.
        """
        found = dict(getattr(self.function, "options", {}))
        for keyword in list(inspect.signature(self.function).parameters.values())[self._GIVEN :]:
            written = getattr(keyword.annotation, "__name__", str(keyword.annotation))
            kind = _OPTION_TYPES.get(written.removesuffix(" | None"), type(keyword.default))
            if keyword.default is not keyword.empty and kind in _OPTION_TYPES.values():
                found[keyword.name] = Option(keyword.name, kind, keyword.default)
        return found

    def _check_start(self, graph: Graph, parameters: Parameters) -> None:
        if self.obstacle and (reason := self.obstacle()):
            raise UnavailableError(reason)
        if parameters.comm is not None and not self.distributed:
            raise InputError(
                f"{self.name} does not run under MPI; use auto, certified, ust or ust-vr"
            )
        parameters.check_scale(graph)


class Method(Registered):
    """A named way to compute diag((I + alpha L)^-1)."""

    def __call__(self, graph: Graph, parameters: Parameters, **options: Any) -> Estimate:
        if not self.directed:
            own = "; a variant that does says so with directed=True, or `directed: true`"
            shipped = self.function.__module__.startswith(("forest_closeness.", "competitors."))
            check_undirected(
                graph, self.name, "use auto, exact, certified, ust or ust-vr" + own * (not shipped)
            )
        self._check_start(graph, parameters)
        answer = self.function(graph, parameters, **options)
        if not isinstance(answer, Estimate):
            answer = Estimate(np.asarray(answer, dtype=np.float64))
        if np.shape(answer.diagonal) != (graph.n,) or not np.isfinite(answer.diagonal).all():
            raise InputError(f"{self.name} did not return {graph.n} finite diagonal entries")
        # A variant may have changed the diagonal of an estimate that it passed on.
        if parts := answer.centred:
            change = np.abs(parts.shares + parts.rest.values - answer.diagonal)
            if (change > FEW_ULPS * answer.diagonal).any():
                answer = replace(answer, centred=None)
        return answer


@dataclass(frozen=True, eq=False)
class Choice:
    """A group method's answer: vertex indices in order of choice. The rest is as in `Estimate`."""

    indices: Array
    details: dict[str, Any] = field(default_factory=dict)
    seconds: float | None = None
    peak_bytes: int | None = None


class GroupMethod(Registered):
    """A named way to choose k vertices of a low group farness."""

    _GIVEN = 3

    def __call__(self, graph: Graph, k: int, parameters: Parameters, **options: Any) -> Choice:
        check_undirected(graph, "group closeness", "fold the directions away")
        check_integer("k", k, 1, graph.n)
        self._check_start(graph, parameters)
        answer = self.function(graph, k, parameters, **options)
        choice = answer if isinstance(answer, Choice) else Choice(answer)
        indices = np.asarray(choice.indices)
        if fault := _group_fault(indices, k, graph.n):
            raise InputError(f"{self.name} must return {k} distinct vertex indices, but {fault}")
        return replace(choice, indices=indices.astype(np.int64))


def _group_fault(indices: Array, k: int, n: int) -> str | None:
    if indices.ndim != 1:
        return "it returned no list or array of them"
    if len(indices) != k:
        return f"it returned {len(indices)}"
    if indices.dtype.kind not in "iu":
        return f"they are of the type {indices.dtype}, not integers"
    if len(outside := indices[(indices < 0) | (indices >= n)]):
        return f"{outside[0]} is not from 0 to {n - 1}"
    vertices, counts = np.unique(indices, return_counts=True)
    return f"{vertices[counts.argmax()]} is among them twice" if counts.max() > 1 else None
