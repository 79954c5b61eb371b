"""An undirected system, arranged for sweeps over its edges. Vertex v has the ground of a mass w_v.

On a component of the mass W, M's inverse is K + 11' / (ground W). Everything here works with K,
which stays well scaled for any alpha, and for a ground of 0. So a right-hand side loses a multiple
of w until it sums to zero, and a solution a constant until its mean, weighted by w, is zero. The
form of b is b'Kb.
"""

import numpy as np

from ..graph.arranged import arrange, by_degree, positions
from ..graph.search import breadth_first
from ..runtime.jit import Array, kernel, unsigned
from ..system import System


class Matrix:
    """Vertex order[j] is called j. The first `outer` have no neighbour of lower degree, so no two
    of them are joined. They, and then the rest, are in ascending order of degree, so that the hubs,
    which most edges reach, lie together. Isolated vertices are left out.

    M is divided by `scale`, so that its entries suit single precision.
    """

    def __init__(self, system: System, threads: int, masses: Array | None = None) -> None:
        self.system, graph = system, system.graph
        everything, inner = by_degree(graph.indptr), np.zeros(graph.n, np.bool_)
        _mark_inner(graph.indptr, graph.indices, positions(everything), inner)
        everything = np.r_[everything[~inner[everything]], everything[inner[everything]]]
        isolated = graph.n - int(np.count_nonzero(graph.degrees()))
        self.order = everything[isolated:]
        self.position = positions(everything) - np.int32(isolated)
        self.n, self.m = graph.n - isolated, graph.m
        self.outer = self.n - int(np.count_nonzero(inner))
        self.scale = max(system.ground, system.reach)
        scaled = system.alpha / self.scale, system.ground / self.scale
        masses = np.ones(self.n) if masses is None else masses[self.order]
        self.rows = arrange(graph, self.order, self.position, *scaled, threads)._replace(
            masses=masses
        )
        self.diagonal = self.rows.ground * masses + self.rows.unit * graph.strengths()[self.order]
        lists = self.rows.start, self.rows.neighbours
        self.components, self.queue, self.parents = breadth_first(*lists)
        self.sizes = np.bincount(self.components, masses)
        # 1 / W.
        self.shares = 1 / self.sizes[self.components]


@kernel
def _mark_inner(indptr: Array, indices: Array, position: Array, inner: Array) -> None:
    for v in range(len(inner)):
        for slot in range(unsigned(indptr[v]), unsigned(indptr[v + 1])):
            if position[unsigned(indices[slot])] < position[v]:
                inner[v] = True
                break
