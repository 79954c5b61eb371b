"""The fast path for tables whose ends are plain integers.

It accepts only what it is sure of. On anything else the general reader takes over, and that
one words the errors.
"""

import numpy as np

from ...runtime.jit import Array, kernel, unsigned

WEIGHT_BYTES = 32
_NEWLINE, _SPACE, _TAB, _QUOTE, _ZERO = b'\n \t"0'
_COMMA, _POINT, _PLUS, _MINUS, _LOWER_E, _UPPER_E = b",.+-eE"


def scan_block(
    block: bytes,
    separator: str | None,
    comments: str,
    columns: tuple[int, int, int],
    widths: tuple[int, int],
    signed: bool,
) -> tuple[Array, Array | None, int] | None:
    """Return (ends, weights, most fields in a row), or None if the block is irregular.

    `columns` holds those of the two ends and of the weight, which is -1 if it is not wanted.
    """
    data = np.frombuffer(block, np.uint8)
    lines = int(np.count_nonzero(data == _NEWLINE))
    ends = np.empty((lines, 2), np.int64)
    numerals = np.zeros((lines if columns[2] >= 0 else 0, WEIGHT_BYTES), np.uint8)
    is_comment = np.zeros(256, np.bool_)
    is_comment[list(comments.encode())] = True
    mark = ord(separator) if separator else -1
    rows, widest = _scan(data, mark, is_comment, *columns, *widths, ends, numerals)
    if rows < 0:
        return None
    if columns[2] < 0:
        return ends[:rows], None, widest
    weights = parse_weights(numerals[:rows], signed)
    return None if weights is None else (ends[:rows], weights, widest)


def parse_weights(numerals: Array, signed: bool = False) -> Array | None:
    """Each row of bytes as a number. None unless all are plain, finite and, unless `signed`, not
    negative."""
    try:
        with np.errstate(over="ignore"):
            weights = numerals.view(f"S{WEIGHT_BYTES}")[:, 0].astype(np.float64)
    except ValueError:
        return None
    plain = np.isfinite(weights).all() and not (numerals == ord("_")).any()
    return weights if plain and (signed or (weights >= 0).all()) else None


@kernel
def _scan(
    data: Array,
    mark: int,
    is_comment: Array,
    source: int,
    target: int,
    weight: int,
    fewest: int,
    most: int,
    ends: Array,
    numerals: Array,
) -> tuple[int, int]:
    """`data` ends in a newline, which stops every inner loop. `mark` -1 splits at blanks."""
    at = rows = widest = 0
    while at < len(data):
        column = fields = found = 0
        while True:
            byte = data[unsigned(at)]
            while (byte == _SPACE or byte == _TAB) and byte != mark:
                at += 1
                byte = data[unsigned(at)]
            if column == 0 and is_comment[byte]:
                while data[unsigned(at)] != _NEWLINE:
                    at += 1
                break
            if byte == _NEWLINE:
                break
            begin = at
            if column == source or column == target:
                value = 0
                while _ZERO <= byte <= _ZERO + 9:
                    value = 10 * value + (byte - _ZERO)
                    at += 1
                    byte = data[unsigned(at)]
                if at - begin > 18 or (at - begin > 1 and data[begin] == _ZERO):
                    return -1, 0
                ends[rows, 0 if column == source else 1] = value
                found += at > begin
            else:
                while byte != mark and byte > _SPACE:
                    numeral = _ZERO <= byte <= _ZERO + 9 or byte == _POINT or byte == _PLUS
                    numeral = numeral or byte == _MINUS or byte == _LOWER_E or byte == _UPPER_E
                    if column == weight:
                        if not numeral or at - begin >= WEIGHT_BYTES:
                            return -1, 0
                        numerals[rows, at - begin] = byte
                    elif byte == _QUOTE or (mark < 0 and not numeral and byte != _COMMA):
                        return -1, 0
                    at += 1
                    byte = data[unsigned(at)]
            column += 1
            if at > begin:
                fields = column
            after = at
            while (byte == _SPACE or byte == _TAB) and byte != mark:
                at += 1
                byte = data[unsigned(at)]
            if byte == mark:
                at += 1
            elif byte != _NEWLINE and (mark >= 0 or at == after):
                return -1, 0
        at += 1
        if fields:
            if found != 2 or not fewest <= fields <= most:
                return -1, 0
            widest = max(widest, fields)
            rows += 1
    return rows, widest
