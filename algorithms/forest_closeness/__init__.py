"""Forest closeness centrality of vertices and of groups. Begin with `help(closeness)`.

Every measure comes from the inverse of one *system*, M = diag(ground) + alpha L, with L the
graph's Laplacian. The code and the docs use these words for it:

conductance  alpha times an edge's weight
pull         alpha times a vertex's weighted degree
reach        the mean conductance
ground       what ties a vertex to potential zero: 1 for forest closeness, 0 for electrical
pin          a vertex with an infinite ground, such as a member of a group
Omega        the inverse for a ground of 1: the forest matrix
share, rest  1/c, the part of Omega's entries that is constant on a component of c vertices, and
             what is left of an entry without it
loss         the factor by which a difference magnifies the rounding of its terms
panel        columns of a factor that share their rows: a supernode
core         the vertices that are left when the cheap ones, the periphery, have been eliminated
mass         how many vertices' ground a vertex of the core has absorbed
floor        a sure lower bound on an entry, from `truncated`
lane, block  one of sixteen vectors that are solved for together, and the sixteen
stall        an iteration's failure to reach its accuracy
probe        the solution for a Gaussian right-hand side, which measures a remainder
level        one of the fixed sizes through which a vertex's local solution is refined
"""

from . import methods  # noqa: F401  (registers the methods)
from .contract import Accuracy, Estimate, Parameters
from .errors import ForestClosenessError, InputError, InputWarning, TooLargeError, UnavailableError
from .graph import Graph
from .measures.closeness import closeness
from .measures.distances import distance, resistance
from .measures.edges import EdgeValues, edge_distances, edge_resistances
from .measures.electrical import electrical_closeness
from .measures.group import Group, group_closeness, group_farness
from .measures.inverse_diagonal import InverseDiagonal, inverse_diagonal
from .measures.result import Result
from .measures.top import Top
from .readers import FORMATS, as_graph, read_graph
from .registry import get_method, method_names, register, register_group
from .sampling.forests import sample_forests

__version__ = "0.2.0"

__all__ = [
    "FORMATS",
    "Accuracy",
    "EdgeValues",
    "Estimate",
    "ForestClosenessError",
    "Graph",
    "Group",
    "InputError",
    "InputWarning",
    "InverseDiagonal",
    "Parameters",
    "Result",
    "TooLargeError",
    "Top",
    "UnavailableError",
    "as_graph",
    "closeness",
    "distance",
    "edge_distances",
    "edge_resistances",
    "electrical_closeness",
    "get_method",
    "group_closeness",
    "group_farness",
    "inverse_diagonal",
    "method_names",
    "read_graph",
    "register",
    "register_group",
    "resistance",
    "sample_forests",
]
