"""Reads the fields that say how likely one unit is to work."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ..model import Chance, Erlang, Life, ModelError, Weibull, caps
from ..model.diagnostics import did_you_mean
from ..model.system import Measure
from . import syntax
from .findings import unknown
from .scope import Kind, Scope

LIFE_FIELDS = ("reliability", "unreliability", "availability", "unavailability", "failure_rate", "mtbf", "lifetime")
_DISTRIBUTIONS = {"exponential": ("rate",), "weibull": ("shape", "scale"), "erlang": ("shape", "rate")}


class Setting(NamedTuple):
    """What the rest of the model tells a component."""

    scope: Scope
    measure: Measure
    has_mission: bool


def probability(field: syntax.Field, scope: Scope) -> Fraction:
    """The value of a field that must lie between 0 and 1."""
    value = scope.constant(field.value, field.name.builtin, "plain")
    if not 0 <= value <= 1:
        hint = f"for a percentage, write {float(value):.12g}%" if 1 < value <= 100 else ""
        raise ModelError(f"{field.name.builtin} must be between 0 and 1, not {float(value):.12g}", field.value.at, hint)
    return value


def amount(node: syntax.Node, what: str, kind: Kind, scope: Scope, zero_allowed: bool = False) -> Fraction:
    """The value of a time, a rate or a shape, none of which can be negative."""
    value = scope.constant(node, what, kind)
    if value < 0 or (value == 0 and not zero_allowed):
        raise ModelError(f"{what} must be {'zero or more' if zero_allowed else 'more than zero'}", node.at)
    return value


def _distribution(node: syntax.Node, scope: Scope) -> Life:
    if not isinstance(node, syntax.Call):
        hint = "write exponential(rate = ...), weibull(shape = ..., scale = ...) or erlang(shape = ..., rate = ...)"
        raise ModelError("lifetime must be a distribution", node.at, hint)
    family = node.function.builtin
    if family not in _DISTRIBUTIONS:
        raise unknown("distribution", node.function, _DISTRIBUTIONS)
    given = {label.builtin if label else "": argument for label, argument in node.arguments}
    if sorted(given) != sorted(_DISTRIBUTIONS[family]) or len(given) != len(node.arguments):
        form = ", ".join(f"{label} = ..." for label in _DISTRIBUTIONS[family])
        raise ModelError(f"write {family}({form})", node.at)
    if family == "weibull":
        shape = amount(given["shape"], "shape", "plain", scope)
        return Weibull(float(shape), float(amount(given["scale"], "scale", "time", scope)))
    stages = scope.whole(given["shape"], "an Erlang shape", 1, caps.ERLANG_SHAPE) if family == "erlang" else 1
    return Erlang(stages, float(amount(given["rate"], "rate", "rate", scope, zero_allowed=True)))


def _failure_rate(field: syntax.Field, scope: Scope) -> Fraction:
    if field.name.builtin == "mtbf":
        return 1 / amount(field.value, "mtbf", "time", scope)
    return amount(field.value, "failure_rate", "rate", scope, zero_allowed=True)


def _stated_chance(field: syntax.Field, setting: Setting) -> Chance:
    kind = field.name.builtin
    value = probability(field, setting.scope)
    if kind.removeprefix("un") != setting.measure and 0 < value < 1:
        hint = "state 'availability', or 'mtbf' with 'mttr'"
        if setting.measure == "reliability":
            hint = "add 'maximize availability' or an availability target"
        raise ModelError(f"{kind} has no meaning in a model of {setting.measure}", field.name.at, hint)
    return Chance(1 - value if kind.startswith("un") else value)


def read_life(fields: Mapping[str, syntax.Field], owner: syntax.Name, label: str, setting: Setting) -> Life:
    """The life of the unit that `label` names, from its built-in fields."""
    stated = [fields[name] for name in fields if name in LIFE_FIELDS]
    if not stated:
        raise ModelError(f"{label} does not say how reliable a unit is", owner.at, _hint_for(fields, setting))
    field, kind = stated[0], stated[0].name.builtin
    if len(stated) > 1:
        raise ModelError(f"{label} has both {kind} and {stated[1].name.builtin}", stated[1].name.at, "keep one of them")
    repair = fields.get("mttr")
    if repair is not None:
        if kind not in ("mtbf", "failure_rate"):
            raise ModelError(f"mttr goes with mtbf or failure_rate, not with {kind}", repair.name.at)
        if setting.measure != "availability":
            hint = "add 'maximize availability' or an availability target, or leave mttr out"
            raise ModelError("mttr gives an availability, but this is a model of reliability", repair.name.at, hint)
        downtime = amount(repair.value, "mttr", "time", setting.scope, zero_allowed=True)
        return Chance(1 / (1 + _failure_rate(field, setting.scope) * downtime))
    if kind.endswith("ility"):
        return _stated_chance(field, setting)
    if setting.measure == "availability":
        raise ModelError(
            f"{label} has {kind} but no mttr, so it has no availability", field.name.at, "state mtbf and mttr"
        )
    if not setting.has_mission:
        raise ModelError(f"{kind} needs a mission time", field.name.at, "add a statement such as 'mission 1000 h'")
    if kind == "lifetime":
        return _distribution(field.value, setting.scope)
    return Erlang(1, float(_failure_rate(field, setting.scope)))


def _hint_for(fields: Mapping[str, syntax.Field], setting: Setting) -> str:
    for field in fields.values():
        if guess := did_you_mean(field.name.text, LIFE_FIELDS):
            return f"'{field.name.text}' is read as a resource; {guess}"
    if setting.measure == "availability":
        return "state mtbf and mttr, or availability"
    return "state reliability, unreliability, failure_rate, mtbf or lifetime"
