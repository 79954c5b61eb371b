"""What a new user waits for: the command, with nothing compiled yet."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

from .findings import Findings
from .graphs import available, load
from .timing import Run


def _command(arguments: list[str], folder: Path, seed: int) -> Run:
    """Each round has a cache of its own, which its first command fills."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": f"{folder}-{seed}"}
    start = time.perf_counter()
    command = [sys.executable, "-P", *arguments]
    subprocess.run(command, env=environment, capture_output=True, check=True)
    return None, time.perf_counter() - start, 0


def first_run() -> Findings:
    findings = Findings(
        "The first run",
        "The whole of `forest-closeness rank` on an edge list, in a new process, first with an "
        "empty compilation cache and then again.",
    )
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        nx.write_edgelist(nx.karate_club_graph(), folder / "karate", data=False)
        graphs = available(["brightkite"], findings)
        for name in graphs:
            np.savetxt(folder / name, np.column_stack(load(name).edges()[:2]), "%d")
        commands = {"import numba, scipy.sparse": ["-c", "import numba, scipy.sparse"]}
        for name in ("karate", *graphs):
            commands[f"rank {name}"] = ["-m", "forest_closeness", "rank", str(folder / name)]
        tasks = {
            title: dict.fromkeys(
                ["first run s", "later runs s"],
                partial(_command, words, folder / f"cache-{number}"),
            )
            for number, (title, words) in enumerate(commands.items())
        }
        for title, runs in findings.run_on_each(tasks).items():
            findings.rows.append({"command": title} | {key: own.time for key, own in runs.items()})
    return findings
