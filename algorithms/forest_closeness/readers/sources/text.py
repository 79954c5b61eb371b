"""Turn bytes in any common encoding, with any line ends, into numbered lines of UTF-8."""

import codecs
import io
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...errors import InputError

BLOCK_BYTES = 1 << 22
MAX_LINE, MAX_DEPTH = 64_000_000, 256
_HEAD_BYTES, _MOST_HEAD_BYTES, _HEAD_LINES = 1 << 16, 1 << 20, 20
# Programs write a whole graph on one line in these.
_ONE_LINE = re.compile(r'\s*(<\?xml\s|<(graphml|gexf|osm)[\s>]|\{\s*"\w{1,100}"\s*:)')
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# An accented Latin letter in UTF-8, or two of its other characters in a row.
_LIKE_UTF8 = re.compile(
    rb"[\xc3-\xc5][\x80-\x90\x98-\x9f\xa1-\xaa\xac-\xba\xbc-\xbf]"
    rb"|(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}){2}"
)


def check_depth(depth: int, line: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"line {line}: the nesting is over {MAX_DEPTH} deep, which is the limit")


class Text:
    """A text that is consumed from the front, by lines or by blocks of whole lines."""

    def __init__(self, stream: Any, encoding: str | None, notes: list[str]) -> None:
        self.line = 1
        self._notes = notes
        self._ascii_so_far = True
        self._source = _whole_lines(self._decoded(stream, encoding))
        self._block, self._offset = b"", 0

    @classmethod
    def of(cls, content: bytes, line: int) -> "Text":
        """UTF-8 that has been read before, starting at this line."""
        text = cls(io.BytesIO(content), "utf-8", [])
        text.line = line
        return text

    def is_shorter_than(self, lines: int) -> bool:
        """Whether fewer lines are left. They are not consumed."""
        rest = [self._block[self._offset :]]
        count = rest[0].count(b"\n")
        while count < lines and (block := next(self._source, b"")):
            rest.append(block)
            count += block.count(b"\n")
        self._block, self._offset = b"".join(rest), 0
        return count < lines

    def peek_line(self) -> str | None:
        """The next line, not consumed. None at the end."""
        if not self._fill():
            return None
        return self._block[self._offset : self._block.index(b"\n", self._offset)].decode()

    def skip_line(self) -> None:
        self._fill()
        self._offset = self._block.index(b"\n", self._offset) + 1
        self.line += 1

    def take_preamble(self, markers: str) -> list[str]:
        """Consume the empty lines and comments at the front, and return the comments."""
        comments = []
        while (line := self.peek_line()) is not None and line.strip()[:1] in markers:
            if line.strip():
                comments.append(line.strip())
            self.skip_line()
        return comments

    def head(self) -> tuple[list[str], bool]:
        """The next few hundred lines or more, not consumed, and whether they are all there is."""
        rest = self._block[self._offset :]
        while len(rest) <= _HEAD_BYTES and (block := next(self._source, b"")):
            rest += block
        self._block, self._offset = rest, 0
        end = rest.find(b"\n", _HEAD_BYTES) + 1
        if end > _MOST_HEAD_BYTES:
            return rest[:_MOST_HEAD_BYTES].decode(errors="ignore").split("\n"), False
        return rest[: end or len(rest)].decode().split("\n")[:-1], not end

    def spread(self, count: int) -> list[str]:
        """About so many lines, not consumed, evenly from the block in hand but for its start."""
        data = np.frombuffer(self._block, np.uint8)[self._offset :]
        ends = np.flatnonzero(data == ord("\n"))
        chosen = range(_HEAD_LINES, len(ends), 1 + len(ends) // count)
        return [data[ends[at - 1] + 1 : ends[at]].tobytes().decode() for at in chosen]

    def blocks(self) -> Iterator[bytes]:
        """The rest in blocks. One that the caller breaks out of stays unread."""
        while self._fill():
            block = self._block[self._offset :]
            yield block
            self.line += block.count(b"\n")
            self._offset = len(self._block)

    def lines(self) -> Iterator[tuple[int, str]]:
        for block in self.blocks():
            yield from enumerate(block.decode().split("\n")[:-1], self.line)

    def _fill(self) -> bool:
        if self._offset >= len(self._block):
            self._block, self._offset = next(self._source, b""), 0
        return bool(self._block)

    def _decoded(self, stream: Any, given: str | None) -> Iterator[str]:
        raw = stream.read(max(BLOCK_BYTES, 256))
        declared = given or _declared_encoding(raw)
        encoding = declared or "utf-8"
        try:
            "".encode(encoding)
            decoder = codecs.getincrementaldecoder(encoding)()
        except (LookupError, UnicodeError):
            raise InputError(f"unknown encoding {encoding!r}") from None
        lines = 1
        while True:
            if not declared and encoding != "utf-8" and (found := _LIKE_UTF8.search(raw)):
                # Read on, a name that is written both ways would become two vertices.
                line = lines + raw[: found.start()].count(b"\n")
                raise InputError(
                    f"line {line} looks like UTF-8, but the file as a whole is not; "
                    "save it in one encoding, or name its encoding with --encoding"
                )
            try:
                text = decoder.decode(raw, final=not raw)
            except UnicodeError as error:
                data, start = getattr(error, "object", b""), getattr(error, "start", 0)
                if b"\0" in data and not declared:
                    text = "\0"
                elif not declared and encoding == "utf-8" and self._may_be_code_page(data[:start]):
                    encoding, raw = "cp1252", data
                    decoder = codecs.getincrementaldecoder(encoding)()
                    self._notes.append(
                        "the file is not UTF-8 and was read as Windows-1252; "
                        "if names look wrong, name its code page with --encoding"
                    )
                    continue
                else:
                    line = lines + data[:start].count(b"\n")
                    raise InputError(
                        f"line {line} is not {encoding} text; name the encoding with --encoding"
                    ) from None
            if "\0" in text:
                raise InputError("the file holds binary data, not a graph in a known format")
            self._ascii_so_far &= text.isascii()
            lines += text.count("\n")
            yield text
            if not raw:
                return
            raw = stream.read(BLOCK_BYTES)

    def _may_be_code_page(self, valid_start: bytes) -> bool:
        return self._ascii_so_far and valid_start.isascii()


def _declared_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, UTF-16's zero bytes or an XML declaration shows."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(start[:2000]) // 20):
        return "utf-16-le" if odd > even else "utf-16-be"
    if declaration := re.match(rb"<\?xml[^>]*encoding=[\"']((?!utf-16)[\w-]+)", start, re.I):
        return declaration[1].decode()
    return None


def _whole_lines(pieces: Iterator[str]) -> Iterator[bytes]:
    """Regroup text into UTF-8 blocks that end in a line feed, the only line end left in them."""
    held: list[str] = []
    limit = 0.0
    for piece in pieces:
        limit = limit or (math.inf if _ONE_LINE.match(piece) else MAX_LINE)
        if sum(map(len, held)) > limit:
            raise InputError(f"a line is over {MAX_LINE:,} characters long, which is the limit")
        # A carriage return at the very end may be half of a Windows line end.
        end = max(piece.rfind("\n"), piece.rfind("\r", 0, -1)) + 1
        if end:
            yield _normalised("".join([*held, piece[:end]]))
            held = []
        held.append(piece[end:])
    if last := "".join(held).rstrip("\x1a"):
        yield _normalised(last + "\n")


def _normalised(text: str) -> bytes:
    if "\r" in text:
        text = re.sub(r"\r\r\n", "\n", text).replace("\r\n", "\n").replace("\r", "\n")
    if "\ufeff" in text:  # Files that were joined have a byte-order mark at each joint.
        text = text.removeprefix("\ufeff").replace("\n\ufeff", "\n")
    return text.encode(errors="replace")
