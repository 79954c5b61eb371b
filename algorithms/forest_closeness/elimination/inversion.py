"""Selected inversion: the inverse's entries on the factor's own pattern.

These are Takahashi's recurrences for panels, last one first. With a panel's multipliers W = RX
and the inverse Z on its rows, the entries below its block are ZW, and the block is X'X + W'ZW.
"""

from ..runtime.blas import ADD, FLIP_LEFT, PLAIN, multiply
from ..runtime.jit import Array, inline, kernel, phase, signed, unsigned
from .panels import NEGLIGIBLE, Scratch, rows_within, shape
from .symbolic import Layout

# The buffers come in sets of one for each side: those to gather into, and then the multipliers.
_MULTIPLIERS = 1


@kernel
def invert(
    layout: Layout,
    sides: tuple[Array, Array],
    directed: bool,
    diagonal: Array,
    scratch: Scratch,
    first: int,
    last: int,
    stop: Array,
) -> None:
    """The later panels already hold the inverse, each block in full."""
    for p in range(last - 1, first - 1, -1):
        if stop[0]:
            return
        width, _, _, base = shape(layout, p)
        if width == 1:
            _invert_column(layout, sides, directed, scratch, p)
        else:
            _invert_panel(layout, sides, directed, scratch, p)
        for k in range(width):
            diagonal[layout.first[p] + k] = sides[0][base + k * (width + 1)]


@kernel
def read_entries(layout: Layout, sides: tuple[Array, Array], pairs: Array, crossed: Array) -> None:
    """Z_ij + Z_ji for pairs of columns on the pattern, once all panels hold the inverse."""
    for e in range(len(pairs)):
        j, i = min(pairs[e, 0], pairs[e, 1]), max(pairs[e, 0], pairs[e, 1])
        p = layout.panel_of[j]
        width, height, begin, base = shape(layout, p)
        row = i - layout.first[p]
        if row >= width:
            low, high = begin, begin + height - 1
            while low < high:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if layout.rows[middle] < i else (low, middle)
            row = width + low - begin
        at = base + row * width + j - layout.first[p]
        crossed[e] = sides[0][at] + sides[1][at]


@inline
def _locate(layout: Layout, begin: int, height: int, a: int, target: int, indices: Array) -> int:
    """Find a panel's rows from `a` on in the target. Returns how many lie in its block."""
    rows, b = layout.rows, rows_within(layout, begin, height, a, target)
    width, tall, top, _ = shape(layout, target)
    for k in range(a, b):
        indices[unsigned(k - a)] = rows[unsigned(begin + k)] - layout.first[target]
    at = top
    for k in range(b, height):
        row = rows[unsigned(begin + k)]
        # Rows ascend strictly, which bounds the place, and gives it at once if there is no gap.
        high = min(at + row - rows[unsigned(at)], top + tall - 1)
        at = high if rows[unsigned(high)] == row else at
        while high - at > 8:
            middle = (at + high) >> 1
            at, high = (middle, high) if rows[unsigned(middle)] <= row else (at, middle)
        while rows[unsigned(at)] < row:
            at += 1
        indices[unsigned(k - a)] = width + at - top
        at = min(at + 1, top + tall - 1)
    return b - a


@inline
def _invert_column(
    layout: Layout, sides: tuple[Array, Array], directed: bool, scratch: Scratch, p: int
) -> None:
    _, height, begin, base = shape(layout, p)
    indices, sums, a = scratch.indices, scratch.buffers, 0
    for side in range(1 + directed):
        for k in range(height):
            sums[side, k] = 0
    while a < height:
        target = layout.panel_of[unsigned(layout.rows[unsigned(begin + a)])]
        columns = _locate(layout, begin, height, a, target, indices)
        width, _, _, top = shape(layout, target)
        for side in range(1 + directed):
            own, other = sides[side], sides[1 - side]
            for c in range(columns):
                column, scale = top + indices[unsigned(c)], own[unsigned(base + 1 + a + c)]
                total = own[unsigned(column + indices[unsigned(c)] * width)] * scale
                for k in range(c + 1, height - a):
                    entry = unsigned(column + indices[unsigned(k)] * width)
                    sums[side, unsigned(a + k)] += own[entry] * scale
                    total += other[entry] * own[unsigned(base + 1 + a + k)]
                sums[side, unsigned(a + c)] += total
        a += columns
    root, total = sides[0][unsigned(base)], 1 + 0 * sides[0][0]
    for k in range(height):
        total += sides[1][unsigned(base + 1 + k)] * sums[0, k]
    for side in range(1 + directed):
        sides[side][unsigned(base)] = total * root * root
        for k in range(height):
            sides[side][unsigned(base + 1 + k)] = sums[side, k] * root


@phase
def _invert_panel(
    layout: Layout, sides: tuple[Array, Array], directed: bool, scratch: Scratch, p: int
) -> None:
    width, height, _, base = shape(layout, p)
    gemm, buffers, count, start = scratch.gemm, scratch.buffers, 1 + directed, signed(0)
    below, a = base + width * width, signed(0)
    for side in range(count * (height > 0)):
        own, multipliers = sides[side], (buffers[count * _MULTIPLIERS + side], start, width)
        multiply(
            gemm,
            (height, width, width),
            (own, below, width),
            (own, base, width),
            multipliers,
            PLAIN,
        )
        for k in range(unsigned(height * width)):
            own[unsigned(below) + k] = 0
    while a < height:
        a += _add_target(layout, sides, directed, scratch, p, a)
    # Both sides' X are needed until the block is known.
    block, square = (buffers[0], start, width), (width, width, width)
    multiply(gemm, square, (sides[1], base, width), (sides[0], base, width), block, FLIP_LEFT)
    if height:
        multipliers = (buffers[count * _MULTIPLIERS + count - 1], start, width)
        multiply(
            gemm,
            (width, height, width),
            multipliers,
            (sides[0], below, width),
            block,
            FLIP_LEFT + ADD,
        )
    for i in range(width):
        for j in range(width):
            entry = buffers[0, unsigned(i * width + j)]
            sides[1][unsigned(base + j * width + i)] = sides[0][unsigned(base + i * width + j)] = (
                entry
            )
    for side in range(count):
        own = sides[side]
        for k in range(unsigned(base), unsigned(below + height * width)):
            own[k] = own[k] if own[k].real > NEGLIGIBLE else 0


@inline
def _add_target(
    layout: Layout, sides: tuple[Array, Array], directed: bool, scratch: Scratch, p: int, a: int
) -> int:
    """Add to ZW the part of Z that one later panel holds. Returns the columns that it covers."""
    width, height, begin, base = shape(layout, p)
    indices, buffers, count = scratch.indices, scratch.buffers, 1 + directed
    target = layout.panel_of[unsigned(layout.rows[unsigned(begin + a)])]
    columns, rows = _locate(layout, begin, height, a, target, indices), height - a
    stride, _, _, top = shape(layout, target)
    parts, first = sides, top + indices[0] * (stride + 1)
    if indices[rows - 1] - indices[0] != rows - 1:
        adjacent = indices[columns - 1] - indices[0] == columns - 1
        for side in range(count):
            own, buffer = sides[side], buffers[side]
            for k in range(rows):
                row, found = unsigned(top + indices[k] * stride), unsigned(k * columns)
                if adjacent:
                    row += unsigned(indices[0])
                    for c in range(unsigned(columns)):
                        buffer[found + c] = own[row + c]
                else:
                    for c in range(unsigned(columns)):
                        buffer[found + c] = own[row + unsigned(indices[c])]
        parts, first, stride = (buffers[0], buffers[count - 1]), signed(0), columns
    for side in range(count):
        multipliers = buffers[count * _MULTIPLIERS + side]
        product = (sides[side], base + (width + a) * width, width)
        left, right = (parts[side], first, stride), (multipliers, a * width, width)
        multiply(scratch.gemm, (rows, columns, width), left, right, product, ADD)
        if rows > columns:
            left = (parts[1 - side], first + columns * stride, stride)
            right = (multipliers, (a + columns) * width, width)
            multiply(
                scratch.gemm,
                (columns, rows - columns, width),
                left,
                right,
                product,
                FLIP_LEFT + ADD,
            )
    return columns
