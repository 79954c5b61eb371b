"""The fast path for tables whose ends are names: a compiled scan into a hash table.

Like scan.py, it accepts only what it is sure of.
"""

import re

import numpy as np

from ...runtime.jit import ONE, Array, inline, kernel, signed, unsigned
from ...runtime.prefetch import prefetch
from .scan import WEIGHT_BYTES, parse_weights

_NEWLINE, _SPACE, _TAB, _QUOTE, _HASH, _PERCENT = b'\n \t"#%'
_FACTOR = unsigned(0x9E3779B97F4A7C15)
_HALF = unsigned(32)
_LOW = unsigned(2**32 - 1)
_AHEAD = 16
_BEGIN, _END, _KEY = range(3)
# Such as a no-break space, which the general reader trims off a name.
_WIDE_BLANK = re.compile(rb"\xc2[\x85\xa0]|\xe2\x80[\x80-\x8a\xa8\xa9\xaf]|\xe3\x80\x80")


class NameTable:
    """Numbers names in order of appearance.

    A slot holds half of a name's hash above its number plus one, and then where its bytes are.
    The names stand one after another, each ended by a newline.
    """

    def __init__(self) -> None:
        self._slots = np.zeros((1 << 10, 2), np.uint64)
        self._bytes = np.empty(1 << 10, np.uint8)
        self._count = self._used = 0

    def names(self) -> list[str]:
        return self._bytes[: self._used].tobytes().decode().split("\n")[:-1]

    def scan(
        self,
        block: bytes,
        separator: str | None,
        columns: tuple[int, int, int],
        widths: tuple[int, int],
    ) -> tuple[Array, Array | None, int] | None:
        """As `scan_block`, with the names' numbers as the ends."""
        # Tuples and dictionaries hold separators.
        if b"}\n" in block or (b"(" in block and separator in (None, ",")):
            return None
        if not block.isascii() and _WIDE_BLANK.search(block):
            return None
        data = np.frombuffer(block, np.uint8)
        lines = int(np.count_nonzero(data == _NEWLINE))
        tokens = np.empty((2 * lines, 3), np.uint64)
        numerals = np.zeros((lines if columns[2] >= 0 else 0, WEIGHT_BYTES), np.uint8)
        mark = ord(separator) if separator else -1
        rows, widest = _tokenise(data, mark, *columns, *widths, tokens, numerals)
        weights = parse_weights(numerals[:rows]) if rows >= 0 and columns[2] >= 0 else None
        if rows < 0 or (columns[2] >= 0 and weights is None):
            return None
        self._reserve(2 * rows, len(data))
        ends = np.empty(2 * rows, np.int32)
        self._count, self._used = _number(
            data, tokens, self._slots, self._bytes, self._count, self._used, ends
        )
        return ends.reshape(-1, 2), weights, widest

    def _reserve(self, names: int, size: int) -> None:
        if self._used + size > len(self._bytes):
            self._bytes = np.resize(self._bytes, 2 * (self._used + size))
        if (needed := 4 * (self._count + names) // 3) > len(self._slots):
            old, self._slots = self._slots, np.zeros((1 << needed.bit_length(), 2), np.uint64)
            _move_slots(old, self._slots)


@inline
def _is_blank(byte: int, mark: int) -> bool:
    return (byte == _SPACE or byte == _TAB) and byte != mark


@inline
def _field(data: Array, at: int, mark: int) -> tuple[int, int, int]:
    """The field that starts at `at`: its first byte, its end, and where the next one starts.

    The end is -1 if the field is not plain.
    """
    begin, byte = at, data[unsigned(at)]
    if byte == _QUOTE:
        begin = at = at + 1
        while data[unsigned(at)] != _QUOTE and data[unsigned(at)] >= _SPACE:
            at += 1
        end = at
        if data[unsigned(at)] != _QUOTE or data[begin] == _SPACE or data[end - 1] == _SPACE:
            return begin, -1, at
        at += 1
    else:
        while byte != mark and (byte > _SPACE or (byte == _SPACE and mark >= 0)):
            at += 1
            byte = data[unsigned(at)]
        end = at
        while end > begin and data[unsigned(end - 1)] == _SPACE:
            end -= 1
    after = at
    while _is_blank(data[unsigned(at)], mark):
        at += 1
    byte = data[unsigned(at)]
    if byte != mark and byte != _NEWLINE and (mark >= 0 or at == after):
        return begin, -1, at
    return begin, end, at + (byte == mark)


@kernel
def _tokenise(
    data: Array,
    mark: int,
    source: int,
    target: int,
    weight: int,
    fewest: int,
    most: int,
    tokens: Array,
    numerals: Array,
) -> tuple[int, int]:
    """Note where each row's two names are, with their hashes. -1 rows if the block is irregular."""
    at = rows = widest = 0
    while at < len(data):
        column = fields = found = 0
        while True:
            while _is_blank(data[unsigned(at)], mark):
                at += 1
            byte = data[unsigned(at)]
            if column == 0 and (byte == _HASH or byte == _PERCENT):
                if data[at + 1] != _SPACE and data[at + 1] != byte and data[at + 1] != _NEWLINE:
                    return -1, 0
                while data[unsigned(at)] != _NEWLINE:
                    at += 1
            if data[unsigned(at)] == _NEWLINE:
                break
            begin, end, at = _field(data, at, mark)
            if end < 0:
                return -1, 0
            if column == source or column == target:
                token, key = unsigned(2 * rows + (column == target)), _FACTOR
                for place in range(unsigned(begin), unsigned(end)):
                    key = (key ^ unsigned(data[place])) * _FACTOR
                key = (key ^ (key >> _HALF)) * _FACTOR
                tokens[token, _BEGIN], tokens[token, _END], tokens[token, _KEY] = begin, end, key
                found += end > begin
            elif column == weight:
                if end - begin > WEIGHT_BYTES:
                    return -1, 0
                for place in range(begin, end):
                    numerals[rows, place - begin] = data[place]
            # Between blanks, a word after the names may be the rest of one, or a comment.
            elif mark < 0 and (byte == _HASH or (fewest < most and not 43 <= byte <= 57)):
                return -1, 0
            column += 1
            fields = column if end > begin else fields
        at += 1
        if fields:
            if found != 2 or not fewest <= fields <= most:
                return -1, 0
            widest = max(widest, fields)
            rows += 1
    return rows, widest


@inline
def _home(key: int, slots: Array) -> int:
    return (key >> _HALF) & unsigned(len(slots) - 1)


@kernel
def _number(
    data: Array, tokens: Array, slots: Array, stored: Array, count: int, used: int, ends: Array
) -> tuple[int, int]:
    """Look up or add each name, by linear probing. Its slot is asked for first, then its bytes."""
    last, mask = len(ends) - 1, unsigned(len(slots) - 1)
    for t in range(len(ends)):
        prefetch(slots, 2 * np.int64(_home(tokens[min(t + 2 * _AHEAD, last), _KEY], slots)))
        prefetch(stored, slots[_home(tokens[min(t + _AHEAD, last), _KEY], slots), 1])
        begin, key = tokens[t, _BEGIN], tokens[t, _KEY]
        length, slot = tokens[t, _END] - begin, _home(key, slots)
        while slots[slot, 0]:
            if slots[slot, 0] >> _HALF == key >> _HALF:
                place, same = slots[slot, 1], unsigned(0)
                while same < length and stored[place + same] == data[begin + same]:
                    same += ONE
                if same == length and stored[place + same] == _NEWLINE:
                    break
            slot = (slot + ONE) & mask
        if not slots[slot, 0]:
            count += 1
            slots[slot, 0], slots[slot, 1] = (key & ~_LOW) | unsigned(count), used
            for offset in range(length):
                stored[unsigned(used) + offset] = data[begin + offset]
            used += signed(length) + 1
            stored[used - 1] = _NEWLINE
        ends[t] = (slots[slot, 0] & _LOW) - ONE
    return count, used


@kernel
def _move_slots(old: Array, slots: Array) -> None:
    for i in range(len(old)):
        if old[i, 0]:
            slot = _home(old[i, 0], slots)
            while slots[slot, 0]:
                slot = (slot + ONE) & unsigned(len(slots) - 1)
            slots[slot, 0], slots[slot, 1] = old[i, 0], old[i, 1]
