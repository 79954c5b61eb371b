"""A proven interval for every entry, from local solutions and a few Gaussian probes."""

from dataclasses import replace

from ..contract import Estimate, Parameters
from ..graph import Graph
from ..planning.requests import Diagonal
from ..registry import register
from ..system import System
from .auto import planned_diagonal


@register("certified", distributed=True, uses=["epsilon", "rtol", "delta"], directed=True)
def certified(graph: Graph, parameters: Parameters) -> Estimate:
    """Within `rtol`, `epsilon` or both; by default within 1%. Where that would take minutes and
    `exact` would not, or the proof fails, the result is that of `exact`, and says so."""
    system = System(graph, parameters.alpha)
    return planned_diagonal(Diagonal(system, replace(parameters, tol=None), "certified"))
