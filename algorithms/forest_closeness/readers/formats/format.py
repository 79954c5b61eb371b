"""What a format says about itself, and the view of a file that it is given."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ...errors import InputError
from ..assembly.edges import Edges
from ..request import Request
from ..sources.archives import Source
from ..sources.text import Text
from ..tables.sample import Sample

TABLE_OPTIONS = ("columns", "weight", "header", "separator", "bipartite")
_MAGIC_BYTES = 4096


@dataclass
class Probe:
    """An open file. Only `text`, and `source` for a binary format, are consumed by reading. A
    binary table leaves its `cells` here, as text, and an array a way to read it `again`."""

    source: Source
    encoding: str | None
    request: Request
    cells: "Probe | None" = None
    again: Callable[[Request], Edges] | None = None

    @cached_property
    def magic(self) -> bytes:
        return self.source.peek(_MAGIC_BYTES)

    @cached_property
    def text(self) -> Text:
        return Text(self.source.stream, self.encoding, self.request.notes)

    @cached_property
    def head(self) -> tuple[list[str], bool]:
        """The first lines, and whether they are all there is."""
        lines, complete = self.text.head()
        if complete and not any(line.strip() for line in lines):
            raise InputError("the file is empty")
        return lines, complete

    @cached_property
    def sample(self) -> Sample:
        return Sample.of(*self.head, self.request)

    def starts_with(self, pattern: str) -> bool:
        """In any case, and without empty lines or the blanks around a line."""
        return bool(re.match(pattern, self._start, re.I | re.M))

    @cached_property
    def _start(self) -> str:
        return "".join(line.strip() + "\n" for line in self.head[0] if line.strip())


@dataclass(frozen=True)
class Format:
    """`names` are those of `--format`, and `options` those of a `Request` that it heeds.

    A file is known by its first bytes (`magic`), else by how its text starts (`signature`), else
    by its name (`suffixes`), else by the shape of its rows. `has_shape` raises `InputError` if
    the rows would be just as good an edge list.
    """

    title: str
    names: tuple[str, ...]
    read: Callable[[Probe, Request], Edges]
    magic: Callable[[Probe], bool] | None = None
    signature: str | None = None
    suffixes: tuple[str, ...] = ()
    has_shape: Callable[[Probe], bool] | None = None
    options: tuple[str, ...] = ()
