"""The least and the most that a component can add to a column, over a range of unit counts."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress

from ..model import Expression, Option
from ..model.expressions import CHOICE, COUNT
from .enclosures import ANYTHING, bounds_over, hull, slope_of
from .intervals import Interval
from .quantities import Usage

NO_CHOICE = (0.0, 0.0)


def choice_interval(option: Option) -> Interval:
    """The values of the option's continuous choice, rounded outwards."""
    if option.choice is None:
        return NO_CHOICE
    low, high = float(option.choice.low), float(option.choice.high)
    return math.nextafter(low, 0) if low > option.choice.low else low, (
        math.nextafter(high, math.inf) if high < option.choice.high else high
    )


def total(parts: Sequence[Interval]) -> Interval:
    """Bounds on a sum."""
    return sum(part[0] for part in parts), sum(part[1] for part in parts)


def multiples(rates: Interval, fewest: int, most: int) -> Interval:
    """Bounds on a rate times a count."""
    return min(rates[0] * fewest, rates[0] * most), max(rates[1] * fewest, rates[1] * most)


@lru_cache(maxsize=4096)
def formula_span(formula: Expression, fewest: int, most: int, chosen: Interval = NO_CHOICE) -> Interval:
    """Bounds on a formula. With no value it is unbounded, so that the table meets it and says what is wrong."""
    along = CHOICE if fewest == most and chosen != NO_CHOICE else COUNT
    span = bounds_over(formula, along, {COUNT: (float(fewest), float(most)), CHOICE: chosen})
    return ANYTHING if math.isnan(span[0]) else span


def resource_span(formula: Expression | None, fewest: int, most: int, chosen: Interval = NO_CHOICE) -> Interval:
    """Bounds on a resource's formula, by which zero units use nothing."""
    if formula is None or most == 0:
        return 0.0, 0.0
    span = formula_span(formula, max(fewest, 1), most, chosen)
    return hull(span, (0.0, 0.0)) if fewest == 0 else span


def own_span(usage: Usage, fewest: int, most: int) -> Interval:
    """Bounds on the terms that a constraint states in the component's number of units."""
    return (0.0, 0.0) if usage.own is None else formula_span(usage.own, fewest, most)


def option_span(usage: Usage, option: int, fewest: int, most: int, chosen: Interval) -> Interval:
    """Bounds on the resources that one option's units use by its own rate and formula."""
    rate = float(usage.rates[option])
    return total([multiples((rate, rate), fewest, most), resource_span(usage.formulas[option], fewest, most, chosen)])


def formulas_of(usage: Usage, option: int) -> list[Expression]:
    """Every formula whose count rises with the option's."""
    shared = compress((entry.formula for entry in usage.shared), (entry.options[option] for entry in usage.shared))
    return [formula for formula in (usage.formulas[option], *shared, usage.own) if formula is not None]


def never_falls(usage: Usage, option: int, fewest: int, most: int) -> bool:
    """Whether taking one of the option's units away never adds to the column, while at least `fewest` stay."""
    counts = (float(fewest), float(most))
    slopes = (slope_of(formula, lambda _: counts, COUNT) for formula in formulas_of(usage, option))
    return usage.rates[option] >= 0 and all(slope[0] >= 0 for slope in slopes)
