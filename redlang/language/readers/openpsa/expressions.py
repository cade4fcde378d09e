"""Turns Open-PSA's expressions into the language's, so that params and the mission time still reach them."""

import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cache

from ....model import Location, ModelError
from ....model.diagnostics import did_you_mean
from ... import syntax
from ...findings import Findings
from ...parser import parse_expression
from ...source import Source
from ..markup import Element
from ..substitution import substituted
from . import operators
from .definitions import Definition, Namespace
from .formulas import truth

MISSION_TIME = "system-mission-time"
FORMULA_FILE = "<Open-PSA>"
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_CHAINS = {"add": ("add", ""), "sub": ("add", "neg"), "mul": ("mul", ""), "div": ("mul", "inv")}
_NOT_HOURS = ("years", "years-1", "fit")
_UNSUPPORTED = {
    "extern-function": "external functions",
    "test-initiating-event": "event trees",
    "test-functional-event": "event trees",
}


@cache
def _parsed(formula: str) -> syntax.Node:
    return parse_expression(Source(FORMULA_FILE, formula))


def _call(function: str, arguments: Sequence[syntax.Node], at: Location) -> syntax.Call:
    return syntax.Call(at, syntax.Name(at, function), [(None, argument) for argument in arguments])


def _bins_hold_values(edges: list[syntax.Node], seconds: list[syntax.Node]) -> bool:
    """Whether a histogram is written as the specification has it, and not as SCRAM reads it.

    In the one, a bin's second number is its value and its width is its weight. In the other, the edges are values and
    the second number is the weight. The values are the numbers that look like rates or probabilities.
    """
    numbers = [Fraction(repr(min(float(node.text), 1e300))) for node in seconds if isinstance(node, syntax.Numeral)]
    if len(numbers) < len(seconds):
        return True
    has_small_edges = isinstance(edges[-1], syntax.Numeral) and float(edges[-1].text) < 1
    return not has_small_edges and max(numbers) < 1 and sum(numbers) != 1


class Expressions:
    """The expressions of a model. `params` gains what they need, but for those that the importing model `restates`."""

    def __init__(self, parameters: Namespace, restates: Collection[str], mission: syntax.Node, findings: Findings):
        self._parameters, self._mission, self._findings = parameters, mission, findings
        self._seen = set(restates)
        self._waiting: list[Definition] = []
        self._params: list[syntax.Param] = []

    def use(self, parameter: Definition) -> None:
        """Have `params` include a parameter."""
        if parameter.name not in self._seen:
            self._seen.add(parameter.name)
            self._waiting.append(parameter)

    def params(self) -> list[syntax.Param]:
        """The params that the expressions so far use, directly or not."""
        for parameter in self._waiting:
            at, unit = parameter.element.at, parameter.element.get("unit", "").strip()
            if unit in _NOT_HOURS:
                message = (
                    f"'{parameter.name}' is marked '{unit}', but the format converts no units: it is used as written"
                )
                self._findings.warn(
                    message, at, "rates are per hour and times in hours, unless an expression converts them"
                )
            value = self.value(parameter.only(), parameter)
            self._params.append(syntax.Param(at, syntax.Name(at, parameter.name, True), value))
        return self._params

    def life(self, event: Definition) -> syntax.Field:
        """The field that says how likely a basic event is: a life where it is one, so that it can wait as a spare."""
        element = event.only()
        at, parts = element.at, element.children
        over_mission = bool(parts) and parts[-1].tag == MISSION_TIME and parts[-1].get("unit", "hours") == "hours"
        if over_mission and (element.tag, len(parts)) == ("exponential", 2):
            return syntax.Field(syntax.Name(at, "failure_rate"), None, self.value(parts[0], event))
        if over_mission and (element.tag, len(parts)) == ("Weibull", 4):
            shift = self.value(parts[2], event)
            if isinstance(shift, syntax.Numeral) and not float(shift.text):
                scale_and_shape = [self.value(part, event) for part in parts[:2]]
                life = self.formula("weibull(shape = b, scale = a)", scale_and_shape, event, at)
                return syntax.Field(syntax.Name(at, "lifetime"), None, life)
        return syntax.Field(syntax.Name(at, "probability"), None, self.value(element, event))

    def shared(self, value: syntax.Node, owner: Definition, role: str = "") -> syntax.Node:
        """`value` fit to be used twice: as a param, so that a deviate in it stays one draw."""
        if isinstance(value, syntax.Name | syntax.Numeral):
            return value
        name = syntax.Name(value.at, f"{owner.name}.{role or len(self._params) + 1}", True)
        self._params.append(syntax.Param(value.at, name, value))
        return name

    def formula(self, formula: str, arguments: Sequence[syntax.Node], owner: Definition, at: Location) -> syntax.Node:
        """A formula in a, b, c and d, with `arguments` in their places."""
        letters = [name.text for name in syntax.names_in(_parsed(formula))]
        values = {
            letter: self.shared(argument, owner) if letters.count(letter) > 1 else argument
            for letter, argument in zip("abcd", arguments)
        }
        return substituted(_parsed(formula), values, at)

    def value(self, element: Element, owner: Definition) -> syntax.Node:
        """The expression of an element in `owner`'s definition. Raises `ModelError` if it is none that is supported."""
        tag, at = element.tag, element.at
        if tag in ("float", "int"):
            if not _NUMBER.fullmatch(text := element.required("value")):
                raise ModelError(f"'{text}' is not a number", at)
            return syntax.Numeral(at, text.removeprefix("+"))
        if tag in ("bool", "constant"):
            return syntax.Numeral(at, str(int(truth(element))))
        if tag == "parameter":
            return self._parameter(element, owner)
        if tag == MISSION_TIME:
            # Computed, the time is a bare number of hours, as the format's own are.
            hours = syntax.Computed(at, MISSION_TIME, [self._mission], lambda mission: mission())
            return self.formula("a / 8760", [hours], owner, at) if element.get("unit") == "years" else hours
        if tag in _UNSUPPORTED:
            raise ModelError(f"<{tag}> has no value here: {_UNSUPPORTED[tag]} are not supported", at)
        parts = element.children
        if tag in ("switch", "histogram"):
            pairs, single = (parts[:-1], parts[-1:]) if tag == "switch" else (parts[1:], parts[:1])
            inner = "case" if tag == "switch" else "bin"
            if not single or any(pair.tag != inner or len(pair) != 2 for pair in pairs):
                raise ModelError(f"<{tag}> needs one expression of its own, and two in each <{inner}>", at)
            parts = [leaf for part in parts for leaf in (part.children if part.tag == inner else [part])]
        return self._operation(tag, [self.value(part, owner) for part in parts], owner, at)

    def _parameter(self, reference: Element, owner: Definition) -> syntax.Name:
        name = reference.required("name")
        parameter = self._parameters.find(name, owner.scope)
        if parameter:
            stated, defined = reference.get("unit"), parameter.element.get("unit")
            if stated and defined and stated != defined:
                raise ModelError(f"'{name}' is defined in {defined}, but used in {stated}", reference.at)
            self.use(parameter)
        elif name not in self._seen:
            raise self._parameters.unknown(reference)
        return syntax.Name(reference.at, parameter.name if parameter else name, True)

    def _operation(self, tag: str, arguments: list[syntax.Node], owner: Definition, at: Location) -> syntax.Node:
        key = (tag, len(arguments))
        if arguments and tag in _CHAINS:
            operator, inverse = _CHAINS[tag]
            later = [syntax.Apply(entry.at, inverse, [entry]) if inverse else entry for entry in arguments[1:]]
            return syntax.Apply(at, operator, [arguments[0], *later])
        if arguments and tag in ("min", "max"):
            return _call(tag, arguments, at)
        if arguments and tag == "mean":
            total_and_count: list[syntax.Node] = [
                syntax.Apply(at, "add", arguments),
                syntax.Numeral(at, str(len(arguments))),
            ]
            return self.formula("a / b", total_and_count, owner, at)
        if tag == "histogram" and len(arguments) > 1:
            return self._histogram(arguments, owner, at)
        if key == ("periodic-test", 4):
            since_test = syntax.Computed(at, tag, arguments[1:], operators.since_test)
            return self._operation("exponential", [arguments[0], since_test], owner, at)
        if key == ("lognormal-deviate", 3):
            arguments[2] = syntax.Computed(at, "normal quantile", arguments[2:], operators.normal_quantile)
        deviates = operators.DISTRIBUTIONS if owner.is_uncertain else operators.MEANS
        if formula := operators.FORMULAS.get(key) or deviates.get(key):
            return self.formula(formula, arguments, owner, at)
        if arguments and (function := operators.FUNCTIONS.get(key) or operators.FUNCTIONS.get((tag, None))):
            return syntax.Computed(at, tag, arguments, function)
        known = [*(name for name, _ in (*operators.FORMULAS, *deviates, *operators.FUNCTIONS)), *_CHAINS, "histogram"]
        if tag in (*known, "min", "max", "mean"):
            raise ModelError(f"<{tag}> cannot take {len(arguments)} argument{'s' * (len(arguments) != 1)}", at)
        raise ModelError(f"<{tag}> is not an expression", at, did_you_mean(tag, [*known, "float", "parameter"]))

    def _histogram(self, arguments: list[syntax.Node], owner: Definition, at: Location) -> syntax.Node:
        arguments = [self.shared(argument, owner) for argument in arguments]
        edges, seconds = [arguments[0], *arguments[1::2]], arguments[2::2]
        written = [float(edge.text) for edge in edges if isinstance(edge, syntax.Numeral)]
        if written != sorted(set(written)):
            raise ModelError("the edges of a histogram must rise", at)
        if _bins_hold_values(edges, seconds):
            reading = "its value, and its width as its weight, as the specification has it"
            weight, term = "b - a", "(b - a) * c"
            if owner.is_uncertain:
                hint = "leave out 'uncertain' to take its mean"
                raise ModelError("a histogram of single values is not supported as a distribution", at, hint)
        else:
            reading = "the weight of the values between its edges, as SCRAM has it"
            weight, term = "c", "(a + b) / 2 * c"
        self._findings.warn(f"tools differ on histograms: a bin's second number is read as {reading}", at)
        if owner.is_uncertain:
            return _call("histogram", arguments, at)
        bins = list(zip(edges, edges[1:], seconds))
        sums = [
            syntax.Apply(at, "add", [self.formula(part, each, owner, at) for each in bins]) for part in (term, weight)
        ]
        return self.formula("a / b", sums, owner, at)
