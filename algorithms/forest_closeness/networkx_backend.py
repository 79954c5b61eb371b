"""The networkx backend `forest_closeness`: exact, with networkx's conventions and errors.

Only networkx imports this module.
"""

import math
from typing import Any

import networkx as nx
import numpy as np

from .contract import Parameters
from .elimination.dense import DenseFactor
from .elimination.factorisation import factorise
from .elimination.pinned import central_guesses, row_sums
from .errors import InputError
from .graph import Graph
from .measures.distances import resistance
from .measures.electrical import electrical_closeness
from .planning.planner import Planner
from .planning.requests import Diagonal
from .rounding import MOST_LOSS
from .runtime import memory
from .runtime.cores import thread_count
from .runtime.jit import Array
from .system import System

_NAME = "forest_closeness"
# With negative weights, an eigenvalue below this share of the largest weight counts as zero.
_NEARLY_SINGULAR = 1e-9


class Network:
    """A networkx graph as it is. Which weights count, and how, is known only at the call."""

    __networkx_backend__ = _NAME

    def __init__(self, source: Any) -> None:
        self.source = source
        self.is_directed, self.is_multigraph = source.is_directed, source.is_multigraph


def convert_from_nx(graph: Any, **_: Any) -> Network:
    """networkx would keep the result in the user's graph, which would then pickle with it, and
    warn at each later call. It has already made the place for it, which is cut loose here."""
    cache = getattr(graph, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop(_NAME, None)
    if not cache.get("backends"):
        cache.pop("backends", None)
    return Network(graph)


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result.source if isinstance(result, Network) else result


def current_flow_closeness_centrality(
    G: Network, weight: Any = None, dtype: Any = float, solver: str = "lu"
) -> dict[Any, float]:
    """Every `dtype` and `solver` gets the exact answer in double precision."""
    if len(G.source) <= 1:
        return dict.fromkeys(G.source, 1.0)
    circuit = _Circuit(G.source, weight, False)
    circuit.check_connected("Graph not connected")
    if solver not in ("full", "lu", "cg"):
        raise KeyError(solver)
    farness = circuit.farness().tolist()
    return {node: 1 / value for node, value in zip(G.source, farness, strict=True)}


def effective_graph_resistance(G: Network, weight: Any = None, invert_weight: bool = True) -> float:
    _check_not_empty(G.source)
    if not nx.is_connected(G.source):
        return math.inf
    circuit = _Circuit(G.source, weight, invert_weight)
    return float(circuit.farness().sum() / 2) if circuit.connected else math.inf


def resistance_distance(
    G: Network, nodeA: Any = None, nodeB: Any = None, weight: Any = None, invert_weight: bool = True
) -> Any:
    nodes = list(G.source)
    _check_not_empty(G.source)
    if not nx.is_connected(G.source):
        raise nx.NetworkXError("Graph G must be strongly connected.")
    for name, node in [("A", nodeA), ("B", nodeB)]:
        if node is not None and node not in G.source:
            raise nx.NetworkXError(f"Node {name} is not in graph G.")
    circuit = _Circuit(G.source, weight, invert_weight)
    circuit.check_connected("Graph G must be strongly connected")
    ends = [circuit.index[node] for node in (nodeA, nodeB) if node is not None]
    if len(ends) == 2:
        return circuit.between(*ends)
    if ends:
        return dict(zip(nodes, circuit.from_one(ends[0]).tolist(), strict=True))
    rows = zip(nodes, circuit.all_pairs().tolist(), strict=True)
    return {node: dict(zip(nodes, row, strict=True)) for node, row in rows}


def _check_not_empty(source: Any) -> None:
    if not len(source):
        raise nx.NetworkXError("Graph G must contain at least one node.")


def _conductances(edges: list[tuple[Any, Any, Any]], weight: Any, invert: bool) -> Array:
    """As in networkx, a resistance must be present, and one of zero is a ZeroDivisionError."""
    if weight is None:
        return np.ones(len(edges))
    given = [data[weight] if invert else data.get(weight, 1) for _, _, data in edges]
    if any(isinstance(value, complex | np.complexfloating) for value in given):
        raise InputError("weights must be real numbers, not complex")
    values = np.array([1 / float(value) if invert else float(value) for value in given])
    for at in np.flatnonzero(~np.isfinite(values))[:1]:
        u, v, _ = edges[at]
        raise InputError(f"the edge {u} - {v} has weight {given[at]}, and no finite conductance")
    return values


class _Circuit:
    """Parallel edges add their conductances, and one of zero is no edge. networkx allows negative
    ones, which no sparse method here does. They get a dense inverse, and `_graph` is None."""

    def __init__(self, source: Any, weight: Any, invert: bool) -> None:
        self.index = {node: place for place, node in enumerate(source)}
        edges = [edge for edge in source.edges(data=True) if edge[0] != edge[1]]
        ends = np.array([(self.index[u], self.index[v]) for u, v, _ in edges], np.int64)
        self._ends = tails, heads = np.sort(ends.reshape(-1, 2)).T
        self._values = _conductances(edges, weight, invert)
        graph = Graph.from_edges(tails, heads, np.abs(self._values), n=len(source))
        self._graph = None if (self._values < 0).any() else graph
        self.connected = not graph.components().any()
        self._parameters = Parameters(threads=thread_count())
        self._parameters.check_scale(graph)

    def check_connected(self, message: str) -> None:
        if not self.connected:
            cause = "" if self._values.all() else " (an edge without conductance joins nothing)"
            raise nx.NetworkXError(f"{message}{cause}.")

    def farness(self) -> Array:
        if self._graph:
            return electrical_closeness(self._graph, "exact").farness
        return self.all_pairs().sum(axis=1)

    def between(self, u: int, v: int) -> float:
        return float(
            resistance(self._graph, [(u, v)])[0] if self._graph else self.all_pairs()[u, v]
        )

    def from_one(self, v: int) -> Array:
        """With v pinned, the inverse's diagonal holds the resistances."""
        if not (graph := self._graph):
            return self.all_pairs()[v]
        system = System(graph, ground=0.0)
        symbolic = Planner(Diagonal(system, self._parameters, "exact")).plan().symbolic
        factor = factorise(system.pinned([v]), symbolic, self._parameters)
        row_sums(factor, graph.n)
        diagonal = factor.into_inverse_diagonal()
        return diagonal - diagonal[v]

    def all_pairs(self) -> Array:
        n, graph = len(self.index), self._graph
        memory.require(48 * n * n, f"a matrix of all resistances among {n:,} vertices")
        if graph:
            system = System(graph, ground=0.0)
            inverse = DenseFactor(
                system.pinned(central_guesses(system)), self._parameters
            ).inverse()
        else:
            inverse = self._signed_inverse()
        terms = inverse.diagonal() + inverse.diagonal()[:, None]
        found = terms - 2 * inverse
        if graph and len(lost := np.argwhere(np.triu(terms > MOST_LOSS * found, 1))):
            found[tuple(lost.T)] = found[tuple(lost.T[::-1])] = resistance(graph, lost)
        return found

    def _signed_inverse(self) -> Array:
        joined = np.zeros((len(self.index), len(self.index)))
        np.add.at(joined, tuple(self._ends), self._values)
        joined = joined + joined.T
        spectrum, basis = np.linalg.eigh(np.diag(joined.sum(axis=1)) - joined)
        kept = np.abs(spectrum) > _NEARLY_SINGULAR * np.abs(self._values).max()
        if kept.sum() < len(kept) - 1:
            raise InputError("the negative weights cancel the others, so a resistance is undefined")
        return basis[:, kept] / spectrum[kept] @ basis[:, kept].T
