"""Each verdict follows the measurement."""

import pytest

from analysis import claims
from made_up import BRIGHTKITE, PAPER, data, row

ALL = "reproduced (on 2 of the paper's graphs)"


def judged(found, *words):
    rows = claims.table(found.runs(), found.accuracy()).rows
    (match,) = [each for each in rows if all(word in each["the paper's claim"] for word in words)]
    return match["verdict"], match["our measurement"]


def changed(method, graph, **values):
    chosen = (method, graph)
    return data(*(r | values if (r["method"], r["graph"]) == chosen else r for r in PAPER.rows))


@pytest.mark.parametrize(
    ("words", "verdict", "figure"),
    [
        (["UST reaches"], ALL, "douban 0.71 (paper 0.71)"),
        (["JLT has"], ALL, "douban 0.612 (paper 0.61)"),
        (["complex", "ranks better"], ALL, "douban 0.710 against 0.612"),
        (["our code", "complex", "faster"], ALL, "douban 16.0x"),
        (["authors'", "complex", "faster"], f"not {ALL}", "douban 0.500x"),
        (["our code", "7.6x"], ALL, "8.00x (geometric mean); on these graphs the paper's"),
        (["authors'", "7.6x"], f"not {ALL}", "0.500x (geometric mean)"),
        (["lower max error"], ALL, "UST 0.140, JLT 0.160, over 2 graphs; UST is lower on douban."),
        (["our code", "397.5x"], ALL, "800x"),
        (["authors'", "397.5x"], "not run", "not among the results"),
        (["our code", "24 threads", "complex"], ALL, "9.00x."),
        (["16 MPI", "complex"], "not run", "2.50x on 2 ranks; 16 did not run"),
        (["road", "ranks better"], "not run", "not among the results"),
    ],
)
def test_verdicts_and_their_figures(words, verdict, figure):
    found, text = judged(PAPER, *words)
    assert found == verdict and figure in text


def test_a_claim_that_holds_on_some_graphs_names_them():
    partly = f"partly reproduced (on {BRIGHTKITE}: 1 of 2)"
    slow = changed("ust", "douban", seconds=500, kendall_tau=0.6)
    for words in (["UST reaches"], ["complex", "ranks better"], ["our code", "complex", "faster"]):
        assert judged(slow, *words)[0] == partly
    assert judged(slow, "our code", "397.5x")[0] == partly
    assert judged(slow, "our code", "24 threads", "complex")[0] == partly


@pytest.mark.parametrize(("tau", "holds"), [(0.58, False), (0.62, True), (0.75, False)])
def test_a_better_jlt_than_the_papers_is_not_the_papers(tau, holds):
    found = data(row("jlt-cpp", "douban", tau=tau, eps=0.1))
    assert judged(found, "JLT has")[0].startswith("reproduced") == holds


@pytest.mark.parametrize(("seconds", "holds"), [(4.5, False), (4.7, True)])
def test_the_bar_for_the_mean_speedup_is_the_papers_on_the_same_graphs(seconds, holds):
    found = data(row("ust", "douban", eps=0.05), row("jlt-cpp", "douban", seconds, eps=0.1))
    verdict, text = judged(found, "our code", "7.6x")
    assert verdict.startswith("reproduced") == holds and "gives 4.59x" in text  # 370.9 / 80.8


def test_a_maximum_over_graphs_that_did_not_run_is_undecided():
    found = changed("jlt-julia", "douban", max_error=0.1)
    assert judged(found, "lower max error")[0].startswith("undecided")


@pytest.mark.parametrize(
    ("minutes", "ranks", "verdict"), [(24, 1, "reproduced"), (26, 1, "undec"), (26, 16, "not rep")]
)
def test_a_time_limit_is_missed_only_on_the_papers_cores(minutes, ranks, verdict):
    found = data(row("ust", "africa", 60 * minutes, eps=0.1, ranks=ranks, threads=24))
    assert judged(found, "africa")[0].startswith(verdict)


def test_classification_is_judged_at_moderate_sizes():
    accuracies = {
        "cora": {100: 0.1, 200: 0.51},
        "citeseer": {200: 0.49},
        "cora-lcc": {200: 0.49},
        "citeseer-lcc": {200: 0.47},
    }
    points = [
        {"graph": graph, "strategy": strategy, "k": k, "accuracy": value}
        for graph, by_k in accuracies.items()
        for k, ours in by_k.items()
        for strategy, value in [("group forest closeness", ours), ("degree", 0.5)]
    ]
    found = data(*(row("classify", graph, k=600) for graph in accuracies), classification=points)
    assert judged(found, "disconnected")[0] == "partly reproduced (on cora: 1 of 2)"
    assert judged(found, "largest components")[0] == "partly reproduced (on cora-lcc: 1 of 2)"


@pytest.mark.parametrize(
    "found",
    [
        data(*(r | {"graph": "smoke-power-law"} for r in PAPER.rows if r["graph"] == "douban")),
        data(*PAPER.rows, alpha=0.5),
        data(*(r for r in PAPER.rows if r["method"] == "jlt-julia-signs" or r["eps"] == 0.4)),
    ],
    ids=["another graph", "another alpha", "another JLT, and a coarser epsilon"],
)
def test_only_the_papers_own_setting_decides(found):
    assert {r["verdict"] for r in claims.table(found.runs(), found.accuracy()).rows} == {"not run"}


@pytest.mark.parametrize("coarse_seconds", [5, 15])
def test_a_disturbed_networkit_run_is_noted_with_what_it_may_have_cost(coarse_seconds):
    rows = [r | {"samples": 400} for r in PAPER.rows if "signs" not in r["method"]]
    rows += [row("networkit", BRIGHTKITE, coarse_seconds, eps=0.1, samples=100)]
    rows += [row("networkit", "douban", 100, tau=0.6, eps=0.1, samples=100)]
    found = data(*rows)
    notes = claims.table(found.runs(), found.accuracy()).notes
    assert len(notes) == (coarse_seconds == 5)
    for note in notes:
        assert f"on {BRIGHTKITE}, its best run took 4.00x as long" in note
        assert note.endswith(
            f"1.00x as fast as JLT (geometric mean): {BRIGHTKITE} 2.00x; douban 0.500x."
        )
    assert "douban 0.500x" in judged(found, "authors'", "complex", "faster")[1]


def test_the_stronger_jlt_is_its_better_implementation_against_ust_at_the_finest_epsilon():
    # The coarser UST ties to two decimals and is faster, so it is the best run of Table 1.
    rows = [row("ust", "douban", 10, tau=0.714, eps=0.05)]
    rows += [row("ust", "douban", 1, tau=0.706, eps=0.1)]
    rows += [row("jlt-julia-signs", "douban", tau=0.701, eps=0.1)]
    rows += [row("jlt-cpp-signs", "douban", tau=0.71, eps=0.1)]
    (note,) = claims.table(data(*rows).runs(), PAPER.accuracy()).notes
    assert note.endswith("better than UST on 0 of 1 graphs: douban 0.710 against 0.714.")


def test_the_stronger_jlt_is_a_note_and_older_code_is_marked():
    (note,) = claims.table(PAPER.runs(), PAPER.accuracy()).notes
    assert "better than UST on 1 of 2 graphs" in note and "douban 0.746 against 0.710" in note
    older = changed("jlt-julia", "douban", older=True)
    assert "from older code" in judged(older, "JLT has")[0]
    assert judged(older, "UST reaches")[0] == ALL
