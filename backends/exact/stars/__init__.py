"""Networks that must connect many nodes, bounded by the *star* of links at each."""

from .search import StarSearch

__all__ = ["StarSearch"]
