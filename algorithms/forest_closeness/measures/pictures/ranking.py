"""What a picture shows of a result, and names as text that is safe to show."""

import re
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from html import escape
from typing import NamedTuple

from ...graph import Graph
from ...runtime.jit import Array

# Control characters, the halves of surrogate pairs, and all else that XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_TABLE_ROWS = 10


class Ranking(NamedTuple):
    """`leaders` are indices, most central first. `degrees` are weighted, if the graph is, and
    `graph` is there if it is small enough to draw."""

    title: str
    accuracy: str
    labels: Array
    closeness: Array
    bounds: tuple[Array, Array] | None
    leaders: Array
    degrees: Array | None
    degree_name: str
    graph: Graph | None


def printable(name: object, kept: str = "") -> str:
    """A control character becomes its escape in Python, unless it is among the `kept`."""
    return _UNPRINTABLE.sub(lambda x: x[0] if x[0] in kept else ascii(x[0])[1:-1], str(name))


def _cell(column: tuple[str, Array], vertex: int) -> str:
    """Six digits, and a bound is rounded outwards."""
    rounding = {"at least": ROUND_FLOOR, "at most": ROUND_CEILING}.get(column[0], ROUND_HALF_EVEN)
    return f"<td>{Context(6, rounding).create_decimal(float(column[1][vertex])):g}</td>"


def as_html(ranking: Ranking) -> str:
    leaders = ranking.leaders[:_TABLE_ROWS]
    numbers = {"closeness": ranking.closeness}
    numbers |= dict(zip(("at least", "at most"), ranking.bounds or (), strict=False))
    rows = ["".join(f"<th>{name}</th>" for name in ("vertex", *numbers))]
    for vertex, name in zip(leaders, ranking.labels[leaders].tolist(), strict=True):
        # Two dollar signs in one run of text would start a formula.
        text = escape(printable(name)).replace("$", "<span>$</span>")
        rows.append(f"<td>{text}</td>" + "".join(map(_cell, numbers.items(), [vertex] * 3)))
    more = len(ranking.labels) - len(leaders)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(ranking.title)}</b><br>'
        f"accuracy: {escape(ranking.accuracy)}</p><table>"
        + "".join(f"<tr>{row}</tr>" for row in rows)
        + "</table>"
        + f"<p>... and {more:,} more</p>" * (more > 0)
        + "</div>"
    )
