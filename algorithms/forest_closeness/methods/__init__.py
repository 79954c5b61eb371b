"""One module for each way to compute the diagonal. Importing it registers the method."""

from . import auto, certified, cg, exact, truncated, ust, ust_vr

__all__ = ["auto", "certified", "cg", "exact", "truncated", "ust", "ust_vr"]
