"""Metrics and tables, on numbers whose answers are known."""

import math

import numpy as np
import pandas as pd
import pytest

from analysis import claims, metrics, report
from analysis.tables.rendering import Gap, Table
from experiments.store.record import cpu_name

AWKWARD = r"<b>a_b</b> & 100% $x$ \input{y}"


def test_errors_and_tau_b_with_values_that_tie_up_to_rounding():
    truth, estimate = np.array([0.1, 0.1 + 1e-15, 0.2, 0.4]), np.array([0.15, 0.1, 0.2, 0.3])
    # Five concordant pairs, and one that ties in the truth alone.
    expected = [0.1, 0.0375, 0.5, 5 / math.sqrt(5 * 6)]
    assert list(metrics.errors(truth, estimate).values()) == pytest.approx(expected)


def test_the_best_run_has_the_highest_tau_to_two_decimals_and_is_then_the_fastest():
    runs = pd.DataFrame({"kendall_tau": [0.984, 0.976, 0.974, np.nan], "seconds": [9, 5, 2, 1]})
    assert metrics.best_run(runs)["seconds"] == 5


def test_time_at_equal_error_is_interpolated_but_never_extrapolated():
    curve = pd.DataFrame({"mean_error": [0.01, 0.1], "seconds": [100.0, 1.0]})
    assert metrics.seconds_at_error(curve, 0.02) == pytest.approx(25)
    assert math.isnan(metrics.seconds_at_error(curve, 0.005))


def runs_on(graph, role, tau):
    row = {"method": "ust", "graph": graph, "kind": "complex", "role": role, "status": "ok"}
    row |= {"eps": 0.05, "alpha": 1.0, "threads": 1.0, "ranks": 1.0}
    row |= dict.fromkeys(metrics.MEASURES, 1.0) | {"kendall_tau": tau}
    return pd.DataFrame(
        [row | dict.fromkeys(["tol", "k", "farness", "cg_seconds", "samples"], math.nan)]
    )


@pytest.mark.parametrize(
    ("graph", "role", "tau", "verdict"),
    [
        ("douban", "paper's", 0.709, "reproduced"),
        ("douban", "paper's", 0.70, "not reproduced"),
        ("smoke-power-law", "generated", 1.0, "not run"),
    ],
)
def test_a_verdict_rests_on_the_papers_graphs(graph, role, tau, verdict):
    first, *others = claims.table(runs_on(graph, role, tau), metrics.classification_frame([])).rows
    assert first["verdict"].startswith(verdict)
    assert {row["verdict"] for row in others} == {"not run"}


def test_a_verdict_counts_only_the_graphs_that_it_used():
    runs = pd.concat(
        [
            runs_on("douban", "paper's", 0.71),
            runs_on("douban", "paper's", 0.60).assign(method="jlt-julia"),
            runs_on("soc-Epinions1", "paper's", 0.95),
            runs_on("cora", "paper's", math.nan).assign(method="group", kind="labelled"),
        ],
        ignore_index=True,
    )
    tau, ranking, speedup, *_ = claims.table(runs, metrics.classification_frame([])).rows
    assert "(on 2 of" in tau["verdict"]
    assert "(on 1 of" in ranking["verdict"] and "(on 1 of" in speedup["verdict"]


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
    report.write(tmp_path, AWKWARD, table, [table], [], [])
    page = (tmp_path / "report.html").read_text()
    assert "<b>" not in page and "&lt;b&gt;a_b&lt;/b&gt; &amp; 100%" in page


def test_processors_of_one_name_are_told_apart(tmp_path):
    info = tmp_path / "cpuinfo"
    info.write_text("cpu family\t: 25\nmodel\t\t: 1\nmodel name\t: AMD EPYC\n\n" * 2)
    assert cpu_name(info) == "AMD EPYC (family 25, model 1)"
    info.write_text("model name\t: Neoverse-N1\n")
    assert cpu_name(info) == "Neoverse-N1"
