"""Turns each column into whole numbers, so that kernels add and compare amounts without rounding.

A column of decimals is scaled to be exact: three units at 0.1 fit a limit of 0.3. Any other is rounded down to 50
bits, which can only let a design in, never keep one out; the core has the last word on those, in fractions.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..model import Component, Expression, ModelError
from ..model.arithmetic import UndefinedError
from ..model.expressions import value_at
from ..runtime.arrays import Floats
from .quantities import Usage

_LARGEST_TOTAL = 2**50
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


class Amounts(NamedTuple):
    """One component's stored amounts by `[count, column]`: for each option's units, and for the total count."""

    by_option: list[Floats]
    by_total: Floats


class _Values(NamedTuple):
    rates: tuple[Fraction, ...]
    by_option: list[list[Fraction]]  # empty where the rate says it all
    by_total: list[Fraction | None]


def _formula_values(component: Component, formula: Expression | None, counts: range) -> list[Fraction]:
    if formula is None:
        return []
    values = [Fraction(0)] * counts.stop
    for count in counts:
        try:
            values[count] = value_at(formula, count) if count else Fraction(0)
        except UndefinedError as error:
            message = f"a resource formula of '{component.name}' has no value at n = {count}: {error}"
            raise ModelError(message, component.location) from None
    return values


def _own_value(term: Expression, count: int) -> Fraction | None:
    try:
        return value_at(term, count)
    except UndefinedError:
        return None


def _values(component: Component, usage: Usage, counts: Sequence[range], totals: range) -> _Values:
    by_total: list[Fraction | None] = [*_formula_values(component, usage.whole, totals)]
    if usage.own is not None:
        by_total = by_total or [Fraction(0)] * totals.stop
        for count in totals:
            own, whole = _own_value(usage.own, count), by_total[count]
            by_total[count] = None if own is None or whole is None else own + whole
    by_option = [_formula_values(component, formula, allowed) for formula, allowed in zip(usage.formulas, counts)]
    return _Values(usage.rates, by_option, by_total)


def _scale(column: Sequence[_Values], counts: Sequence[Sequence[range]]) -> Scale:
    denominator, magnitude, pieces = 1, 0.0, 2
    for values, allowed in zip(column, counts):
        listed = [value for value in chain(*values.by_option, values.by_total) if value]
        if denominator < 1e60:
            denominator = math.lcm(denominator, *{value.denominator for value in (*values.rates, *listed)})
        magnitude += sum(abs(float(rate)) * max(1, each.stop - 1) for rate, each in zip(values.rates, allowed))
        magnitude += (len(allowed) + 1) * max((abs(float(value)) for value in listed), default=0.0)
        pieces += 2 * len(allowed) + 1
    if denominator < 1e60 and denominator * magnitude < _LARGEST_TOTAL:
        return Scale(Fraction(denominator), 0)
    return Scale(Fraction(2) ** (50 - math.frexp(min(magnitude, 1e308))[1]), pieces)


def _stored(values: Sequence[Fraction | None], factor: Fraction) -> list[float]:
    return [_NEVER if value is None else math.floor(value * factor) for value in values]


def _multiples(rate: Fraction, scale: Scale, stop: int) -> Floats:
    above, beneath = rate.numerator * scale.factor.numerator, rate.denominator * scale.factor.denominator
    if scale.error:
        return np.array([above * count // beneath for count in range(stop)], np.float64)
    return np.arange(stop, dtype=np.float64) * float(above // beneath)


def stored_amounts(
    components: Sequence[Component], usages: list[list[Usage]], counts: list[list[range]], totals: list[range]
) -> tuple[list[Amounts], list[Scale]]:
    """Each component's amounts for the given counts of each option and in total, and each column's scale."""
    values = [
        [_values(component, usage, allowed, total) for usage in row]
        for component, row, allowed, total in zip(components, usages, counts, totals)
    ]
    scales = [_scale(column, counts) for column in zip(*values)]
    stored = []
    for row, allowed, total in zip(values, counts, totals):
        amounts = Amounts([np.zeros((each.stop, len(scales))) for each in allowed], np.zeros((total.stop, len(scales))))
        for column, (entry, scale) in enumerate(zip(row, scales)):
            for table, rate, series in zip(amounts.by_option, entry.rates, entry.by_option):
                table[:, column] = _multiples(rate, scale, len(table))
                if series:
                    table[:, column] += _stored(series, scale.factor)
            if entry.by_total:
                amounts.by_total[:, column] = _stored(entry.by_total, scale.factor)
        stored.append(amounts)
    return stored, scales
