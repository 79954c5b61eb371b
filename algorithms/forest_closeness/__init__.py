"""Forest closeness centrality of vertices and of groups."""

from . import methods  # noqa: F401  (registers the methods)
from .api import closeness, electrical_closeness
from .contract import Accuracy, Estimate, Parameters
from .distances import distance, resistance
from .errors import ForestClosenessError, InputError, InputWarning, TooLargeError, UnavailableError
from .graph import Graph
from .group import Group, group_closeness, group_farness
from .methods.top import Top
from .readers import FORMATS, as_graph, read_graph
from .registry import get_method, method_names, register, register_group
from .result import Result
from .sampling.forests import sample_forests

__version__ = "0.1.0"

__all__ = [
    "FORMATS",
    "Accuracy",
    "Estimate",
    "ForestClosenessError",
    "Graph",
    "Group",
    "InputError",
    "InputWarning",
    "Parameters",
    "Result",
    "TooLargeError",
    "Top",
    "UnavailableError",
    "as_graph",
    "closeness",
    "distance",
    "electrical_closeness",
    "get_method",
    "group_closeness",
    "group_farness",
    "method_names",
    "read_graph",
    "register",
    "register_group",
    "resistance",
    "sample_forests",
]
