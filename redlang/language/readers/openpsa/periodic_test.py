"""The unavailability, at one instant, of Open-PSA's periodically tested component with a repair rate.

It is a chain of three states: working, failed unseen, and in repair. Its sums cancel, so they are done to 60 digits.
"""

from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from ....model.arithmetic import UndefinedError

Matrix = list[list[Decimal]]
_ZERO, _ONE = Decimal(0), Decimal(1)


def _product(left: Matrix, right: Matrix) -> Matrix:
    return [[sum((a * b for a, b in zip(row, column)), _ZERO) for column in zip(*right)] for row in left]


def _after(state: Matrix, step: Matrix, times: int) -> Matrix:
    while times:
        if times % 2:
            state = _product(state, step)
        step, times = _product(step, step), times // 2
    return state


class _TestedComponent(NamedTuple):
    """The arguments of `<periodic-test>`, in their order."""

    rate: Decimal
    rate_in_test: Decimal
    repair_rate: Decimal
    interval: Decimal
    first_test: Decimal
    broken_by_test: Decimal
    test_duration: Decimal
    available_in_test: Decimal
    detection: Decimal
    bad_restart: Decimal

    def _from_repair(self, hours: Decimal) -> list[Decimal]:
        survives, in_repair = (-self.rate * hours).exp(), (-self.repair_rate * hours).exp()
        gap = self.repair_rate - self.rate
        repaired_and_working = self.repair_rate * ((survives - in_repair) / gap if gap else hours * survives)
        working = (1 - self.bad_restart) * repaired_and_working
        return [working, 1 - working - in_repair, in_repair]

    def _in_service(self, hours: Decimal) -> Matrix:
        survives = (-self.rate * hours).exp()
        return [[survives, 1 - survives, _ZERO], [_ZERO, _ONE, _ZERO], self._from_repair(hours)]

    def _in_test(self, hours: Decimal) -> Matrix:
        passes = (1 - self.broken_by_test) * (-self.rate_in_test * hours).exp()
        missed, found = 1 - self.detection, self.detection
        return [[passes, (1 - passes) * missed, (1 - passes) * found], [_ZERO, missed, found], self._from_repair(hours)]

    def availability(self, time: Decimal) -> Decimal:
        state = self._in_service(min(time, self.first_test))[:1]
        if time <= self.first_test:
            return state[0][0]
        periods, rest = divmod(time - self.first_test, self.interval)
        test = self._in_test(self.test_duration)
        state = _after(state, _product(test, self._in_service(self.interval - self.test_duration)), int(periods))
        if rest > self.test_duration:
            return _product(_product(state, test), self._in_service(rest - self.test_duration))[0][0]
        if not self.available_in_test:
            state[0][0] = _ZERO
        return _product(state, self._in_test(rest))[0][0]


def tested_unavailability(*arguments: Fraction) -> Fraction:
    """The value of `<periodic-test>` with 5 or 11 arguments. Raises `UndefinedError` if one is out of its range."""
    with localcontext(prec=60):
        *values, time = (Decimal(value.numerator) / value.denominator for value in arguments)
        if len(values) == 4:
            rate, repair_rate, interval, first_test = values
            values = [rate, rate, repair_rate, interval, first_test, _ZERO, _ZERO, _ONE, _ONE, _ZERO]
        unit = _TestedComponent(*values)
        if min(arguments) < 0 or max(unit.broken_by_test, unit.detection, unit.bad_restart) > 1:
            raise UndefinedError("periodic-test needs rates and times of zero or more, and probabilities from 0 to 1")
        if unit.interval < unit.test_duration or unit.interval <= time / 10**15:
            raise UndefinedError("the interval of a periodic-test must be more than zero, and no shorter than a test")
        return Fraction(max(_ZERO, 1 - unit.availability(time)))
