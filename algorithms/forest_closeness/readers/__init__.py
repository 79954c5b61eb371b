"""Read graphs from files, and take them from other libraries' objects."""

from .files import FORMATS, read_graph
from .objects import as_graph

__all__ = ["FORMATS", "as_graph", "read_graph"]
