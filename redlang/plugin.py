"""Everything that a backend needs. docs/backends.md shows how to write one."""

from .lowering.problem import Problem
from .solving.contract import Backend, BackendError, Option, Outcome, Run, Settings, number_between
from .solving.stop import Stop
from .solving.trace import Trace

__all__ = [
    "Backend",
    "BackendError",
    "Option",
    "Outcome",
    "Problem",
    "Run",
    "Settings",
    "Stop",
    "Trace",
    "number_between",
]
