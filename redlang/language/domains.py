"""Looks for open values at which an expression has no value, or one outside its field's range.

Interval arithmetic clears whole boxes, and a box that it cannot clear is halved. Intervals overestimate, so a fault is
only reported at a point that shows it, or in a box too small to halve.
"""

import math
from collections import deque
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..model import Expression, Number, Variable

Interval = tuple[float, float]
Box = Mapping[Variable, Interval]

_MOST_BOXES = 600
_ROUNDING = 1e-12


class Fault(NamedTuple):
    """A point, and the expression's value there if it has one."""

    point: dict[Variable, float]
    value: float | None


def _exp(value: float) -> float:
    return math.exp(value) if value < 709 else math.inf


def _product(left: Interval, right: Interval) -> Interval:
    corners = [one * other if one and other else 0.0 for one in left for other in right]
    return min(corners), max(corners)


def _inverse(value: Interval) -> Interval:
    if value[0] <= 0 <= value[1]:
        raise ValueError
    return 1 / value[1], 1 / value[0]


def _power(base: Interval, exponent: Interval) -> Interval:
    is_whole = exponent[0] == exponent[1] and exponent[0].is_integer()
    if (base[0] < 0 and not is_whole) or (base[0] <= 0 <= base[1] and exponent[0] < 0):
        raise ValueError
    corners = []
    for value in (*base, 0.0) if base[0] < 0 < base[1] else base:
        for power in exponent:
            try:
                corners.append(value**power)
            except OverflowError:
                corners.append(-math.inf if value < 0 and power % 2 else math.inf)
    return min(corners), max(corners)


_RISING: dict[str, Callable[..., float]] = {
    "add": lambda *terms: sum(terms),
    "min": min,
    "max": max,
    "exp": _exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "floor": lambda value: value if math.isinf(value) else float(math.floor(value)),
    "ceil": lambda value: value if math.isinf(value) else float(math.ceil(value)),
}


def _enclosure(expression: Expression, box: Box) -> Interval:
    """An interval around the expression's values in the box. Raises `ValueError` if it may have none somewhere."""
    if isinstance(expression, Number):
        return float(expression.value), float(expression.value)
    if isinstance(expression, Variable):
        return box[expression]
    operator, parts = expression.operator, [_enclosure(operand, box) for operand in expression.operands]
    if operator in _RISING:
        return _RISING[operator](*(low for low, _ in parts)), _RISING[operator](*(high for _, high in parts))
    if operator == "pow":
        return _power(*parts)
    if operator == "mul":
        while len(parts) > 1:
            parts.append(_product(parts.pop(), parts.pop()))
        return parts[0]
    return _inverse(parts[0]) if operator == "inv" else (-parts[0][1], -parts[0][0])


def _values(expression: Expression, box: Box) -> Interval | None:
    try:
        return _enclosure(expression, box)
    except ValueError:
        return None


def _middle(low: float, high: float) -> float:
    """Halfway, in magnitude where the ends are far apart."""
    if low < 0 < high:
        return 0.0
    near, far = sorted((abs(low), abs(high)))
    if far > 1e3 * near:
        return math.copysign(math.sqrt(max(near, 1e-300)) * math.sqrt(far), low + high)
    return low / 2 + high / 2


def _width(side: Interval) -> float:
    return (side[1] - side[0]) / max(abs(side[0]), abs(side[1]), 1e-290)


def find_fault(expression: Expression, box: Box, allowed: Interval = (-math.inf, math.inf)) -> Fault | None:
    """A point of `box` at which `expression` has no value or one outside `allowed`, if one can be found."""
    least, most = allowed[0], allowed[1] * (1 + _ROUNDING)
    pending = deque([dict(box)])
    for _ in range(_MOST_BOXES):
        if not pending:
            break
        box = pending.popleft()
        around = _values(expression, box)
        if around is not None and least <= around[0] and around[1] <= most:
            continue
        for choose in (_middle, min, max):
            point = {variable: choose(*side) for variable, side in box.items()}
            found = _values(expression, {variable: (value, value) for variable, value in point.items()})
            if found is None or found[0] < least or found[0] > most:
                return Fault(point, None if found is None else found[0])
        widest = max(box, key=lambda variable: _width(box[variable]))
        low, high = box[widest]
        if _width(box[widest]) > _ROUNDING:
            pending += [{**box, widest: half} for half in ((low, _middle(low, high)), (_middle(low, high), high))]
        elif around is None:
            return Fault(point, None)
    return None
