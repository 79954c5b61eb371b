"""Random rooted spanning forests, drawn by Wilson's algorithm in its cycle-popping form.

Each vertex draws an arrow, to a neighbour or to the root of the augmented graph. While the
arrows hold a cycle, its vertices draw again. Wilson (1996) showed that the result is a spanning
tree drawn in proportion to its weight, whatever the order in which cycles are popped.

A loop-erased walk is one such order, but it mispredicts a branch and waits for memory at nearly
every step. Here the common cases are popped in sweeps without branches, whose loads overlap, and
only the few vertices that lay on longer cycles are finished by walking.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..contract import Parameters
from ..graph import Graph
from ..graph.arranged import by_degree, positions
from ..runtime.jit import ONE, Array, inline, kernel, phase, unsigned
from .arrows import Arrows, arrow_table

# The constants of Wang Yi's wyrand generator.
_STEP = unsigned(0xA0761D6478BD642F)
_MIX = unsigned(0xE7037ED1A0B428DB)
_UNSEEN, _SPENT, _ROOTED = 0, 1, 2


class ForestSampler:
    """Draws forest number 0, 1, 2, ... of a graph.

    A forest depends on the graph, alpha, the seed and its number alone, never on the thread or
    rank that draws it. Inside, vertex `order[i]` is called i, in ascending order of in-degree: most
    arrows then point upwards, which keeps the search for cycles short.
    """

    def __init__(self, graph: Graph, alpha: float, seed: int) -> None:
        self.n = graph.n
        arriving = graph.indptr
        if graph.directed:
            arriving = np.r_[0, np.cumsum(np.bincount(graph.indices, minlength=graph.n))]
        self.order = by_degree(arriving)
        self.position = positions(self.order)
        self.arrows = arrow_table(graph, alpha, self.order, self.position)
        self._key = np.random.SeedSequence(int(seed)).generate_state(1, np.uint64)[0]

    def workspace(self) -> tuple[Array, ...]:
        """Scratch arrays for one thread."""
        lists = (np.empty(self.n + 2, np.uint32) for _ in range(4))
        return *lists, np.empty(self.n + 1, np.uint8)

    def count_roots(self, forests: range, counts: Array, workspace: Any, stop: Array) -> None:
        """Add to counts[i] the number of these forests in which i is a root."""
        _count_roots(self.arrows, self._key, forests.start, forests.stop, counts, workspace, stop)

    def find_roots(self, first: int, roots: Array, workspace: Any, stop: Array) -> None:
        """Set roots[k, i] to the root of i's tree in forest first + k."""
        _find_roots(self.arrows, self._key, first, roots, workspace, stop)


def sample_forests(graph: Graph, parameters: Parameters, count: int) -> Iterator[Array]:
    """Draw the random rooted spanning forests that `ust` draws for the same seed.

    Parameters
    ----------
    graph : Graph
    parameters : Parameters
        Its `alpha` and `seed` are used.
    count : int
        The number of forests.

    Yields
    ------
    ndarray
        The root of each vertex's tree. The chance that v has the root u is Omega_vu.
    """
    sampler = ForestSampler(graph, parameters.alpha, parameters.seed)
    workspace, roots = sampler.workspace(), np.empty((1, graph.n), np.uint32)
    never = np.zeros(1, np.uint8)
    for forest in range(count):
        sampler.find_roots(forest, roots, workspace, never)
        yield sampler.order[roots[0][sampler.position]]


@intrinsic
def _wide_product(_context: Any, _a: Any, _b: Any) -> Any:
    """The high and low halves of a 64 x 64 bit product: one instruction, which Numba lacks."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide, word = ir.IntType(128), ir.IntType(64)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        halves = [builder.trunc(half, word) for half in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.uint64, 2)(types.uint64, types.uint64), generate


@inline
def _random(state: int) -> int:
    high, low = _wide_product(state, state ^ _MIX)
    return high ^ low


@inline
def _draw(start: Array, target: Array, threshold: Array, alias: Array, v: int, state: int) -> int:
    offset, fraction = _wide_product(_random(state), start[v + ONE] - start[v])
    slot = start[v] + offset
    u = unsigned(target[slot])
    if len(alias):
        u ^= (u ^ unsigned(alias[slot])) & (unsigned(0) - unsigned(fraction >= threshold[slot]))
    return u


@phase
def _draw_all(
    arrows: Arrows, state: int, parent: Array, cyclic: Array, downward: Array
) -> tuple[int, int]:
    """Draw every vertex's first arrow, and list the vertices on cycles of length two."""
    start, target, threshold, alias = arrows
    n = unsigned(len(start) - 1)
    candidates = count = unsigned(0)
    for v in range(n):
        state += _STEP
        u = _draw(start, target, threshold, alias, v, state)
        parent[v], downward[candidates] = u, v
        candidates += unsigned(u < v)
    parent[n] = n
    for i in range(candidates):
        v = unsigned(downward[i])
        u = unsigned(parent[v])
        cyclic[count], cyclic[count + ONE] = v, u
        count += unsigned(parent[u] == v) << ONE
    return state, count


@phase
def _pop_pairs(
    arrows: Arrows, state: int, parent: Array, cyclic: Array, count: int, again: Array, stop: Array
) -> int:
    """Pop cycles of length two, in rounds, until none is left.

    A new cycle holds a vertex that has just drawn, so only those are looked at again.
    """
    start, target, threshold, alias = arrows
    while count and not stop[0]:
        drawn, count = count, unsigned(0)
        for i in range(drawn):
            state += _STEP
            v = unsigned(cyclic[i])
            parent[v] = _draw(start, target, threshold, alias, v, state)
        for i in range(drawn):
            v = unsigned(cyclic[i])
            u = unsigned(parent[v])
            found = unsigned(parent[u] == v)
            again[count], again[count + ONE] = v, u
            count += found + found
            # Spoiling v's arrow, which is drawn again next, keeps u from reporting the same pair.
            # It is done by arithmetic because LLVM turns a choice into a branch here.
            parent[v] = u + (found << unsigned(31))
        cyclic, again = again, cyclic
    return state


@phase
def _cut_cycles(parent: Array, origin: Array, reached: Array, spent: Array, status: Array) -> int:
    """List in `spent` the vertices on cycles, and cut their arrows.

    A cycle is found from its highest vertex, so a search ends as soon as it climbs above its
    origin. All searches advance together, one step a round.
    """
    n = unsigned(len(status) - 1)
    searches = unsigned(0)
    for v in range(n):
        origin[searches] = v
        searches += unsigned(parent[v] < v)
    for i in range(searches):
        reached[i] = parent[origin[i]]
    count = unsigned(0)
    while searches:
        active, searches = searches, unsigned(0)
        for i in range(active):
            v, u = unsigned(origin[i]), unsigned(parent[reached[i]])
            origin[searches], reached[searches] = v, u
            searches += unsigned(u < v)
            if u == v:
                while parent[u] != n:
                    spent[count], status[u] = u, _SPENT
                    count += ONE
                    following = unsigned(parent[u])
                    parent[u] = n
                    u = following
    return count


@phase
def _walk(
    arrows: Arrows, state: int, parent: Array, spent: Array, count: int, status: Array, stop: Array
) -> None:
    """Finish with loop-erased walks from the vertices whose arrows are spent.

    A walk follows a standing arrow on its first visit to a vertex, and draws on later visits.
    The arrows that no walk touches hold no cycle.
    """
    start, target, threshold, alias = arrows
    i = unsigned(0)
    while i < count:
        v = unsigned(spent[i])
        while status[v] != _ROOTED:
            if status[v] == _UNSEEN:
                spent[count], status[v] = v, _SPENT
                count += ONE
            else:
                state += _STEP
                parent[v] = _draw(start, target, threshold, alias, v, state)
                if stop[0]:
                    return
            v = unsigned(parent[v])
        v = unsigned(spent[i])
        while status[v] != _ROOTED:
            status[v] = _ROOTED
            v = unsigned(parent[v])
        i += ONE


@phase
def _sample(arrows: Arrows, key: int, forest: int, workspace: Any, stop: Array) -> None:
    """Leave every vertex's parent in one forest in workspace[0]. A root has the parent n."""
    parent, first, second, spent, status = workspace
    state = _random(_random(key + unsigned(forest) * _STEP))
    state, count = _draw_all(arrows, state, parent, first, second)
    state = _pop_pairs(arrows, state, parent, first, count, second, stop)
    status.fill(_UNSEEN)
    status[-1] = _ROOTED
    count = _cut_cycles(parent, first, second, spent, status)
    _walk(arrows, state, parent, spent, count, status, stop)


@kernel
def _count_roots(
    arrows: Arrows, key: int, first: int, last: int, counts: Array, workspace: Any, stop: Array
) -> None:
    n, parent = np.uint32(len(counts)), workspace[0]
    for forest in range(first, last):
        _sample(arrows, key, forest, workspace, stop)
        if stop[0]:
            return
        for v in range(len(counts)):
            counts[v] += np.uint32(parent[v] == n)


@kernel
def _find_roots(
    arrows: Arrows, key: int, first: int, roots: Array, workspace: Any, stop: Array
) -> None:
    """Pointer jumping. A downward sweep resolves most vertices, since most arrows point up."""
    n = unsigned(roots.shape[1])
    parent, unresolved = workspace[0], workspace[1]
    for k, root in enumerate(roots):
        _sample(arrows, key, first + k, workspace, stop)
        if stop[0]:
            roots[:] = 0
            return
        for v in range(n):
            root[v] = np.uint32(v) if parent[v] == n else parent[v]
        count = unsigned(0)
        for i in range(n):
            v = n - ONE - i
            u = root[root[v]]
            root[v], unresolved[count] = u, v
            count += unsigned(parent[u] != n)
        while count:
            active, count = count, unsigned(0)
            for i in range(active):
                v = unsigned(unresolved[i])
                u = root[root[v]]
                root[v], unresolved[count] = u, v
                count += unsigned(parent[u] != n)
