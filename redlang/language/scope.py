"""Gives expressions their meaning: params, units and functions."""

import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple

from ..model import Expression, Location, ModelError, Number, arithmetic, caps
from ..model.expressions import operate
from . import syntax
from .findings import AlreadyReportedError, Findings, unknown
from .ordering import used_first
from .syntax_errors import comma_in_number

HOURS = {"s": Fraction(1, 3600), "min": Fraction(1, 60), "h": Fraction(1), "d": Fraction(24), "y": Fraction(8760)}
_SUFFIXES = {unit: (hours, 1) for unit, hours in HOURS.items()} | {
    "fit": (Fraction(1, 10**9), -1),
    "%": (Fraction(1, 100), 0),
}
_FUNCTIONS = ("exp", "log", "sqrt", "min", "max", "ceil", "floor")

Kind = Literal["time", "rate", "plain", "any"]


class Value(NamedTuple):
    """An expression, and the power of time in the units written on it: 1 for a time, -1 for a rate."""

    expression: Expression
    time_power: int = 0


class Locals(NamedTuple):
    """What a kind of expression may use besides params: `resolve` gives None for a node that it does not know."""

    resolve: Callable[[syntax.Name | syntax.Call], Expression | None]
    names: Collection[str] = ()


_NO_LOCALS = Locals(lambda _: None)


class Scope:
    """The model's params, and the evaluation of syntax with them."""

    def __init__(self, params: Mapping[str, syntax.Param], unreadable: Collection[str], findings: Findings) -> None:
        self.declared = {*params, *unreadable}
        self._values: dict[str, Value] = {}
        for name in used_first(params, "param", findings):
            with findings.recording():
                self._values[name] = self.value(params[name].value)

    def value(self, node: syntax.Node, local: Locals = _NO_LOCALS, depth: int = 0) -> Value:
        """What `node` means."""
        # A level of brackets is up to four levels of syntax, and each costs the interpreter's stack a few frames.
        if depth > 2 * caps.NESTING:
            raise ModelError("the expression is nested too deeply", node.at, "name its inner parts with 'param'")
        try:
            if isinstance(node, syntax.Numeral):
                return Value(Number(arithmetic.from_text(node.text)))
            if isinstance(node, syntax.Name):
                return self._named(node, local)
            if isinstance(node, syntax.Quantity):
                size, time_power = _SUFFIXES[node.unit]
                amount = self.value(node.value, local, depth + 1)
                if amount.time_power:
                    raise ModelError(f"this already has a unit, so '{node.unit}' cannot follow it", node.at)
                return Value(operate("mul", amount.expression, Number(size)), time_power)
            if isinstance(node, syntax.Call):
                return self._called(node, local, depth + 1)
            if unit := self._per_unit(node, local):
                return Value(Number(1 / HOURS[unit]), -1)
            return _combined(node.operator, [self.value(part, local, depth + 1) for part in node.operands], node.at)
        except arithmetic.UndefinedError as error:
            raise ModelError(str(error), node.at) from None

    def _named(self, name: syntax.Name, local: Locals) -> Value:
        if (expression := local.resolve(name)) is not None:
            return Value(expression)
        if name.text in self._values:
            return self._values[name.text]
        if name.text in self.declared:
            raise AlreadyReportedError
        raise unknown("name" if local.names else "param", name, [*self.declared, *local.names])

    def _per_unit(self, node: syntax.Apply, local: Locals) -> str:
        """The unit in `/h`, unless the user has given that name a meaning."""
        name = node.operands[0]
        if node.operator != "inv" or not isinstance(name, syntax.Name) or name.builtin not in HOURS:
            return ""
        return "" if name.text in self.declared or name.text in local.names else name.builtin

    def _called(self, call: syntax.Call, local: Locals, depth: int) -> Value:
        if (expression := local.resolve(call)) is not None:
            return Value(expression)
        function = call.function.builtin
        if function == "units":
            raise ModelError("units(...) can only be used in a constraint", call.at)
        if function not in _FUNCTIONS:
            raise unknown("function", call.function, _FUNCTIONS)
        arguments = unlabelled(call)
        self._check_commas(arguments)
        if not arguments or (len(arguments) > 1 and function not in ("min", "max")):
            raise ModelError(f"{function} takes one value" + " or more" * (function in ("min", "max")), call.at)
        return _combined(function, [self.value(argument, local, depth) for argument in arguments], call.at)

    def _check_commas(self, arguments: list[syntax.Node]) -> None:
        """`max(1,000, x)` parses, but not as it was meant."""
        for _, later in pairwise(arguments):
            line, start = later.at.source, later.at.column - 1
            before = re.search(r"(?<![\w.])[0-9]+,$", line[max(0, start - 30) : start])
            after = re.match(r"0[0-9]+|[0-9]{3}(?![0-9])", line[start : start + 30])
            if before and after:
                message, hint = comma_in_number(before[0] + after[0])
                raise ModelError(message, later.at, f"{hint}, or put a space after the comma")

    def constant(self, node: syntax.Node, what: str, kind: Kind = "any") -> Fraction:
        """The value of an expression of params, in hours or per hour, checked against the `kind` of thing it is."""
        expression, time_power = self.value(node)
        assert isinstance(expression, Number)
        if kind == "time" and time_power < 0:
            raise ModelError(f"{what} is a time, but this is a rate", node.at)
        if kind == "rate" and time_power > 0:
            raise ModelError(f"{what} is a rate, but this is a time", node.at, "write a rate as 1e-4 /h or 200 FIT")
        if kind == "plain" and time_power and not (isinstance(node, syntax.Apply) and node.operator == "add"):
            raise ModelError(f"{what} is a plain number and takes no unit of time", node.at)
        if kind == "rate":
            self._check_unit_is_not_a_param(node)
        return expression.value

    def _check_unit_is_not_a_param(self, node: syntax.Node) -> None:
        last = node.operands[-1] if isinstance(node, syntax.Apply) else None
        name = last.operands[0] if isinstance(last, syntax.Apply) and last.operator == "inv" else None
        if isinstance(name, syntax.Name) and name.builtin in HOURS and name.text in self.declared:
            raise ModelError(
                f"'/{name.text}' could be the unit or the param '{name.text}'", name.at, "rename the param"
            )

    def whole(self, node: syntax.Node, what: str, fewest: int, most: int) -> int:
        """The value of an expression that must be a whole number in a range."""
        value = self.constant(node, what, "plain")
        if arithmetic.difference(value, Fraction(round(value))) or not fewest <= round(value) <= most:
            raise ModelError(f"{what} must be a whole number from {fewest} to {most}, not {float(value):g}", node.at)
        return round(value)


def unlabelled(call: syntax.Call) -> list[syntax.Node]:
    """The arguments of a call that takes no labels."""
    for label, _ in call.arguments:
        if label is not None:
            raise ModelError(f"{call.function.text} takes no named arguments", label.at)
    return [argument for _, argument in call.arguments]


def _combined(operator: str, parts: list[Value], at: Location) -> Value:
    if len(parts) == 1 and operator in ("add", "min", "max"):
        return parts[0]
    powers = [part.time_power for part in parts]
    if operator == "mul":
        time_power = sum(powers)
    elif operator in ("inv", "pow", "sqrt", "exp", "log"):
        time_power = -powers[0] if operator == "inv" else 0
    elif min(powers) < 0 < max(powers):
        raise ModelError("a time and a rate cannot be added or compared", at)
    else:
        time_power = max(powers, key=abs)
    return Value(operate(operator, *(part.expression for part in parts)), time_power)
