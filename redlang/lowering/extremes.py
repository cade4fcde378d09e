"""The best and the worst that each subsystem can be over a range of counts, whatever it uses."""

from collections.abc import Sequence

import numpy as np

from ..model import Component, Model, Option, Repaired, caps
from ..probability.scenario_set import Scenarios
from ..probability.subsystems import ladder, limiting_unreliability
from ..probability.system import structure_odds
from ..probability.units import Odds
from ..probability.voting import voting

ByOption = Sequence[Sequence[int]]
"""A count for each option of each component."""


def standby_modes(option: Option) -> list[bool]:
    """For each strategy that the option allows, whether its spares wait."""
    return [False, True] if option.strategy == "any" else [option.strategy != "active"]


def longest_ladder(option: Option) -> int:
    """The most units whose odds can be worked out."""
    is_repaired_in_mission = isinstance(option.life, Repaired) and option.life.during_mission
    return option.need + caps.CHAIN_STATES - 2 if is_repaired_in_mission else caps.UNITS


def at_its_best(option: Option, is_best: bool = True) -> Option:
    """The option with any continuous choice at its most reliable end, or else its least."""
    choice = option.choice
    return (
        option if choice is None else option.chosen(choice.high if choice.higher_is_better == is_best else choice.low)
    )


def _extreme(ladders: Sequence[Odds], is_best: bool) -> Odds:
    """`[case]`, from some `[case, n]`."""
    works, fails = (np.concatenate(side, axis=1) for side in zip(*ladders))
    picked = np.arange(len(fails)), fails.argmin(axis=1) if is_best else fails.argmax(axis=1)
    return Odds(works[picked], fails[picked])


def _certain(cases: Scenarios, works: bool) -> Odds:
    return Odds(np.full((len(cases), 1), 1.0 * works), np.full((len(cases), 1), 1.0 - works))


def _of_option(component: Component, option: Option, cases: Scenarios, counts: range, is_best: bool) -> Odds:
    option, ladders = at_its_best(option, is_best), []
    if not (is_best or option.quorum):
        counts = counts[:1]
    for cold in standby_modes(option):
        if counts[-1] <= min(longest_ladder(option), caps.NEED if counts.start < counts[-1] else caps.UNITS):
            ladders.append(
                Odds(*(side[:, counts.start :] for side in ladder(component, option, cold, cases, counts[-1])))
            )
        elif is_best:
            floor = limiting_unreliability(option, cold, cases)[:, None]
            ladders.append(Odds(1 - floor, floor))
        else:
            ladders.append(_certain(cases, False))
    return _extreme(ladders, is_best)


def _of_component(component: Component, cases: Scenarios, counts: Sequence[range], is_best: bool) -> Odds:
    if component.mixed and len(counts) > 1:
        if not is_best or any(option.need > 1 or option.quorum for option in component.options):
            return _extreme([_certain(cases, is_best)], is_best)
        each = [
            _of_option(component, option, cases, range(own.stop), True)
            for option, own in zip(component.options, counts)
        ]
        fails = np.prod([odds.fails for odds in each], axis=0)
        return Odds(1 - fails, fails)
    each = [_of_option(component, option, cases, own, is_best) for option, own in zip(component.options, counts) if own]
    return _extreme(
        [Odds(works[:, None], fails[:, None]) for works, fails in each] or [_certain(cases, False)], is_best
    )


def copies_ladder(option: Option, one: Odds, counts: range) -> Odds:
    """`[case, n]`: the odds of some numbers of copies of a block, from `[case]` for one."""
    needs = np.array([option.need_of(count) for count in counts])
    return voting(Odds(one.works[:, None], one.fails[:, None]), np.array(counts), needs)


def extreme_odds(model: Model, cases: Scenarios, fewest: ByOption, most: ByOption, is_best: bool) -> Odds:
    """`[case, component]`: no filling with counts from `fewest` to `most` is more reliable, or else less.

    A capacity is taken to be enough. A component with no choice has its own odds, so these hold under negation too.
    """
    odds = Odds(*np.zeros((2, len(cases), len(model.components))))
    counts = [[range(low, max(high, -1) + 1) for low, high in zip(*ends)] for ends in zip(fewest, most)]
    for place, component in enumerate(model.components):
        if not component.assembly:
            own = [range(each.start, max(1, each.stop)) for each in counts[place]] if component.mixed else counts[place]
            odds.works[:, place], odds.fails[:, place] = _of_component(component, cases, own, is_best)
    for place in model.copied_blocks:
        block, copies = model.components[place], counts[place][0]
        assert block.assembly
        if 0 < len(copies) <= caps.UNITS or (copies and not is_best and not block.options[0].quorum):
            ladders = copies_ladder(block.options[0], structure_odds(block.assembly, odds), copies[: caps.UNITS])
        else:
            ladders = _certain(cases, is_best)
        odds.works[:, place], odds.fails[:, place] = _extreme([ladders], is_best)
    return odds


def least_unreliability(model: Model, scenarios: Scenarios, fewest: ByOption, most: ByOption) -> float:
    """A lower bound on the system's unreliability, over all designs with counts from `fewest` to `most`."""
    fails = structure_odds(model, extreme_odds(model, scenarios.cases, fewest, most, True)).fails
    return float(scenarios.weights @ scenarios.at_each_level(fails, 0.0))
