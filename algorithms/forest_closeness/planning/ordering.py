"""The search for an order of elimination, without which its cost is unknown."""

import math
from dataclasses import replace

from ..elimination import symbolic
from ..errors import TooLargeError
from ..runtime import memory
from ..system import System

# A factor takes about this many bytes for an entry, with its lists of rows and its scratch.
_BYTES_PER_ENTRY = 12


def find_order(
    system: System, remedy: str, seconds: float = math.inf, condensed: bool = True
) -> symbolic.Symbolic:
    """Raises `TooLargeError` once the factor would pass the free memory, or the search `seconds`.

    If `condensed`, the arcs between strong components are left out of the factor.
    """
    graph = system.graph
    graph, between = system.strong_parts if graph.directed and condensed else (graph, None)
    memory.require(8 * graph.m + 72 * graph.n, "ordering the graph for exact", remedy)
    free = memory.available_bytes()
    if found := symbolic.analyse(graph, free / _BYTES_PER_ENTRY, seconds):
        return replace(found, between=between) if between else found
    if math.isfinite(seconds):
        raise TooLargeError("no order was found that is worth its search and fits the memory")
    raise TooLargeError(f"exact needs more than the {free / 1e9:,.2f} GB free; {remedy}")
