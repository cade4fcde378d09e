"""What a solve returns."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from ..language.designs import RESULT_SCHEMA, design_to_dict
from ..model import Design, Model
from ..model.arithmetic import plain
from ..model.display import Displayable
from ..version import __version__
from .figures import Figures, figures_of
from .request import Request
from .scoring import Check, Score
from .stop import StoppedBy

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Verdict = Literal[
    "confirmed optimal", "confirmed infeasible", "a better design exists", "not proven in time", "not proven"
]


def _number(value: Fraction | None) -> int | float | None:
    return None if value is None else plain(max(Fraction(-(10**308)), min(value, Fraction(10**308))))


def _check_to_dict(check: Check) -> dict[str, Any]:
    numbers = {"value": _number(check.value), "limit": _number(check.limit), "slack": _number(check.slack)}
    return {"name": check.name, **numbers, "relation": check.relation, "holds": check.holds}


def heading_of(model: Model) -> dict[str, Any]:
    """The keys that begin every JSON document about a model."""
    return {
        "schema": RESULT_SCHEMA,
        "version": __version__,
        "model": model.title,
        "params": dict(model.overrides),
        "measure": model.measure,
    }


@dataclass(frozen=True)
class Verification:
    """An independent check of a result. `failures` lists what did not hold; `rival` is the exact backend's answer.

    `independence` says what the check shares with the solve, and what it does not.
    """

    verdict: Verdict
    failures: tuple[str, ...]
    rescored: float | None
    rescored_by: str | None
    rival: "Result | None"
    detail: str
    independence: str = ""

    def to_dict(self) -> dict[str, Any]:
        """The verification as JSON data."""
        rival = self.rival
        return {
            "verdict": self.verdict,
            "passed": not self.failures,
            "failures": list(self.failures),
            "detail": self.detail,
            "independence": self.independence,
            "unreliability": self.rescored,
            "evaluator": self.rescored_by,
            "solver": rival and rival.solver,
            "bound": rival and rival.bound,
            "better": rival.to_dict() if rival and self.verdict == "a better design exists" else None,
        }


@dataclass(frozen=True, repr=False)
class Result(Displayable):
    """A design, what it achieves, and what is proven about it."""

    model: Model
    status: Status
    fillings: Design | None = None
    score: Score | None = None
    request: Request | None = None
    stopped_by: StoppedBy = "finished"
    bound: float | None = None
    tolerance: float | None = None
    evaluations: int = 0
    seconds: float = 0.0
    trace: list[dict[str, Any]] | None = None
    notes: tuple[str, ...] = ()
    verification: Verification | None = None

    def __repr__(self) -> str:
        return f"<Result {self.status}: units={self.units}, unreliability={self.unreliability}>"

    @property
    def solver(self) -> str | None:
        """The backend's name; None for a design that was only scored."""
        return self.request.solver if self.request else None

    @property
    def is_proven(self) -> bool:
        """Whether the status is one that rests on a proof."""
        return self.status in ("optimal", "infeasible")

    @property
    def reliability(self) -> float | None:
        """The reliability or, in a model of availability, the availability."""
        return self.score.reliability if self.score else None

    @property
    def unreliability(self) -> float | None:
        """The unreliability or unavailability, computed directly."""
        return self.score.unreliability if self.score else None

    @property
    def design(self) -> dict[str, dict[str, Any]] | None:
        """Each component's `units` and, where it has a choice, its `options` and `strategy`."""
        return design_to_dict(self.model, self.fillings) if self.fillings else None

    @property
    def units(self) -> tuple[int, ...] | None:
        """The unit counts, in the order the components are declared."""
        return tuple(filling.units for filling in self.fillings) if self.fillings else None

    @property
    def resources(self) -> dict[str, Any]:
        """The design's total of each resource."""
        return {name: _number(total) for name, total in self.score.resources.items()} if self.score else {}

    @property
    def objective(self) -> float | None:
        """The value that was minimised, and that `bound` bounds: the unreliability, or the sum after `minimize`."""
        return float(_number(self.score.objective) or 0) if self.score else None

    @cached_property
    def figures(self) -> Figures:
        """Failure frequency, SIL band, expected shortfall and uncertainty, where the model has them."""
        return figures_of(self.model, self.fillings, self.score) if self.fillings and self.score else Figures()

    @property
    def gap(self) -> float | None:
        """`1 - bound / objective`: the most that any design could still gain, as a share."""
        value, bound = self.objective, self.bound
        if value is None or bound is None:
            return None
        return max(0.0, value - bound) / (abs(value) or abs(bound) or 1.0)

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data."""
        described = {
            **heading_of(self.model),
            "minimize": self.model.minimize,
            "solver": self.solver,
            "seed": self.request and self.request.seed,
            "starts": self.request and self.request.starts,
            "status": self.status,
            "stopped_by": self.stopped_by,
            "reliability": self.reliability,
            "unreliability": self.unreliability,
            **(
                {}
                if self.model.minimize is None
                else {"objective": _number(self.score.objective if self.score else None)}
            ),
            **self.figures.to_dict(),
            "design": self.design,
            "resources": self.resources,
            "constraints": [_check_to_dict(check) for check in self.score.checks] if self.score else [],
            "bound": self.bound,
            "gap": self.gap,
            "tolerance": self.tolerance,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "notes": list(self.notes),
        }
        if self.trace is not None:
            described["trace"] = self.trace
        if self.verification is not None:
            described["verification"] = self.verification.to_dict()
        return described
