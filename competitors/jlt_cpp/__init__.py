"""JLT-CPP: jlt.cpp, which `make` builds, run as any other program is."""

import json
from pathlib import Path
from typing import Any

from forest_closeness import Estimate, Graph, Parameters, register

from .. import jlt, programs

SOURCE = Path(__file__).with_name("jlt.cpp")
PROGRAM = Path(__file__).parents[2] / "build" / "jlt-cpp"


def revision() -> str:
    return SOURCE.read_text()


def _obstacle() -> str | None:
    if not PROGRAM.exists():
        return "JLT-CPP is not built; install a C++ compiler and run `make setup`"
    if PROGRAM.stat().st_mtime < SOURCE.stat().st_mtime:
        return "JLT-CPP is older than its source; run `make setup`"
    return None


def _estimate(graph: Graph, parameters: Parameters, setting: jlt.Setting) -> Estimate:
    def program(arguments: list[str]) -> dict[str, Any]:
        command = [str(PROGRAM), *arguments, str(parameters.threads)]
        ended = programs.run("jlt-cpp", command, parameters.threads)
        return json.loads(ended.stdout) | {"peak_bytes": ended.peak_bytes}

    return jlt.estimate(graph, parameters, setting, program)


@register("jlt-cpp", obstacle=_obstacle, uses=["epsilon"])
def jlt_cpp(graph: Graph, parameters: Parameters) -> Estimate:
    """The paper's JLT, on Eigen's conjugate gradients with the diagonal preconditioner."""
    return _estimate(graph, parameters, jlt.PAPER)


@register("jlt-cpp-signs", obstacle=_obstacle, uses=["epsilon"])
def jlt_cpp_signs(graph: Graph, parameters: Parameters) -> Estimate:
    """The same with sign vectors: a stronger baseline than the paper's."""
    return _estimate(graph, parameters, jlt.SIGNS)
