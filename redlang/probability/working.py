"""How many of a subsystem's units work, and how fast that number falls.

A probability `p` that failures change by `d` an hour is held as the complex number `p + STEP * d`. Sums and products of
such numbers keep that form (the complex-step derivative), so the formulas for the odds give the frequency too.
"""

from fractions import Fraction
from functools import reduce

import numpy as np

from ..model import Component, Filling, Model, Option, ProofTested, Repaired
from ..runtime.arrays import Floats, Ints
from .averaging import averaged
from .capacity import Capacities, all_or_nothing, if_enough, merged, pooled, tallied
from .repair import chain_of, chain_shock, is_chain, steady_state
from .scenario_set import Scenarios
from .subsystems import blaming, filling_odds, fitted_options
from .units import Odds, shock_odds, unit_odds, value
from .voting import binomial, together

STEP = 2.0**-100 * 1j


def moving(odds: Odds, frequency: Floats) -> Odds:
    """The odds, with the failures an hour that change them."""
    return Odds(odds.works - STEP * frequency, odds.fails + STEP * frequency)


def frequency_in(odds: Odds) -> Floats:
    """The failures an hour in `moving` odds. It is read from the smaller side, where nothing large has cancelled."""
    return np.maximum(np.where(odds.fails.real < 0.5, odds.fails.imag, -odds.works.imag) / STEP.imag, 0.0)


def has_rates(model: Model) -> bool:
    """Whether every unit has a failure rate and, in the long run, is repaired."""
    lives = (option.life for component in model.components if not component.assembly for option in component.options)
    return model.measure == "availability" and all(isinstance(life, Repaired | ProofTested) for life in lives)


def _rates(option: Option, cases: Scenarios) -> tuple[Floats, Floats]:
    """`[case]`: how often a working unit fails alone, and how often the common cause strikes."""
    rate, beta = option.parts * value(option, "rate", cases), value(option, "beta", cases)
    if isinstance(option.life, ProofTested):
        coverage = value(option, "coverage", cases)
        beta = (1 - coverage) * beta + coverage * value(option, "beta_detected", cases)
    return rate * (1 - beta), rate * beta


def _states(option: Option, cold: bool, cases: Scenarios, count: int, with_flows: bool) -> Floats:
    """`[case, kind, j]`: the chance that `j` units work; then the flows an hour from there to `j - 1`, and to 0."""
    chain = chain_of(option, cold, cases) if is_chain(option, cold) else None
    if chain:
        chances, (spared, struck) = steady_state(chain, count, option.need_of(count)), chain_shock(chain, cases)
    else:
        chances, (spared, struck) = binomial(unit_odds(option, cases), count), shock_odds(option, cases)
    states = np.zeros((len(chances), 3 if with_flows else 1, count + 1))
    states[:, 0] = chances * spared[:, None]
    states[:, 0, 0] += struck
    if with_flows:
        alone, common = _rates(option, cases)
        failing = chain.failing(count, option.need_of(count)) if chain else np.outer(alone, np.arange(1, count + 1))
        states[:, 1, 1:], states[:, 2, 1:] = states[:, 0, 1:] * failing, states[:, 0, 1:] * common[:, None]
    return states


def working(option: Option, cold: bool, cases: Scenarios, count: int, with_flows: bool = False) -> Floats:
    """`[case, j]`: the chance that exactly `j` of `count` units work. They must be active, or in a steady state."""
    states = averaged(lambda each: _states(option, cold, each, count, with_flows), option, cases)
    if not with_flows:
        return states[:, 0]
    chances, one_fails, all_fail = states.swapaxes(0, 1)
    change = np.roll(one_fails, -1, axis=1) - one_fails - all_fail
    change[:, 0] += all_fail.sum(axis=1)
    return chances + STEP * change


def _up_to(chances: Floats, need: int) -> Floats:
    """`[case, j]`: the chances that `j` work, with all from `need` on together."""
    survivors = np.zeros((len(chances), need + 1), chances.dtype)
    survivors[:, : min(need, chances.shape[1])] = chances[:, :need]
    survivors[:, need] = chances[:, need:].sum(axis=1)
    return survivors


def filling_frequency(component: Component, filling: Filling, scenarios: Scenarios) -> Floats:
    """`[scenario]`: how often an hour a filled subsystem fails, whatever its capacity. It needs `has_rates`."""
    need, fitted = component.need(filling), fitted_options(component, filling)
    if filling.units < need:
        return np.zeros(len(scenarios))
    with blaming(component):
        groups = [_up_to(working(option, filling.cold, scenarios.cases, count, True), need) for option, count in fitted]
    survivors = reduce(together, groups)
    return scenarios.at_each_level(frequency_in(Odds(survivors[:, -1], survivors[:, :-1].sum(axis=1))), 0.0)


def voting_frequency(one: Odds, frequency: Floats, count: int, need: int) -> Floats:
    """How often `need` of `count` like copies fail: one does, while exactly `need - 1` of the others work."""
    if count < need:
        return np.zeros_like(frequency)
    others = binomial(Odds(one.works.ravel(), one.fails.ravel()), count - 1)[:, need - 1]
    return count * frequency * others.reshape(one.works.shape)


def filling_capacities(
    component: Component, filling: Filling, scenarios: Scenarios, with_flows: bool = False
) -> Capacities:
    """`[value, case]`: what a filled subsystem passes. With fewer working units than its `need`, that is nothing."""
    levels, cases, fitted = scenarios.levels, scenarios.cases, fitted_options(component, filling)
    assert levels is not None
    if all(option.capacity is None for option, _ in fitted):
        odds = filling_odds(component, filling, cases)
        return all_or_nothing(
            moving(odds, filling_frequency(component, filling, cases)) if with_flows else odds, levels
        )

    def totals(capacity: Fraction | None, count: int) -> Ints:
        size = levels.top if capacity is None else int(capacity / levels.step)
        return np.array([min(size * up, levels.top) for up in range(count + 1)], levels.values.dtype)

    def chances(option: Option, count: int) -> Floats:
        if component.name in cases.states:
            return 1.0 * (np.arange(count + 1)[:, None] == count * cases.states[component.name])
        return working(option, False, cases, count, with_flows).T

    need = component.need(filling)
    with blaming(component):
        groups = [(totals(option.capacity, count), chances(option, count)) for option, count in fitted]
        if need == 1:
            return pooled([merged(*group) for group in groups], 1, levels)
        return if_enough((tallied(values, np.arange(len(values)), each, need) for values, each in groups), levels)
