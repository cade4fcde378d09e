"""What a backend is given, and what it gives back."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ..lowering.problem import Problem, Rows
from ..model import ModelError
from ..runtime.arrays import Ints
from .executor import Threads
from .stop import Stop
from .trace import Trace

OPTIMALITY_GAP = 1e-9


class BackendError(ModelError):
    """A backend cannot be loaded, cannot take the model, or went wrong."""


@dataclass(frozen=True)
class Option:
    """A setting that users give as `-o name=value`. `parse` reads its text, raising `ValueError` if it is bad."""

    name: str
    default: Any
    help: str
    choices: tuple[str, ...] = ()
    parse: Callable[[str], Any] = str


def number_between(least: float, most: float = math.inf) -> Callable[[str], float]:
    """A `parse` for a finite number in a range."""

    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (least <= value <= most and math.isfinite(value)):
            raise ValueError(f"a number from {least:g}" + (f" to {most:g}" if most < math.inf else " upwards"))
        return value

    return parse


@dataclass(frozen=True)
class Settings:
    """What the user asked for. In a multi-start run, `start_index` counts the starts and only the first has `start`."""

    seed: int = 0
    start: Ints | None = None
    start_index: int = 0
    time_limit: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """A backend's answer.

    `proven` says that `rows` is optimal to within `tolerance` or, if there are no rows, that no design exists.
    `bound` is a proven lower bound on the unreliability, or on the minimised resource in the model's own units.
    """

    rows: Rows | None
    proven: bool = False
    bound: float | None = None
    evaluations: int = 0
    tolerance: float = OPTIMALITY_GAP
    notes: tuple[str, ...] = ()


Report = Callable[[Outcome], None]


@dataclass(frozen=True)
class Run:
    """One call of a backend. `report(outcome)` offers a result so far, to be shown live and kept if need be."""

    settings: Settings
    stop: Stop
    trace: Trace
    workers: Threads
    report: Report


class Backend(ABC):
    """A solver. Its name is that of its entry point in the group `redlang.backends`."""

    summary: ClassVar[str] = ""
    options: ClassVar[tuple[Option, ...]] = ()

    proves: ClassVar[bool] = False
    """Whether it may claim optimality, infeasibility or a bound."""

    takes_start: ClassVar[bool] = False
    """Whether it uses `settings.start`."""

    takes_scenarios: ClassVar[bool] = False
    """Whether it reads `problem.scenarios`. If not, it is refused a problem that has them."""

    takes_choices: ClassVar[bool] = False
    """Whether redlang's own search for continuous choices may run under its name. It must also prove."""

    multi_start: ClassVar[bool] = False
    """Whether it searches differently for each `settings.start_index`."""

    default_starts: ClassVar[int] = 1
    """How many starts it makes when the user gives neither a start nor their number."""
    default_time_limit: ClassVar[float | None] = None

    verifier_rank: ClassVar[int | None] = None
    """`--verify` asks the backend of lowest rank that takes the model."""

    built_on: ClassVar[tuple[str, ...]] = ()
    """Backends whose code it runs, which therefore cannot verify it."""

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        """Why it cannot take this problem, or None if it can."""
        return None

    @abstractmethod
    def solve(self, problem: Problem, run: Run) -> Outcome:
        """Search, returning soon after `run.stop` is set."""
