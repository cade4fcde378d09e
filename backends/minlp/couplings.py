"""Coupled constraints as tables of the whole-number totals that keep them, which no solver's rounding can misread."""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from redlang.lowering.enclosures import interval_of
from redlang.model import Expression, Number, Operation, Variable
from redlang.model.arithmetic import UndefinedError
from redlang.model.expressions import linear_form, value_of, variables
from redlang.plugin import Problem
from redlang.runtime.arrays import Ints

_MOST_ENTRIES = 10_000
_LARGEST_TOTAL = 10_000
# A table may let in a design that misses its constraint by this share. Such a design is ruled out when it turns up.
_NOISE = Fraction(1, 10**40)
# SCIP keeps constraints to 1e-7, takes 1e-9 for zero, and works in doubles. These keep well clear of all three.
_WIDEST_RATIO, _LARGEST_VALUE, _SMALLEST_VALUE, _HIGHEST_POWER = 1e6, 1e9, 1e-4, 6

_Form = tuple[tuple[Variable, Fraction], ...]


class Total(NamedTuple):
    """A weighted sum of totals and unit counts. It is `least + step * v`, where `v`, one of `values`, sums `by_row`."""

    by_row: Ints
    values: list[int]
    least: Fraction
    step: Fraction


class AllowedTotals(NamedTuple):
    """Each entry has a value of every total but the last, then the least and the most that the last may then be."""

    totals: list[Total]
    entries: list[tuple[int, ...]]


def _column_of(problem: Problem, variable: Variable) -> int:
    return problem.limits.linear + problem.quantities.inputs.index(variable)


def _total(problem: Problem, form: _Form) -> Total | None:
    """None unless the sum takes few values, which are known exactly."""
    tables, columns = problem.tables, [_column_of(problem, variable) for variable, _ in form]
    if any(problem.scales[column].error for column in columns):
        return None
    rates = [weight / problem.scales[column].factor for (_, weight), column in zip(form, columns)]
    unit = Fraction(1, math.lcm(*(rate.denominator for rate in rates)))
    whole = tables.use[:, columns].astype(np.int64).astype(object) @ [int(rate / unit) for rate in rates]
    least = np.minimum.reduceat(whole, tables.first[:-1])
    extra = whole - least[tables.owner]
    step = math.gcd(*extra) or 1
    if np.maximum.reduceat(extra, tables.first[:-1]).sum() > step * _LARGEST_TOTAL:
        return None
    by_row, sums = (extra // step).astype(np.int64), 1
    for amounts in np.split(by_row, tables.first[1:-1]):
        sums, before = 0, sums
        for amount in set(amounts.tolist()):
            sums |= before << amount
    return Total(
        by_row, [value for value in range(sums.bit_length()) if sums >> value & 1], least.sum() * unit, step * unit
    )


def _over_sums(expression: Expression, forms: dict[_Form, Variable]) -> Expression:
    """The expression with a new variable for each weighted sum of variables. Those are added to `forms`."""
    constant, weights = linear_form(expression)
    parts: list[Expression] = [Number(constant)]
    for term, weight in weights.items():
        if isinstance(term, Operation):
            inside = Operation(term.operator, tuple(_over_sums(operand, forms) for operand in term.operands))
            parts.append(Operation("mul", (Number(weight), inside)))
    if plain := sorted(((term, weight) for term, weight in weights.items() if isinstance(term, Variable)), key=repr):
        scale = plain[0][1]
        form = tuple((variable, weight / scale) for variable, weight in plain)
        parts.append(Operation("mul", (Number(scale), forms.setdefault(form, Variable("total", str(len(forms)))))))
    return Operation("add", tuple(parts)) if len(parts) > 1 else parts[0]


def _entries(totals: list[Total], holds: Callable[[tuple[int, ...]], bool]) -> Iterator[tuple[int, ...]]:
    for others in itertools.product(*(total.values for total in totals[:-1])):
        marked = [(holds((*others, value)), value) for value in totals[-1].values]
        for is_kept, run in itertools.groupby(marked, key=lambda pair: pair[0]):
            if is_kept:
                values = [value for _, value in run]
                yield *others, values[0], values[-1]


def _table(problem: Problem, excess: Expression, forms: dict[_Form, Variable], noise: Fraction) -> AllowedTotals | None:
    totals = {variable: total for form, variable in forms.items() if (total := _total(problem, form))}
    if len(totals) < len(forms) or math.prod(len(total.values) for total in totals.values()) > _MOST_ENTRIES:
        return None
    totals = dict(sorted(totals.items(), key=lambda pair: len(pair[1].values)))

    def holds(values: tuple[int, ...]) -> bool:
        at = {name: total.least + total.step * value for (name, total), value in zip(totals.items(), values)}
        try:
            return value_of(excess, at.__getitem__) <= noise
        except UndefinedError:
            return False

    return AllowedTotals(list(totals.values()), list(_entries(list(totals.values()), holds)))


def allowed_totals(problem: Problem) -> list[AllowedTotals | None]:
    """Each coupled constraint's table, over the sums in it or else over its variables; None if both are too large."""

    def table(excess: Expression, size: float) -> AllowedTotals | None:
        sums: dict[_Form, Variable] = {}
        singles: dict[_Form, Variable] = {((variable, Fraction(1)),): variable for variable in variables(excess)}
        ways = [(_over_sums(excess, sums), sums), (excess, singles)]
        tables = (_table(problem, *way, _NOISE * Fraction(size)) for way in sorted(ways, key=lambda way: len(way[1])))
        return next(filter(None, tables), None)

    if "coupling tables" not in problem.memo:
        excesses = (coupling.excess for coupling in problem.quantities.couplings)
        problem.memo["coupling tables"] = list(map(table, excesses, problem.limits.size[problem.limits.linear :]))
    return problem.memo["coupling tables"]


def parts_of(expression: Expression) -> Iterator[Operation]:
    """Every operation in the expression."""
    if isinstance(expression, Operation):
        yield expression
        for operand in expression.operands:
            yield from parts_of(operand)


def range_of(problem: Problem, variable: Variable) -> tuple[float, float]:
    """The least and the most that a variable of a coupled constraint can be."""
    column = _column_of(problem, variable)
    (low, high), factor = problem.stored_range(column), float(problem.scales[column].factor)
    return low / factor, high / factor


def _is_well_scaled(problem: Problem, excess: Expression, size: float) -> bool:
    """Whether no part of the formula is so large, so small or so steep that SCIP could cut off a design by rounding."""
    largest = min(_LARGEST_VALUE, _WIDEST_RATIO * min(size, float(abs(linear_form(excess)[0])) or size))
    for part in parts_of(excess):
        low, high = interval_of(part, lambda variable: range_of(problem, variable))
        least, most = sorted([abs(low), abs(high)])
        power = part.operands[-1]
        if part.operator == "pow" and isinstance(power, Number) and abs(power.value) > _HIGHEST_POWER:
            return False
        if not _SMALLEST_VALUE <= most <= largest:
            return False
        if part.operator != "add" and low * high > 0 and most > _WIDEST_RATIO * least:
            return False
    return True


def badly_scaled(problem: Problem) -> list[str]:
    """The constraints that must be stated as formulas, and whose range of values cannot support a proof."""
    stated = zip(problem.quantities.couplings, allowed_totals(problem), problem.limits.size[problem.limits.linear :])
    return [
        coupling.constraint.name
        for coupling, table, size in stated
        if table is None and not _is_well_scaled(problem, coupling.excess, size)
    ]
