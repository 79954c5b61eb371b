"""A spanning forest of the system, whose inverse bounds the system's from above.

Leaving out edges only raises the inverse, and a forest is eliminated without fill.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..graph.search import breadth_first
from ..runtime.jit import Array, kernel
from ..runtime.lanes import LANES, load, store
from ..runtime.prefetch import prefetch
from .matrix import Matrix


class Tree:
    """With weights it is the heaviest forest, and otherwise a breadth-first one from the hubs.

    `condition` bounds the sum of M's diagonal times the largest resistance in a component.
    """

    def __init__(self, matrix: Matrix) -> None:
        n, rows = matrix.n, matrix.rows
        self._queue, self._parent = matrix.queue, matrix.parents
        self._multipliers, pivots = np.full(n, rows.unit), np.full(n, rows.ground)
        if len(rows.weights):
            # Older releases of SciPy span only a matrix with 32-bit offsets.
            start = rows.start.astype(np.int32) if rows.start[-1] < 2**31 else rows.start
            lightness = sparse.csr_array((1 / rows.weights, rows.neighbours, start), (n, n))
            forest = csgraph.minimum_spanning_tree(sparse.triu(lightness), overwrite=True)
            forest = (forest + forest.T).tocsr()
            lists = forest.indptr.astype(np.int64), forest.indices.astype(np.int32)
            _, self._queue, self._parent = breadth_first(*lists)
            edges = forest.tocoo()
            upward = self._parent[edges.row] == edges.col
            self._multipliers[edges.row[upward]] = 1 / edges.data[upward]
        heights = np.zeros(n)
        _eliminate(self._queue, self._parent, self._multipliers, pivots, heights)
        self.condition = 2 * matrix.diagonal.sum() / max(1 / heights.max(), rows.ground)
        # Without a ground nothing reaches a root, since the vectors sum to zero.
        self._scales = np.divide(1, np.sqrt(pivots), out=np.zeros(n), where=pivots > 0)

    def whiten(self, e: Array) -> None:
        """Change each column so that its squared length is at least its energy e' M^-1 e."""
        _whiten(self._queue, self._parent, self._multipliers, self._scales, e)


@kernel
def _eliminate(queue: Array, parent: Array, upward: Array, pivots: Array, heights: Array) -> None:
    """Leaves first. `upward` becomes the multipliers, and `pivots` starts as the ground. `heights`
    gets the largest resistance to a vertex below."""
    for at in range(len(queue) - 1, -1, -1):
        v = queue[at]
        if parent[v] != v:
            ground = pivots[v]
            heights[parent[v]] = max(heights[parent[v]], heights[v] + 1 / upward[v])
            pivots[v] = ground + upward[v]
            upward[v] /= pivots[v]
            pivots[parent[v]] += upward[v] * ground
        else:
            upward[v] = 0


@kernel
def _whiten(queue: Array, parent: Array, multipliers: Array, scales: Array, e: Array) -> None:
    for at in range(len(queue) - 1, -1, -1):
        v = queue[at]
        prefetch(e, LANES * queue[max(at - 16, 0)])
        own = load(e, v)
        store(e, parent[v], load(e, parent[v]) + own * multipliers[v])
        store(e, v, own * scales[v])
