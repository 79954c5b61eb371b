"""The tables that the paper does not have: newer methods, variants, instances and all runs."""

import pandas as pd

from instances.catalogue import catalogue

from .. import labels, metrics
from .rendering import Gap, Table, as_printed, decimals, significant
from .reproduced import COUNTS, graph_columns

NAMES = ("beyond-the-paper", "variants", "instances", "runs")
_FORMATS = {"eps": as_printed, "tol": as_printed, "KT": decimals(4), "MB": decimals(0), **COUNTS}


def all_tables(runs: pd.DataFrame, missing: dict[str, str]) -> list[Table]:
    tables = [beyond_the_paper(runs), variants(runs), instances(runs, missing), all_runs(runs)]
    return [table for table in tables if table.rows]


def beyond_the_paper(runs: pd.DataFrame) -> Table:
    single = metrics.sequential(runs)
    newer = single[~single["method"].isin(labels.PAPER_METHODS)]
    rows = []
    for graph in metrics.graphs_of(newer):
        for method in labels.in_order(newer["method"]):
            for _, run in newer[(newer["graph"] == graph) & (newer["method"] == method)].iterrows():
                name = labels.style(method).label
                name += f", tol {run['tol']:g}" if run["tol"] > 0 else ""
                name += f": {run['used']}" if method == "auto" and run["status"] == "ok" else ""
                row = graph_columns(graph, runs) | {"method": name, "eps": run["eps"]}
                row["accuracy"] = run["accuracy"] if run["status"] == "ok" else None
                row["seconds"] = run["seconds"] if run["status"] == "ok" else labels.gap(run)
                row |= {
                    "max error": run["max_error"],
                    "max relative error": run["max_relative_error"],
                }
                rows.append(row | {"KT": run["kendall_tau"], "peak MB": run["peak_mb"]})
    caption = (
        "On one core, with all preprocessing. Errors are against the ground truth, which is "
        "itself the output of exact unless the table of instances says cg. Peak memory includes "
        "the interpreter and the graph."
    )
    return Table("beyond-the-paper", "Methods beyond the paper", caption, rows, _FORMATS)


def variants(runs: pd.DataFrame) -> Table:
    single = metrics.sequential(runs)
    own = runs[runs["method"].isin(set(filter(labels.is_variant, single["method"])))]
    own = own[(own["alpha"] == 1) & (own["threads"] == 1) & (own["ranks"] == 1)]
    baselines = [m for m in (*labels.PAPER_METHODS, "ust-vr") if m in set(single["method"])]
    rows = []
    for (method, graph, epsilon), tries in own.groupby(["method", "graph", "eps"], dropna=False):
        done = tries[tries["status"] == "ok"]
        row = {"variant": method} | graph_columns(graph, runs) | {"eps": epsilon, "runs": len(done)}
        row["seconds"] = done["seconds"].median() if len(done) else labels.gap(tries.iloc[0])
        row["mean error"] = done["mean_error"].median()
        for baseline in baselines:
            curve = single[(single["graph"] == graph) & (single["method"] == baseline)]
            equal = done["mean_error"].map(
                lambda e, curve=curve: metrics.seconds_at_error(curve, e)
            )
            ratios = (equal / done["seconds"]).dropna()
            name = labels.style(baseline).label
            row[f"speedup over {name}"] = ratios.median() if len(ratios) else None
            spread = (
                f"{significant(ratios.min())} to {significant(ratios.max())}"
                if len(ratios)
                else None
            )
            row[f"range, {name}"] = spread
        rows.append(row)
    caption = (
        "A speedup is the baseline's time at the variant's mean absolute error, interpolated "
        "between the baseline's runs, over the variant's time: the median and the range over the "
        "variant's repetitions. A dash means that the baseline has no runs on both sides of that "
        "error; nothing is extrapolated."
    )
    return Table(
        "variants", "Variants at equal error", caption, rows, _FORMATS | {"runs": decimals(0)}
    )


def instances(runs: pd.DataFrame, missing: dict[str, str]) -> Table:
    rows = []
    for graph in [*metrics.graphs_of(runs), *missing]:
        entry, sizes = catalogue()[graph], labels.size(graph, runs)
        truth = runs[(runs["graph"] == graph) & (runs["method"] == "truth") & (runs["alpha"] == 1)]
        source = labels.measured(truth, "used")
        row = graph_columns(graph, runs) | {"kind": entry.kind}
        row |= dict.fromkeys(sizes, Gap("not available")) if graph in missing else sizes
        row["paper: vertices, edges"] = ", ".join(map(str, entry.paper_size or ())) or None
        row["ground truth"] = "exact, confirmed by cg" if source == "exact" else source
        rows.append(row | {"credit": entry.attribution()})
    notes = [f"{graph} is not available: {reason}." for graph, reason in missing.items()]
    caption = (
        "Sizes after directions, loops and repeated edges are folded away. A substitute is a real "
        "graph that the paper does not use. A graph of another size than the paper's says so."
    )
    return Table("instances", "Instances", caption, rows, COUNTS, notes)


def all_runs(runs: pd.DataFrame) -> Table:
    columns = ["method", "graph", "role", *metrics.SETTINGS, "seed", "status", "reason", "samples"]
    rows = runs.reindex(columns=[*columns, *metrics.MEASURES, "commit"]).to_dict("records")
    formats = _FORMATS | dict.fromkeys(["seed", "samples"], decimals(0)) | {"alpha": as_printed}
    return Table("runs", "All runs", "One row for each run.", rows, formats)
