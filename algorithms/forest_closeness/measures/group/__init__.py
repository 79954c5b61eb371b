"""Group forest closeness."""

from .choice import Group, group_closeness, group_farness

__all__ = ["Group", "group_closeness", "group_farness"]
