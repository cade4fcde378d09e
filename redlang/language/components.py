"""Checks components and their options."""

from dataclasses import replace
from fractions import Fraction
from typing import cast, get_args

from ..model import Chance, Component, Erlang, Expression, ModelError, Number, Operation, Option, ProofTested, Repaired
from ..model.expressions import CHOICE, variables
from ..model.parts import Strategy
from . import syntax
from .fields import LIFE_FIELDS, Declared, Fields, Unit, strategy_word
from .findings import AlreadyReportedError
from .formulas import read_formula, read_need, read_per_unit
from .hints import typo_hint
from .lives import read_life
from .values import Setting, Values, amount

_STRATEGIES = get_args(Strategy)
_MOST_PARTS = 10**9
_NONE, _ALL = Fraction(0), Fraction(1)


def _strategy(fields: Fields) -> Strategy:
    word = strategy_word(fields)
    if word not in _STRATEGIES:
        message = "strategy must be active, cold, warm or any"
        raise ModelError(message, fields["strategy"].value.at, typo_hint(word, _STRATEGIES))
    return cast(Strategy, word)


def _check_standby(option: Option, fields: Fields) -> None:
    life, strategy = option.life, option.strategy
    if "dormancy" in fields and strategy != "warm":
        raise ModelError("dormancy is for warm standby", fields["dormancy"].name.at, "add strategy = warm")
    if strategy == "active":
        if option.switch != 1 or "switch" in option.open_values:
            message = "switch is for cold standby, but these units are active"
            raise ModelError(message, fields["switch"].name.at, "add strategy = cold or strategy = any")
        return
    at = fields["strategy"].value.at
    if isinstance(life, Chance):
        message = f"strategy = {strategy} needs a life, not a probability: spares age otherwise than units in use"
        raise ModelError(message, at, "state mtbf, failure_rate or lifetime, with a mission or an mttr")
    if isinstance(life, ProofTested):
        raise ModelError(f"strategy = {strategy} has no defined meaning with test_interval", at)
    if strategy == "warm" and "dormancy" not in fields:
        hint = "add dormancy = d, where a waiting spare fails at d times the rate"
        raise ModelError("strategy = warm needs a dormancy", at, hint)
    if strategy == "warm" and not (isinstance(life, Repaired) or (isinstance(life, Erlang) and life.shape == 1)):
        raise ModelError("strategy = warm needs an exponential life", at, "state mtbf or failure_rate")
    if (option.beta or "beta" in option.open_values) and not isinstance(life, Repaired):
        message = f"without repair, beta is common cause among active units: it has no defined meaning with {strategy}"
        raise ModelError(f"{message} standby", fields["beta"].name.at)


def _times(formula: Expression, parts: int) -> Expression:
    return formula if parts == 1 else Operation("mul", (Number(Fraction(parts)), formula))


def _with_service(option: Option, values: Values) -> Option:
    """The option with the built-in fields other than its life."""
    fields, scope = values.fields, values.scope
    need, quorum = read_need(fields["need"], scope) if "need" in fields else (1, None)
    option = replace(
        option,
        need=need,
        quorum=quorum,
        strategy=_strategy(fields),
        switch=values.share("switch", _ALL),
        beta=values.share("beta", _NONE),
        dormancy=values.share("dormancy", _NONE),
        capacity=amount(fields["capacity"].value, "capacity", "any", scope) if "capacity" in fields else None,
    )
    if isinstance(option.life, ProofTested) and "beta_detected" not in fields:
        option = replace(option, life=replace(option.life, beta_detected=option.beta))
        if "beta" in values.open:
            values.open["beta_detected"] = values.open["beta"]
    _check_standby(option, fields)
    return option


def _no_choice(field: syntax.Field) -> ModelError:
    message = f"{field.name.text} cannot be chosen from a range: only a probability, mtbf or failure_rate can"
    hint = "write a redundancy statement" if field.name.text.lower() == "units" else "list its values as options"
    return ModelError(message, field.name.at, hint)


def _option(unit: Unit, setting: Setting) -> Option:
    fields, scope, values = unit.fields, setting.scope, Values(unit, setting)
    for key, field in fields.items():
        if field.upper and (key not in LIFE_FIELDS or key == "lifetime"):
            raise _no_choice(field)
    life = read_life(values)
    parts = scope.whole(fields["parts"].value, "parts", 1, _MOST_PARTS) if "parts" in fields else 1
    per_unit, formulas = {}, {}
    for name, field in unit.resources.items():
        if field.upper:
            raise _no_choice(field)
        if field.counter:
            formulas[name] = _times(read_formula(field, scope), parts)
        else:
            per_unit[name] = read_per_unit(field, scope) if parts == 1 else read_per_unit(field, scope) * parts
    name_of_option = unit.option.text if unit.option else None
    option = Option(
        name_of_option, life, per_unit=per_unit, formulas=formulas, parts=parts, open_values=values.open,
        choice=values.choice,
    )  # fmt: skip
    option = _with_service(option, values) if len(fields) > 1 else option
    if setting.limits_capacity:
        per_unit["capacity"] = option.capacity or _NONE
    for name, formula in formulas.items():
        _check_chosen(unit.resources[name], formula, unit, option)
    return option


def _check_chosen(field: syntax.Field, formula: Expression, unit: Unit, option: Option) -> None:
    if field.chosen and option.choice is None and CHOICE in variables(formula):
        message = f"'{field.chosen.text}' stands for a chosen value, but {unit.label} has no choice"
        raise ModelError(message, field.chosen.at, "give a range, as in reliability in 0.9..0.999")


def _shared_formulas(declared: Declared, options: list[Option], setting: Setting) -> dict[str, Expression]:
    """The formulas that count the units of all options that do not state their own."""
    formulas = {}
    for name, field in declared.shared.items():
        formula = read_formula(field, setting.scope)
        sharing = [(unit, option) for unit, option in zip(declared.units, options) if name not in unit.resources]
        for unit, option in sharing:
            _check_chosen(field, formula, unit, option)
        parts = {option.parts for _, option in sharing}
        if len(parts) > 1:
            message = f"the options of '{declared.name.text}' differ in parts, so they cannot share a formula"
            raise ModelError(message, field.name.at, f"state {name} in each option")
        if parts:
            formulas[name] = _times(formula, parts.pop())
    return formulas


def read_component(declared: Declared, setting: Setting) -> Component:
    """A component, not yet given its range. Its errors are raised or recorded."""
    options = []
    for unit in declared.units:
        with setting.findings.recording():
            options.append(_option(unit, setting))
    if len(options) < len(declared.units):
        raise AlreadyReportedError
    formulas = _shared_formulas(declared, options, setting)
    return Component(declared.name.text, tuple(options), declared.name.at, formulas)
