"""Selected inversion: the inverse's entries on the factor's own pattern."""

import numpy as np

from ..runtime.jit import Array, kernel, unsigned


@kernel
def invert_columns(
    start: Array,
    rows: Array,
    values: Array,
    pivots: Array,
    dense: Array,
    offset: Array,
    stride: int,
    diagonal: Array,
    stop: Array,
) -> None:
    """Takahashi's recurrences, last column first: Z_ij = sum of Z_ik y_kj, and
    Z_jj = 1 / d_j + sum of y_ij Z_ij.

    Later columns hold Z in place of their multipliers, and `dense` holds the core's inverse.
    An entry outside the pattern counts as zero; an exact factor never asks for one.
    """
    sparse = len(pivots)
    scattered = np.zeros_like(diagonal)
    sums = np.zeros_like(diagonal)
    base = np.empty(len(offset), np.uint64)
    core_sums = np.empty(len(offset), diagonal.dtype)
    for j in range(sparse - 1, -1, -1):
        if stop[0]:
            return
        begin, end = unsigned(start[j]), unsigned(start[j + 1])
        middle = begin
        for slot in range(begin, end):
            i = unsigned(rows[slot])
            scattered[i], sums[i] = values[slot], diagonal[i] * values[slot]
            middle += unsigned(rows[slot] < sparse)

        # Sums outside this column's rows collect values that are never read.
        for slot in range(begin, middle):
            k, multiplier = rows[slot], values[slot]
            total = sums[k]
            for other in range(unsigned(start[k]), unsigned(start[k + 1])):
                i = unsigned(rows[other])
                sums[i] += values[other] * multiplier
                total += values[other] * scattered[i]
            sums[k] = total

        if middle < end:
            core_rows, multipliers = rows[middle:end], values[middle:end]
            for a in range(len(core_rows)):
                base[a] = offset[core_rows[a] - sparse]
                row, multiplier = unsigned((core_rows[a] - sparse) * stride), multipliers[a]
                total = sums[core_rows[a]]
                for b in range(a):
                    entry = dense[base[b] + row]
                    core_sums[b] += entry * multiplier
                    total += entry * multipliers[b]
                core_sums[a] = total
            for a in range(len(core_rows)):
                sums[core_rows[a]] = core_sums[a]

        total = 1 / pivots[j]
        for slot in range(begin, end):
            i = unsigned(rows[slot])
            total += values[slot] * sums[i]
            values[slot], scattered[i] = sums[i], 0
        diagonal[j] = total
