"""Bounds on an expression, and on its slope, from bounds on its variables.

Plain interval arithmetic forgets that two uses of a variable are one: over 1..1000 it puts `30 n - 5 n` as low as
-4970. Where the slope keeps one sign, the values at the two ends are the true bounds.
"""

import heapq
import math
from collections.abc import Callable, Mapping
from functools import reduce

from ..model import Expression, Number, Variable
from ..model.expressions import variables
from . import intervals
from .intervals import Interval

Lookup = Callable[[Variable], Interval]

ANYTHING = (-math.inf, math.inf)
_ZERO, _ONE = (0.0, 0.0), (1.0, 1.0)
_MOST_SPLITS = 300
_CODES = {name: code for code, name in enumerate(intervals.OPERATORS)}


def _apply(operator: str, one: Interval, other: Interval = _ZERO) -> Interval:
    return intervals.apply(_CODES[operator], *one, *other, False)


def _times(*factors: Interval) -> Interval:
    return reduce(lambda one, other: _apply("mul", one, other), factors)


def hull(*parts: Interval) -> Interval:
    """The least interval that holds all the parts."""
    return min(part[0] for part in parts), max(part[1] for part in parts)


def interval_of(expression: Expression, lookup: Lookup) -> Interval:
    """Bounds on an expression, given bounds on its variables; NaN if it has no value anywhere within them."""
    if isinstance(expression, Number):
        return (float(expression.value),) * 2
    if isinstance(expression, Variable):
        return lookup(expression)
    result, *others = (interval_of(operand, lookup) for operand in expression.operands)
    if _CODES[expression.operator] >= intervals.NEG:
        return _apply(expression.operator, result)
    for other in others:
        result = _apply(expression.operator, result, other)
    return result


def _unary_slope(operator: str, operand: Interval, slope: Interval, value: Interval) -> Interval:
    if operator == "neg":
        return _apply("neg", slope)
    if operator == "exp":
        return _times(value, slope)
    if operator in ("ceil", "floor"):
        steps = (-math.inf if slope[0] < 0 else 0.0, math.inf if slope[1] > 0 else 0.0)
        return _ZERO if value[0] == value[1] else steps
    if operator == "inv":
        return ANYTHING if operand[0] <= 0 <= operand[1] else _apply("neg", _times(value, value, slope))
    if operand[0] < 0 or operand[1] == 0:
        return ANYTHING
    return _times(_apply("inv", operand if operator == "log" else _times((2.0, 2.0), value)), slope)


def _binary_slope(operator: str, one: tuple[Interval, Interval], other: tuple[Interval, Interval]) -> Interval:
    (left, left_slope), (right, right_slope) = one, other
    if operator == "add":
        return _apply("add", left_slope, right_slope)
    if operator == "mul":
        return _apply("add", _times(left_slope, right), _times(left, right_slope))
    if operator != "pow":
        if left[1] <= right[0] or right[1] <= left[0]:
            return left_slope if (left[1] <= right[0]) == (operator == "min") else right_slope
        return hull(left_slope, right_slope)
    if left[0] < 0 or left[1] == 0:
        return ANYTHING
    by_base = _times(right, _apply("pow", left, _apply("add", right, (-1.0, -1.0))), left_slope)
    return _apply("add", by_base, _times(_apply("pow", left, right), _apply("log", left), right_slope))


def _with_slope(expression: Expression, lookup: Lookup, along: Variable) -> tuple[Interval, Interval]:
    if isinstance(expression, Number | Variable):
        return interval_of(expression, lookup), _ONE if expression == along else _ZERO
    operator = expression.operator
    (value, slope), *others = (_with_slope(operand, lookup, along) for operand in expression.operands)
    if _CODES[operator] >= intervals.NEG:
        result = _apply(operator, value)
        return result, slope if slope == _ZERO else _unary_slope(operator, value, slope, result)
    for other in others:
        if not slope == other[1] == _ZERO:
            slope = _binary_slope(operator, (value, slope), other)
        value = _apply(operator, value, other[0])
    return value, slope


def slope_of(expression: Expression, lookup: Lookup, along: Variable) -> Interval:
    """Bounds on the slope along one variable. A step is an infinite slope, and a pole could be any."""
    value, slope = _with_slope(expression, lookup, along)
    return ANYTHING if any(map(math.isnan, (*value, *slope))) else slope


def middle_of(low: float, high: float) -> float:
    """Where to split a range: by ratio where it is positive, since it may span many powers of ten."""
    return math.sqrt(low) * math.sqrt(high) if low > 0 else (low + high) / 2


def bounds_over(expression: Expression, along: Variable, box: Mapping[Variable, Interval]) -> Interval:
    """Close bounds on an expression as `along` crosses its interval of `box`. Unit counts are whole numbers.

    The bounds are NaN if it has no value anywhere.
    """
    is_whole = along.kind != "choice"

    def over(low: float, high: float) -> Lookup:
        return lambda variable: (low, high) if variable == along else box[variable]

    start, end = box[along]
    if start == end or sum(variable == along for variable in variables(expression)) < 2:
        return interval_of(expression, over(start, end))

    def piece(low: float, high: float) -> tuple[Interval, bool]:
        value, slope = _with_slope(expression, over(low, high), along)
        if low < high and (slope[0] >= 0 or slope[1] <= 0):
            ends = interval_of(expression, over(low, low)), interval_of(expression, over(high, high))
            if not any(math.isnan(each[0]) for each in ends):
                return hull(*ends), True
        return value, low == high

    def least(sign: int, whole: Interval) -> float:
        """Split the piece that sets the bound, until that piece's own bound is as close as can be."""
        pending = [(min(sign * whole[0], sign * whole[1]), False, start, end)]
        for _ in range(_MOST_SPLITS):
            bound, is_close, low, high = heapq.heappop(pending)
            if is_close:
                return bound
            middle = min(math.floor(middle_of(low, high)), high - 1) if is_whole else middle_of(low, high)
            for part in ((low, middle), (middle + is_whole, high)):
                value, is_close = piece(*part)
                if not math.isnan(value[0]):
                    heapq.heappush(pending, (min(sign * value[0], sign * value[1]), is_close, *part))
            if not pending:
                return math.nan
        return pending[0][0]

    whole, is_close = piece(start, end)
    return whole if is_close or math.isnan(whole[0]) else (least(1, whole), -least(-1, whole))
