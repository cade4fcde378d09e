"""Writes models: Open-PSA as `.red` text, a design as Open-PSA, and a first model around a user's file."""

from typing import NamedTuple

from ..model import Diagnostic


class Written(NamedTuple):
    """A file's text, and warnings that name what it leaves out or had to guess."""

    text: str
    warnings: list[Diagnostic]


def listed(names: list[str], most: int = 5) -> str:
    """The first few names, for a message."""
    return ", ".join(f"'{name}'" for name in names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
