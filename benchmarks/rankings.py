"""The ranking quality of the paper's methods, beside the values that it prints."""

from analysis import published
from analysis.metrics import kendall_tau
from experiments.store.job import Job
from experiments.tasks.dispatch import outcome
from forest_closeness import UnavailableError

from .findings import Findings
from .graphs import SIX, available, load, truth
from .timing import measure

_RUNS = {"ust": 0.05, "jlt-cpp": 0.1, "jlt-julia": 0.1, "jlt-julia-signs": 0.1}


def _tau(method: str, name: str) -> float:
    """From the suite's run if it is stored and current, which has the same seed."""
    stored, epsilon = outcome(Job.of(method, name, eps=_RUNS[method])), _RUNS[method]
    if stored.status == "ok" and stored.result:
        return kendall_tau(truth(name), stored.result.values())
    return kendall_tau(truth(name), measure(method, load(name), epsilon=epsilon)[0].values)


def rankings() -> Findings:
    findings = Findings(
        "Kendall's tau of UST and JLT",
        "Tau-b (KT) against the ground truth, from one run with seed 1: ust at epsilon 0.05 and "
        "JLT at 0.1, the finest settings of the paper. jlt-julia-signs is not the paper's JLT.",
    )
    for name in available(SIX, findings):
        row: dict[str, object] = {"graph": name}
        for method in _RUNS:
            try:
                row[f"{method} KT"] = _tau(method, name)
            except UnavailableError as error:
                findings.notes.append(f"Not run: {method}: {error}.")
        if name in published.TABLE_1:
            theirs = zip(["paper, UST", "paper, JLT"], published.TABLE_1[name][2:], strict=True)
            row |= {column: f"{tau:.2f}" for column, tau in theirs}
        findings.rows.append(row)
    return findings
