"""What the make targets do."""

import sys
from dataclasses import replace

from forest_closeness import InputError, UnavailableError
from instances import cache
from instances.catalogue import catalogue, lookup

from ..launch import locks
from ..launch.launcher import Launcher
from ..launch.profile import Selection, profile_jobs, select
from ..store import outcomes as store
from ..store.job import OUTPUT, ROOT, Job
from ..tasks import contract
from ..tasks.dispatch import validate
from ..tasks.methods import COMPETITORS, TASKS, find_method, variant_names

_LAST_PROFILE = OUTPUT / "last-profile"
_VARIANT_EPSILONS = (0.05, 0.1, 0.2, 0.4)


def reproduce(profile: str, launcher: Launcher, threads: str | None) -> int:
    with locks.sole_launch(launcher.name == "fork"):
        selection = _fetch(profile)
        jobs = [_with_threads(job, threads) for job in selection.jobs]
        return _launch_and_draw(replace(selection, jobs=jobs), launcher)


def run_one(job: Job, launcher: Launcher) -> int:
    """Run one job, and its ground truth if it is a method's, and print how it did."""
    from analysis.metrics import run_frame

    validate(job)
    truth = [] if job.experiment in TASKS else [_truth_for(job)]
    if "large" in lookup(job.instance).profiles:
        truth = []
    with locks.sole_launch(launcher.name == "fork"):
        if reason := _try_to_fetch(job.instance):
            raise UnavailableError(f"{job.instance} is not available: {reason}")
        launcher.launch([job, *truth])
    outcomes = [store.outcome(each) for each in (job, *truth)]
    row = run_frame(outcomes).iloc[0]
    if row["status"] == "ok":
        figures = row[["seconds", "max_error", "mean_error", "kendall_tau"]].dropna()
        print(f"{job}: " + ", ".join(f"{name} {value:.4g}" for name, value in figures.items()))
        print(f"record: {job.output('json').relative_to(ROOT)}")
    return max(_report(outcomes), int(row["status"] != "ok"))


def compare(variant: str, profile: str, launcher: Launcher, repetitions: int) -> int:
    """Check a variant's contract, run it on the profile's graphs, and redraw with it."""
    if variant not in variant_names():
        known = ", ".join(variant_names())
        raise InputError(
            f"there is no file algorithms/variants/{variant}.py; the variants: {known}"
        )
    if repetitions < 1:
        raise InputError("REPETITIONS must be at least 1")
    if not _meets_contract(variant):
        return 1
    with locks.sole_launch(launcher.name == "fork"):
        selection = _fetch(profile)
        own = [
            Job.of(variant, job.instance, repetition, eps=epsilon)
            for job in selection.jobs
            if job.experiment == "truth"
            for epsilon in _VARIANT_EPSILONS
            for repetition in range(repetitions)
        ]
        if not own:
            raise InputError(f"the profile {profile} has no ground truth to compare with")
        status = _launch_and_draw(replace(selection, jobs=[*selection.jobs, *own]), launcher)
    print((ROOT / "plots" / profile / "variants.md").read_text(encoding="utf-8"))
    return status


def figures(profile: str | None) -> int:
    """Redraw from the stored runs. Nothing is fetched or run."""
    profile = profile or last_profile()
    stored = {job.instance for job in store.stored_jobs()}

    def why_missing(name: str) -> str | None:
        return None if name in stored or cache.describe(name) else cache.why_missing(name)

    _report(_draw(select(profile, why_missing)))
    return 0


def fetch(profile: str) -> int:
    with locks.sole_launch(local=False):
        return int(bool(_fetch(profile).missing))


def last_profile() -> str:
    return _LAST_PROFILE.read_text().strip() if _LAST_PROFILE.exists() else "quick"


def _truth_for(job: Job) -> Job:
    return Job.of("truth", job.instance, alpha=job.settings["alpha"])


def _with_threads(job: Job, threads: str | None) -> Job:
    if not threads or job.experiment == "truth" or job.settings["threads"] > 1:
        return job
    settings = {axis: value for axis, value in job.settings.items() if axis != "seed"}
    return Job.of(job.experiment, job.instance, job.repetition, **settings | {"threads": threads})


def _try_to_fetch(name: str) -> str | None:
    try:
        about = cache.ensure(name)
    except UnavailableError as error:
        return str(error)
    entry, n, m = lookup(name), about["vertices"], about["edges"]
    beside = "the paper: {}, {}".format(*entry.paper_size) if entry.paper_size else entry.role()
    flag = "; DIFFERENT" if entry.differs_from_paper(n, m) else ""
    print(f"{name}: {n:,} vertices, {m:,} edges ({beside}{flag})", flush=True)
    return None


def _fetch(profile: str) -> Selection:
    for job in profile_jobs(profile):
        validate(job)
    selection = select(profile, _try_to_fetch)
    stand_ins = {catalogue()[name].replaces: name for name in selection.instances()}
    for name, reason in selection.missing.items():
        instead = (
            f" The generated graph {stand_ins[name]} runs instead." if name in stand_ins else ""
        )
        print(f"{name} is not available: {reason}.{instead}", flush=True)
    if not selection.jobs:
        raise UnavailableError(f"none of the graphs of the profile {profile} is available")
    return selection


def _meets_contract(variant: str) -> bool:
    method, passed, broken = find_method(variant), 0, 0
    for case in contract.cases():
        try:
            fault = contract.violation(method, case)
        except UnavailableError as refusal:
            print(f"contract, {case.name}: declined ({refusal})")
            continue
        except InputError as error:
            fault = str(error)
        if fault:
            print(f"contract, {case.name}: FAILED, {fault}", file=sys.stderr)
        passed, broken = passed + (not fault), broken + bool(fault)
    print(f"{variant} meets the contract in {passed} cases and breaks it in {broken}", flush=True)
    return passed > 0 and not broken


def _launch_and_draw(selection: Selection, launcher: Launcher) -> int:
    OUTPUT.mkdir(exist_ok=True)
    _LAST_PROFILE.write_text(selection.name)
    launcher.launch(selection.jobs)
    outcomes = [store.outcome(job) for job in selection.jobs]
    if any(outcome.status == "ok" for outcome in outcomes):
        _draw(selection)
    return _report(outcomes)


def _draw(selection: Selection) -> list[store.Outcome]:
    """Runs from `make run` and `make compare` on the profile's graphs are drawn too."""
    from analysis import draw_all

    graphs = selection.instances()
    extra = [job for job in store.stored_jobs() if job.instance in graphs]
    outcomes = [store.outcome(job) for job in sorted({*selection.jobs, *extra})]
    if not any(outcome.status == "ok" for outcome in outcomes):
        raise InputError(
            f"there is no current result for the profile {selection.name}; "
            f"run `make reproduce PROFILE={selection.name}`"
        )
    folder = ROOT / "plots" / selection.name
    draw_all(selection.name, outcomes, selection.missing, folder)
    print(f"tables and figures: {(folder / 'report.html').relative_to(ROOT)}", flush=True)
    return outcomes


def _report(outcomes: list[store.Outcome]) -> int:
    """Name each run without a result. A competitor that passes its time limit is a finding."""
    failed = 0
    grouped: dict[tuple[str, str], list[Job]] = {}
    for outcome in outcomes:
        job, status = outcome.job, outcome.status
        cut_off = status == "timed out" and job.experiment not in COMPETITORS
        if status in store.FAILURES or cut_off:
            log = job.aux("stderr")
            see = f" (see {log.relative_to(ROOT)})" if log.exists() else ""
            print(f"FAILED {job}: {status}: {outcome.reason}{see}", file=sys.stderr)
        elif status != "ok":
            grouped.setdefault((status, outcome.reason), []).append(job)
        failed += cut_off or status in (*store.FAILURES, "pending", "stale")
    for (status, reason), jobs in grouped.items():
        more = f" and {len(jobs) - 3} more" if len(jobs) > 3 else ""
        print(f"{status}: {', '.join(map(str, jobs[:3]))}{more}: {reason}", file=sys.stderr)
    return 1 if failed else 0
