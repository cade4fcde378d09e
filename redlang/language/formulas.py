"""Reads formulas in the count of units and the chosen value, and checks that they have a value where it is needed."""

import math
from fractions import Fraction
from functools import lru_cache

from ..model import Choice, Expression, Location, ModelError, Number, arithmetic, caps
from ..model.expressions import CHOICE, COUNT, value_at, variables
from . import syntax
from .domains import find_fault
from .scope import Locals, Scope

_MOST_COUNTS_SEARCHED = 200


def read_formula(field: syntax.Field, scope: Scope) -> Expression:
    """The expression of `name(n) = …` or `name(n, r) = …`."""
    meanings = {name.text: meaning for name, meaning in ((field.counter, COUNT), (field.chosen, CHOICE)) if name}
    if field.chosen and len(meanings) == 1:
        raise ModelError("the count and the chosen value need different names", field.chosen.at)
    local = Locals(lambda node: meanings.get(node.text) if isinstance(node, syntax.Name) else None, meanings)
    return scope.certain(field.value, field.name.text, local).expression


@lru_cache(maxsize=256)
def _fewest_that_meet(quorum: Expression) -> int | None:
    for count in range(1, caps.NEED + 1):
        try:
            if math.ceil(value_at(quorum, count)) <= count:
                return count
        except arithmetic.UndefinedError:
            continue
    return None


def read_need(field: syntax.Field, scope: Scope) -> tuple[int, Expression | None]:
    """The `need` and `quorum` of an option."""
    if field.counter is None:
        _refuse_count(field, scope, "for a quorum, write need(n) = ...")
        return scope.whole(field.value, "need", 1, caps.NEED), None
    quorum = read_formula(field, scope)
    if isinstance(quorum, Number):
        return scope.whole(field.value, "need", 1, caps.NEED), None
    if (fewest := _fewest_that_meet(quorum)) is None:
        raise ModelError(f"no number of units up to {caps.NEED:,} meets this quorum", field.value.at)
    return fewest, quorum


def _refuse_count(field: syntax.Field, scope: Scope, hint: str) -> None:
    if "n" not in scope.declared:
        for name in syntax.names_in(field.value):
            if name.text == "n":
                raise ModelError("unknown param 'n'", name.at, hint)


def read_per_unit(field: syntax.Field, scope: Scope) -> Fraction:
    """The value of a resource that is no formula."""
    if type(field.value) is not syntax.Numeral:
        _refuse_count(field, scope, f"for the total of n units, write {field.name.text}(n) = ...")
    return scope.constant(field.value, field.name.text)


def _has_value(formula: Expression, count: int, chosen: Fraction | None = None) -> bool:
    try:
        value_at(formula, count, chosen)
    except arithmetic.UndefinedError:
        return False
    return True


@lru_cache(maxsize=256)
def _gap(formula: Expression, counts: range, low: Fraction, high: Fraction) -> tuple[int, float] | None:
    """A count and a chosen value at which the formula has no value, if one can be found."""
    chosen = {CHOICE: (float(low), float(high))} if CHOICE in variables(formula) else {}
    for end in (low, high):
        if not _has_value(formula, counts[0], end):
            return counts[0], float(end)
    if find_fault(formula, {COUNT: (float(counts[0]), float(counts[-1])), **chosen}) is None:
        return None
    if not chosen:
        return next(((count, 0.0) for count in counts if not _has_value(formula, count)), None)
    for count in counts[:_MOST_COUNTS_SEARCHED]:
        if fault := find_fault(formula, {COUNT: (float(count), float(count)), **chosen}):
            # An end such as 1 - 1e-20 is 1 as a float, so there the exact value decides.
            at = fault.point[CHOICE]
            if not any(float(end) == at and _has_value(formula, count, end) for end in (low, high)):
                return count, at
    return None


def check_defined(formula: Expression, what: str, counts: range, choice: Choice | None, at: Location) -> None:
    """Raise `ModelError` if a formula has no value at one of `counts`, for some value of the `choice`."""
    low, high = (choice.low, choice.high) if choice else (Fraction(0), Fraction(0))
    if counts and (gap := _gap(formula, counts, low, high)):
        point = f"n = {gap[0]}" + (f" and {choice.field} = {gap[1]:.6g}" if choice else "")
        raise ModelError(f"{what} has no value at {point}", at, "narrow the range, or change the formula")
