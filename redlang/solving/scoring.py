"""Scores a design from the model itself, with no table or kernel of the search in between."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..lowering.problem import TARGET_TOLERANCE
from ..model import Blocks, Constraint, Design, Filling, FrequencyLimit, Model, ModelError, Structured, Target, Variable
from ..model.arithmetic import UndefinedError, difference
from ..model.expressions import value_of
from ..model.system import Relation
from ..probability import precise
from ..probability.probes import is_beyond_probes
from ..probability.sampling import sampling_error
from ..probability.scenario_set import Scenarios
from ..probability.scenarios import fitted_to, scenarios_of
from ..probability.subsystems import can_fail, can_work
from ..probability.system import design_frequency, design_odds, in_batches
from ..probability.units import SMALLEST
from ..runtime.arrays import Flags
from ..structure.build import diagram_of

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
    """What a design achieves and uses.

    `objective` is what the model minimises: the unreliability, or `cost` and any price on failure. `frequency` is only
    worked out if the model limits it. `error` is the relative error of an unreliability that is a mean over scenarios:
    for quadrature an estimate of how far the scenarios that are searched can be off, and for a sample half a 95%
    confidence interval.
    """

    reliability: float
    unreliability: float
    resources: dict[str, Fraction]
    checks: list[Check]
    objective: Fraction = Fraction(0)
    cost: Fraction | None = None
    frequency: float | None = None
    error: float = 0.0

    @property
    def broken(self) -> list[Check]:
        """The limits that the design does not keep."""
        return [check for check in self.checks if not check.holds]


def totals_of(model: Model, design: Design) -> dict[str, Fraction]:
    """The design's total of each resource."""
    totals = dict.fromkeys(model.resources, Fraction(0))
    for component, filling, copies in zip(model.components, design, model.copies(design)):
        for name in totals:
            try:
                totals[name] += component.use(name, filling) * copies
            except UndefinedError as error:
                message = f"{name} of '{component.name}' has no value at n = {filling.units}: {error}"
                raise ModelError(message, component.location) from None
    return totals


def _lookup(model: Model, design: Sequence[Filling], totals: dict[str, Fraction]) -> Callable[[Variable], Fraction]:
    return lambda variable: (
        totals[variable.name] if variable.kind == "total" else Fraction(design[model.places[variable.name]].units)
    )


def check_constraint(
    model: Model, constraint: Constraint, design: Sequence[Filling], totals: dict[str, Fraction]
) -> Check:
    """The constraint at a design, in fractions."""
    lookup = _lookup(model, design, totals)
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
        value, limit, slack = (target.scale * each for each in (unreliability, target.unreliability, slack))
        return Check(target.name, "<=", value, limit, slack, is_target=True)
    return Check(target.name, ">=", 1 - unreliability, 1 - target.unreliability, slack, is_target=True)


def _check_frequency(limit: FrequencyLimit, frequency: float) -> Check:
    slack = limit.per_hour - Fraction(frequency)
    if abs(slack) <= 2 * TARGET_TOLERANCE * limit.per_hour:
        slack = Fraction(0)
    return Check(limit.name, "<=", Fraction(frequency), limit.per_hour, slack)


def cost_of(model: Model, design: Sequence[Filling], totals: dict[str, Fraction]) -> Fraction | None:
    """The sum that the model minimises, without any price on failure; None if it maximises reliability."""
    return None if model.cost is None else value_of(model.cost, _lookup(model, design, totals))


def frequency_of(model: Model, design: Design) -> float:
    """How often an hour the system fails, in a model that has no `frequency_obstacle`."""
    scenarios = scenarios_of(model)
    return sum(
        float(part.shares @ design_frequency(model, design, part)) for part in in_batches(model, design, scenarios)
    )


def possible(model: Model, design: Design) -> Flags:
    """`[side, component]`: whether each subsystem can work, and whether it can fail."""
    scenarios, flags = scenarios_of(model), np.zeros((2, len(design)), np.bool_)
    for place, (component, filling) in enumerate(zip(model.components, design)):
        if not component.assembly:
            flags[:, place] = can_work(component, filling), can_fail(component, filling, scenarios)
    for place in model.copied_blocks:
        block, filling = model.components[place], design[place]
        assert block.assembly
        flags[:, place] = _outcomes(block.assembly, flags) if filling.units >= block.need(filling) else (False, True)
    return flags


def _outcomes(system: Structured, flags: Flags) -> tuple[bool, bool]:
    """Whether the system can work, and whether it can fail, given the same of its subsystems."""
    diagram = diagram_of(system)
    if not (isinstance(system.structure, Blocks) and system.structure.has_negation):
        return diagram.survives(~flags[0]), not diagram.survives(flags[1])
    reached = np.zeros(diagram.size + 2, np.bool_)
    reached[0] = True
    for level, place in enumerate(diagram.order):
        nodes = diagram.first[level] + np.flatnonzero(reached[diagram.first[level] : diagram.first[level + 1]])
        reached[diagram.if_works[nodes]] |= flags[0, place]
        reached[diagram.if_fails[nodes]] |= flags[1, place]
    return bool(reached[-2]), bool(reached[-1])


def least_odds(model: Model, design: Design) -> tuple[float, float]:
    """The least that the system's odds may be given as: only what cannot happen has probability zero."""
    flags = possible(model, design)
    if model.demand is None:
        works, fails = _outcomes(model, flags)
        return SMALLEST * works, SMALLEST * fails
    # The best case, and the worst. A mixed subsystem's certain units are taken to fail with the rest.
    states = {part.name: np.array([works, not fails]) for part, works, fails in zip(model.components, *flags)}
    odds = design_odds(model, design, replace(scenarios_of(model).take(np.zeros(2, np.int64)), states=states))
    return SMALLEST * bool(odds.works[0]), SMALLEST * bool(odds.fails[1])


class _Odds(NamedTuple):
    reliability: float
    unreliability: Fraction
    is_exact: bool = False
    error: float = 0.0


def _mean_odds(model: Model, design: Design, scenarios: Scenarios) -> _Odds:
    works, fails = design_odds(model, design, scenarios)
    mean, error = float(scenarios.shares @ fails), scenarios.error
    if scenarios.is_sampled:
        error = sampling_error(scenarios, fails)
    return _Odds(float(scenarios.shares @ works), Fraction(mean), error=error)


def _rounded_odds(model: Model, design: Design, scenarios: Scenarios) -> _Odds:
    """The mean over the model's scenarios, unless the design's spares make it too steep for them."""
    odds = _mean_odds(model, design, scenarios)
    if not scenarios.error or not is_beyond_probes(model, design):
        return odds
    own = _mean_odds(model, design, fitted_to(model, design))
    apart = _apart(odds, own)
    return own._replace(error=apart + own.error) if apart > odds.error + 2 * own.error else odds


def _apart(one: _Odds, other: _Odds) -> float:
    return float(abs(one.unreliability - other.unreliability) / (max(one.unreliability, other.unreliability) or 1))


def error_of(model: Model, design: Design, unreliability: float) -> float:
    """The relative error of a design's mean by quadrature, as a rule fitted to that design shows it."""
    scenarios = scenarios_of(model)
    if not scenarios.error:
        return 0.0
    own_scenarios = fitted_to(model, design)
    own = _mean_odds(model, design, own_scenarios)
    if own_scenarios.is_sampled and not is_beyond_probes(model, design):
        return scenarios.error
    return _apart(_Odds(0.0, Fraction(unreliability)), own) + own.error


def _precise_odds(model: Model, design: Design, scenario: Scenarios) -> _Odds:
    works, fails = precise.precise_odds(model, design, scenario)
    is_exact = all(map(precise.is_rational, model.components, design))
    return _Odds(float(works), Fraction(fails if fails > SMALLEST else 0), is_exact)


def _system_odds(model: Model, design: Design) -> _Odds:
    scenarios = scenarios_of(model)
    is_plain = len(scenarios) == 1 and scenarios.levels is None
    if is_plain and precise.work_needed(model, design) <= _ALWAYS_PRECISE_WORK:
        odds = _precise_odds(model, design, scenarios)
    else:
        odds = _rounded_odds(model, design, scenarios)
        if is_plain and model.target and abs(odds.unreliability - model.target) < 1e-9 * model.target:
            odds = _precise_odds(model, design, scenarios)
    works, fails = odds[:2]
    if works == 0 or fails == 0:
        least_works, least_fails = least_odds(model, design)
        works, fails = works or least_works, fails or Fraction(least_fails)
    return odds._replace(reliability=min(works, 1.0), unreliability=min(fails, Fraction(1)))


def score(model: Model, design: Design) -> Score:
    """The design's reliability, totals, objective and constraints. Raises `ModelError` if they have no value."""
    totals, odds = totals_of(model, design), _system_odds(model, design)
    frequency = None if model.most_frequency is None else frequency_of(model, design)

    def check(limit: Constraint | Target | FrequencyLimit) -> Check:
        if isinstance(limit, Constraint):
            return check_constraint(model, limit, design, totals)
        if isinstance(limit, Target):
            return _check_target(limit, odds.unreliability, odds.is_exact)
        return _check_frequency(limit, frequency or 0.0)

    cost, checks = cost_of(model, design, totals), list(map(check, model.limits))
    objective = odds.unreliability if cost is None else cost + model.failure_price * odds.unreliability
    return Score(odds.reliability, float(odds.unreliability), totals, checks, objective, cost, frequency, odds.error)
