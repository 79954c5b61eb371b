"""The one way to run another program: for the competitors, and for researchers' variants."""

from .graph_files import graph_file
from .running import ProgramError, Started, limited_to, run

__all__ = ["ProgramError", "Started", "graph_file", "limited_to", "run"]
