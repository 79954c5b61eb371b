"""Conjugate gradients on I + alpha L, for several right-hand sides at once."""

from collections.abc import Iterator

import numpy as np

from ..contract import Parameters
from ..errors import UnavailableError
from ..graph import Graph
from ..runtime import memory
from ..runtime.jit import Array, kernel, unsigned
from ..runtime.lanes import LANES, load, spread, store
from ..runtime.prefetch import prefetch
from ..runtime.threads import share

_VECTORS = 4
_AHEAD = unsigned(48)


class BlockSolver:
    """Jacobi-preconditioned CG. The columns of a block are independent of each other."""

    def __init__(self, graph: Graph, parameters: Parameters) -> None:
        self.graph, self.parameters = graph, parameters
        self.inverse_diagonal = 1 / (1 + parameters.alpha * graph.strengths())

    def workspace(self) -> Array:
        """Room for one block: its solution, residual, direction and product."""
        size = _VECTORS * self.graph.n * LANES
        raw = np.empty(size + LANES)
        aligned = -raw.ctypes.data // 8 % LANES
        return raw[aligned : aligned + size].reshape(_VECTORS, self.graph.n, LANES)

    def solve(self, workspace: Array, tolerances: Array, stop: Array) -> Array:
        """Solve for the columns of workspace[1], leaving x in workspace[0] and r in workspace[1].

        Column k ends once |r| <= tolerances[k]. Returns each |r|^2.
        """
        limit = 10 * self.graph.n + 1000
        squares = _solve(
            *self.graph.csr,
            self.parameters.alpha,
            self.inverse_diagonal,
            workspace,
            tolerances**2,
            limit,
            stop,
        )
        if not stop[0] and not (squares <= tolerances**2).all():
            raise UnavailableError(
                "conjugate gradients did not converge, because alpha or the weights make the "
                "system too ill-conditioned; use the method exact"
            )
        return squares

    def diagonal_bounds(
        self, vertices: Array, tolerance: Array | float, title: str | None = None
    ) -> tuple[Array, Array]:
        """Bounds on Omega_vv, at most tolerance^2 apart, from one solve for each vertex.

        For any x with r = e_v - Mx, Omega_vv = x_v + x.r + r.Omega r, and 0 <= Omega <= I.
        """
        lower, gap = np.empty(len(vertices)), np.empty(len(vertices))
        tolerances = np.broadcast_to(tolerance, len(vertices))
        blocks = -(-len(vertices) // LANES)
        per_thread = 8 * _VECTORS * LANES * self.graph.n
        memory.require(per_thread, "conjugate gradients", "use the method ust-vr")
        threads = min(self.parameters.threads, blocks)
        if threads > 1:
            threads = max(1, min(threads, memory.available_bytes() // 2 // per_thread))

        def work(claimed: Iterator[int], stop: Array) -> None:
            workspace = self.workspace()
            x, residual = workspace[:2]
            for block in claimed:
                part = slice(block * LANES, (block + 1) * LANES)
                rows = vertices[part]
                columns = np.arange(len(rows))
                residual[:] = 0
                residual[rows, columns] = 1
                gap[part] = self.solve(workspace, np.resize(tolerances[part], LANES), stop)[columns]
                lower[part] = x[rows, columns] + np.einsum("ij,ij->j", x, residual)[columns]

        share(work, blocks, threads, title if self.parameters.progress else None)
        return lower, lower + gap


@kernel
def _multiply(
    indptr: Array, indices: Array, weights: Array, alpha: float, p: Array, q: Array, energy: Array
) -> None:
    """q = (I + alpha L) p, and each column's energy p.q.

    Lp is summed as w (p_v - p_u), which does not cancel when alpha w is large.
    """
    total, last = spread(0.0), unsigned(len(indices) - 1)
    for v in range(len(p)):
        own, flow = load(p, v), spread(0.0)
        slots = range(unsigned(indptr[v]), unsigned(indptr[v + 1]))
        if len(weights):
            for slot in slots:
                prefetch(p, LANES * indices[min(slot + _AHEAD, last)])
                flow = flow + spread(weights[slot]) * (own - load(p, indices[slot]))
        else:
            for slot in slots:
                prefetch(p, LANES * indices[min(slot + _AHEAD, last)])
                flow = flow + (own - load(p, indices[slot]))
        product = own + spread(alpha) * flow
        store(q, v, product)
        total = total + own * product
    store(energy, 0, total)


@kernel
def _solve(
    indptr: Array,
    indices: Array,
    weights: Array,
    alpha: float,
    inverse_diagonal: Array,
    workspace: Array,
    goals: Array,
    limit: int,
    stop: Array,
) -> Array:
    """Invariant: r = b - Mx. A column that has met its goal takes steps of length zero."""
    x, r, p, q = workspace[0], workspace[1], workspace[2], workspace[3]
    x[:], p[:], q[:] = 0.0, 0.0, 0.0
    steps, rho, old_rho = np.zeros(LANES), np.ones(LANES), np.ones(LANES)
    squares, energy = np.zeros(LANES), np.zeros(LANES)
    for _ in range(limit):
        step, plain, scaled = load(steps, 0), spread(0.0), spread(0.0)
        for v in range(len(x)):
            residual = load(r, v) - step * load(q, v)
            store(r, v, residual)
            plain = plain + residual * residual
            scaled = scaled + residual * residual * spread(inverse_diagonal[v])
        rho, old_rho = old_rho, rho
        store(squares, 0, plain)
        store(rho, 0, scaled)
        active = squares > goals
        steps = np.where(active, rho / old_rho, 0.0)
        turn = load(steps, 0)
        for v in range(len(x)):
            direction = load(p, v)
            store(x, v, load(x, v) + step * direction)
            store(p, v, spread(inverse_diagonal[v]) * load(r, v) + turn * direction)
        if stop[0] or not active.any():
            break
        _multiply(indptr, indices, weights, alpha, p, q, energy)
        steps = np.where(active, rho / energy, 0.0)
    return squares
