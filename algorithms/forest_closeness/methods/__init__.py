"""One module for each registered method. Importing it registers the method."""

from . import auto, certified, cg, exact, truncated, ust, ust_vr

__all__ = ["auto", "certified", "cg", "exact", "truncated", "ust", "ust_vr"]
