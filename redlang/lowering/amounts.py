"""Turns each column into whole numbers, so that kernels add and compare amounts without rounding.

A column of decimals is scaled to be exact: three units at 0.1 fit a limit of 0.3. Any other is rounded down to 50
bits, which can only let a design in, never keep one out; the core has the last word on those, in fractions. Amounts
that settle a limit by themselves are clipped first, so that one dear row cannot coarsen the scale of the cheap ones.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..model import Component, Expression, Model, ModelError, Option
from ..model.arithmetic import OutOfRangeError, UndefinedError
from ..model.expressions import CHOICE, value_at, variables
from ..runtime.arrays import Flags, Floats, Ints
from .contents import TooLargeError
from .counts import Counts
from .quantities import Quantities, Usage
from .spans import NO_CHOICE, choice_interval, formula_span

_LARGEST_TOTAL = 2**50
_LARGEST_DENOMINATOR = 10**60
# A quarter of the gap that counts as optimal: the rest is for rounding the bound, and for ties.
_RESOLUTION = 2.5e-10
# The amount for a count at which a constraint has no value: more than any budget, whatever the rest use.
_NEVER = 4.0 * _LARGEST_TOTAL


class Scale(NamedTuple):
    """Stored amounts are the true ones times `factor`; a total is too low by less than `error`, if at all."""

    factor: Fraction
    error: int

    def resolves(self, stored: float) -> bool:
        """Whether totals of this size are known well within the tolerance of a proof."""
        return self.error <= _RESOLUTION * abs(stored)

    def budget(self, limit: Fraction) -> float:
        """The largest stored total that a design within `limit` can have."""
        whole = math.floor(limit * self.factor) + bool(self.error)
        return float(max(-2 * _LARGEST_TOTAL, min(2 * _LARGEST_TOTAL, whole)))


class Joint(NamedTuple):
    """Stored amounts by `[count, column]`, for the units of the marked options together."""

    options: Ints
    amounts: Floats


class Amounts(NamedTuple):
    """One component's stored amounts: by `[count, column]` for each option's units, and for several options'.

    Inside a copied block, `multiplied` marks the columns that copies multiply. If a constraint counts the units there,
    each column is split in two, to keep those terms apart; the budgets still come first.
    """

    by_option: list[Floats]
    joint: list[Joint]
    multiplied: Flags

    def of(self, counts: Ints) -> Floats:
        """The amounts of fillings, given by `[filling, option]`."""
        parts = [table[counts[:, option]] for option, table in enumerate(self.by_option) if len(table)]
        return sum((amounts[counts @ options] for options, amounts in self.joint), sum(parts[1:], parts[0]))


class _Series(NamedTuple):
    """True amounts for counts from 0 to `stop - 1`: `values` if there are any, and otherwise multiples of `rate`."""

    place: int
    options: int | tuple[bool, ...]
    stop: int
    rate: Fraction
    values: Sequence[Fraction | None] = ()
    is_own: bool = False

    def listed(self) -> Sequence[Fraction | None]:
        return self.values or [self.rate * count for count in range(self.stop)]


def _formula_value(component: Component, option: Option, formula: Expression, count: int) -> Fraction:
    """The value or, with a continuous choice, the least that it can be."""
    try:
        if (chosen := choice_interval(option)) == NO_CHOICE or CHOICE not in variables(formula):
            return value_at(formula, count)
        if math.isfinite(least := formula_span(formula, count, count, chosen)[0]):
            return Fraction(least)
        raise UndefinedError("it has no least value over the range of its choice")
    except UndefinedError as error:
        message = f"a resource formula of '{component.name}' has no value at n = {count}: {error}"
        raise (TooLargeError if isinstance(error, OutOfRangeError) else ModelError)(
            message, component.location
        ) from None


def _formula_values(component: Component, option: Option, formula: Expression, counts: range) -> list[Fraction]:
    return [
        _formula_value(component, option, formula, count) if count and count in counts else Fraction(0)
        for count in range(counts.stop)
    ]


def _own_value(term: Expression, count: int) -> Fraction | None:
    try:
        return value_at(term, count)
    except UndefinedError:
        return None


def _series_of(place: int, component: Component, usage: Usage, counts: Counts) -> list[_Series]:
    found = []
    for index, (rate, formula, allowed) in enumerate(zip(usage.rates, usage.formulas, counts.by_option)):
        if formula is not None and allowed:
            values = _formula_values(component, component.options[index], formula, allowed)
            found.append(
                _Series(place, index, allowed.stop, rate, [rate * n + value for n, value in enumerate(values)])
            )
        elif rate and allowed:
            found.append(_Series(place, index, allowed.stop, rate))
    for options, formula in usage.shared:
        allowed = counts.total if all(options) else range(counts.total.stop)
        values = _formula_values(component, component.options[0], formula, allowed)
        found.append(_Series(place, options, allowed.stop, Fraction(0), values))
    if usage.own is not None:
        own = [
            _own_value(usage.own, count) if count in counts.total else Fraction(0) for count in range(counts.total.stop)
        ]
        found.append(_Series(place, (True,) * len(usage.rates), len(own), Fraction(0), own, is_own=True))
    return found


def _scale(model: Model, column: Sequence[_Series], copies: Sequence[int]) -> Scale:
    denominators: set[int] = set()
    sizes: dict[tuple[int, int | None], float] = {}
    for index, series in enumerate(column):
        if series.values:
            listed = [value for value in series.values if value]
            denominators |= {value.denominator for value in listed}
            size = max((abs(float(value)) for value in listed), default=0.0)
        else:
            denominators.add(series.rate.denominator)
            size = abs(float(series.rate)) * max(1, series.stop - 1)
        # Options that do not mix are never in one total, so they count as one term of it.
        stands_alone = isinstance(series.options, tuple) or model.components[series.place].mixed
        term = series.place, index if stands_alone else None
        sizes[term] = max(size, sizes.get(term, 0.0))
    magnitude, denominator = sum(size * copies[place] for (place, _), size in sizes.items()), 1
    for each in denominators:
        denominator = math.lcm(denominator, each) if denominator < _LARGEST_DENOMINATOR else denominator
    if denominator < _LARGEST_DENOMINATOR and denominator * magnitude < _LARGEST_TOTAL:
        return Scale(Fraction(denominator), 0)
    return Scale(Fraction(2) ** (50 - math.frexp(min(magnitude, 1e308))[1]), sum(copies[place] for place, _ in sizes))


def _clipped(column: Sequence[_Series], copies: Sequence[int], limit: Fraction, asks_for_more: bool) -> list[_Series]:
    """The column with less extreme amounts, under which the same designs keep `limit`."""
    listed = [series.listed() for series in column]
    amounts = [[value for value in values if value] or [Fraction(0)] for values in listed]
    lows = (min(Fraction(0), *values) * copies[series.place] for series, values in zip(column, amounts))
    freed = -sum(lows, Fraction(0))
    least_positive = min((value for values in amounts for value in values if value > 0), default=None)
    if least_positive is None:
        # Nothing adds to the column, so an amount that meets the limit alone need not go far past it.
        low, high = 2 * min(limit, Fraction(0)) if asks_for_more else -freed, Fraction(0)
    else:
        # Past `limit + freed`, an amount breaks the limit whatever the rest do.
        low, high = -freed, 2 * (abs(limit) + freed) or least_positive
    return [
        series._replace(values=[None if value is None else max(low, min(value, high)) for value in values])
        for series, values in zip(column, listed)
    ]


def _stored(series: _Series, scale: Scale) -> Floats | list[float]:
    above, beneath = scale.factor.as_integer_ratio()
    if series.values:
        return [
            _NEVER if value is None else value.numerator * above // (value.denominator * beneath)
            for value in series.values
        ]
    above, beneath = above * series.rate.numerator, beneath * series.rate.denominator
    if scale.error:
        return [above * count // beneath for count in range(series.stop)]
    return np.arange(series.stop, dtype=np.float64) * float(above // beneath)


def stored_amounts(
    model: Model,
    quantities: Quantities,
    counts: Sequence[Counts],
    copies: Sequence[int],
    reach: Sequence[Fraction | None],
) -> tuple[list[Amounts], list[Scale]]:
    """Each component's amounts for its counts, and each column's scale.

    `copies` is the most times that each component can occur. `reach` holds, for each budget, the total past which
    designs need not be told apart.
    """
    usages, width = quantities.usages, len(quantities.usages[0])
    is_split = any(usage.own for place in model.holders for usage in usages[place])
    linear = len(quantities.budgets)
    multiplied = np.repeat([True, False] * 2, [linear, linear * is_split, width - linear, (width - linear) * is_split])
    halves = np.flatnonzero(multiplied), np.flatnonzero(~multiplied)
    widths = [width * (1 + (is_split and place in model.holders)) for place in range(len(counts))]
    by_option = [[np.zeros((each.stop, columns)) for each in row.by_option] for row, columns in zip(counts, widths)]
    joint: list[dict[tuple[bool, ...], Floats]] = [{} for _ in counts]
    scales = []
    for index in range(width):
        entries = enumerate(zip(model.components, usages, counts))
        column = [
            series for place, (part, row, count) in entries for series in _series_of(place, part, row[index], count)
        ]
        scale = _scale(model, column, copies)
        if scale.error and index < len(reach) and (limit := reach[index]) is not None:
            stated = quantities.budgets[index]
            column = _clipped(column, copies, limit, stated.limit is not None and stated.column.asks_for_more)
            scale = _scale(model, column, copies)
        scales.append(scale)
        for series in column:
            place, options = series.place, series.options
            if isinstance(options, int):
                table = by_option[place][options]
            else:
                table = joint[place].setdefault(options, np.zeros((series.stop, widths[place])))
            table[:, index if widths[place] == width else halves[series.is_own][index]] += np.asarray(
                _stored(series, scale), np.float64
            )
    return [
        Amounts(own, [Joint(np.array(options, np.int64), table) for options, table in shared.items()], multiplied)
        for own, shared in zip(by_option, joint)
    ], scales
