"""Gives expressions their meaning: params, units, functions and distributions."""

import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from ..model import Expression, ModelError, Number, arithmetic, caps
from ..model.expressions import operate, variables
from . import syntax
from .distributions import FAMILIES, Draws
from .findings import AlreadyReportedError, Findings
from .hints import function_hint
from .names import Suggestions
from .ordering import used_first
from .syntax_errors import comma_in_number
from .units import (
    HOURS,
    MULTIPLES,
    SHORT_TIMES,
    SUFFIXES,
    Kind,
    Value,
    as_fraction_of_unit,
    combined,
    divisor,
    remainder,
)

_FUNCTIONS = ("exp", "log", "sqrt", "min", "max", "ceil", "floor", "mod")


class Locals(NamedTuple):
    """What a kind of expression may use besides params: `resolve` gives None for a node that it does not know.

    Distributions may stand only in an expression that has an `owner`, after which their draws are named.
    """

    resolve: Callable[[syntax.Name | syntax.Call], Expression | None] = lambda _: None
    names: Collection[str] = ()
    owner: str = ""


_NO_LOCALS = Locals()


@lru_cache(maxsize=1 << 14)
def _numeral(text: str) -> Value:
    return Value(Number(arithmetic.from_text(text)))


class Scope:
    """The model's params, and the evaluation of syntax with them. Every method raises `ModelError` for a bad value."""

    def __init__(self, params: Mapping[str, syntax.Param], unreadable: Collection[str], findings: Findings) -> None:
        self.declared = {*params, *unreadable}
        self.draws = Draws()
        self._params, self._findings = params, findings
        self._suggestions = Suggestions([*params, *unreadable])
        self._values: dict[str, Value] = {}
        self._faults: dict[str, ModelError] = {}
        uses = {
            name: [used.text for used in syntax.names_in(param.value) if used.text in params]
            for name, param in params.items()
        }
        for name in used_first(uses, params, "param", findings):
            with findings.recording():
                try:
                    self._values[name] = self.value(params[name].value, Locals(owner=name))
                except ModelError as error:
                    self._faults[name] = error
                    raise

    def value(self, node: syntax.Node, local: Locals = _NO_LOCALS, depth: int = 0) -> Value:
        """What `node` means."""
        # A level of brackets is up to four levels of syntax, and each costs the interpreter's stack a few frames.
        if depth > 2 * caps.NESTING:
            raise ModelError("the expression is nested too deeply", node.at, "name its inner parts with 'param'")
        try:
            if isinstance(node, syntax.Numeral):
                return _numeral(node.text)
            if isinstance(node, syntax.Name):
                return self._named(node, local)
            if isinstance(node, syntax.Quantity):
                return self._with_unit(node, self.value(node.value, local, depth + 1))
            if isinstance(node, syntax.Call):
                return self._called(node, local, depth + 1)
            if isinstance(node, syntax.Computed):
                what = f"an argument of {node.operator}"
                return Value(Number(node.function(*(partial(self.constant, part, what) for part in node.operands))))
            if unit := self._per_unit(node, local):
                return Value(Number(1 / HOURS[unit]), -1)
            self._warn_of_bare_term(node)
            return combined(node.operator, [self.value(part, local, depth + 1) for part in node.operands], node.at)
        except arithmetic.UndefinedError as error:
            raise ModelError(str(error), node.at) from None

    def _named(self, name: syntax.Name, local: Locals) -> Value:
        if (expression := local.resolve(name)) is not None:
            return Value(expression)
        if name.text in self._values:
            return self._values[name.text]
        if name.text in self._faults:
            raise ModelError.of(self._faults[name.text].diagnostics)
        if name.text in self.declared:
            raise AlreadyReportedError
        if name.builtin in MULTIPLES:
            return Value(Number(MULTIPLES[name.builtin]))
        raise self._suggestions.unknown("name" if local.names else "param", name, local.names)

    def _with_unit(self, node: syntax.Quantity, amount: Value) -> Value:
        size, time_power = SUFFIXES[node.unit]
        if amount.time_power:
            raise ModelError(f"this already has a unit, so '{node.unit}' cannot follow it", node.at)
        inner = node.value
        is_power = isinstance(inner, syntax.Apply) and inner.operator == "pow"
        if node.unit == "%" and is_power and syntax.names_in(inner.operands[0]):  # type: ignore[union-attr]
            hint = "for a percentage as the exponent, write x^(80%); to keep this meaning, write (x^2)%"
            self._findings.warn("'%' applies to the whole power before it", node.at, hint)
        return Value(operate("mul", amount.expression, Number(size)), time_power)

    def _warn_of_bare_term(self, node: syntax.Apply) -> None:
        last = node.operands[-1]
        if node.operator == "add" and len(node.operands) > 1 and isinstance(node.operands[0], syntax.Numeral):
            last = last.operands[0] if isinstance(last, syntax.Apply) and last.operator == "neg" else last
            if isinstance(last, syntax.Quantity) and last.unit != "%" and SUFFIXES[last.unit][0] != 1:
                message = f"'{last.unit}' applies only to the last term of this sum; a bare number counts in hours"
                self._findings.warn(message, node.at, "give each term its unit, or put the sum in brackets")

    def _per_unit(self, node: syntax.Apply, local: Locals) -> str:
        """The unit in `/h`, unless the user has given that name a meaning."""
        name = divisor(node)
        if not isinstance(name, syntax.Name) or name.builtin not in HOURS:
            return ""
        return "" if name.text in self.declared or name.text in local.names else name.builtin

    def _called(self, call: syntax.Call, local: Locals, depth: int) -> Value:
        if (expression := local.resolve(call)) is not None:
            return Value(expression)
        function = call.function.builtin
        if function == "units":
            raise ModelError("units(...) can only be used in a constraint or the objective", call.at)
        if function not in _FUNCTIONS and function not in FAMILIES:
            hint = function_hint(call.function.text, _FUNCTIONS, FAMILIES if local.owner else ())
            raise ModelError(f"unknown function '{call.function.text}'", call.function.at, hint)
        check_commas([argument for _, argument in call.arguments])
        if function in FAMILIES:
            if not local.owner:
                raise ModelError("only a param, a rate, a life or a probability can be uncertain", call.at)
            values = [self.value(argument, local, depth) for _, argument in call.arguments]
            return self.draws.new(call, values, local.owner)
        arguments = unlabelled(call)
        if function == "mod":
            if len(arguments) != 2:
                raise ModelError("mod takes two values", call.at)
            return remainder(*(self.value(argument, local, depth) for argument in arguments))
        if not arguments or (len(arguments) > 1 and function not in ("min", "max")):
            raise ModelError(f"{function} takes one value" + " or more" * (function in ("min", "max")), call.at)
        return combined(function, [self.value(argument, local, depth) for argument in arguments], call.at)

    def measured(self, node: syntax.Node, what: str, kind: Kind, owner: str = "") -> Value:
        """The value of `what`, in hours or per hour, checked against the `kind` of thing it is. It may be uncertain."""
        if isinstance(node, syntax.Numeral):
            return self.value(node)
        value = self.value(node, Locals(owner=owner))
        wanted = {"time": 1, "rate": -1}.get(kind, 0)
        of_percent = value.time_power * wanted >= 0
        if isinstance(value.expression, Number) and (not of_percent or kind in ("rate", "probability")):
            fraction = as_fraction_of_unit(self._as_written(node), of_percent)
            value = self.value(fraction) if fraction else value
        if value.time_power * wanted < 0:
            found, hint = ("time", "write a rate as 1e-4 /h or 200 FIT") if kind == "rate" else ("rate", "")
            raise ModelError(f"{what} is a {kind}, but this is a {found}", node.at, hint)
        is_sum = isinstance(node, syntax.Apply) and node.operator == "add"
        if kind in ("plain", "probability") and value.time_power and not is_sum:
            raise ModelError(f"{what} is a plain number and takes no unit of time", node.at)
        if kind == "rate":
            self._check_unit_is_not_a_name(node)
        return value

    def _as_written(self, node: syntax.Node) -> syntax.Node:
        """The expression that a param or a pair of brackets stands for."""
        while True:
            if isinstance(node, syntax.Name) and node.text in self._values:
                node = self._params[node.text].value
            elif isinstance(node, syntax.Apply) and node.operator == "add" and len(node.operands) == 1:
                node = node.operands[0]
            else:
                return node

    def _check_unit_is_not_a_name(self, rate: syntax.Node) -> None:
        last = divisor(rate.operands[-1]) if isinstance(rate, syntax.Apply) and rate.operands else None
        if isinstance(last, syntax.IndexValue) and last.index.lower() in HOURS:
            raise ModelError(f"'/{last.index}' could be the unit or the index", last.at, "rename the index")
        if isinstance(last, syntax.Name) and last.builtin in HOURS and last.text in self.declared:
            if last.builtin in SHORT_TIMES:
                message = f"'/{last.text}' could be the unit or the param '{last.text}'"
                raise ModelError(message, last.at, "rename the param")
            if self._values[last.text].expression != Number(HOURS[last.builtin]):
                message = f"'/{last.text}' divides by the param '{last.text}', and is not the unit"
                self._findings.warn(message, last.at, "rename the param")

    def constant(self, node: syntax.Node, what: str, kind: Kind = "any") -> Fraction:
        """Like `measured`, for a value that must be certain."""
        expression = self.measured(node, what, kind).expression
        if not isinstance(expression, Number):
            raise ModelError(f"{what} cannot be uncertain, but this depends on a distribution", node.at)
        return expression.value

    def certain(self, node: syntax.Node, what: str, local: Locals) -> Value:
        """The value of a formula or a goal, in which nothing may be uncertain."""
        value = self.value(node, local)
        if self.draws.distributions and any(variable.kind == "draw" for variable in variables(value.expression)):
            raise ModelError(f"{what} cannot be uncertain, but this depends on a distribution", node.at)
        return value

    def has_unit(self, node: syntax.Node) -> bool:
        """Whether a unit of time is written anywhere in `node`, or in a param that it uses."""
        if isinstance(node, syntax.Name):
            return bool(self._values[node.text].time_power) if node.text in self._values else node.builtin in HOURS
        if isinstance(node, syntax.Quantity):
            return node.unit != "%" or self.has_unit(node.value)
        if isinstance(node, syntax.Call):
            return any(self.has_unit(argument) for _, argument in node.arguments)
        return isinstance(node, syntax.Apply) and any(map(self.has_unit, node.operands))

    def whole(self, node: syntax.Node, what: str, fewest: int, most: int) -> int:
        """The value of an expression that must be a whole number in a range."""
        value = self.constant(node, what, "plain")
        if value.denominator == 1 and fewest <= value.numerator <= most:
            return value.numerator
        nearest = round(value)
        if (value != nearest and arithmetic.difference(value, Fraction(nearest))) or not fewest <= nearest <= most:
            raise ModelError(f"{what} must be a whole number from {fewest} to {most}, not {float(value):g}", node.at)
        return nearest


def unlabelled(call: syntax.Call) -> list[syntax.Node]:
    """The arguments of a call that takes no labels."""
    for label, _ in call.arguments:
        if label is not None:
            raise ModelError(f"{call.function.text} takes no named arguments", label.at)
    return [argument for _, argument in call.arguments]


def check_commas(arguments: list[syntax.Node]) -> None:
    """`max(1,000, x)` parses, but not as it was meant."""
    for _, later in pairwise(arguments):
        line, start = later.at.source, later.at.column - 1
        before = re.search(r"(?<![\w.])[0-9]+,$", line[max(0, start - 30) : start])
        after = re.match(r"0[0-9]+|[0-9]{3}(?![0-9])", line[start : start + 30])
        if before and after:
            message, hint = comma_in_number(before[0] + after[0])
            raise ModelError(message, later.at, f"{hint}, or put a space after the comma")
