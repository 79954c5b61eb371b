"""The graph type, and the ways to build and renumber one."""

from .csr import Graph, check_vertex_count

__all__ = ["Graph", "check_vertex_count"]
