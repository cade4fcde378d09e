"""Scores a design from the model itself, with no table or kernel of the search in between."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..lowering.problem import TARGET_TOLERANCE
from ..model import Constraint, Design, Filling, Model, ModelError, Target, Variable
from ..model.arithmetic import UndefinedError, difference
from ..model.expressions import value_of
from ..model.system import Relation
from ..probability import precise
from ..probability.subsystems import SMALLEST, Odds, can_fail, can_work, filling_odds, mission_times
from ..runtime.arrays import Flags, Floats
from ..structure.build import diagram_of
from ..structure.diagram import system_odds

# Below this, doubles lose digits and designs can no longer be told apart.
UNDERFLOW = 1e-300
_ALWAYS_PRECISE_WORK = 20_000


@dataclass(frozen=True)
class Check:
    """One constraint or target at a design. The numbers are None where an expression has no value there."""

    name: str
    relation: Relation
    value: Fraction | None
    limit: Fraction | None
    slack: Fraction | None
    is_target: bool = False

    @property
    def holds(self) -> bool:
        """Whether the design keeps it."""
        return self.slack is not None and self.slack >= 0


@dataclass(frozen=True)
class Score:
    """What a design achieves and uses."""

    reliability: float
    unreliability: float
    resources: dict[str, Fraction]
    checks: list[Check]

    @property
    def broken(self) -> list[Check]:
        """The limits that the design does not keep."""
        return [check for check in self.checks if not check.holds]


def subsystem_odds(model: Model, design: Design, times: Floats | None = None) -> Odds:
    """`[time, component]`: each subsystem's odds at `times`, or at the end of the mission."""
    times = mission_times(model.mission) if times is None else times
    odds = [filling_odds(component, filling, times) for component, filling in zip(model.components, design)]
    return Odds(*(np.column_stack(side) for side in zip(*odds)))


def totals_of(model: Model, design: Design) -> dict[str, Fraction]:
    """The design's total of each resource."""
    totals = dict.fromkeys(model.resources, Fraction(0))
    for component, filling in zip(model.components, design):
        for name in totals:
            try:
                totals[name] += component.use(name, filling)
            except UndefinedError as error:
                message = f"{name} of '{component.name}' has no value at n = {filling.units}: {error}"
                raise ModelError(message, component.location) from None
    return totals


def check_constraint(
    model: Model, constraint: Constraint, design: Sequence[Filling], totals: dict[str, Fraction]
) -> Check:
    """The constraint at a design, in fractions."""

    def lookup(variable: Variable) -> Fraction:
        return (
            totals[variable.name] if variable.kind == "total" else Fraction(design[model.places[variable.name]].units)
        )

    try:
        value, limit = value_of(constraint.left, lookup), value_of(constraint.right, lookup)
    except UndefinedError:
        return Check(constraint.name, constraint.relation, None, None, None)
    excess = difference(value, limit)
    slack = {"<=": -excess, ">=": excess, "==": -abs(excess)}[constraint.relation]
    return Check(constraint.name, constraint.relation, value, limit, slack)


def _check_target(target: Target, unreliability: Fraction, is_exact: bool) -> Check:
    slack = -difference(unreliability, target.unreliability)
    if not is_exact and abs(slack) <= 2 * TARGET_TOLERANCE * target.unreliability:
        slack = Fraction(0)
    if target.as_failure:
        return Check(target.name, "<=", unreliability, target.unreliability, slack, is_target=True)
    return Check(target.name, ">=", 1 - unreliability, 1 - target.unreliability, slack, is_target=True)


def possible(model: Model, design: Design) -> Flags:
    """`[side, component]`: whether each subsystem can work, and whether it can fail."""
    filled = zip(model.components, design)
    return np.array([(can_work(*entry), can_fail(*entry, model.mission)) for entry in filled]).T


def least_odds(model: Model, design: Design) -> tuple[float, float]:
    """The least that the system's odds may be given as: only what cannot happen has probability zero."""
    diagram, (works, fails) = diagram_of(model), possible(model, design)
    return SMALLEST * diagram.survives(~works), SMALLEST * (not diagram.survives(fails))


def _system_odds(model: Model, design: Design) -> tuple[float, Fraction, bool]:
    """The reliability, the unreliability, and whether the latter is exact."""
    diagram, filled = diagram_of(model), list(zip(model.components, design))
    is_exact = precise.work_needed(model, design) <= _ALWAYS_PRECISE_WORK
    if not is_exact:
        odds = subsystem_odds(model, design)
        reliability, value = system_odds(diagram, odds.works[0], odds.fails[0])
        unreliability = Fraction(value)
        is_exact = bool(model.target and abs(unreliability - model.target) < 1e-9 * model.target)
    if is_exact:
        works, fails = precise.precise_odds(model, design)
        reliability, unreliability = float(works), Fraction(fails if fails > SMALLEST else 0)
    if reliability == 0 or unreliability == 0:
        least_works, least_fails = least_odds(model, design)
        reliability, unreliability = reliability or least_works, unreliability or Fraction(least_fails)
    return (
        min(reliability, 1.0),
        min(unreliability, Fraction(1)),
        is_exact and all(precise.is_rational(*entry) for entry in filled),
    )


def score(model: Model, design: Design) -> Score:
    """The design's reliability, totals and constraints."""
    totals = totals_of(model, design)
    reliability, unreliability, is_exact = _system_odds(model, design)
    checks = [
        _check_target(limit, unreliability, is_exact)
        if isinstance(limit, Target)
        else check_constraint(model, limit, design, totals)
        for limit in model.limits
    ]
    return Score(reliability, float(unreliability), totals, checks)
