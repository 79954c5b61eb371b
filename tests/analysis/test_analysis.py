"""Metrics and tables, on numbers whose answers are known."""

import math
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest

import made_up
from analysis import dataset, labels, metrics, report, summary
from analysis.tables import beyond, comparison, reproduced
from analysis.tables.rendering import Gap, Table, header
from analysis.times import Median
from made_up import BRIGHTKITE, PAPER, TRUTH, data, race, repeated, row, run

AWKWARD = r"<b>a_b</b> & 100% $x$ \input{y}"


def column(table, name):
    return [plain(each.get(name)) for each in table.rows]


def plain(cell):
    return cell.value if isinstance(cell, Median) else cell


def test_errors_and_tau_b_with_values_that_tie_up_to_rounding():
    truth, estimate = np.array([0.1, 0.1 + 1e-15, 0.2, 0.4]), np.array([0.15, 0.1, 0.2, 0.3])
    # Five concordant pairs, and one that ties in the truth alone.
    expected = [0.1, 0.0375, -0.0125, 0.5, 5 / math.sqrt(5 * 6)]
    assert list(metrics.errors(truth, estimate).values()) == pytest.approx(expected)


def test_the_best_run_has_the_highest_tau_to_two_decimals_and_is_then_the_fastest():
    taus = {9: 0.984, 5: 0.976, 2: 0.974, 1: np.nan}
    runs = data(*(row("ust", "douban", s, tau=tau, eps=1 / s) for s, tau in taus.items())).runs()
    assert metrics.best_run(metrics.by_setting(runs))["seconds"] == 5


def test_certified_on_ranks_is_set_against_one_rank():
    rows = (row("certified", "douban", s, ranks=r, accuracy="1%") for r, s in [(1, 12), (4, 4)])
    (found,) = beyond.certified_on_ranks(data(*rows).runs()).rows
    assert (found["ranks"], found["seconds"].value, found["speedup"].value) == (4, 4, 3)


def test_time_at_equal_error_is_interpolated_but_never_extrapolated():
    rows = repeated("ust", "douban", [25, 100, 400], eps=0.05, error=0.1)
    rows += repeated("ust", "douban", [0.25, 1, 16], eps=0.5, error=1)
    curve = metrics.by_setting(data(*rows).runs())
    between = astuple(metrics.time_at_error(curve, 0.1**1.5))
    assert between == pytest.approx((10, 2.5, 80, 3, "", False))
    assert metrics.time_at_error(curve, 0.02).value == pytest.approx(25)
    assert metrics.time_at_error(curve, 0.005) == Median(100, 25, math.inf, 3, ">")
    assert metrics.time_at_error(curve, 0.5) == Median(1, 0, 16, 3, "<")


def test_a_run_is_scored_against_the_truth_of_its_own_arrays(tmp_path):
    found = made_up.from_runs(
        run("truth", TRUTH, details={"cg_seconds_per_vertex": 2.5}),
        run("ust", TRUTH + np.array([0.03, 0, 0, -0.01]), 7.0, eps=0.1),
        run("cg", TRUTH, checksum="another graph"),
        run("exact", TRUTH, status="older"),
        run("group", [0], details={"farness": [9, 6]}, k=2),
    )
    truth, ust, other, older, group = found.runs().to_dict("records")
    assert [ust[name] for name in metrics.MEASURES] == pytest.approx(
        [7, 0.03, 0.01, 0.005, 0.3, 1, 5]
    )
    assert (truth["cg_seconds"], group["farness"]) == (10, 6) and math.isnan(other["max_error"])
    assert (older["status"], older["older"], ust["older"]) == ("ok", True, False)
    (tmp_path / dataset.FILE).write_text(found.text())
    pd.testing.assert_frame_equal(dataset.load(tmp_path).runs(), found.runs())


def test_classification_is_the_mean_and_deviation_of_distinct_trials():
    trials = {"accuracy": [{"strategy": "random", "k": 5, "accuracy": a} for a in (0.2, 0.4, 0.9)]}
    runs = (run("classify", [0], details=trials, k=5, threads=threads) for threads in (1, 2))
    (found,) = made_up.from_runs(*runs).classification
    assert (found["accuracy"], found["deviation"]) == pytest.approx((0.5, math.sqrt(0.13)))


def test_repetitions_are_medians_of_the_current_ones_and_settings_stay_apart():
    rows = [row("truncated", "douban", s, seed=seed) for seed, s in enumerate([1, 2, 9], 1)]
    rows += [row("truncated", "douban", 50, seed=4, older=True)]
    rows += [row("truncated", "douban", 7, tol=0.01), row("mine", "douban", 3, options="d=10")]
    rows += [row("mine", "douban", 4, options="d=2", older=True)]
    table = beyond.beyond_the_paper(data(*rows).runs())
    assert [(r["method"], r["seconds"].value, r.get("older code")) for r in table.rows] == [
        ("truncated", 2, None),
        ("truncated, tol=0.01", 7, None),
        ("mine (variant), d=2", 4, "mine"),
        ("mine (variant), d=10", 3, None),
    ]


def test_table_1_has_the_best_runs_of_the_papers_own_methods():
    finer = row("ust", "douban", 999, tau=0.9, eps=0.01)
    table = reproduced.ranking(data(*PAPER.rows, finer).runs())
    assert column(table, "graph") == [BRIGHTKITE, "douban"]
    assert column(table, "UST s") == [10, 10] and column(table, "UST KT") == [0.98, 0.71]
    assert column(table, "JLT") == ["JLT-Julia"] * 2 and column(table, "JLT KT") == [0.948, 0.612]
    assert column(table, "JLT s / UST s") == [4, 16] and column(table, "NetworKit s") == [80, 320]
    theirs = [table.rows[1][f"paper {name}"] for name in ("UST s", "JLT s", "UST KT", "JLT KT")]
    assert theirs == [80.8, 370.9, 0.71, 0.61]


@pytest.mark.parametrize(
    ("method", "speedups"), [("ust", [4, None]), ("jlt-cpp", [4, None]), ("networkit", [4, 16])]
)
def test_table_1_has_no_speedup_while_a_run_of_either_side_is_due(method, speedups):
    due = row(method, "douban", np.nan, np.nan, np.nan, eps=0.2, status="pending", reason="due")
    table = reproduced.ranking(data(*PAPER.rows, due).runs())
    assert column(table, "JLT s / UST s") == speedups
    assert table.notes == [f"Pending: {labels.name(method)}: due."]


def test_the_printed_table_1_says_at_which_epsilons_its_times_are():
    printed = " ".join(summary.profile_summary(data(*race([1, 2, 4], [8]))).split())
    assert "douban 0.05 2.00 0.1 8.00 4.00 1.00\N{EN DASH}4.00, n=3 n=1 2.00" in printed


def test_table_1_has_medians_over_the_seeds_and_no_speedup_over_a_far_coarser_jlt():
    taus = zip(repeated("ust", "douban", [1, 2, 4], eps=0.05), [0.9, 0.5, 0.8], strict=True)
    rows = [each | {"kendall_tau": tau} for each, tau in taus]
    table = reproduced.ranking(data(*race([], []), *rows, row("jlt-cpp", "douban", eps=0.4)).runs())
    assert (
        column(table, "UST KT") == [0.8] and column(table, "JLT s / UST s")[0].status == "no match"
    )


def test_a_peer_that_timed_out_gives_a_bound_and_no_coarser_run_stands_in():
    rows = [*race([1, 2, 4], [-3000]), row("jlt-julia", "douban", 9, tau=0.5, eps=0.4)]
    rows += repeated("jlt-cpp", "douban", [-3500], eps=0.1)
    table = reproduced.ranking(data(*rows).runs())
    assert "| 0.1 | > 3,000 (n=1) | timed out | > 1,500 (750 or more, n=1) |" in table.markdown()
    finished = reproduced.ranking(data(*rows[:-1], row("jlt-cpp", "douban", 3400, eps=0.1)).runs())
    assert finished.rows[0]["JLT s"] == Median(3400, 3400, 3400, 1)
    rows = [row("group", "cora", 2, k=5), *repeated("group-dense", "cora", [50, -60, -60], k=5)]
    (group,) = reproduced.group_times(data(*rows).runs()).rows
    assert group["speedup"] == Median(30, 25, math.inf, 1, ">", True)


def test_the_papers_values_stand_beside_no_other_alpha():
    for table in reproduced.all_tables(data(*PAPER.rows, alpha=0.5).runs(), PAPER.accuracy()):
        assert not [name for name in table.columns if "paper" in name]


def test_table_2_has_the_widest_runs_of_large_networks_only():
    assert BRIGHTKITE not in reproduced.large_networks(PAPER.runs()).markdown()
    rows = [row("ust", "africa", 90 / ranks, eps=0.1, ranks=ranks) for ranks in (1, 2)]
    rows += [row("ust", "africa", eps=0.1, ranks=4, status="not run"), row("auto", "africa", 3)]
    (found,) = reproduced.large_networks(data(*PAPER.rows, *rows).runs()).rows
    assert (found["UST s, eps 0.1"].value, found["ranks x threads, eps 0.1"]) == (45, "2 x 1")
    assert (found["auto s"].value, found["paper, eps 0.3, 16 x 24, s"]) == (3, 499.3)


def test_tables_3_and_4():
    (group,) = reproduced.group_times(PAPER.runs()).rows
    names = ["greedy s", "dense greedy s", "speedup", "farness", "dense farness", "paper s"]
    assert [plain(group[name]) for name in names] == [0.5, 20, 40, 700, 701, 1559.3]
    times = reproduced.time_by_epsilon(PAPER.runs())
    assert column(times, "eps 0.4") == [0.05, 0.2] and column(times, "eps 0.4, paper") == [0.8, 1.5]


def test_parallel_speedups_are_against_one_core():
    threads, ranks = (reproduced.speedups(PAPER.runs(), axis) for axis in ("threads", "ranks"))
    assert column(threads, "speedup on 2") == [2, 1.25] and column(ranks, "speedup on 2") == [
        1.25,
        5,
    ]


def test_errors_over_graphs():
    first = reproduced.error_by_epsilon(PAPER.runs()).rows[1]
    assert (first["method"], first["graphs"]) == ("JLT-Julia", 2)
    figures = [plain(first[name]) for name in ("seconds", "max error", "mean error")]
    assert figures == pytest.approx([80, 0.16, 0.011])


VARIANT = data(
    *(row("ust", graph, 100, 0.01, eps=0.05) for graph in (BRIGHTKITE, "douban")),
    *(row("ust", graph, 1, 0.1, eps=0.5) for graph in (BRIGHTKITE, "douban")),
    *(row("exact", graph, 50, 0) for graph in (BRIGHTKITE, "douban")),
    *(row("mine", BRIGHTKITE, s, 0.02, options="d=1", seed=s) for s in (4, 5, 9)),
    row("mine", "douban", 1.25, 0.02, options="d=1"),
    *(row("mine", graph, 200, 0.001, options="d=2") for graph in (BRIGHTKITE, "douban")),
)


def test_a_variants_speedup_is_at_equal_error():
    first, second = comparison.by_graph(VARIANT.runs()).rows[:2]
    assert (first["runs"], first["range of seconds"]) == (3, "4.00 to 9.00")
    assert first["seconds"] == Median(5, 4, 9, 3)
    assert astuple(first["speedup over UST"])[:4] == pytest.approx((25 / 5, 25 / 9, 25 / 4, 1))
    assert (first["fastest as accurate"], first["speedup over it"].value) == ("exact", 10)
    assert second["speedup over UST"] == Median(0.5, 0.5, math.inf, 1, ">")


def test_the_comparison_leads_with_its_answer_and_has_a_row_for_each_setting():
    table = comparison.summary(VARIANT.runs())
    assert table.caption.startswith("mine is 10.0x as fast as UST at equal error at its best")
    assert column(table, "options") == ["d=1", "d=2"] and len(table.columns) <= 14
    assert column(table, "seconds") == pytest.approx([2.5, 200])
    assert column(table, "mean signed error") == pytest.approx([-0.001, -0.00005])
    assert column(table, "speedup over it") == pytest.approx([20, 0.25])
    assert "> 0.500" in table.markdown() and "the true value is > this" in table.csv()


def test_headers_are_plain_words():
    assert header("JLT s / UST s") == "UST's speedup over JLT"
    assert header("UST s, eps 0.1") == "UST seconds, epsilon 0.1"
    assert header("the paper's claim") == "the paper's claim"


def test_a_gap_shows_its_status_and_reason_in_every_form():
    table = Table("t", "T", "", [{"graph": "g", "seconds": Gap("not run", "there is no Julia")}])
    for text in (table.csv(), table.markdown(), table.latex()):
        assert "not run" in text and "there is no Julia" in text


def test_long_notes_follow_a_latex_table_and_stay_out_of_its_caption():
    notes = [f"Graph {number} is not available. " * 10 for number in range(20)]
    table, _, after = Table("t", "T", "C.", [{"a": 1}], notes=notes).latex().partition("end{table}")
    assert r"\caption{T. C.}" in table
    assert all(note in after for note in notes)


def test_names_stay_plain_text(tmp_path):
    table = Table("t", AWKWARD, AWKWARD, [{AWKWARD: AWKWARD, "formula": "=1+1"}])
    assert (
        r"\textless{}b\textgreater{}a\_b\textless{}/b\textgreater{} \& 100\% \$x\$ "
        r"\textbackslash{}input\{y\}"
    ) in table.latex()
    assert r"\input" not in table.latex() and "'=1+1" in table.csv()
    failed = row("ust", "douban", status="failed", reason=AWKWARD)
    report.write(tmp_path, data(failed), [Table("claims", "", "", []), table], [])
    page = (tmp_path / "report.html").read_text()
    assert "<b>a_b" not in page and "&lt;b&gt;a_b&lt;/b&gt; &amp; 100%" in page
