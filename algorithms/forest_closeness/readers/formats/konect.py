"""KONECT: `% sym|asym|bip WEIGHTS`, then perhaps `% LINES N N`, then `u v [weight [time]]`."""

import dataclasses
import re

import numpy as np

from ...errors import InputError
from ...graph import check_vertex_count
from ..assembly.edges import Edges, renumber, two_sided
from ..request import Request, check_complete
from ..sources.text import Text
from ..tables.numerals import quote
from ..tables.rows import Layout, Rows, read_rows
from .format import Format, Probe

SIZE_COMMENT = re.compile(r"%+\s*(\d{1,18})\s+(\d{1,18})(?:\s+(\d{1,18}))?")
# In these, each line is an event of its own, whichever end it names first.
_EVENTS = ("positive", "multiweighted", "multiposweighted", "multisigned")


def read(probe: Probe, request: Request) -> Edges:
    comments = probe.text.take_preamble("%")
    kind, weights, *_ = [*"".join(comments[:1])[1:].lower().split(), "", ""]
    if request.bipartite and kind != "bip":
        raise InputError("this KONECT file is not bipartite; leave out --bipartite")
    sizes = next(filter(None, map(SIZE_COMMENT.fullmatch, comments[:3])), None)
    layout = Layout()
    if sizes:
        left, right = int(sizes[2]), int(sizes[3] or sizes[2])
        check_vertex_count(left + right if kind == "bip" else max(left, right))
        layout.highest = (left, right) if kind == "bip" else (max(left, right),) * 2
    reader = _read_events if weights == "dynamic" else read_rows
    rows = reader(probe.text, layout, request)
    if rows.names is not None:
        word = next(name for name in rows.names if not name.isdigit() or name.startswith("0"))
        raise InputError(f"KONECT ids are plain whole numbers, but one is {quote(word)}")
    check_complete(len(rows.ends), int(sizes[1]) if sizes else 0, "edges")
    edges = _edges(rows, layout, kind, request)
    return (
        _remove_ended(edges, request)
        if weights == "dynamic"
        else dataclasses.replace(edges, parallel=kind == "sym" and weights in _EVENTS)
    )


def _edges(rows: Rows, layout: Layout, kind: str, request: Request) -> Edges:
    """The vertices are 1..n with or without a size line, so an unused id is an isolated vertex."""
    tails, heads = rows.ends[:, 0], rows.ends[:, 1]
    if rows.ends.min(initial=1) == 0:
        request.notes.append("the ids start at 0, unlike KONECT's, so unused ids are no vertices")
        sides = [renumber(tails), renumber(heads)] if kind == "bip" else [renumber(rows.ends)]
    else:
        counts = layout.highest or tuple(map(int, rows.ends.max(axis=0, initial=0)))
        check_vertex_count(sum(counts) if kind == "bip" else max(counts))
        sides = [np.arange(1, n + 1) for n in (counts if kind == "bip" else [max(counts)])]
        rows.ends -= 1
    if kind == "bip":
        return two_sided(tails, heads, rows.weights, *sides)
    return Edges(tails, heads, rows.weights, sides[0], undirected=kind == "sym", declared=True)


def _read_events(text: Text, layout: Layout, request: Request) -> Rows:
    """Rows in order of time, with +1 or -1 in place of a weight."""
    if request.weighted:
        raise InputError("a dynamic file adds and removes edges, and has no weights")
    content = b"".join(text.blocks())

    def column(number: int) -> Rows:
        layout_of_it = dataclasses.replace(layout, weight=number, signed=True)
        return read_rows(
            Text.of(content, text.line - content.count(b"\n")), layout_of_it, Request(True)
        )

    rows, times = column(2), column(3).weights
    assert rows.weights is not None and times is not None
    order = np.argsort(np.nan_to_num(times), kind="stable")
    return Rows(rows.ends[order], rows.weights[order], rows.names)


def _remove_ended(events: Edges, request: Request) -> Edges:
    """Keep the edges whose last event adds them."""
    assert events.weights is not None
    ends = np.stack([events.tails, events.heads], axis=1)
    ends = np.sort(ends) if events.undirected else ends
    last = len(ends) - 1 - np.unique(ends[::-1], axis=0, return_index=True)[1]
    kept = last[~(events.weights[last] < 0)]
    request.notes.append(f"the graph is the final state; {len(last) - len(kept):,} edges had ended")
    return dataclasses.replace(events, tails=ends[kept, 0], heads=ends[kept, 1], weights=None)


FORMAT = Format(
    "KONECT", ("konect",), read, signature=r"%\s*(sym|asym|bip)\s", options=("bipartite",)
)
