"""The core of a problem: the few rows that a design better than the incumbent can still take."""

from .finder import Core, CoreFinder

__all__ = ["Core", "CoreFinder"]
