"""Arithmetic on fractions: exact where the result is rational, to 60 digits where it is not."""

import math
from collections.abc import Callable, Sequence
from decimal import Context, Decimal
from fractions import Fraction

from . import caps

_DIGITS = 60
_EXACT_BITS = 4096
_LARGEST = 10**caps.DECIMAL_EXPONENT
_SURELY_IN_RANGE_BITS = _LARGEST.bit_length() - 2
_ROUNDING_NOISE = Fraction(1, 10**45)


class UndefinedError(ArithmeticError):
    """An expression has no value, or one too large or small to hold."""


class OutOfRangeError(UndefinedError):
    """A value lies outside the range of numbers that models may use."""

    def __init__(self) -> None:
        super().__init__(f"the number is out of range (1e-{caps.DECIMAL_EXPONENT} to 1e{caps.DECIMAL_EXPONENT})")


def _decimal(value: Fraction, context: Context) -> Decimal:
    return context.divide(value.numerator, value.denominator)


def _context(distance: Fraction) -> Context:
    """Enough digits that a result `distance` away from 1 still has 60 in its complement."""
    leading_zeros = (distance.denominator.bit_length() - distance.numerator.bit_length()) // 3
    return Context(prec=_DIGITS + max(0, leading_zeros))


def bounded(value: Fraction) -> Fraction:
    """`value`, refused if out of range and rounded if its digits have grown without bound."""
    above, beneath = value.numerator.bit_length(), value.denominator.bit_length()
    if abs(above - beneath) > _SURELY_IN_RANGE_BITS and not Fraction(1, _LARGEST) <= abs(value) <= _LARGEST:
        raise OutOfRangeError
    if beneath > _EXACT_BITS:
        return Fraction(_decimal(value, Context(prec=2 * caps.DECIMAL_EXPONENT + _DIGITS)))
    return value


def from_text(text: str) -> Fraction:
    """The exact value of a decimal literal."""
    if len(text) > 4 * caps.DECIMAL_EXPONENT or len(text.lower().partition("e")[2]) > 6:
        raise OutOfRangeError
    value = Decimal(text)
    if value and abs(value.adjusted()) > caps.DECIMAL_EXPONENT:
        raise OutOfRangeError
    return Fraction(*value.as_integer_ratio())


def _exp(value: Fraction) -> Fraction:
    if abs(value) > 3 * caps.DECIMAL_EXPONENT:
        raise OutOfRangeError
    context = _context(value)
    return Fraction(context.exp(_decimal(value, context)))


def _log(value: Fraction) -> Fraction:
    if value <= 0:
        raise UndefinedError("log needs a positive number")
    context = _context(value - 1)
    return Fraction(context.ln(_decimal(value, context)))


def _sqrt(value: Fraction) -> Fraction:
    if value < 0:
        raise UndefinedError("sqrt needs a number that is not negative")
    context = _context(value - 1)
    return Fraction(context.sqrt(_decimal(value, context)))


def _inverse(value: Fraction) -> Fraction:
    if value == 0:
        raise UndefinedError("division by zero")
    return 1 / value


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if base == 0:
        return _inverse(base) if exponent < 0 else Fraction(exponent == 0)
    whole = exponent.denominator == 1
    if whole and abs(exponent) * max(base.numerator.bit_length(), base.denominator.bit_length()) <= 4 * _EXACT_BITS:
        return base**exponent.numerator
    if base < 0 and not whole:
        raise UndefinedError("a negative number has no fractional power")
    size = _exp(exponent * _log(abs(base)))
    return -size if base < 0 and exponent.numerator % 2 else size


def _product(*factors: Fraction) -> Fraction:
    result = factors[0]
    for factor in factors[1:]:
        result = bounded(result * factor)
    return result


def _sum(*terms: Fraction) -> Fraction:
    result = terms[0]
    for term in terms[1:]:
        result = bounded(result + term)
    return result


def difference(left: Fraction, right: Fraction) -> Fraction:
    """`left - right`, taken as zero if it is only the rounding of irrational functions."""
    gap = left - right
    return Fraction(0) if abs(gap) <= _ROUNDING_NOISE * abs(right) else gap


def _settled(value: Fraction) -> Fraction:
    nearest = Fraction(round(value))
    return value if difference(value, nearest) else nearest


_OPERATIONS: dict[str, Callable[..., Fraction]] = {
    "add": _sum,
    "mul": _product,
    "neg": lambda value: -value,
    "inv": _inverse,
    "pow": _power,
    "exp": _exp,
    "log": _log,
    "sqrt": _sqrt,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "ceil": lambda value: Fraction(math.ceil(_settled(value))),
    "floor": lambda value: Fraction(math.floor(_settled(value))),
}


def apply(operator: str, operands: Sequence[Fraction]) -> Fraction:
    """The value of one operation; raises `UndefinedError`."""
    return bounded(_OPERATIONS[operator](*operands))


def plain(value: Fraction) -> int | float:
    """A fraction as JSON and people write it: a whole number where it is one."""
    return value.numerator if value.denominator == 1 and abs(value) < 2**63 else float(value)
