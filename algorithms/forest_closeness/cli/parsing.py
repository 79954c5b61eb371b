"""The command's options."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..errors import InputError
from ..measures.group.choice import METHODS as GROUP_METHODS
from ..readers import FORMATS
from ..registry import method_names
from . import commands


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """argparse would not take the two vertices of `distance` after an option."""
    given, rest = _new_parser().parse_known_args(arguments)
    if "ends" in given and not any(word.startswith("--") for word in rest):
        given.ends, rest = [*given.ends, *rest], []
    if rest:
        raise InputError(f"unrecognized arguments: {' '.join(rest)}")
    return given


def _new_parser() -> argparse.ArgumentParser:
    reading = _Parser(add_help=False)
    add = reading.add_argument
    add("graph", metavar="GRAPH", help="a graph file, compressed or not, or - for standard input")
    add("--weighted", action="store_true", help="take the weight column as conductances")
    add("--format", metavar="F", help=f"one of {', '.join(FORMATS)} (default: detected)")
    add("--encoding", metavar="E", help="the text encoding, such as cp1250 (default: detected)")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row is a header")
    add("--columns", metavar="S,T[,W]", help="the ends and the weight, by name or number from 1")
    add("--separator", metavar="C", help="one character, tab or space (default: detected)")
    add("--bipartite", action="store_true", help="the two ends are two kinds of vertex")
    add("--directed", action="store_true", help="keep the directions of the edges")

    computing = _Parser(add_help=False)
    add = computing.add_argument
    add("--alpha", type=float, metavar="A", help="scales every weight (default: 1)")
    add("--threads", type=int, metavar="T", help="default: all cores that the process may use")
    add("-o", "--output", metavar="FILE", help="write the CSV here, not to standard output")

    parser = _Parser(prog="forest-closeness", description="Forest closeness centrality.")
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(
        required=True, metavar="{rank,group,distance,info,compile,init}"
    )

    rank = subparsers.add_parser("rank", parents=[reading, computing], help="rank all vertices")
    rank.set_defaults(command=commands.rank)
    add = rank.add_argument
    add("--method", help=f"one of {', '.join(method_names())} (default: auto)")
    add("--epsilon", type=float, metavar="E", help="guarantee this error of each diagonal entry")
    add("--rtol", type=float, metavar="R", help="guarantee this relative error (default: 0.01)")
    add("--bounds", action="store_true", help="add a proven interval for each closeness")
    add("--plot", metavar="FILE", help="draw the ranking, as PNG, SVG or PDF")
    add("--save-graph", metavar="FILE", help="write the graph and its values, as GraphML or GEXF")
    add("--delta", type=float, metavar="D", help="the chance of missing it (default: about 1/n)")
    add("--seed", type=int, default=0, metavar="S", help="default: 0")
    add("--tol", type=float, help="the drop tolerance of truncated; it bounds no error")
    add("--top", type=int, metavar="K", help="print the first K only; auto certifies them")
    add("--electrical", action="store_true", help="electrical closeness, of a connected graph")
    add("--mpi", action="store_true", help="share the work among the ranks of mpiexec")

    greedy = subparsers.add_parser("group", parents=[reading, computing], help="choose a group")
    greedy.set_defaults(command=commands.group)
    greedy.add_argument("-k", type=int, required=True, help="the number of vertices")
    greedy.add_argument("--method", choices=GROUP_METHODS, default="auto")

    pairs = subparsers.add_parser("distance", parents=[reading, computing], help="between vertices")
    pairs.set_defaults(command=commands.distances)
    add = pairs.add_argument
    add("ends", nargs="*", metavar="U V", help="the names of two vertices")
    add("--pairs", metavar="FILE", help="an edge list of the pairs, or - for standard input")
    add("--edges", action="store_true", help="the two ends of every edge")
    add("--rtol", type=float, metavar="R", help="with --edges: the relative error (default: 0.05)")
    add("--bounds", action="store_true", help="with --edges: add a proven interval for each")
    add("--electrical", action="store_true", help="the effective resistance")

    subparsers.add_parser("info", parents=[reading], help="print sizes").set_defaults(
        command=commands.info
    )
    ahead = subparsers.add_parser("compile", help="compile all now, as for a container or cluster")
    ahead.set_defaults(command=commands.compile_ahead)
    init = subparsers.add_parser("init", help="create the experiment suite in a new folder")
    init.set_defaults(command=commands.init)
    init.add_argument("folder", metavar="DIR", type=Path)
    return parser
