"""The fillings that each component may take, read from the model without any of the lowering's reasoning."""

import itertools
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...model import Choice, Component, Design, Expression, Filling, Model, Number, Operation, Variable, caps
from ...model.arithmetic import UndefinedError
from ...model.expressions import linear_form

_MOST_FILLINGS = 400
_NEARBY_UNITS = 6
_GRID = 8
_NUDGES = (3e-1, 1e-1, 3e-2, 1e-2, 3e-3, 1e-3)


class Cap(NamedTuple):
    """A weighted sum of totals and unit counts may be at most `limit`."""

    totals: Mapping[str, Fraction]
    units: Mapping[str, Fraction]
    limit: Fraction


class Menu(NamedTuple):
    """Fillings of one component, the nearest to its present one first, and what each uses of every resource."""

    fillings: list[Filling]
    uses: list[dict[str, Fraction]]
    is_whole: bool


def cap_of(smaller: Expression, larger: Expression) -> Cap | None:
    """`smaller <= larger`, if that is linear."""
    constant, weights = linear_form(Operation("add", (smaller, Operation("neg", (larger,)))))
    by_kind: dict[str, dict[str, Fraction]] = {"total": {}, "units": {}}
    for term, weight in weights.items():
        if not isinstance(term, Variable):
            return None
        by_kind[term.kind][term.name] = weight
    return Cap(by_kind["total"], by_kind["units"], -constant)


def caps_of(model: Model, most_cost: Fraction | None) -> list[Cap]:
    """The linear constraints and, if given, a limit on what is minimised."""
    sides = [(each.left, each.right) for each in model.constraints if each.relation != ">="]
    sides += [(each.right, each.left) for each in model.constraints if each.relation != "<="]
    sides += [(model.cost, Number(most_cost))] if model.cost and most_cost is not None else []
    return [cap for pair in sides if (cap := cap_of(*pair))]


def _least_rate(cap: Cap, component: Component) -> Fraction | None:
    """The least that one unit adds to the cap's resources; None if a formula has a say."""
    stated = [component.formulas, *(option.formulas for option in component.options)]
    if any(name in formulas for formulas in stated for name in cap.totals):
        return None
    rates = (
        (weight * option.per_unit.get(name, 0) for name, weight in cap.totals.items()) for option in component.options
    )
    return min(sum(rate, Fraction(0)) for rate in rates)


def most_units(model: Model, limits: Sequence[Cap]) -> dict[int, int]:
    """Where the ranges must end under caps to which every unit adds a fixed amount, and none takes any away."""
    most: dict[int, int] = {}
    for cap in limits:
        rates = [rate for part in model.components if (rate := _least_rate(cap, part)) is not None]
        if len(rates) < len(model.components) or min([*rates, *cap.units.values()]) < 0:
            continue
        for place, component in enumerate(model.components):
            # What lies in a block that may have no copies may cost nothing.
            if rate := rates[place] * (place not in model.holders) + cap.units.get(component.name, 0):
                most[place] = min(most.get(place, caps.UNITS), math.floor(cap.limit / rate))
    return most


def _unit_counts(fewest: int, most: int | None, present: int, room: int) -> tuple[Sequence[int], bool]:
    """The whole range if it is short. Otherwise both ends, the counts near the present one, and a thinning rest."""
    if most is not None and most - fewest < room:
        return range(fewest, most + 1), True
    end = 4 * max(present, fewest) + 20 if most is None else most
    counts = {*range(fewest, fewest + _NEARBY_UNITS), *range(present - _NEARBY_UNITS, present + _NEARBY_UNITS + 1), end}
    counts |= {round(1.3**power) for power in range(36)}
    return sorted(count for count in counts if fewest <= count <= min(end, caps.UNITS)), False


def choice_in(model: Model, place: int, filling: Filling) -> Choice | None:
    """The continuous choice of the option that a filling holds, if it has one."""
    options = model.components[place].options
    return next((option.choice for option, count in zip(options, filling.counts) if count), None)


def printable(choice: Choice, value: float) -> Fraction:
    """The nearest value in the range that a stored result holds exactly."""
    return min(max(Fraction(repr(float(value))), choice.low), choice.high)


def _values(choice: Choice, present: Fraction | None) -> list[Fraction]:
    """A grid over the range, and steps of several sizes from the present value towards each end."""
    values = [choice.low + (choice.high - choice.low) * step / _GRID for step in range(_GRID + 1)]
    if present is not None and choice.low <= present <= choice.high:
        reach = min(present - choice.low, choice.high - present) or choice.high - choice.low
        values += [present, *(present + sign * reach * Fraction(nudge) for nudge in _NUDGES for sign in (1, -1))]
    return [printable(choice, float(value)) for value in values]


def _mixtures(kinds: int, units: int) -> Iterator[tuple[int, ...]]:
    for bars in itertools.combinations(range(units + kinds - 1), kinds - 1):
        yield tuple(after - before - 1 for before, after in itertools.pairwise((-1, *bars, units + kinds - 1)))


def _mixed_fillings(component: Component, counts: Sequence[int], present: Filling) -> tuple[list[Filling], bool]:
    """Every mixture if they are few. Otherwise those a unit or two away from the present one, and a seeded sample."""
    kinds = len(component.options)
    if sum(math.comb(units + kinds - 1, kinds - 1) for units in counts) <= _MOST_FILLINGS:
        return [Filling(mixture) for units in counts for mixture in _mixtures(kinds, units)], True
    chance, mixtures = random.Random(component.name), []
    for _ in range(_MOST_FILLINGS):
        mixture = list(present.counts)
        for _ in range(chance.choice([1, 2, 2, 3, 4, 8])):
            mixture[chance.randrange(kinds)] += chance.choice([-1, 1])
        mixtures += [tuple(mixture)] * (min(mixture) >= 0 and sum(mixture) in counts)
    return list(map(Filling, mixtures)), False


def _fillings(component: Component, present: Filling, end: int | None) -> tuple[list[Filling], bool]:
    found, is_whole, counts = [], True, list[int]()
    for place, option in enumerate(component.options):
        fewest, most = component.unit_range(option)
        most = min((each for each in (most, end) if each is not None), default=None)
        room = _MOST_FILLINGS // len(component.options) // (4 * _GRID if option.choice else 1)
        listed, is_all = _unit_counts(fewest, most, present.units, max(room, 2 * _NEARBY_UNITS))
        counts, is_whole = list(listed), is_whole and is_all and not option.choice
        values = _values(option.choice, present.chosen) if option.choice else [None]
        for units, cold, value in itertools.product(counts, {False, option.strategy == "any"}, values):
            found.append(replace(component.filled_with(place, units, cold), chosen=value if units else None))
    if component.mixed and len(component.options) > 1:
        mixtures, is_all = _mixed_fillings(component, counts, present)
        found += [mixture for mixture in mixtures if max(mixture.counts) < mixture.units]
        is_whole &= is_all
    return found, is_whole


def _menu(model: Model, component: Component, present: Filling, others: Sequence[Filling], is_whole: bool) -> Menu:
    def distance(filling: Filling) -> float:
        moved = sum(abs(count - own) for count, own in zip(filling.counts, present.counts))
        return moved + (float(abs(filling.chosen / present.chosen - 1)) if filling.chosen and present.chosen else 0)

    menu = Menu([], [], is_whole)
    for filling in dict.fromkeys([present, *sorted(others, key=distance)]):
        try:
            menu.uses.append({name: component.use(name, filling) for name in model.limited_resources})
        except UndefinedError:
            continue
        menu.fillings.append(filling)
    return menu


def menu_of(model: Model, design: Design, place: int, end: int | None) -> Menu:
    """The fillings of a component with up to `end` units, if that is given, and the one that it has in the design."""
    component = model.components[place]
    return _menu(model, component, design[place], *_fillings(component, design[place], end))


def fixed_menu(model: Model, design: Design, place: int) -> Menu:
    """Only the filling that a component has in the design."""
    return _menu(model, model.components[place], design[place], [], not has_choice(model.components[place]))


def has_choice(component: Component) -> bool:
    """Whether it can be filled in more than one way."""
    option = component.options[0]
    fewest, most = component.unit_range(option)
    return fewest != most or len(component.options) > 1 or option.strategy == "any" or option.choice is not None
