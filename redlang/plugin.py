"""Everything that a backend needs. docs/backends.md shows how to write one."""

from .lowering.problem import Problem
from .solving.contract import Backend, Option, Outcome, Run, Settings

__all__ = ["Backend", "Option", "Outcome", "Problem", "Run", "Settings"]
