"""The limits of a problem as kernels read them: budgets on columns, then coupled constraints as a small program."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model import Expression, Number, Variable
from ..runtime.arrays import Flags, Floats
from ..runtime.jit import inner, tiered
from . import intervals
from .amounts import Scale
from .quantities import Quantities

_CONSTANT, _COLUMN, _STORE = -1, -2, -3


class Limits(NamedTuple):
    """Limit `j` holds when load `j` is at most `budget[j]`; `size[j]` is its magnitude, for comparing limits.

    The first `linear` loads are the totals of the first columns. The rest are computed by `code`, which is None
    when there are none, so that kernels are then compiled without the interpreter.
    """

    budget: Floats
    size: Floats
    linear: int
    code: Floats | None


def postfix_code(
    expressions: Sequence[Expression], inputs: Sequence[Variable], first: int = 0, scales: Sequence[Scale] = ()
) -> Floats:
    """Rows of an operator and three operands. Inputs are read from, and results stored at, the places from `first` on.

    With `scales`, by place, the inputs are stored amounts.
    """
    places = {variable: first + index for index, variable in enumerate(inputs)}
    code: list[tuple[float, ...]] = []

    def emit(expression: Expression) -> None:
        if isinstance(expression, Number):
            code.append((_CONSTANT, float(expression.value), expression.value != float(expression.value), 0))
        elif isinstance(expression, Variable):
            factor, error = scales[places[expression]] if scales else (1, 0)
            code.append((_COLUMN, places[expression], float(1 / factor), error))
        else:
            operator = intervals.OPERATORS.index(expression.operator)
            for index, operand in enumerate(expression.operands):
                emit(operand)
                if index or operator >= intervals.NEG:
                    code.append((operator, 0, 0, 0))

    for index, expression in enumerate(expressions):
        emit(expression)
        code.append((_STORE, first + index, 0, 0))
    return np.array(code, np.float64).reshape(-1, 4)


def coupled_code(quantities: Quantities, scales: Sequence[Scale]) -> Floats | None:
    """The code for the couplings, if there are any."""
    excesses = [coupling.excess for coupling in quantities.couplings]
    return postfix_code(excesses, quantities.inputs, len(quantities.budgets), scales) if excesses else None


def new_stack(limits: Limits) -> Floats:
    """Workspace for `least_loads`."""
    return np.empty((0 if limits.code is None else len(limits.code), 2))


@inner
def _run_code(code: Floats | None, low: Floats, high: Floats, settled: bool, stack: Floats, loads: Floats) -> None:
    if code is None:
        return
    top = -1
    for step in range(len(code)):
        operator, one, two, three = int(code[step, 0]), code[step, 1], code[step, 2], code[step, 3]
        if operator == _STORE:
            loads[int(one)] = math.inf if math.isnan(stack[top, 0]) else stack[top, 0]
            top -= 1
            continue
        if operator == _CONSTANT:
            top += 1
            least, most = one - 2e-16 * two * abs(one), one + 2e-16 * two * abs(one)
        elif operator == _COLUMN:
            top += 1
            least, most = low[int(one)] * two, (high[int(one)] + three) * two
            if two != 1.0:
                least, most = least - 1e-15 * abs(least), most + 1e-15 * abs(most)
        else:
            other = top
            top -= operator < intervals.NEG
            least, most = intervals.apply(
                operator, stack[top, 0], stack[top, 1], stack[other, 0], stack[other, 1], settled
            )
        stack[top, 0], stack[top, 1] = least, most


@inner
def least_loads(limits: Limits, low: Floats, high: Floats, stack: Floats, loads: Floats) -> bool:
    """Set a lower bound on each load, for column totals between `low` and `high`; False if some limit must break.

    With `low` equal to `high` these are the loads of a design, but for rounding in its favour.
    """
    for limit in range(limits.linear):
        loads[limit] = low[limit]
    if limits.linear < len(limits.budget):
        settled = True
        for column in range(limits.linear, len(low)):
            settled &= low[column] == high[column]
        _run_code(limits.code, low, high, settled, stack, loads)
    holds = True
    for limit in range(len(limits.budget)):
        holds &= loads[limit] <= limits.budget[limit]
    return holds


@tiered(most_cells=300)
def _run_each(code: Floats, low: Floats, high: Floats, settled: Flags, stack: Floats, values: Floats) -> None:
    for box in range(len(low)):
        _run_code(code, low[box], high[box], settled[box], stack, values[box])


def least_values(code: Floats, results: int, low: Floats, high: Floats, first: int = 0) -> Floats:
    """`[box, place]`: lower bounds on the code's results, for inputs from `low[box]` to `high[box]`.

    A result with no value anywhere in a box is infinite.
    """
    values, settled = np.zeros((len(low), results)), (low[:, first:] == high[:, first:]).all(axis=1)
    _run_each(code, low, high, settled, np.empty((len(code), 2)), values)
    return values
