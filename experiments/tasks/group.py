"""Time the library's greedy group selection."""

import forest_closeness as fc
from instances.cache import Instance

from ..store.job import Job
from .measure import Measurement, timed, warm_up_graph


def run_group(job: Job, instance: Instance) -> Measurement:
    k, alpha, threads = (job.settings[name] for name in ("k", "alpha", "threads"))
    # On a small graph, auto would take neither of the compiled paths.
    for method in ("exact", "truncated", "auto"):
        fc.group_closeness(warm_up_graph(instance.graph), 3, method=method, threads=threads)
    group, seconds, peak = timed(
        lambda: fc.group_closeness(instance.graph, k, alpha=alpha, threads=threads), threads
    )
    facts = {"method": group.method, "details": {"farness": group.farness.tolist()}}
    return Measurement(group.indices, seconds, peak, facts)
