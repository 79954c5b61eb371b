"""Nested dissection, by METIS, where pymetis is installed."""

import importlib.util
import math
import os
import subprocess
import sys

import numpy as np

from ..errors import TooLargeError
from ..graph import Graph
from ..runtime import rates
from ..runtime.jit import Array
from . import metis

# METIS keeps Python's lock, so Ctrl-C would wait for it. Beyond these seconds it gets a process.
_LONGEST_HERE = 2.0


def suits_dissection(graph: Graph) -> bool:
    """Hubs join all parts of a graph, so that it has no small separators."""
    degrees = graph.degrees().astype(np.float64)
    even = graph.m > graph.n and float(degrees @ degrees) * graph.n < 3 * (2 * graph.m) ** 2
    return even and _has_metis()


def _has_metis() -> bool:
    try:
        return importlib.util.find_spec("pymetis") is not None
    except ImportError:
        return False


def dissection_seconds(graph: Graph) -> float:
    return (rates.DISSECTED_VERTEX * graph.n + rates.DISSECTED_EDGE * graph.m) * math.log2(graph.n)


def nested_dissection(graph: Graph) -> Array:
    packed = np.r_[graph.n, graph.indptr, graph.indices].astype(np.int64, copy=False)
    found = _in_child(packed) if dissection_seconds(graph) > _LONGEST_HERE else None
    return metis.order(packed) if found is None else found


def _in_child(packed: Array) -> Array | None:
    """None if no such process can be had, as in an application that embeds Python.

    The child imports from where this process does, but never from the working folder, which may
    hold anyone's files.
    """
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    try:
        here = os.path.realpath(os.curdir)
        folders = [
            p for p in map(str, sys.path) if os.path.isabs(p) and os.path.realpath(p) != here
        ]
        command = [sys.executable, "-P", metis.__file__, *folders]
        done = subprocess.run(command, input=packed.tobytes(), capture_output=True, env=environment)
    except OSError:
        return None
    if done.returncode < 0 or done.returncode == metis.OUT_OF_MEMORY:
        raise TooLargeError("METIS could not order the graph: it ran out of memory or was killed")
    whole = not done.returncode and len(done.stdout) == 4 * packed[0]
    return np.frombuffer(done.stdout, np.int32).copy() if whole else None
