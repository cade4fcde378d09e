"""Continuous choices, by branch and bound over intervals of their values. docs/open-values.md gives the method."""

from .search import best_choices

__all__ = ["best_choices"]
