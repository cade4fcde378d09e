"""Everything that a user can ask of a solve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from ..model import Design, ModelError
from .registry import DEFAULT_SOLVER

DEFAULT_WORKERS = 2


def check_whole(name: str, value: object, least: int, most: int) -> None:
    """Raise an error unless `value` is a whole number in the range."""
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise ModelError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}")


@dataclass(frozen=True)
class Request:
    """A solver and its settings. None means the solver's own default; an infinite `time_limit` means none."""

    solver: str = DEFAULT_SOLVER
    seed: int = 0
    time_limit: float | None = None
    start: Design | None = None
    starts: int | None = None
    workers: int = DEFAULT_WORKERS
    options: Mapping[str, Any] = field(default_factory=dict)
    trace: bool = False
    scheduler: str | None = None

    def __post_init__(self) -> None:
        check_whole("the seed", self.seed, -(2**63), 2**64)
        check_whole("the number of starts", 1 if self.starts is None else self.starts, 1, 10**7)
        check_whole("the number of workers", self.workers, 1, 256)
        object.__setattr__(self, "seed", int(self.seed))
        limit: Any = self.time_limit
        if limit is not None and (not isinstance(limit, Real) or math.isnan(limit) or limit < 0):
            raise ModelError(f"the time limit must be a number of seconds, zero or more, not {limit!r}")
