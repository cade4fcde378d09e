"""Expressions in which every param has been replaced by its value."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from . import arithmetic


@dataclass(frozen=True, slots=True)
class Number:
    """A constant."""

    value: Fraction


@dataclass(frozen=True, slots=True)
class Variable:
    """A value that is not known when the model is read.

    In a goal: a resource's system `total`, a component's `units`, or the system's `unreliability`. In a component: the
    `count` of its units, the value of its continuous `choice`, or a `draw` of an uncertain value.
    """

    kind: Literal["total", "units", "unreliability", "count", "choice", "draw"]
    name: str = ""


@dataclass(frozen=True, slots=True)
class Operation:
    """One of the operators of `arithmetic`. Sums and products take any number of operands, so long ones stay flat."""

    operator: str
    operands: tuple["Expression", ...]


Expression = Number | Variable | Operation

COUNT = Variable("count")
CHOICE = Variable("choice")
UNRELIABILITY = Variable("unreliability")


def operate(operator: str, *operands: Expression) -> Expression:
    """An operation, worked out at once if its operands are constants."""
    values = [operand.value for operand in operands if isinstance(operand, Number)]
    if len(values) == len(operands):
        return Number(arithmetic.apply(operator, values))
    return Operation(operator, operands)


def value_of(expression: Expression, lookup: Callable[[Variable], Fraction]) -> Fraction:
    """The expression's value; raises `arithmetic.UndefinedError`."""
    if isinstance(expression, Number):
        return expression.value
    if isinstance(expression, Variable):
        return lookup(expression)
    return arithmetic.apply(expression.operator, [value_of(operand, lookup) for operand in expression.operands])


def value_at(expression: Expression, count: int, chosen: Fraction | None = None) -> Fraction:
    """The value of an expression in a unit count and, if it has one, the value of a continuous choice."""
    units = Fraction(count)
    return value_of(expression, lambda variable: units if chosen is None or variable != CHOICE else chosen)


def substituted(expression: Expression, variable: Variable, replacement: Expression) -> Expression:
    """The expression with something else in place of a variable. Nothing is worked out, so nothing can fail."""
    if isinstance(expression, Operation):
        operands = (substituted(operand, variable, replacement) for operand in expression.operands)
        return Operation(expression.operator, tuple(operands))
    return replacement if expression == variable else expression


def variables(expression: Expression) -> Iterator[Variable]:
    """Every use of a variable, in order."""
    if isinstance(expression, Variable):
        yield expression
    elif isinstance(expression, Operation):
        for operand in expression.operands:
            yield from variables(operand)


def linear_form(expression: Expression) -> tuple[Fraction, dict[Expression, Fraction]]:
    """Write the expression as a constant plus a weighted sum of terms that cannot be split further."""
    constant = Fraction(0)
    weights: dict[Expression, Fraction] = {}
    pending = [(expression, Fraction(1))]
    while pending:
        term, weight = pending.pop()
        operator, operands = (term.operator, term.operands) if isinstance(term, Operation) else ("", ())
        varying = [operand for operand in operands if not isinstance(operand, Number)]
        if isinstance(term, Number):
            constant += weight * term.value
        elif operator in ("add", "neg"):
            pending += [(operand, weight if operator == "add" else -weight) for operand in reversed(operands)]
        elif operator == "mul" and len(varying) == 1:
            factors = [operand.value for operand in operands if isinstance(operand, Number)]
            pending.append((varying[0], arithmetic.apply("mul", [weight, *factors])))
        else:
            weights[term] = weights.get(term, Fraction(0)) + weight
    return constant, {term: weight for term, weight in weights.items() if weight or isinstance(term, Operation)}
