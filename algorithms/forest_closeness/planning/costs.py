"""Each method's predicted time on one core, and the least memory that it needs."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..certification import attempt, edge_forms
from ..contract import DEFAULT_EDGE_RTOL, DEFAULT_RTOL, Parameters
from ..elimination import reduction, truncation
from ..elimination.symbolic import Symbolic
from ..errors import InputError
from ..runtime import rates
from ..runtime.lanes import LANES
from ..sampling.estimator import Estimator
from ..solver.block import block_bytes
from ..system import System

# Conjugate gradients take a base of iterations, and more with the root of the mean pull. Measured
# counts level off, though uneven weights spoil them far more than alpha alone can.
_ITERATIONS, _ITERATIONS_PER_ROOT, _MOST_ITERATIONS, _MOST_WEIGHTED_ITERATIONS = 7, 1.2, 60, 1000
# A typical proof solves for this many blocks. Its local solutions take as long for this epsilon as
# for 1%, and longer by this power of a tighter tolerance.
_BLOCKS, _USUAL_EPSILON, _TIGHTNESS_POWER = 6, 0.002, 0.6
# The steps of a forest for each vertex, and with directions for each unit of reach besides.
_STEPS, _STEPS_PER_REACH = 1.5, 0.1
# A drop tolerance at which `truncated` is quick, and good enough to count a forest's steps.
_ROUGH_TOL = 0.03


class Candidate(NamedTuple):
    """`tolerance` has the parameters that it would change, and `obstacle` why it is ruled out.
    Once it has begun, `seconds` are those that are left, and `spent` the others."""

    method: str
    seconds: float = math.inf
    bytes: float = math.inf
    tolerance: dict[str, Any] | None = None
    obstacle: str | None = None
    spent: float = 0


def exact(system: System, symbolic: Symbolic | None) -> Candidate:
    """Without `symbolic`, by two dense triangles for each direction."""
    if symbolic:
        return Candidate("exact", symbolic.seconds(), symbolic.bytes())
    n, sides = system.graph.n, 1 + system.graph.directed
    return Candidate("exact", sides * rates.FLOP * 4 * n**3, sides * 16 * n**2)


def truncated(system: System) -> Candidate:
    graph = system.graph
    seconds = rates.TRUNCATED_ITEM * (graph.n + graph.m) * truncation.effort(system)
    return Candidate("truncated", seconds, truncation.least_bytes(graph))


def checked_bounds(system: System) -> Candidate:
    """`truncated`, with its errors on a sample."""
    bounds = truncated(system)
    return bounds._replace(seconds=bounds.seconds + solves(system, 2 * LANES).seconds)


def solves(system: System, count: float) -> Candidate:
    """By conjugate gradients, in full blocks."""
    graph = system.graph
    ground = float(np.mean(system.ground))
    pull = float(system.pulls.mean()) / ground if ground else math.inf
    most = _MOST_WEIGHTED_ITERATIONS if graph.weighted else _MOST_ITERATIONS
    iterations = min(most, _ITERATIONS + _ITERATIONS_PER_ROOT * math.sqrt(pull))
    seconds = count / LANES * iterations * rates.SWEPT_ITEM * (graph.n + graph.m)
    return Candidate("cg", seconds, block_bytes(int((system.pulls > 0).sum())))


def certified(system: System, parameters: Parameters) -> Candidate:
    """From the graph's size alone. The proof's pilot knows better."""
    graph, rtol, epsilon = system.graph, parameters.rtol, parameters.epsilon
    tightness = max(DEFAULT_RTOL / (rtol or math.inf), _USUAL_EPSILON / (epsilon or math.inf)) or 1
    graph = system.strong_parts[0] if graph.directed else graph
    sides, joined = 1 + graph.directed, np.count_nonzero(graph.degrees())
    seconds = sides * rates.REFINED_EDGE * graph.m * tightness**_TIGHTNESS_POWER
    seconds += preparation(system) + solves(replace(system, graph=graph), _BLOCKS * LANES).seconds
    core = int(joined if graph.directed else np.count_nonzero(graph.degrees() > reduction.WIDEST))
    size = attempt.least_bytes(core, graph.m, block_bytes(core), 4 * sides) + 100 * graph.n
    return Candidate("certified", seconds, size)


def certified_edges(system: System, parameters: Parameters) -> Candidate:
    """With a tolerance that suits the vertices as this one suits the edges."""
    rtol, m = parameters.rtol or DEFAULT_EDGE_RTOL, system.graph.m
    like = certified(system, replace(parameters, rtol=rtol * DEFAULT_RTOL / DEFAULT_EDGE_RTOL))
    seconds = rates.EDGE_FORM * m * (DEFAULT_EDGE_RTOL / rtol) ** _TIGHTNESS_POWER
    size = 64 * m + 200 * system.graph.n + edge_forms.EDGE_BYTES * min(m, edge_forms.PART)
    return like._replace(seconds=like.seconds + seconds, bytes=like.bytes + size)


def preparation(system: System) -> float:
    """The seconds of a proof before its first probe."""
    reduced = rates.REDUCED_ITEM * (system.graph.n + system.graph.m)
    return reduced + (reduced if system.graph.directed else truncated(system).seconds)


def sampling(system: System, parameters: Parameters, **tolerance: Any) -> Candidate:
    """A forest takes the sum of Omega_vv (1 + pull) steps, which heavy edges can make huge."""
    graph = system.graph
    found = Candidate("ust-vr", math.inf, 4 * len(graph.indices) + 120 * graph.n, tolerance)
    try:
        forests = Estimator(system, replace(parameters, **tolerance)).schedule.counts[-1]
    except InputError:
        return found
    steps = graph.n * (_STEPS + _STEPS_PER_REACH * system.reach * graph.directed)
    if not graph.directed and (graph.weighted or system.reach > truncation.LONG_REACH):
        rough = truncation.truncated_diagonal(system, replace(parameters, tol=_ROUGH_TOL))
        steps = float(rough.diagonal @ (1 + system.pulls))
    each = rates.WALKING_STEP * steps + rates.SAMPLED_EDGE * graph.m * (not graph.directed)
    return found._replace(seconds=forests * each)
