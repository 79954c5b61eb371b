"""The figures, each as PDF and PNG."""

import math
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import pandas as pd
import seaborn as sns
from matplotlib import ticker
from matplotlib.figure import Figure

from forest_closeness.runtime.files import atomic_write
from instances.catalogue import catalogue

from .. import labels, metrics
from .. import published as paper

NAMES = (
    *("figure1-max-error", "figure2-classification", "figure3-speedup-ranks", "figure4-mean-error"),
    *("figure5-speedup-threads", "figure6-classification-lcc", "pareto"),
)
# An error of zero has no place on a logarithmic axis, so exact methods get a band of their own.
_EXACT_BELOW = 1e-9


class Drawn(NamedTuple):
    name: str
    title: str
    caption: str
    figure: Figure


def draw(runs: pd.DataFrame, accuracy: pd.DataFrame, folder: Path) -> list[Drawn]:
    theme = {**sns.axes_style("whitegrid"), **sns.plotting_context("paper", font_scale=1.1)}
    with matplotlib.rc_context(theme | {"text.parse_math": False, "pdf.fonttype": 42}):
        drawn = [
            *_error_against_time(runs, "max_error", NAMES[0], "Figure 1: max error against time"),
            *_classification(runs, accuracy, False, NAMES[1], "Figure 2: vertex classification"),
            *_speedup(runs, "ranks", NAMES[2], "Figure 3: speedup by MPI ranks"),
            *_error_against_time(runs, "mean_error", NAMES[3], "Figure 4: mean error against time"),
            *_speedup(runs, "threads", NAMES[4], "Figure 5: speedup by threads"),
            *_classification(runs, accuracy, True, NAMES[5], "Figure 6: largest components"),
            *_pareto(runs),
        ]
        for item in drawn:
            for suffix, metadata in [("pdf", {"CreationDate": None}), ("png", {})]:
                with atomic_write(folder / f"{item.name}.{suffix}", "wb") as file:
                    item.figure.savefig(file, format=suffix, dpi=130, metadata=metadata)
    return drawn


def _panels(count: int, width: float = 4.6) -> tuple[Figure, list[Any]]:
    columns = min(count, 4)
    rows = math.ceil(count / columns)
    figure = Figure((max(6.5, width * columns), 3.3 * rows + 0.9), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _finish(figure: Figure, left_out: pd.DataFrame) -> None:
    """One legend above the panels, and a line below that names the runs without a result."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, names = axes.get_legend_handles_labels()
        entries |= zip(names, handles, strict=True)
    columns = min(len(entries), int(figure.get_figwidth() / 1.9))
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside upper center",
        ncols=columns,
        frameon=False,
    )
    left_out = left_out[left_out["status"] != "ok"]
    if len(left_out):
        counts = left_out.groupby(["method", "status"]).size()
        text = "; ".join(f"{method}, {n} {status}" for (method, status), n in counts.items())
        wrapped = textwrap.fill(f"Runs without a result: {text}", int(14 * figure.get_figwidth()))
        figure.supxlabel(wrapped, fontsize="small")


def _logarithmic(axes: Any) -> None:
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        steps = (1, 2, 5) if high / low < 200 else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=12))
        axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axis.set_minor_formatter(ticker.NullFormatter())


def _kind_title(kind: str, runs: pd.DataFrame) -> str:
    graphs = metrics.graphs_of(runs[runs["kind"] == kind])
    counts = pd.Series([labels.origin(graph, runs) for graph in graphs]).value_counts()
    listed = "; ".join(f"{role}: {count}" for role, count in counts.items())
    return f"{labels.KINDS[kind]} ({listed})"


def _curve(axes: Any, method: str, xs: Any, ys: Any, **options: Any) -> None:
    label, colour, marker = labels.style(method)
    size = 10 if marker == "*" else 6
    axes.plot(xs, ys, **{"label": label, "color": colour, "marker": marker, "ms": size, **options})


def _error_against_time(runs: pd.DataFrame, error: str, name: str, title: str) -> Iterator[Drawn]:
    single = metrics.sequential(runs)
    single = single[single["method"].isin(labels.PAPER_METHODS)]
    summary = metrics.over_graphs(runs)
    summary = summary[summary["complete"] & summary["method"].isin(labels.PAPER_METHODS)]
    if summary.empty:
        return
    figure, panels = _panels(summary["kind"].nunique())
    for axes, (kind, own) in zip(panels, summary.groupby("kind"), strict=True):
        for method in labels.in_order(own["method"]):
            points = own[own["method"] == method]
            _curve(axes, method, points["seconds"], points[error])
            for point in points.iloc[sorted({0, len(points) - 1})].itertuples():
                place = (point.seconds, getattr(point, error))
                offset = (-16, -9) if method in ("jlt-julia", "networkit") else (5, 3)
                colour = labels.style(method).colour
                axes.annotate(
                    f"{point.eps:g}",
                    place,
                    offset,
                    textcoords="offset points",
                    size=8,
                    color=colour,
                )
        axes.margins(0.1)
        _logarithmic(axes)
        axes.set(xlabel="seconds (geometric mean)", ylabel=error.replace("_", " absolute "))
        axes.set_title(_kind_title(kind, single.dropna(subset=error)))
    _finish(figure, single)
    over = "largest" if error == "max_error" else "mean"
    caption = f"One core. The {over} error over all graphs of a kind; the numbers are epsilon."
    yield Drawn(name, title, caption, figure)


def _speedup(runs: pd.DataFrame, axis: str, name: str, title: str) -> Iterator[Drawn]:
    paired = metrics.parallel_speedups(runs, axis)
    done = paired.dropna(subset="speedup")
    if done.empty:
        return
    # One epsilon, as in the paper: the smallest that ran.
    done = done[done["eps"] == done["eps"].min()]
    count, theirs = (
        (24, paper.SPEEDUP_ON_24_CORES) if axis == "threads" else (16, paper.SPEEDUP_ON_16_NODES)
    )
    figure, panels = _panels(done["kind"].nunique())
    for axes, (kind, own) in zip(panels, done.groupby("kind"), strict=True):
        whole = own.groupby(axis).filter(
            lambda part, own=own: set(part["graph"]) == set(own["graph"])
        )
        means = whole.groupby(axis)["speedup"].agg(metrics.geometric_mean)
        xs = [1, *means.index]
        axes.plot(xs, xs, color="#999999", linestyle=":", label="linear")
        _curve(axes, "ust", xs, [1, *means])
        axes.set(xlabel=axis, ylabel="speedup (geometric mean)", xticks=xs)
        axes.set_title(_kind_title(kind, own))
        remark = f"paper: {theirs[kind]}x on {count} {axis}"
        axes.text(0.03, 0.95, remark, transform=axes.transAxes, va="top", size=9, color="#555555")
    _finish(figure, paired)
    yield Drawn(name, title, f"UST at epsilon {done['eps'].min():g}.", figure)


def _classification(
    runs: pd.DataFrame, accuracy: pd.DataFrame, components: bool, name: str, title: str
) -> Iterator[Drawn]:
    graphs = metrics.graphs_of(accuracy)
    graphs = [g for g in graphs if bool(catalogue()[g].largest_component_of) == components]
    if not graphs:
        return
    figure, panels = _panels(len(graphs))
    for axes, graph in zip(panels, graphs, strict=True):
        for strategy, (colour, marker) in labels.STRATEGIES.items():
            own = accuracy[(accuracy["graph"] == graph) & (accuracy["strategy"] == strategy)]
            own = own.sort_values("k")
            axes.plot(own["k"], own["accuracy"], label=strategy, color=colour, marker=marker, mew=1)
            if strategy == "random":
                band = (own["accuracy"] + sign * own["deviation"] for sign in (-1, 1))
                axes.fill_between(own["k"], *band, color=colour, alpha=0.2, linewidth=0)
        axes.set(title=labels.titled(graph, runs), xlabel="training vertices", ylabel="accuracy")
    _finish(figure, runs[runs["method"] == "classify"])
    caption = "Accuracy of label propagation. The band is one standard deviation of 10 random sets."
    yield Drawn(name, title, caption, figure)


def _pareto(runs: pd.DataFrame) -> Iterator[Drawn]:
    single = metrics.sequential(runs)
    scored = single.dropna(subset="max_error")
    if scored.empty:
        return
    inexact = scored.loc[scored["max_error"] > _EXACT_BELOW, "max_error"]
    band = 10 ** (math.floor(math.log10(inexact.min() if len(inexact) else 0.01)) - 1)
    graphs = metrics.graphs_of(scored)
    figure, panels = _panels(len(graphs), 3.6)
    for axes, graph in zip(panels, graphs, strict=True):
        own = scored[scored["graph"] == graph]
        for method in labels.in_order(own["method"]):
            points = own[own["method"] == method].sort_values("seconds")
            _curve(axes, method, points["seconds"], points["max_error"].clip(lower=band))
        projected = runs.loc[(runs["graph"] == graph) & (runs["alpha"] == 1), "cg_seconds"].dropna()
        if len(projected) and "cg" not in set(own["method"]):
            hollow = {"label": "cg (time extrapolated)", "mfc": "white", "mew": 1.2}
            _curve(axes, "cg", [projected.iloc[0]], [band], **hollow)
        axes.axhspan(band / 2, band * 2, color="#eeeeee", zorder=0)
        axes.set(ylim=(band / 2, 1), xlabel="seconds")
        _logarithmic(axes)
        decades = [10.0**power for power in range(round(math.log10(band)) + 1, 1)]
        axes.set_yticks([band, *decades], ["exact", *(f"{decade:g}" for decade in decades)])
        axes.set_title(labels.titled(graph, runs))
    for axes in panels[::4]:
        axes.set_ylabel("max absolute error")
    _finish(figure, single)
    caption = (
        f"One core; lower left is better. Errors below {_EXACT_BELOW:g} are in the band marked "
        "exact. Where cg did not run in full, its time is scaled from the vertices that confirmed "
        "the ground truth."
    )
    yield Drawn("pareto", "Every method: error against time", caption, figure)
