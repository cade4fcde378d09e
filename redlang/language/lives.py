"""Reads the fields that say how one unit fails, and how it is repaired or tested."""

from fractions import Fraction

from ..model import Chance, Erlang, Life, ModelError, Operation, ProofTested, Repaired, Weibull, caps
from . import syntax
from .fields import LIFE_FIELDS, RATES, Unit
from .hints import field_hint
from .values import Setting, Values, amount

_LIVES = {"exponential": ("rate",), "weibull": ("shape", "scale"), "erlang": ("shape", "rate")}
_NONE = Fraction(0)
_SURE_TO_FAIL = 4.6  # The hazard at which a unit fails 99 times in 100.


def _lifetime(node: syntax.Node, values: Values) -> Life:
    if not isinstance(node, syntax.Call) or node.function.builtin not in _LIVES:
        hint = "write exponential(rate = ...), weibull(shape = ..., scale = ...) or erlang(shape = ..., rate = ...)"
        if isinstance(node, syntax.Call):
            raise ModelError(f"unknown distribution '{node.function.text}' for a lifetime", node.function.at, hint)
        raise ModelError("lifetime must be a distribution", node.at, hint)
    family = node.function.builtin
    given = {label.builtin if label else "": argument for label, argument in node.arguments}
    if sorted(given) != sorted(_LIVES[family]) or len(given) != len(node.arguments):
        form = ", ".join(f"{label} = ..." for label in _LIVES[family])
        raise ModelError(f"write {family}({form})", node.at)
    mission = values.setting.mission or 0.0
    if family == "weibull":
        shape = float(values.of("shape", given["shape"], "shape", "plain", zero_allowed=False))
        scale = float(values.of("scale", given["scale"], "scale", "time", zero_allowed=False))
        if mission > scale and (mission / scale) ** min(shape, 1) > _SURE_TO_FAIL:
            _warn_if_bare(given["scale"], "scale", values, "all but sure to fail in the mission")
        return Weibull(shape, scale)
    stages = values.scope.whole(given["shape"], "an Erlang shape", 1, caps.ERLANG_SHAPE) if family == "erlang" else 1
    rate = float(values.of("rate", given["rate"], "rate", "rate"))
    if rate * mission > _SURE_TO_FAIL * stages:
        _warn_if_bare(given["rate"], "rate", values, "all but sure to fail in the mission")
    return Erlang(stages, rate)


def _warn_if_bare(node: syntax.Node, what: str, values: Values, outcome: str) -> None:
    if node.at.file in values.setting.imported_files or values.scope.has_unit(node):
        return
    is_percent = isinstance(node, syntax.Quantity) and isinstance(node.value, syntax.Numeral)
    number = node.value if isinstance(node, syntax.Quantity) else node
    text = number.text + "%" * is_percent if isinstance(number, syntax.Numeral) else "(...)"
    if not what.endswith("rate"):
        reading, hint = "in hours", f"for years, write {what} = {text} y; if hours are meant, write {text} h"
    elif is_percent:
        reading, hint = "per hour", f"for a rate per year, write {what} = {text} /y; if per hour is meant, {text} /h"
    else:
        reading = "per hour"
        hint = f"write {what} = {text} FIT, {text} FPMH or {text} /y; if per hour is meant, write {text} /h"
    message = f"{what} has no unit of time, so it counts {reading}{outcome and f', and a unit is {outcome}'}"
    values.setting.findings.warn(message, node.at, hint)


def _outcome(life: Erlang | Repaired | ProofTested, mission: float) -> str:
    """What is hard to believe of such a unit, if anything."""
    rate = float(life.rate)
    if isinstance(life, ProofTested):
        return "all but sure to fail between tests" * (rate * float(life.interval) > _SURE_TO_FAIL)
    if isinstance(life, Repaired) and not life.during_mission:
        return "down much of the time" * (rate * float(life.mttr) > 0.5)
    is_soon_mended = isinstance(life, Repaired) and rate * float(life.mttr) < 0.1
    return "all but sure to fail in the mission" * (rate * mission > _SURE_TO_FAIL and not is_soon_mended)


def _rate(values: Values) -> Fraction:
    if "failure_rate" in values.fields:
        return values.choosable("rate", values.fields["failure_rate"], "rate")
    mtbf = values.choosable("rate", values.fields["mtbf"], "time", zero_allowed=False)
    if "rate" in values.open:
        values.open["rate"] = Operation("inv", (values.open["rate"],))
    return 1 / mtbf


def _chance(key: str, values: Values) -> Chance:
    field, measure = values.fields[key], values.setting.measure
    is_failure = key == "probability" or key.startswith("un")
    value = values.choosable("fails" if is_failure else "works", field, "probability")
    if key != "probability" and not key.endswith(measure) and (0 < value < 1 or values.open):
        hint = f"state {'un' * is_failure}availability, the share of the time {'down' if is_failure else 'up'}, "
        hint += "or mtbf with mttr"
        if measure == "reliability":
            hint = "add 'maximize availability' or an availability target"
        raise ModelError(f"{key} has no meaning in a model of {measure}", field.name.at, hint)
    return Chance(1 - value if is_failure else value)


def _tested(values: Values) -> ProofTested:
    fields, scope = values.fields, values.scope
    if values.setting.measure != "availability":
        message = "test_interval gives an availability, but this is a model of reliability"
        raise ModelError(message, fields["test_interval"].name.at, "speak of pfd or availability in the goals")
    if "crews" in fields:
        raise ModelError("crews has no defined meaning with test_interval", fields["crews"].name.at)
    return ProofTested(
        rate=_rate(values),
        interval=amount(fields["test_interval"].value, "test_interval", "time", scope, zero_allowed=False),
        mttr=amount(fields["mttr"].value, "the mttr of a tested unit", "time", scope) if "mttr" in fields else _NONE,
        coverage=values.share("coverage", _NONE),
        beta_detected=values.share("beta_detected", _NONE),
    )


def _repaired(values: Values) -> Repaired:
    fields, during_mission = values.fields, values.setting.measure == "reliability"
    if during_mission and values.setting.mission is None:
        hint = "add 'mission 1 y' for repair during a mission, or speak of availability in the goals"
        raise ModelError("mttr in a model of reliability needs a mission time", fields["mttr"].name.at, hint)
    crews = values.scope.whole(fields["crews"].value, "crews", 1, caps.UNITS) if "crews" in fields else None
    return Repaired(_rate(values), values.of("mttr", fields["mttr"].value, "mttr", "time"), crews, during_mission)


def _life_key(unit: Unit, setting: Setting) -> str:
    """The one field that says how a unit fails, once the fields that go with it are seen to fit."""
    fields = unit.fields
    stated = [key for key in fields if key in LIFE_FIELDS]
    if not stated:
        at = (unit.option or unit.component).at
        raise ModelError(f"{unit.label} does not say how reliable a unit is", at, _hint_for(unit, setting))
    if len(stated) > 1:
        first, second = (fields[key].name for key in stated[:2])
        message = f"{unit.label} has both {first.text.lower()} and {second.text.lower()}"
        raise ModelError(message, second.at, "keep one of them")
    for key, field in fields.items() if len(fields) > 1 else ():
        if key in ("mttr", "test_interval") and stated[0] not in RATES:
            raise ModelError(f"{key} goes with mtbf or failure_rate, not with {stated[0]}", field.name.at)
        partner = {"crews": "mttr", "coverage": "test_interval", "beta_detected": "test_interval"}.get(key)
        if partner and partner not in fields:
            raise ModelError(f"{key} goes with {partner}, which {unit.label} does not state", field.name.at)
    return stated[0]


def read_life(values: Values) -> Life:
    """The life of a unit. Raises `ModelError` if its fields give it none, or none in this model."""
    unit, fields, setting = values.unit, values.fields, values.setting
    key = _life_key(unit, setting)
    if key.endswith("ility"):
        return _chance(key, values)
    field, word = fields[key], fields[key].name.text.lower()
    life: Erlang | Repaired | ProofTested
    if "test_interval" in fields:
        life = _tested(values)
    elif "mttr" in fields:
        life = _repaired(values)
    elif setting.measure == "availability":
        hint = "state mtbf or failure_rate, with mttr or test_interval"
        raise ModelError(f"{unit.label} has {word} but no mttr, so it has no availability", field.name.at, hint)
    elif setting.mission is None:
        raise ModelError(f"{word} needs a mission time", field.name.at, "add a statement such as 'mission 1000 h'")
    elif key == "lifetime":
        return _lifetime(field.value, values)
    else:
        life = Erlang(1, float(_rate(values)))
    outcome = _outcome(life, setting.mission or 0.0)
    is_percent = isinstance(field.value, syntax.Quantity) and field.value.unit == "%" and key == "failure_rate"
    if (outcome or is_percent) and field.upper is None:
        _warn_if_bare(field.value, word, values, outcome)
    return life


def _hint_for(unit: Unit, setting: Setting) -> str:
    for name in unit.resources:
        if name.lower() == "mttf":
            return f"'{name}' is a resource here, because the goals use it; write mtbf"
        if hint := field_hint(name, LIFE_FIELDS | {"mttf"}):
            return f"'{name}' is read as a resource; {hint}"
    if setting.measure == "availability":
        return "state mtbf and mttr, availability or unavailability"
    return "state reliability, unreliability, failure_rate, mtbf or lifetime"
