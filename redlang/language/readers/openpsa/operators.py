"""What Open-PSA's numerical operators mean: as `.red` formulas where the language has them, else as functions."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from statistics import NormalDist

from ....model.arithmetic import UndefinedError
from .periodic_test import tested_unavailability

Lazy = Callable[[], Fraction]
Function = Callable[..., Fraction]

# Each is found by its tag and its number of arguments, which are a, b, c and d. Past 600, exp would leave the range of
# numbers, and the event is sure to 260 digits.
FORMULAS = {
    ("pi", 0): "3.14159265358979323846",
    ("neg", 1): "-a",
    ("abs", 1): "max(a, -a)",
    ("pow", 2): "a^b",
    ("log10", 1): "log(a) / log(10)",
    **{(name, 1): f"{name}(a)" for name in ("exp", "log", "sqrt", "ceil", "floor")},
    ("exponential", 2): "1 - exp(-min(a * b, 600))",
    ("GLM", 4): "b / (b + c) + (a - b / (b + c)) * exp(-min((b + c) * d, 600))",
    ("Weibull", 4): "1 - exp(-min((max(d - c, 0) / a)^b, 600))",
}
FORMULAS["exponential", 4] = FORMULAS["GLM", 4]

MEANS = {
    ("uniform-deviate", 2): "(a + b) / 2",
    ("normal-deviate", 2): "a",
    ("lognormal-deviate", 3): "a",
    ("lognormal-deviate", 2): "exp(a + b^2 / 2)",
    ("gamma-deviate", 2): "a * b",
    ("beta-deviate", 2): "a / (a + b)",
}
# A lognormal's third argument arrives as the normal quantile of its level, and redlang's error factor is at 95%.
_Z95 = NormalDist().inv_cdf(0.95)
DISTRIBUTIONS = {
    ("uniform-deviate", 2): "uniform(a, b)",
    ("normal-deviate", 2): "normal(a, b)",
    ("lognormal-deviate", 3): f"lognormal(median = a / exp((log(b) / c)^2 / 2), error_factor = b^({_Z95} / c))",
    ("lognormal-deviate", 2): f"lognormal(median = exp(a), error_factor = exp({_Z95} * b))",
    ("gamma-deviate", 2): "gamma(a, 1 / b)",
    ("beta-deviate", 2): "beta(a, b)",
}


def _strict(name: str, function: Callable[..., Fraction | float]) -> Function:
    def apply(*arguments: Lazy) -> Fraction:
        values = [argument() for argument in arguments]
        try:
            value = function(*values)
            return Fraction(repr(value) if isinstance(value, float) else value)
        except UndefinedError:
            raise
        except (ValueError, ArithmeticError):
            raise UndefinedError(f"{name} has no value at {', '.join(f'{float(each):g}' for each in values)}") from None

    return apply


def _first_that_holds(*arguments: Lazy) -> Fraction:
    """Of conditions and values in turn, and a last value. Only the value taken is worked out."""
    *cases, otherwise = arguments
    return next((value for condition, value in zip(cases[::2], cases[1::2]) if condition()), otherwise)()


def _since_test(interval: Fraction, first_test: Fraction, time: Fraction) -> Fraction:
    """The hours since the last test. One that is due at this very time has not yet been done."""
    if interval <= 0 or first_test < 0:
        raise UndefinedError("a periodic-test needs an interval of more than zero, and a first test at zero or later")
    return time if time <= first_test else (time - first_test) % interval or interval


_TRIGONOMETRY = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
_STRICT: dict[tuple[str, int | None], Callable[..., Fraction | float]] = {
    **{(name, 1): getattr(math, name) for name in _TRIGONOMETRY},
    ("mod", 2): lambda value, divisor: value - divisor * int(value / divisor),
    ("not", 1): operator.not_,
    ("and", None): lambda *values: all(values),
    ("or", None): lambda *values: any(values),
    ("eq", 2): operator.eq,
    ("df", 2): operator.ne,
    ("lt", 2): operator.lt,
    ("gt", 2): operator.gt,
    ("leq", 2): operator.le,
    ("geq", 2): operator.ge,
    ("periodic-test", 5): tested_unavailability,
    ("periodic-test", 11): tested_unavailability,
}
FUNCTIONS: dict[tuple[str, int | None], Function] = {
    **{key: _strict(key[0], function) for key, function in _STRICT.items()},
    ("ite", 3): _first_that_holds,
    ("switch", None): _first_that_holds,
}
normal_quantile = _strict("the level of a lognormal-deviate", lambda level: NormalDist().inv_cdf(float(level)))
since_test = _strict("periodic-test", _since_test)
