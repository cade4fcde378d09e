"""Units of time and of rate, and the values that carry them."""

from fractions import Fraction
from typing import Literal, NamedTuple

from ..model import Expression, Location, ModelError
from ..model.expressions import operate
from . import syntax

Kind = Literal["time", "rate", "probability", "plain", "any"]

SHORT_TIMES = ("s", "min", "h", "d", "y")
_SPELLINGS = {
    Fraction(1, 3600): "s sec secs second seconds",
    Fraction(1, 60): "min mins minute minutes",
    Fraction(1): "h hr hrs hour hours",
    Fraction(24): "d day days",
    Fraction(168): "wk wks week weeks",
    Fraction(730): "month months",
    Fraction(8760): "y yr yrs year years",
}
HOURS = {word: hours for hours, words in _SPELLINGS.items() for word in words.split()}
SUFFIXES = {word: (hours, 1) for word, hours in HOURS.items()} | {
    "fit": (Fraction(1, 10**9), -1),
    "fits": (Fraction(1, 10**9), -1),
    "fpmh": (Fraction(1, 10**6), -1),
    "%": (Fraction(1, 100), 0),
}
MULTIPLES = {"thousand": Fraction(10**3), "million": Fraction(10**6), "billion": Fraction(10**9)}


class Value(NamedTuple):
    """An expression, and the power of time in the units written on it: 1 for a time, -1 for a rate."""

    expression: Expression
    time_power: int = 0


def combined(operator: str, parts: list[Value], at: Location) -> Value:
    """An operation on values. Raises `ModelError` if their units cannot go together."""
    if len(parts) == 1 and operator in ("add", "min", "max"):
        return parts[0]
    powers = [part.time_power for part in parts]
    if operator == "mul":
        time_power = sum(powers)
    elif operator in ("inv", "pow", "sqrt", "exp", "log"):
        time_power = -powers[0] if operator == "inv" else 0
    elif min(powers) < 0 < max(powers):
        hint = "1/2 y is one in two years here; half a year is (1/2) y"
        raise ModelError("a time and a rate cannot be added or compared", at, hint)
    else:
        time_power = max(powers, key=abs)
    return Value(operate(operator, *(part.expression for part in parts)), time_power)


def remainder(value: Value, modulus: Value) -> Value:
    """`mod(value, modulus)`, which has the sign of the modulus, so that a ring closes in either direction."""
    turns = operate("floor", operate("mul", value.expression, operate("inv", modulus.expression)))
    whole = operate("mul", turns, modulus.expression)
    return Value(operate("add", value.expression, operate("neg", whole)), value.time_power)


def divisor(node: syntax.Node) -> syntax.Node | None:
    """The `x` of a factor `/ x`."""
    return node.operands[0] if isinstance(node, syntax.Apply) and node.operator == "inv" else None


def _is_whole(node: syntax.Node) -> bool:
    return isinstance(node, syntax.Numeral) and node.text.isdigit()


def as_fraction_of_unit(node: syntax.Node, of_percent: bool) -> syntax.Node | None:
    """`1/2 y` read as `(1/2) y` or, if `of_percent`, `1/2 %` as `(1/2) %`. None if `node` has no such form."""
    if not isinstance(node, syntax.Apply) or node.operator != "mul":
        return None
    for place, factor in enumerate(node.operands):
        below, before, after = divisor(factor), node.operands[:place], node.operands[place + 1 :]
        if not isinstance(below, syntax.Quantity) or (below.unit == "%") != of_percent:
            continue
        if not of_percent or (_is_whole(below.value) and all(map(_is_whole, before))):
            fraction = syntax.Apply(node.at, "mul", [*before, syntax.Apply(below.at, "inv", [below.value])])
            return syntax.Apply(node.at, "mul", [syntax.Quantity(node.at, fraction, below.unit), *after])
    return None
