"""How likely a subsystem is to work and to fail. Each is computed on its own, never as one minus the other.

Arrays have a leading axis of times, so one call serves a mission or a whole curve.
"""

from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..model import Chance, Component, Erlang, Filling, Life, ModelError, Option, Weibull
from ..runtime.arrays import Floats
from . import weibull

# What can fail never gets probability zero, however far it underflows.
SMALLEST = 5e-324


class Odds(NamedTuple):
    """The probabilities of working and of failing."""

    works: Floats
    fails: Floats


def mission_times(mission: float | None) -> Floats:
    """The time axis that holds only the mission."""
    return np.array([mission or 0.0])


def _hazards(life: Life, times: Floats) -> Floats:
    assert not isinstance(life, Chance)
    with np.errstate(over="ignore"):
        return np.minimum(life.rate * times if isinstance(life, Erlang) else (times / life.scale) ** life.shape, 1e300)


def unit_odds(life: Life, times: Floats) -> Odds:
    """The odds of one unit."""
    if isinstance(life, Chance):
        above, beneath = life.works.as_integer_ratio()
        return Odds(np.full(len(times), above / beneath), np.full(len(times), (beneath - above) / beneath))
    hazards = _hazards(life, times)
    if isinstance(life, Erlang) and life.shape > 1:
        from scipy.special import gammainc, gammaincc

        return Odds(gammaincc(life.shape, hazards), gammainc(life.shape, hazards))
    return Odds(np.exp(-hazards), -np.expm1(-hazards))


def _raised(odds: Odds, exponent: Fraction) -> Odds:
    """The odds of working with probability `works ** exponent`."""
    if exponent == 0:
        return Odds(np.ones_like(odds.works), np.zeros_like(odds.works))
    with np.errstate(divide="ignore"):
        log_works = float(exponent) * np.where(odds.fails < 0.5, np.log1p(-odds.fails), np.log(odds.works))
    return Odds(np.exp(log_works), -np.expm1(log_works))


def survivors(option: Option, times: Floats, most: int) -> Floats:
    """`[time, n, j]`: the chance that exactly `j` of `n` like active units work; at `j = need`, at least `j`."""
    unit = unit_odds(option.life, times)
    works, fails = _raised(unit, 1 - option.beta) if option.beta else unit
    table = np.zeros((len(times), most + 1, option.need + 1))
    table[:, 0, 0] = 1.0
    if option.need == 1:
        table[:, :, 0] = fails[:, None] ** np.arange(most + 1)
        table[:, 1:, 1] = works[:, None] * table[:, :-1, 0].cumsum(axis=1)
    else:
        for count in range(most):
            table[:, count + 1, :-1] = table[:, count, :-1] * fails[:, None]
            table[:, count + 1, 1:] += table[:, count, :-1] * works[:, None]
            table[:, count + 1, -1] += table[:, count, -1]
    if option.beta:
        spared, struck = _raised(unit, option.beta)
        table[:, 1:] *= spared[:, None, None]
        table[:, 1:, 0] += struck[:, None]
    return table


def together(one: Floats, other: Floats) -> Floats:
    """The survivors, along the last axis, of two independent groups of units."""
    need = one.shape[-1] - 1
    both = np.zeros(np.broadcast_shapes(one.shape, other.shape))
    at_least = other[..., ::-1].cumsum(axis=-1)
    for count in range(need + 1):
        both[..., count:need] += one[..., count : count + 1] * other[..., : need - count]
        both[..., need] += one[..., count] * at_least[..., count]
    return both


def odds_of(survivor_table: Floats) -> Odds:
    """The odds that enough units work."""
    return Odds(np.minimum(survivor_table[..., -1], 1.0), np.minimum(survivor_table[..., :-1].sum(axis=-1), 1.0))


def _one_position(life: Life, times: Floats, spares: int, positions: int) -> Odds:
    """`[time, s]`: the odds that one position gets by on `s` spares. Exponential positions pool into one."""
    from scipy.special import gammainc, gammaincc

    hazards = _hazards(life, times)
    if isinstance(life, Erlang):
        stages, events = life.shape * np.arange(1, spares + 2), positions * hazards[:, None]
        return Odds(gammaincc(stages, events), gammainc(stages, events))
    assert isinstance(life, Weibull)
    fails = weibull.all_over(life.shape, hazards, spares + 1) if spares else np.empty((len(times), 1))
    works = 1.0 - fails
    works[:, 0], fails[:, 0] = unit_odds(life, times)
    return Odds(np.maximum.accumulate(works, axis=1), fails)


def _perfect_standby(option: Option, times: Floats, spares: int) -> Odds:
    """`[time, s]`: the odds that `need` positions, each renewed when it fails, use at most `s` spares in all."""
    pooled = isinstance(option.life, Erlang) and option.life.shape == 1
    one = _one_position(option.life, times, spares, option.need if pooled else 1)
    works, fails = one.works.copy(), one.fails.copy()
    # The chance of exactly s renewals, as a difference of whichever side is small.
    exactly = np.where(one.fails < 0.5, -np.diff(one.fails, prepend=1.0), np.diff(one.works, prepend=0.0)).clip(0.0)
    for _ in range(0 if pooled else option.need - 1):
        for time in range(len(times)):
            works[time] = np.convolve(exactly[time], works[time])[: spares + 1]
            fails[time] = np.convolve(exactly[time], fails[time])[: spares + 1] + one.fails[time]
    return Odds(works, fails)


def ladder(component: Component, option: Option, cold: bool, times: Floats, most: int) -> Odds:
    """`[time, n]`: the odds with 0 to `most` units of one option."""
    if not cold or most <= option.need:
        return odds_of(survivors(option, times, most))
    try:
        perfect = _perfect_standby(option, times, most - option.need)
    except ModelError as error:
        raise ModelError.of(replace(found, location=component.location) for found in error.diagnostics) from None
    odds = Odds(np.zeros((len(times), most + 1)), np.ones((len(times), most + 1)))
    for side, switched in zip(odds, perfect):
        blended = float(option.switch) * switched + float(1 - option.switch) * switched[:, :1]
        side[:, option.need :] = np.minimum(blended, 1.0)
    return odds


def limiting_unreliability(option: Option, cold: bool, mission: float | None) -> float:
    """What the unreliability falls towards as units are added without end."""
    times = mission_times(mission)
    if cold:
        return float(1 - option.switch) * float(odds_of(survivors(option, times, option.need)).fails[0, -1])
    if isinstance(option.life, Chance) and option.life.works == 0:
        return 1.0
    return float(_raised(unit_odds(option.life, times), option.beta).fails[0])


def never_fails(option: Option, mission: float | None) -> bool:
    """Whether a unit is certain to work."""
    if isinstance(option.life, Chance):
        return option.life.works == 1
    return not mission or (isinstance(option.life, Erlang) and option.life.rate == 0)


def can_fail(component: Component, filling: Filling, mission: float | None) -> bool:
    """Whether the subsystem's unreliability is above zero."""
    fitted = zip(component.options, filling.counts)
    return sum(count for option, count in fitted if never_fails(option, mission)) < component.need(filling)


def can_work(component: Component, filling: Filling) -> bool:
    """Whether the subsystem's reliability is above zero."""
    fitted = zip(component.options, filling.counts)
    return sum(count for option, count in fitted if option.life != Chance(Fraction(0))) >= component.need(filling)


def filling_odds(component: Component, filling: Filling, times: Floats) -> Odds:
    """The odds of a filled subsystem at each time."""
    fitted = [(option, count) for option, count in zip(component.options, filling.counts) if count]
    if len(fitted) > 1:
        groups = [survivors(option, times, count)[:, count] for option, count in fitted]
        return odds_of(reduce(together, groups))
    option, count = fitted[0] if fitted else (component.options[0], 0)
    works, fails = ladder(component, option, filling.cold, times, count)
    return Odds(works[:, count], fails[:, count])
