"""Interval arithmetic, rounded outwards, that runs both as Python and inside kernels.

An operation that is undefined everywhere in its operands gives NaN, which no limit accepts.
"""

import math

import numpy as np

from ..runtime.jit import inner

OPERATORS = ("add", "mul", "pow", "min", "max", "neg", "inv", "exp", "log", "sqrt", "ceil", "floor")
ADD, MUL, POW, MIN, MAX, NEG, INV, EXP, LOG, SQRT, CEIL, FLOOR = range(len(OPERATORS))

Interval = tuple[float, float]

_ROUNDING = 1e-15
_NEARLY_WHOLE = 1e-12
_LARGEST_EXPONENT = 700.0


@inner
def _outwards(low: float, high: float) -> Interval:
    low, high = min(low, 1e305), max(high, -1e305)
    return low - _ROUNDING * abs(low), high + _ROUNDING * abs(high)


@inner
def _times(one: float, other: float) -> float:
    return 0.0 if one == 0.0 or other == 0.0 else one * other


@inner
def _product(low: float, high: float, other_low: float, other_high: float) -> Interval:
    a, b, c, d = _times(low, other_low), _times(low, other_high), _times(high, other_low), _times(high, other_high)
    return _outwards(min(min(a, b), min(c, d)), max(max(a, b), max(c, d)))


@inner
def _exponential(low: float, high: float) -> Interval:
    return _outwards(math.exp(min(low, _LARGEST_EXPONENT)), math.exp(high) if high < _LARGEST_EXPONENT else math.inf)


@inner
def _logarithm(low: float, high: float) -> Interval:
    return _outwards(math.log(low) if low > 0 else -math.inf, math.log(high) if high > 0 else -math.inf)


@inner
def _power_of_size(low: float, high: float, exponent_low: float, exponent_high: float) -> Interval:
    if high == 0.0 and exponent_low > 0:
        return 0.0, 0.0
    low, high = _logarithm(low, high)
    low, high = _product(low, high, exponent_low, exponent_high)
    return _exponential(low, high)


@inner
def _power(low: float, high: float, exponent_low: float, exponent_high: float, settled: bool) -> Interval:
    if settled and low <= 0 <= high and exponent_high < 0:
        return math.nan, math.nan
    if low >= 0:
        return _power_of_size(low, high, exponent_low, exponent_high)
    least, most = _power_of_size(max(0.0, -high), max(-low, high), exponent_low, exponent_high)
    first, last = float(np.ceil(exponent_low)), float(np.floor(exponent_high))
    if first > last:
        return _power_of_size(0.0, high, exponent_low, exponent_high) if high >= 0 else (math.nan, math.nan)
    if first == last and abs(first) < 1e15 and (settled or exponent_high - exponent_low < _NEARLY_WHOLE):
        if first % 2 == 0:
            return least, most
        if high < 0:
            return -most, -least
    return -most, most


@inner
def _rounded(value: float, upwards: bool) -> float:
    if abs(value) > 1e15:
        return value
    nearest = float(np.floor(value + 0.5))
    if abs(value - nearest) <= _NEARLY_WHOLE * max(1.0, abs(nearest)) and (nearest != 0 or abs(value) < 1e-13):
        return nearest
    return float(np.ceil(value) if upwards else np.floor(value))


@inner
def apply(operator: int, low: float, high: float, other_low: float, other_high: float, settled: bool) -> Interval:
    """Bounds on one operation; a unary one ignores the other operand.

    `settled` says that the operands are single values blurred only by rounding, so one that straddles zero is zero.
    """
    if math.isnan(low) or math.isnan(other_low):
        return math.nan, math.nan
    if operator == ADD:
        return _outwards(low + other_low, high + other_high)
    if operator == MUL:
        return _product(low, high, other_low, other_high)
    if operator == POW:
        return _power(low, high, other_low, other_high, settled)
    if operator == MIN:
        return min(low, other_low), min(high, other_high)
    if operator == MAX:
        return max(low, other_low), max(high, other_high)
    if operator == NEG:
        return -high, -low
    if operator == EXP:
        return _exponential(low, high)
    if operator >= CEIL:
        return _rounded(low, operator == CEIL), _rounded(high, operator == CEIL)
    if operator == SQRT:
        return _outwards(math.sqrt(max(low, 0.0)), math.sqrt(high)) if high >= 0 else (math.nan, math.nan)
    if (low <= 0 <= high and (settled or low == high)) or (operator == LOG and high <= 0):
        return math.nan, math.nan
    if operator == LOG:
        return _logarithm(low, high)
    if low < 0 < high:
        return -math.inf, math.inf
    return _outwards(1 / high if high != 0 else -math.inf, 1 / low if low != 0 else math.inf)
