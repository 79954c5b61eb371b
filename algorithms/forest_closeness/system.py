"""The one matrix that every measure is about: M = diag(ground) + alpha L."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .graph import Graph
from .graph.directions import within_strong_components
from .runtime.jit import Array

# A pin's ground, in largest diagonal entries. Its own entry of the inverse is then below rounding.
_FIRM = 1e20


@dataclass(frozen=True, eq=False)
class System:
    """`ground` is one number, or one for each vertex. It is 1 for forest closeness, 0 for
    electrical closeness, and infinite at the members of a group.

    Where it is one number, each component's constant vector is an eigenvector of M, and with no
    ground a null vector.
    """

    graph: Graph
    alpha: float = 1.0
    ground: Any = 1.0

    @property
    def uneven(self) -> bool:
        """Whether each vertex has a ground of its own."""
        return bool(np.ndim(self.ground))

    def pinned(self, vertices: Array | list[int]) -> "System":
        ground = np.full(self.graph.n, self.ground)
        ground[vertices] = np.inf
        return replace(self, ground=ground)

    @cached_property
    def finite_ground(self) -> Any:
        """The ground to compute with."""
        if not (pins := np.isinf(self.ground)).any():
            return self.ground
        largest = self.ground.max(where=~pins, initial=0) + self.pulls.max()
        return np.where(pins, _FIRM * (largest or 1), self.ground)

    @cached_property
    def pulls(self) -> Array:
        """The diagonal of alpha L."""
        return self.alpha * self.graph.strengths()

    @cached_property
    def reach(self) -> float:
        """The mean conductance: about how many steps a walk takes for each neighbour."""
        weights = self.graph.weights
        return self.alpha * (float(weights.mean()) if weights is not None and len(weights) else 1)

    @cached_property
    def components(self) -> Array:
        return self.graph.components()

    @cached_property
    def strong_parts(self) -> tuple[Graph, Graph]:
        """The arcs within strong components, and those between them."""
        return within_strong_components(self.graph)

    @cached_property
    def heaviest_arcs_in(self) -> Array:
        """Into each vertex, from its strong component."""
        cycles, heaviest = self.strong_parts[0], np.zeros(self.graph.n)
        np.maximum.at(heaviest, cycles.indices, 1.0 if cycles.weights is None else cycles.weights)
        return heaviest

    def sizes(self) -> Array:
        """That of each vertex's component."""
        return np.bincount(self.components)[self.components]

    def shares(self) -> Array:
        """The constant vector's part of each entry of the inverse, for a ground of 1 or 0. With an
        uneven one there is no such part, and the rest is the whole entry."""
        return np.zeros(self.graph.n) if self.uneven else self.ground / self.sizes()

    def least_rests(self) -> Array:
        """A lower bound on the other part, from the pulls alone, for a ground of 1."""
        shares = self.shares()
        return (1 - shares) ** 2 / (1 - shares + self.pulls + (shares == 1))
