"""`make compare`: hold a variant to the contract, and run it beside the stored baselines."""

import sys
from dataclasses import replace

import numpy as np

from forest_closeness import InputError, UnavailableError

from ..launch import locks
from ..launch.launcher import Launcher
from ..launch.profile import repeated
from ..store.job import VARIANTS, Job
from ..tasks import contract
from ..tasks.methods import TASKS, describe_error, find_method, variant_names
from ..tasks.settings import axes_of, canonical_jobs, options_of
from .running import launch_and_draw, prepare, warn
from .sweep import Grid

_EPSILONS = (0.05, 0.1, 0.2, 0.4)
_REPETITIONS = 3


def compare(
    variant: str,
    profile: str,
    launcher: Launcher,
    grid: Grid,
    repetitions: int | None,
    notes: list[str],
) -> int:
    """Without `repetitions`, the baselines keep those of the profile."""
    if not (VARIANTS / f"{variant}.py").is_file():
        known = ", ".join(variant_names())
        raise InputError(
            f"there is no file algorithms/variants/{variant}.py; the variants: {known}"
        )
    if len({setting.get("alpha") for setting in grid}) > 1:
        raise InputError("a comparison has one alpha; give it as ALPHA=")
    settings, unused = canonical_jobs(Job.of(variant, "any", **setting) for setting in grid)
    warn(unused, notes)
    distinct = {tuple(options_of(job).items()): job for job in settings}
    if not all([_meets_contract(job) for job in distinct.values()]):
        return 1
    if "eps" in axes_of(variant) and not settings[0].settings["eps"]:
        settings = [job.changed(eps=epsilon) for job in settings for epsilon in _EPSILONS]
    with locks.sole_launch(launcher.name == "fork"):
        selection = prepare(profile, grid[0].get("alpha"), notes)
        own = [
            replace(job, instance=truth.instance)
            for truth in selection.jobs
            if truth.experiment == "truth"
            for job in settings
        ]
        if not own:
            raise InputError(f"the profile {profile} has no ground truth to compare with")
        baselines = repeated(list(filter(_is_baseline, selection.jobs)), repetitions)
        jobs = {*selection.jobs, *baselines, *repeated(own, repetitions or _REPETITIONS)}
        return launch_and_draw(replace(selection, jobs=sorted(jobs)), launcher, variant)


def _is_baseline(job: Job) -> bool:
    return job.experiment not in TASKS and job.settings["threads"] == job.settings["ranks"] == 1


def _meets_contract(job: Job) -> bool:
    method, options = find_method(job.experiment), options_of(job)
    name = " ".join([job.experiment, *(f"{key}={value}" for key, value in options.items())])
    errors, broken = [], 0
    for case in contract.cases(method.directed):
        try:
            fault, signed_error = contract.examine(method, case, options)
        except UnavailableError as refusal:
            print(f"contract, {case.name}: declined ({refusal})")
            continue
        except Exception as error:
            fault, signed_error = f"it raised: {describe_error(error)}", 0.0
        if fault:
            print(f"contract, {case.name}: FAILED, {fault}", file=sys.stderr)
            broken += 1
        else:
            errors.append(signed_error)
    bias = f"; its mean signed error is {np.mean(errors):+.2g}" if errors else ""
    print(f"{name} meets the contract in {len(errors)} cases and breaks it in {broken}{bias}")
    return bool(errors) and not broken
