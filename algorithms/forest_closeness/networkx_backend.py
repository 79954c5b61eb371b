"""The networkx backend `forest_closeness`: exact, with networkx's conventions and errors.

Only networkx imports this module.
"""

import math
from typing import Any

import networkx as nx
import numpy as np

from .api import electrical_closeness
from .contract import Parameters
from .distances import resistance
from .elimination.small import inverse_factors
from .graph import Graph
from .methods.electrical import grounded_inverse, grounds
from .runtime import memory
from .runtime.jit import Array
from .runtime.threads import available_threads


class Network:
    """A networkx graph as it is. Which weights count, and how, is known only at the call."""

    __networkx_backend__ = "forest_closeness"

    def __init__(self, source: Any) -> None:
        self.source = source
        self.is_directed, self.is_multigraph = source.is_directed, source.is_multigraph


def convert_from_nx(graph: Any, **_: Any) -> Network:
    return Network(graph)


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result.source if isinstance(result, Network) else result


def current_flow_closeness_centrality(
    G: Network, weight: Any = None, dtype: Any = float, solver: str = "lu"
) -> dict[Any, float]:
    """Every `dtype` and `solver` gets the exact answer in double precision."""
    if not nx.is_connected(G.source):
        raise nx.NetworkXError("Graph not connected.")
    if solver not in ("full", "lu", "cg"):
        raise KeyError(solver)
    farness = _Circuit(G.source, weight, False).farness()
    return {node: 1 / value for node, value in zip(G.source, farness.tolist(), strict=True)}


def effective_graph_resistance(G: Network, weight: Any = None, invert_weight: bool = True) -> float:
    _check_not_empty(G.source)
    if not nx.is_connected(G.source):
        return math.inf
    return float(_Circuit(G.source, weight, invert_weight).farness().sum() / 2)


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


class _Circuit:
    """Parallel edges add their conductances. networkx allows conductances that are not positive,
    which no sparse method here does; they get a dense pseudoinverse, and `_graph` is None."""

    def __init__(self, source: Any, weight: Any, invert: bool) -> None:
        self.index = {node: place for place, node in enumerate(source)}
        edges = list(source.edges(data=True))
        values = [1 if weight is None else data.get(weight, 1) for _, _, data in edges]
        if invert and weight is not None:
            values = [1 / data[weight] for _, _, data in edges]
        ends = np.array([(self.index[u], self.index[v]) for u, v, _ in edges], np.int64)
        self._ends, self._values = np.sort(ends.reshape(-1, 2)).T, np.array(values, np.float64)
        self._graph: Graph | None = None
        if (self._values > 0).all():
            self._graph = Graph.from_edges(
                self._ends[0], self._ends[1], self._values, n=len(source)
            )

    def farness(self) -> Array:
        if self._graph:
            return electrical_closeness(self._graph, "exact").farness
        return self.all_pairs().sum(axis=1)

    def between(self, u: int, v: int) -> float:
        return float(
            resistance(self._graph, [(u, v)])[0] if self._graph else self.all_pairs()[u, v]
        )

    def from_one(self, v: int) -> Array:
        """With v tied firmly to the ground, the inverse's diagonal holds the resistances."""
        if not self._graph:
            return self.all_pairs()[v]
        excess = 1e30 * grounds(self._graph).max() * (np.arange(self._graph.n) == v)
        diagonal, _ = grounded_inverse(self._graph, excess, Parameters(threads=available_threads()))
        return diagonal - diagonal[v]

    def all_pairs(self) -> Array:
        n = len(self.index)
        memory.require(48 * n * n, f"a matrix of all resistances among {n:,} vertices")
        if self._graph:
            root = inverse_factors(self._graph, 1.0, grounds(self._graph), available_threads())[0]
            inverse = root.T @ root
        else:
            joined = np.zeros((n, n))
            np.add.at(joined, tuple(self._ends), self._values)
            joined = joined + joined.T
            inverse = np.linalg.pinv(np.diag(joined.sum(axis=1)) - joined, hermitian=True)
        return inverse.diagonal() + inverse.diagonal()[:, None] - 2 * inverse
