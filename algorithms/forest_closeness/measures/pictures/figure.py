"""Draw a ranking: its leaders, closeness against degree, and a small graph itself."""

import importlib.util
import textwrap
from typing import Any

import numpy as np

from ...errors import InputError, UnavailableError
from ...runtime.jit import Array
from .layout import positions
from .ranking import Ranking, printable

# The largest graph that is drawn itself.
MOST_VERTICES, MOST_EDGES = 300, 3000
_LEADERS, _NAMED, _ALL_NAMED, _LETTERS = 20, 5, 30, 28
# Of the vertices in one cell of a grid this fine, one is drawn.
_CELLS = 250
_LEADING, _OTHER = "#b2452c", "#5b7fa6"
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def check_matplotlib() -> None:
    if not importlib.util.find_spec("matplotlib"):
        raise UnavailableError(
            "a plot needs the package matplotlib, which the extra `plot` installs"
        )


def fill(figure: Any, ranking: Ranking) -> list[Any]:
    """Draw all panels on an empty figure, and return their axes."""
    count = len(_panels(ranking))
    figure.set_layout_engine("constrained")
    figure.set_size_inches(5 * count, 5.2)
    axes = list(figure.subplots(1, count, squeeze=False)[0])
    accuracy = textwrap.fill(f"accuracy: {ranking.accuracy}", 60 * count)
    figure.suptitle(f"{ranking.title}\n{accuracy}", fontsize=10, **_PLAIN)
    draw(axes, ranking)
    return axes


def draw(axes: list[Any], ranking: Ranking) -> None:
    """As many panels as there are axes."""
    if not 0 < len(axes) <= len(panels := _panels(ranking)):
        raise InputError(
            f"this result has {len(panels)} panels, so it cannot fill {len(axes)} axes"
        )
    for own, panel in zip(axes, panels, strict=False):
        panel(own, ranking)
        own.spines[["top", "right"]].set_visible(False)


def _panels(ranking: Ranking) -> list[Any]:
    wanted = (True, ranking.degrees is not None, ranking.graph is not None)
    return [
        panel for panel, on in zip((_leaders, _against_degree, _graph), wanted, strict=True) if on
    ]


def _names(ranking: Ranking, vertices: Array) -> list[str]:
    names = map(printable, ranking.labels[vertices].tolist())
    return [name if len(name) <= _LETTERS else name[: _LETTERS - 1] + "…" for name in names]


def _leaders(axes: Any, ranking: Ranking) -> None:
    leaders = ranking.leaders[:_LEADERS]
    places = np.arange(len(leaders))
    if ranking.bounds:
        axes.hlines(
            places, *(side[leaders] for side in ranking.bounds), color=_LEADING, alpha=0.5, lw=3
        )
    axes.plot(ranking.closeness[leaders], places, "o", color=_LEADING, markersize=5)
    axes.set_yticks(places, _names(ranking, leaders), fontsize=9, **_PLAIN)
    axes.set_ylim(len(leaders) - 0.5, -0.5)
    axes.set_xlabel("closeness, with its interval" if ranking.bounds else "closeness")
    axes.set_title(f"The {len(leaders)} most central" if len(leaders) > 1 else "The most central")
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="y", color="0.92")


def _against_degree(axes: Any, ranking: Ranking) -> None:
    degrees, closeness = np.asarray(ranking.degrees, np.float64), ranking.closeness
    least = np.min(degrees[degrees > 0], initial=degrees.max() or 1)
    across = degrees
    if degrees.max() > 30 * least:
        across = np.log1p(degrees / least)
        axes.set_xscale("log")
        if not degrees.all():
            axes.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.4)
    elif not (degrees % 1).any():
        axes.locator_params(axis="x", integer=True)
    shown = np.flatnonzero(np.isfinite(closeness))
    if len(shown) > _CELLS:
        x, y = (
            ((z - z.min()) / (np.ptp(z) or 1) * _CELLS).astype(int)
            for z in (across[shown], closeness[shown])
        )
        shown = shown[np.unique(x * (_CELLS + 1) + y, return_index=True)[1]]
    leaders, size = ranking.leaders[:_LEADERS], 5 if len(shown) < _CELLS else 2
    if len(leaders) == len(closeness):
        leaders = leaders[:_NAMED]
    axes.plot(
        degrees[shown],
        closeness[shown],
        "o",
        color=_OTHER,
        markersize=size,
        mew=0,
        rasterized=size < 5,
    )
    label = f"the top {len(leaders)}"
    axes.plot(
        degrees[leaders], closeness[leaders], "o", color=_LEADING, markersize=5, mew=0, label=label
    )
    axes.set(xlabel=ranking.degree_name, ylabel="closeness", title="Closeness against degree")
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.legend(loc="lower right")


def _graph(axes: Any, ranking: Ranking) -> None:
    from matplotlib.collections import LineCollection

    assert ranking.graph is not None
    graph, places = ranking.graph, positions(ranking.graph)
    tails, heads = (places[ends] for ends in graph.edges()[:2])
    size = float(np.clip(2500 / graph.n, 18, 130))
    axes.add_collection(
        LineCollection(list(np.stack([tails, heads], 1)), colors="0.72", lw=0.7, zorder=1)
    )
    if graph.directed and graph.m:
        steps = (heads - tails) / np.hypot(*(heads - tails).T).clip(1e-9)[:, None]
        shape = {
            "headwidth": 7,
            "headlength": 9,
            "headaxislength": 8,
            "units": "inches",
            "width": 0.001 * size**0.5,
        }
        axes.quiver(
            *(0.3 * tails + 0.7 * heads).T,
            *steps.T,
            angles="xy",
            pivot="mid",
            scale_units="inches",
            scale=100 / size**0.5,
            color="0.45",
            **shape,
        )
    dots = axes.scatter(
        *places.T, size, ranking.closeness, edgecolors="white", lw=0.5, zorder=2, plotnonfinite=True
    )
    axes.figure.colorbar(dots, ax=axes, label="closeness", shrink=0.7).formatter.set_useOffset(
        False
    )
    named = np.arange(graph.n) if graph.n <= _ALL_NAMED else ranking.leaders[:_NAMED]
    for place, name in zip(places[named], _names(ranking, named), strict=True):
        above = {"xytext": (0, size**0.5 / 2 + 2), "textcoords": "offset points"}
        axes.annotate(name, place, ha="center", fontsize=8, **above, **_PLAIN).set_in_layout(False)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.set_title("The graph")
    axes.set_axis_off()
