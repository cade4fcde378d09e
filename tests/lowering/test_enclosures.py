"""Interval bounds on formulas, against their values in fractions."""

import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from redlang.lowering.enclosures import bounds_over, slope_of
from redlang.lowering.limits import least_values, postfix_code
from redlang.model import Number, Operation
from redlang.model.arithmetic import UndefinedError
from redlang.model.expressions import CHOICE, COUNT, value_at

UNARY, BINARY = ("neg", "inv", "exp", "log", "sqrt", "ceil", "floor"), ("add", "add", "mul", "mul", "pow", "min", "max")


def formula(chance, leaves, depth=3):
    if not depth or chance.random() < 0.2:
        return chance.choice([*leaves, *leaves, Number(Fraction(chance.randint(-20, 40), 10))])
    operator = chance.choice(UNARY + BINARY + BINARY)
    return Operation(operator, tuple(formula(chance, leaves, depth - 1) for _ in range(1 + (operator in BINARY))))


def defined_values(expression, points):
    values = []
    for point in points:
        try:
            values.append(value_at(expression, *point))
        except UndefinedError:
            continue
    return values


def holds(bounds, value):
    """A bare constant is rounded to the nearest double, which callers allow for."""
    return bounds[0] - 2e-16 * abs(bounds[0]) <= value <= bounds[1] + 2e-16 * abs(bounds[1])


def test_bounds_over_a_range_of_counts_hold_every_value():
    for seed in range(300):
        expression = formula(random.Random(seed), [COUNT])
        bounds = bounds_over(expression, COUNT, {COUNT: (1.0, 12.0)})
        assert all(holds(bounds, value) for value in defined_values(expression, [(n,) for n in range(1, 13)])), seed


def test_the_slope_holds_every_step():
    for seed in range(300):
        expression = formula(random.Random(seed), [COUNT])
        values = defined_values(expression, [(n,) for n in range(2, 8)])
        low, high = slope_of(expression, lambda _: (2.0, 7.0), COUNT)
        steps = [float(after - before) for before, after in pairwise(values)] if len(values) == 6 else []
        assert all(low - 1e-9 * (1 + abs(step)) <= step <= high + 1e-9 * (1 + abs(step)) for step in steps), seed


def test_postfix_code_bounds_a_formula_over_an_interval_of_its_choice():
    for seed in range(300):
        expression = formula(random.Random(seed), [COUNT, CHOICE])
        code = postfix_code([expression], [COUNT, CHOICE])
        least = least_values(code, 1, np.array([[3, 0.25]]), np.array([[3, 0.75]]))[0, 0]
        assert all(least <= value for value in defined_values(expression, [(3, Fraction(k, 16)) for k in range(4, 13)]))


def test_a_discount_is_bounded_by_its_ends_and_not_term_by_term():
    discounted = Operation("add", (Operation("mul", (Number(Fraction(30)), COUNT)), Operation("neg", (COUNT,))))
    assert bounds_over(discounted, COUNT, {COUNT: (1.0, 1000.0)}) == pytest.approx((29, 29_000))
