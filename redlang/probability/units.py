"""How likely one unit is to work and to fail. Each is computed on its own, never as one minus the other."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..model import Chance, Erlang, Expression, Number, Operation, Option, ProofTested, Repaired, Variable, Weibull
from ..model.expressions import CHOICE, variables
from ..runtime.arrays import Floats
from .scenario_set import Scenarios

# What can fail never gets probability zero, however far it underflows.
SMALLEST = 5e-324
_LARGEST = 1e300
_SHARES = ("works", "fails", "beta", "beta_detected", "coverage", "switch", "dormancy")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: reduce(np.add, terms),
    "mul": lambda *factors: reduce(np.multiply, factors),
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "neg": np.negative,
    "inv": np.reciprocal,
    "pow": np.power,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "ceil": np.ceil,
    "floor": np.floor,
}


class Odds(NamedTuple):
    """The probabilities of working and of failing."""

    works: Floats
    fails: Floats


def _evaluated(expression: Expression, draws: Mapping[str, Floats]) -> Any:
    if isinstance(expression, Number):
        return float(expression.value)
    if isinstance(expression, Variable):
        return draws[expression.name]
    if expression.operator == "add" and (exponent := _exponent_of_complement(expression.operands)):
        return -np.expm1(_evaluated(exponent, draws))
    return _OPERATIONS[expression.operator](*(_evaluated(operand, draws) for operand in expression.operands))


def _exponent_of_complement(terms: tuple[Expression, ...]) -> Expression | None:
    """`x`, if the terms are those of `1 - exp(x)`, which would lose its digits as written."""
    match terms:
        case (Number(1), Operation("neg", (Operation("exp", (exponent,)),))):
            return exponent
    return None


def value(option: Option, name: str, cases: Scenarios) -> Floats:
    """`[case]`: a number of the option or of its life. One that is drawn is kept within its range."""
    expression = option.open_values.get(name)
    if expression is None or CHOICE in variables(expression):
        return np.full(len(cases.times), float(getattr(option.life if hasattr(option.life, name) else option, name)))
    with np.errstate(all="ignore"):
        drawn = _evaluated(expression, cases.draws) + np.zeros(len(cases.times))
    return np.clip(drawn, 0.0, 1.0 if name in _SHARES else _LARGEST)


def hazards(option: Option, cases: Scenarios) -> Floats:
    """`[case]`: one part's cumulative hazard; for an Erlang life, that of a stage."""
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        if isinstance(option.life, Weibull):
            total = (cases.times / value(option, "scale", cases)) ** value(option, "shape", cases)
        else:
            total = value(option, "rate", cases) * cases.times
    return np.fmin(total, _LARGEST)


def stated_chance(option: Option) -> Fraction | None:
    """The probability that one part works, if that is a fraction which holds at all times."""
    life = option.life
    if option.open_values and option.draws:
        return None
    if isinstance(life, Repaired) and not life.during_mission:
        return 1 / (1 + life.rate * life.mttr)
    return life.works if isinstance(life, Chance) else None


def surviving(hazard: Floats) -> Odds:
    """The odds of coming through a cumulative hazard."""
    return Odds(np.exp(-hazard), -np.expm1(-hazard))


def _hazard_of(odds: Odds) -> Floats:
    with np.errstate(divide="ignore"):
        return -np.where(odds.fails < 0.5, np.log1p(-odds.fails), np.log(odds.works))


def _part_odds(option: Option, cases: Scenarios) -> Odds:
    """The odds of one part that is not proof-tested, with all its causes of failure."""
    life = option.life
    if (chance := stated_chance(option)) is not None:
        above, beneath = chance.as_integer_ratio()
        return Odds(np.full(len(cases.times), above / beneath), np.full(len(cases.times), (beneath - above) / beneath))
    if isinstance(life, Chance):
        if "fails" in option.open_values and CHOICE not in variables(option.open_values["fails"]):
            fails = value(option, "fails", cases)
            return Odds(1.0 - fails, fails)
        works = value(option, "works", cases)
        return Odds(works, 1.0 - works)
    if isinstance(life, Repaired) and not life.during_mission:
        with np.errstate(over="ignore"):
            return surviving(np.log1p(value(option, "rate", cases) * value(option, "mttr", cases)))
    if isinstance(life, Erlang) and life.shape > 1:
        from scipy.special import gammainc, gammaincc

        return Odds(gammaincc(life.shape, hazards(option, cases)), gammainc(life.shape, hazards(option, cases)))
    return surviving(hazards(option, cases))


def _tested_hazard(option: Option, cases: Scenarios, of_hidden: Floats, of_detected: Floats) -> Floats:
    """Minus the log of a tested part's availability, counting the given shares of its hidden and detected failures."""
    life = option.life
    assert isinstance(life, ProofTested)
    rate, coverage = value(option, "rate", cases), value(option, "coverage", cases)
    age = cases.ages[life.interval, life.mttr]
    exposure = age + float(life.interval) * (age < float(life.mttr))
    return of_hidden * rate * (1 - coverage) * exposure + np.log1p(of_detected * rate * coverage * float(life.mttr))


def has_shock(option: Option) -> bool:
    """Whether a common cause can strike all the units."""
    detected = isinstance(option.life, ProofTested) and option.life.beta_detected
    return bool(option.beta or detected or "beta" in option.open_values or "beta_detected" in option.open_values)


def _share_of(option: Option, cases: Scenarios, common: bool) -> Odds:
    """A unit's odds against its common causes of failure alone, or against the others alone."""

    def share(name: str) -> Floats:
        return value(option, name, cases) if common else 1.0 - value(option, name, cases)

    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        if isinstance(option.life, ProofTested):
            hazard = _tested_hazard(option, cases, share("beta"), share("beta_detected"))
        else:
            part, counted = _part_odds(option, cases), share("beta")
            # In the steady state it is the ratio of down time to up time that is in proportion to the rate.
            hazard = np.log1p(counted * part.fails / part.works) if cases.steady else counted * _hazard_of(part)
            hazard[counted == 0] = 0.0
        return surviving(option.parts * hazard)


def unit_odds(option: Option, cases: Scenarios) -> Odds:
    """`[case]`: the odds of one active unit, leaving out common causes."""
    if option.parts == 1 and not isinstance(option.life, ProofTested) and not has_shock(option):
        return _part_odds(option, cases)
    return _share_of(option, cases, common=False)


def shock_odds(option: Option, cases: Scenarios) -> Odds:
    """`[case]`: the odds that no common cause has the units down, and that one has."""
    return _share_of(option, cases, common=True)
