"""How likely a subsystem is to work and to fail. Each is computed on its own, never as one minus the other.

Arrays have a leading axis of scenarios, so one call serves a mission, a whole curve or every draw of a param.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce

import numpy as np

from ..model import Chance, Component, Erlang, Filling, ModelError, Option, ProofTested, Repaired
from ..runtime.arrays import Floats
from .averaging import averaged
from .repair import chain_of, chain_shock, first_passage, is_chain, least_unavailability, steady_state
from .scenario_set import Scenarios
from .standby import standby_odds
from .units import Odds, has_shock, shock_odds, stated_chance, unit_odds, value
from .voting import like_survivors, odds_of, together, voting


@contextmanager
def blaming(component: Component) -> Iterator[None]:
    """Gives the component's place to any `ModelError`."""
    try:
        yield
    except ModelError as error:
        raise ModelError.of(replace(found, location=component.location) for found in error.diagnostics) from None


def fitted_options(component: Component, filling: Filling) -> list[tuple[Option, int]]:
    """The options that a filling holds, with any continuous choice made, and the count of each."""
    return [(option.chosen(filling.chosen), count) for option, count in zip(component.options, filling.counts) if count]


def builds_from_survivors(component: Component) -> bool:
    """Whether a mixed filling's odds follow from its options' `survivors`, taken `together`."""
    return all(option.quorum is None and not is_chain(option, False) for option in component.options)


def more_never_hurts(option: Option) -> bool:
    """Whether one more unit can never make the subsystem worse. It can only by raising a quorum."""
    return option.quorum is None


def _active_survivors(option: Option, cases: Scenarios, most: int) -> Floats:
    table = like_survivors(unit_odds(option, cases), option.need, most)
    if has_shock(option):
        spared, struck = shock_odds(option, cases)
        table[:, 1:] *= spared[:, None, None]
        table[:, 1:, 0] += struck[:, None]
    return table


def survivors(option: Option, scenarios: Scenarios, most: int) -> Floats:
    """`[scenario, n, j]`: the chance that exactly `j` of `n` like active units work; at `j = need`, at least `j`."""
    table = averaged(lambda cases: _active_survivors(option, cases, most), option, scenarios.cases)
    return scenarios.at_each_level(table, np.arange(option.need + 1) == option.need)


def _chain_odds(option: Option, cold: bool, cases: Scenarios, counts: range) -> Odds:
    """`[case, n]`: the odds of repaired units that depend on each other, but for common causes."""
    assert isinstance(option.life, Repaired)
    chain = chain_of(option, cold, cases)
    works, fails = np.zeros((len(cases.times), len(counts))), np.ones((len(cases.times), len(counts)))
    for column, count in enumerate(counts):
        need = option.need_of(count)
        if count < need:
            continue
        if option.life.during_mission:
            works[:, column], fails[:, column] = first_passage(chain, count, need, cases.times)
        else:
            shares = steady_state(chain, count, need)
            works[:, column], fails[:, column] = shares[:, need:].sum(axis=1), shares[:, :need].sum(axis=1)
        if more_never_hurts(option) and not fails[:, column].any():
            works[:, column:], fails[:, column:] = 1.0, 0.0
            break
    return Odds(works, fails)


def _standby_ladder(option: Option, cases: Scenarios, counts: range) -> Odds:
    """`[case, n]`: the odds of units that wait and are not repaired, with a perfect switch."""
    units, needs = np.array(counts), np.array([option.need_of(count) for count in counts])
    odds = Odds(np.zeros((len(cases.times), len(counts))), np.ones((len(cases.times), len(counts))))
    for need in np.unique(needs[units >= needs]).tolist():
        columns = (needs == need) & (units >= need)
        spares = units[columns] - need
        for side, by_spares in zip(odds, standby_odds(option, cases, need, int(spares.max()))):
            side[:, columns] = by_spares[:, spares]
    return odds


def _without_spares(option: Option, cases: Scenarios, counts: range) -> Odds:
    """`[case, n]`: the odds of only the units that start in use, but for common causes."""
    needs = np.array([option.need_of(count) for count in counts])
    unit = unit_odds(option, cases)
    with np.errstate(divide="ignore"):
        log_works = np.outer(np.where(unit.fails < 0.5, np.log1p(-unit.fails), np.log(unit.works)), needs)
    log_works[:, np.array(counts) < needs] = -np.inf
    return Odds(np.exp(log_works), -np.expm1(log_works))


def _ladder(option: Option, cold: bool, cases: Scenarios, counts: range) -> Odds:
    """`[case, n]`, where the cases fix all of the option's draws and ages."""
    if is_chain(option, cold):
        odds = _chain_odds(option, cold, cases, counts)
    elif cold and counts[-1] > option.need:
        odds = _standby_ladder(option, cases, counts)
    elif option.quorum is None:
        return odds_of(_active_survivors(option, cases, counts[-1])[:, counts.start :])
    else:
        unit = Odds(*(side[:, None] for side in unit_odds(option, cases)))
        odds = voting(unit, np.array(counts), np.array([option.need_of(count) for count in counts]))
    if cold and (option.switch != 1 or "switch" in option.open_values):
        switch, alone = value(option, "switch", cases)[:, None], _without_spares(option, cases, counts)
        stuck = 1.0 - switch if "switch" in option.open_values else float(1 - option.switch)
        odds = Odds(*(switch * switched + stuck * unswitched for switched, unswitched in zip(odds, alone)))
    if has_shock(option):
        spared, struck = _shock(option, cold, cases)
        odds = Odds(odds.works * spared[:, None], odds.fails * spared[:, None] + struck[:, None])
    return Odds(np.minimum(odds.works, 1.0), np.minimum(odds.fails, 1.0))


def _shock(option: Option, cold: bool, cases: Scenarios) -> Odds:
    return chain_shock(chain_of(option, cold, cases), cases) if is_chain(option, cold) else shock_odds(option, cases)


def _mean_ladder(component: Component, option: Option, cold: bool, cases: Scenarios, counts: range) -> Odds:
    if component.name in cases.states:
        is_enough = [count >= option.need_of(count) for count in counts]
        works = np.outer(cases.states[component.name], is_enough).astype(np.float64)
        return Odds(works, 1.0 - works)
    if not (cold or option.open_values or isinstance(option.life, Repaired | ProofTested)):
        return _ladder(option, cold, cases, counts)
    with blaming(component):
        both = averaged(lambda each: np.stack(_ladder(option, cold, each, counts), axis=1), option, cases)
    return Odds(np.minimum(both[:, 0], 1.0), np.minimum(both[:, 1], 1.0))


def at_each_level(odds: Odds, scenarios: Scenarios) -> Odds:
    """The odds in each scenario, from those in each case."""
    if scenarios.levels is None:
        return odds
    return Odds(scenarios.at_each_level(odds.works, 1.0), scenarios.at_each_level(odds.fails, 0.0))


def ladder(component: Component, option: Option, cold: bool, scenarios: Scenarios, most: int) -> Odds:
    """`[scenario, n]`: the odds with 0 to `most` units of one option. Raises `ModelError` past a limit."""
    return at_each_level(_mean_ladder(component, option, cold, scenarios.cases, range(most + 1)), scenarios)


def filling_odds(component: Component, filling: Filling, scenarios: Scenarios) -> Odds:
    """`[scenario]`: the odds of a filled subsystem. Raises `ModelError` past a limit."""
    fitted, units = fitted_options(component, filling), filling.units
    if len(fitted) > 1 and component.name not in scenarios.states:
        need = component.need(filling)
        with blaming(component):
            groups = [survivors(replace(option, need=need), scenarios, count)[:, count] for option, count in fitted]
        return odds_of(reduce(together, groups))
    option = fitted[0][0] if fitted else component.options[0]
    works, fails = _mean_ladder(component, option, filling.cold, scenarios.cases, range(units, units + 1))
    return at_each_level(Odds(works[:, 0], fails[:, 0]), scenarios)


def _floor(option: Option, cold: bool, cases: Scenarios) -> Floats:
    life, floor = option.life, np.zeros(len(cases.times))
    if isinstance(life, Repaired) and life.crews is not None and not life.during_mission:
        floor = least_unavailability(chain_of(option, cold, cases), option.need)
    elif cold:
        stuck = 1.0 - value(option, "switch", cases) if "switch" in option.open_values else float(1 - option.switch)
        floor = stuck * _without_spares(option, cases, range(option.need, option.need + 1)).fails[:, 0]
    elif stated_chance(option) == 0:
        return floor + 1.0
    if not has_shock(option):
        return floor
    spared, struck = _shock(option, cold, cases)
    return floor * spared + struck


def limiting_unreliability(option: Option, cold: bool, scenarios: Scenarios) -> Floats:
    """`[scenario]`: what the unreliability falls towards as units are added without end; 0 with a quorum."""
    if not more_never_hurts(option):
        return np.zeros(len(scenarios))
    return scenarios.at_each_level(averaged(lambda cases: _floor(option, cold, cases), option, scenarios.cases), 0.0)


def never_fails(option: Option, scenarios: Scenarios) -> bool:
    """Whether a unit is certain to work."""
    life = option.life
    if (chance := stated_chance(option)) is not None:
        return chance == 1
    if isinstance(life, Erlang | Repaired | ProofTested) and life.rate == 0 and "rate" not in option.open_values:
        return True
    if isinstance(life, ProofTested):
        return life.coverage == 1 and life.mttr == 0 and "coverage" not in option.open_values
    if isinstance(life, Repaired) and not life.during_mission:
        return life.mttr == 0 and "mttr" not in option.open_values
    return not isinstance(life, Chance) and not scenarios.times.any()


def is_mended_at_once(option: Option) -> bool:
    """Whether repairs take no time and nothing else goes wrong, so that one spare is always enough."""
    life = option.life
    is_instant = isinstance(life, Repaired) and not life.mttr and not option.open_values
    return is_instant and option.switch == 1 and not option.beta


def can_fail(component: Component, filling: Filling, scenarios: Scenarios) -> bool:
    """Whether the subsystem's unreliability is above zero."""
    fitted, need = fitted_options(component, filling), component.need(filling)
    if filling.units > need and all(is_mended_at_once(option) for option, _ in fitted):
        return False
    return sum(count for option, count in fitted if never_fails(option, scenarios)) < need


def can_work(component: Component, filling: Filling) -> bool:
    """Whether the subsystem's reliability is above zero."""
    alive = sum(count for option, count in fitted_options(component, filling) if stated_chance(option) != 0)
    return alive >= component.need(filling)
