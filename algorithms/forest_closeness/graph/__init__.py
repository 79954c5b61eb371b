"""The graph type, and the ways to build and renumber one."""

from .csr import SMALL, Graph, check_vertex_count

__all__ = ["SMALL", "Graph", "check_vertex_count"]
