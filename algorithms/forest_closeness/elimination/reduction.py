"""Exact elimination of the vertices with few neighbours: the periphery P. The core C is left.

The core is again a system. Eliminated vertices pass their ground on, so a vertex of the core has
the ground of a `mass` of vertices. With h the chances that a walk from v enters the core at each
of its vertices, and t = (M_PP^-1 1)_v,

    the rest of v = (M_PP^-1)_vv + (sum(t) - c t_v (2 - ground t_v)) / (c W) + the core's form of h,

on a component of c vertices whose core has the mass W. `solver/matrix.py` defines that form.

An uneven ground is the vertices' own masses. Then the whole entry is wanted, and the second term is
sum(h)^2 / W.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..graph import Graph
from ..runtime import memory
from ..runtime.jit import Array, inline, kernel, unsigned
from ..system import System

# The most neighbours that a vertex may have, in one pass after another. Wider columns would add
# more edges to the core than their vertices are worth.
_WIDTHS = (1, 2, 2, 3, 4, 6, WIDEST := 8)
# Fill gives a graph weights, which slow every sweep. That needs this share of such vertices.
_WORTH_FILL = 0.2
# A vertex with over this share of its component's mass stays, or the formula above would cancel.
# On a component up to this size it cannot lose much.
_MOST_MASS, _HARMLESS_SIZE = 0.25, 30
# No fill is made that is fainter than this, and might underflow.
_FAINTEST = 1e-250


class Periphery(NamedTuple):
    """The diagonal of M_PP^-1, t, and the ground over W. Row v of `inverse` has the entries of
    M_PP^-1 at v's `later` neighbours."""

    own: Array
    times: Array
    spreads: Array
    later: Array
    inverse: Array


class Reduction(NamedTuple):
    """Vertex v enters the core at entries[v], with chances[v]; a negative entry stands for none.
    `offsets` are the first two terms above, and `terms` the sum of their sizes."""

    core: System
    masses: Array
    vertices: Array
    entries: Array
    chances: Array
    offsets: Array
    terms: Array
    periphery: Periphery | None


class _Columns(NamedTuple):
    """An eliminated vertex has a pivot, and its later neighbours with their multipliers. The
    places at which a vertex stands in columns form a list, from `first` through `following`."""

    pivots: Array
    rows: Array
    multipliers: Array
    first: Array
    following: Array


def reduce(system: System, for_edges: bool = False) -> Reduction:
    """For an undirected system. Only the edges need the `periphery`."""
    graph, n, sizes = system.graph, system.graph.n, system.sizes()
    ground, masses = (1.0, system.ground.copy()) if system.uneven else (system.ground, np.ones(n))
    degrees = graph.degrees()
    thin = np.count_nonzero((degrees > 1) & (degrees <= WIDEST))
    widths = _WIDTHS if thin >= _WORTH_FILL * np.count_nonzero(degrees) else _WIDTHS[:1]
    shape = n, widths[-1]
    memory.require(n * (24 * shape[1] + 60), "certified", "use the method truncated")
    lists = np.full(n, -1, np.int64), np.empty(n * shape[1], np.int64)
    columns = _Columns(np.zeros(n), np.full(shape, -1, np.int32), np.zeros(shape), *lists)
    order, places = np.empty(n, np.int32), np.full(n, -1, np.int32)
    most = np.where(sizes > _HARMLESS_SIZE, _MOST_MASS * sizes, np.inf)
    given = (graph.csr, system.alpha, columns, places)
    done = _eliminate(*given, ground, np.array(widths), most, degrees, masses, order)
    vertices, order = np.flatnonzero(columns.pivots == 0), order[:done]
    number = np.full(n + 1, -1, np.int32)
    number[vertices] = np.arange(len(vertices))
    core = replace(system, ground=ground)
    if done:
        fill = np.count_nonzero(columns.rows >= 0, axis=1)
        room, start = int(degrees.sum() + fill @ (fill - 1)), np.zeros(len(vertices) + 1, np.int64)
        weighted = graph.weighted or shape[1] > 1
        rows, weights = np.empty(room, np.int32), np.empty(room * weighted)
        _list_core(*given, vertices, number, start, rows, weights)
        arrays = start, rows[: start[-1]], weights[: start[-1]] if weighted else None
        core = System(Graph(*arrays, vertices), 1.0 if weighted else system.alpha, ground)
    own, times = np.zeros((2, n))
    components, inverse = system.components, np.zeros(shape)
    whole = np.bincount(components[vertices], masses[vertices])[components]
    _invert(columns, order, masses, inverse, own, times)
    kept = (
        Periphery(own, times, ground / whole, columns.rows.copy(), inverse) if for_edges else None
    )
    del inverse
    _follow_walks(columns, order, np.empty(shape[1]))
    columns.rows[vertices, 0], columns.multipliers[vertices, 0] = vertices, 1
    if system.uneven:
        added, taken = own + columns.multipliers.sum(axis=1) ** 2 / whole, np.zeros_like(own)
    else:
        added = own + np.bincount(components, times)[components] / (sizes * whole)
        taken = times * (2 - ground * times) / whole
    walks = number[columns.rows], columns.multipliers
    return Reduction(core, masses[vertices], vertices, *walks, added - taken, added + taken, kept)


@inline
def _add(u: int, value: float, places: Array, rows: Array, values: Array, count: int) -> int:
    if places[u] < 0:
        places[u], rows[count] = count, u
        if len(values):
            values[count] = 0.0
        count += 1
    if len(values):
        values[places[u]] += value
    return count


@inline
def _gather(
    csr: tuple[Array, Array, Array],
    alpha: float,
    columns: _Columns,
    places: Array,
    v: int,
    most: int,
    rows: Array,
    values: Array,
) -> int:
    """List v's neighbours and conductances as they are now, and count them. It gives up soon after
    there are over `most`. Both ends of an edge get the same bits."""
    indptr, indices, weights = csr
    pivots, later, multipliers, first, following = columns
    count, width = 0, later.shape[1]
    for slot in range(indptr[v], indptr[v + 1]):
        if count > most:
            break
        if pivots[unsigned(indices[slot])] == 0:
            conductance = alpha * weights[slot] if len(weights) else alpha
            count = _add(indices[slot], conductance, places, rows, values, count)
    link = first[v]
    while link >= 0 and count <= most:
        column, own = divmod(link, width)
        for a in range(width):
            u = later[column, a]
            if u < 0:
                break
            if a != own and pivots[u] == 0:
                fill = multipliers[column, own] * multipliers[column, a] * pivots[column]
                count = _add(u, fill, places, rows, values, count)
        link = following[link]
    for a in range(count):
        places[rows[a]] = -1
    return count


@kernel
def _eliminate(
    csr: tuple[Array, Array, Array],
    alpha: float,
    columns: _Columns,
    places: Array,
    ground: float,
    widths: Array,
    most_mass: Array,
    edges: Array,
    masses: Array,
    order: Array,
) -> int:
    """Returns the length of `order`. `edges` counts down each vertex's own edges that are left."""
    pivots, later, multipliers, first, following = columns
    done, room = 0, later.shape[1]
    rows, values, edges = np.empty(2 * room + 1, np.int32), np.empty(2 * room + 1), edges.copy()
    for width in widths:
        for start in range(len(pivots)):
            v = start
            while pivots[v] == 0 and edges[v] <= width and masses[v] <= most_mass[v]:
                count = _gather(csr, alpha, columns, places, v, width, rows, values)
                if not 0 < count <= width:
                    break
                pivot, least = ground * masses[v], values[0]
                for a in range(count):
                    pivot, least = pivot + values[a], min(least, values[a])
                if not (least / pivot) ** 2 * min(pivot, 1.0) > _FAINTEST:
                    break
                pivots[v], order[done] = pivot, v
                done += 1
                for a in range(count):
                    u = later[v, a] = rows[a]
                    multipliers[v, a] = values[a] / pivot
                    masses[u] += multipliers[v, a] * masses[v]
                    if count > 1:
                        following[v * room + a], first[u] = first[u], v * room + a
                for slot in range(csr[0][v], csr[0][v + 1]):
                    edges[csr[1][slot]] -= 1
                # A whole tree goes in the first pass.
                v = rows[0] if width == 1 else v
    return done


@kernel
def _list_core(
    csr: tuple[Array, Array, Array],
    alpha: float,
    columns: _Columns,
    places: Array,
    vertices: Array,
    number: Array,
    start: Array,
    rows: Array,
    weights: Array,
) -> None:
    for j, v in enumerate(vertices):
        own = rows[start[j] :]
        count = _gather(csr, alpha, columns, places, v, len(places), own, weights[start[j] :])
        for a in range(count):
            own[a] = number[own[a]]
        start[j + 1] = start[j] + count


@kernel
def _invert(
    columns: _Columns, order: Array, masses: Array, inverse: Array, own: Array, times: Array
) -> None:
    """Selected inversion of M_PP, into `inverse` and its diagonal `own`, and t into `times`."""
    pivots, later, multipliers, _, _ = columns
    for at in range(len(order) - 1, -1, -1):
        v = order[at]
        own[v], times[v] = 1 / pivots[v], masses[v] / pivots[v]
        for a in range(later.shape[1]):
            u = later[v, a]
            if u < 0 or pivots[u] == 0:
                continue
            times[v] += multipliers[v, a] * times[u]
            inverse[v, a] += multipliers[v, a] * own[u]
            # Of two later neighbours, the earlier has the other in its column.
            for b in range(later.shape[1]):
                w = later[v, b]
                if w < 0 or pivots[w] == 0:
                    continue
                for c in range(later.shape[1]):
                    if later[u, c] == w:
                        inverse[v, a] += multipliers[v, b] * inverse[u, c]
                        inverse[v, b] += multipliers[v, a] * inverse[u, c]
        for a in range(later.shape[1]):
            own[v] += multipliers[v, a] * inverse[v, a]


@kernel
def _follow_walks(columns: _Columns, order: Array, chances: Array) -> None:
    """Turn each column into h. A vertex with a later neighbour in the periphery has the same
    entries into the core as that."""
    pivots, later, multipliers, _, _ = columns
    for at in range(len(order) - 1, -1, -1):
        v, above = order[at], -1
        for a in range(len(chances)):
            chances[a] = 0
            if later[v, a] >= 0 and pivots[later[v, a]] > 0:
                above = later[v, a]
        if above < 0:
            continue
        for a in range(len(chances)):
            u = later[v, a]
            if u < 0:
                break
            for b in range(len(chances)):
                onward = multipliers[u, b] if pivots[u] > 0 else 1.0 * (later[above, b] == u)
                chances[b] += multipliers[v, a] * onward
        for a in range(len(chances)):
            later[v, a], multipliers[v, a] = later[above, a], chances[a]
