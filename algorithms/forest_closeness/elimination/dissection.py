"""Nested dissection, by METIS."""

import math
import subprocess
import sys

import numpy as np

from ..errors import TooLargeError
from ..graph import Graph
from ..runtime.jit import Array

# METIS keeps Python's lock, so Ctrl-C would wait for it. A longer run gets a process of its own.
_LONGEST_HERE = 2.0


def suits_dissection(graph: Graph) -> bool:
    """Hubs join all parts of a graph, so that it has no small separators."""
    degrees = graph.degrees().astype(np.float64)
    return graph.m > graph.n and float(degrees @ degrees) * graph.n < 3 * (2 * graph.m) ** 2


def dissection_seconds(graph: Graph) -> float:
    return (7e-8 * graph.n + 6e-8 * graph.m) * math.log2(graph.n)


def nested_dissection(graph: Graph) -> Array:
    packed = np.r_[graph.n, graph.indptr, graph.indices].astype(np.int64, copy=False)
    if dissection_seconds(graph) <= _LONGEST_HERE:
        return _order(packed)
    command = [sys.executable, "-c", f"import {__name__} as module; module.serve()"]
    done = subprocess.run(command, input=packed.tobytes(), capture_output=True, check=False)
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise TooLargeError(f"METIS could not order the graph: {reason or 'it was killed'}")
    return np.frombuffer(done.stdout, np.int32).copy()


def serve() -> None:
    packed = np.frombuffer(sys.stdin.buffer.read(), np.int64).copy()
    sys.stdout.buffer.write(_order(packed).tobytes())


def _order(packed: Array) -> Array:
    """One pass of refinement takes a third less time than the default ten, for 3% more work."""
    import pymetis

    adjacency = pymetis.CSRAdjacency(*np.split(packed[1:], [packed[0] + 1]))
    found = pymetis.nested_dissection(adjacency, options=pymetis.Options(niter=1))
    return np.asarray(found[0], np.int32)
