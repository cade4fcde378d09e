"""Reads the distributions of uncertain values. Each one written is one draw."""

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import cast

from ..model import Distribution, ModelError, Number, Variable
from ..model.open_values import Family
from . import syntax
from .units import Value

_FORMS: dict[str, list[tuple[str, ...]]] = {
    "lognormal": [("median", "error_factor"), ("mean", "error_factor"), ("mu", "sigma")],
    "normal": [("mean", "deviation")],
    "uniform": [("low", "high")],
    "triangular": [("low", "mode", "high")],
    "gamma": [("shape", "rate"), ("shape", "scale")],
    "beta": [("a", "b")],
}
FAMILIES = (*_FORMS, "histogram")
_PURE_NUMBERS = ("error_factor", "mu", "sigma", "shape", "a", "b", "weight")
_POSITIVE = ("median", "shape", "rate", "scale", "a", "b")
_NORMAL_95 = 1.6448536269514722
_SMALLEST, _LARGEST = 1e-100, 1e100


def _labels(call: syntax.Call) -> list[str]:
    """The name of each argument, whether it is written or follows from the order."""
    family, count = call.function.builtin, len(call.arguments)
    written = [label.text.lower() if label else None for label, _ in call.arguments]
    if family == "histogram":
        if count < 3 or count % 2 == 0 or any(written):
            raise ModelError("write histogram(lowest edge, next edge, weight, next edge, weight, ...)", call.at)
        return ["edge", *["edge", "weight"] * (count // 2)]
    for form in _FORMS[family]:
        labels = [label or default for label, default in zip(written, form)]
        if count == len(form) and sorted(labels) == sorted(form):
            return labels
    forms = (f"{family}({', '.join(f'{label} = ...' for label in form)})" for form in _FORMS[family])
    raise ModelError(f"write {' or '.join(forms)}", call.at)


def _time_power(call: syntax.Call, labels: list[str], values: list[Value]) -> int:
    """The unit of the draw, which all the arguments that have one must share."""
    powers = set()
    for label, value, (_, node) in zip(labels, values, call.arguments):
        if label in _PURE_NUMBERS and value.time_power:
            raise ModelError(f"{label} is a plain number and takes no unit of time", node.at)
        if label not in _PURE_NUMBERS and value.expression != Number(Fraction(0)):
            powers.add(-value.time_power if label == "rate" else value.time_power)
    if len(powers) > 1:
        hint = "give each value its unit, or write one unit after the closing bracket"
        raise ModelError(f"the values of {call.function.text}(...) differ in their units", call.at, hint)
    return powers.pop() if powers else 0


def _lognormal(given: Mapping[str, Fraction], call: syntax.Call) -> tuple[float, ...] | Fraction:
    if "mu" in given:
        if given["sigma"] <= 0 or abs(given["mu"]) > 600:
            raise ModelError("sigma must be more than zero, and mu between -600 and 600", call.at)
        return float(given["mu"]), float(given["sigma"])
    centre, factor = given.get("median") or given["mean"], given["error_factor"]
    if centre <= 0:
        raise ModelError("the mean of a lognormal must be more than zero", call.at)
    if factor < 1:
        raise ModelError("error_factor must be 1 or more: it is the 95% point over the median", call.at)
    sigma = math.log(factor) / _NORMAL_95
    return (math.log(centre) - ("mean" in given) * sigma**2 / 2, sigma) if sigma else centre


def _parameters(call: syntax.Call, labels: list[str], numbers: list[Fraction]) -> tuple[float, ...] | Fraction:
    """The parameters as `Distribution` holds them, or the one value of a distribution with no spread."""
    family, given = call.function.builtin, dict(zip(labels, numbers))
    if family == "lognormal":
        return _lognormal(given, call)
    if family == "histogram":
        edges, weights = [numbers[0], *numbers[1::2]], numbers[2::2]
        if any(low >= high for low, high in pairwise(edges)) or not any(weights):
            raise ModelError("a histogram's edges must rise, and some bin must have weight", call.at)
        return tuple(map(float, numbers))
    if "scale" in given:
        given["rate"] = 1 / given["scale"]
    ordered = [given[label] for label in _FORMS[family][0]]
    if "low" in given and ordered != sorted(ordered):
        raise ModelError(f"{family} needs {' <= '.join(_FORMS[family][0])}", call.at)
    if given.get("deviation") == 0 or ("low" in given and given["low"] == given["high"]):
        return ordered[0]
    return tuple(map(float, ordered))


class Draws:
    """The model's uncertain values, by name."""

    def __init__(self) -> None:
        self.distributions: dict[str, Distribution] = {}

    def new(self, call: syntax.Call, values: list[Value], owner: str) -> Value:
        """A draw from the distribution `call`, whose arguments have these `values`, named after its `owner`."""
        labels, numbers = _labels(call), []
        for label, (expression, _), (_, node) in zip(labels, values, call.arguments):
            if not isinstance(expression, Number):
                raise ModelError("a distribution's own values cannot be uncertain", node.at)
            if label in _POSITIVE and expression.value <= 0:
                raise ModelError(f"{label} must be more than zero", node.at)
            if label in ("deviation", "weight") and expression.value < 0:
                raise ModelError(f"{label} must be zero or more", node.at)
            numbers.append(expression.value)
        time_power, parameters = _time_power(call, labels, values), _parameters(call, labels, numbers)
        if isinstance(parameters, Fraction):
            return Value(Number(parameters), time_power)
        name, count = owner, 1
        while name in self.distributions:
            name = f"{owner} ({(count := count + 1)})"
        self.distributions[name] = Distribution(cast(Family, call.function.builtin), parameters, call.at)
        return Value(Variable("draw", name), time_power)

    def support(self, name: str) -> tuple[float, float]:
        """The least and greatest value of a draw. It never quite reaches zero or infinity."""
        family, parameters = self.distributions[name].family, self.distributions[name].parameters
        if family in ("uniform", "triangular", "histogram"):
            return parameters[0] or _SMALLEST, parameters[-2 if family == "histogram" else -1] or -_SMALLEST
        return -_LARGEST if family == "normal" else _SMALLEST, 1.0 if family == "beta" else _LARGEST

    def bulk(self, name: str) -> tuple[float, float]:
        """The support without far tails: about one draw in a thousand lies beyond either end, or fewer."""
        family, (first, second, *_) = self.distributions[name].family, self.distributions[name].parameters
        if family in ("normal", "lognormal"):
            ends = first - 3 * second, first + 3 * second
            return ends if family == "normal" else (math.exp(max(ends[0], -700)), math.exp(min(ends[1], 700)))
        return (_SMALLEST, (first + 3 * math.sqrt(first) + 3) / second) if family == "gamma" else self.support(name)

    def typical(self, draw: Variable) -> Fraction:
        """A value in the midst of a draw's distribution."""
        family, parameters = self.distributions[draw.name].family, self.distributions[draw.name].parameters
        first, second = parameters[:2]
        if family == "lognormal":
            return Fraction(math.exp(first))
        if family in ("gamma", "beta"):
            return Fraction(first) / Fraction(second if family == "gamma" else first + second)
        return Fraction(first if family == "normal" else sum(self.support(draw.name)) / 2)
