"""Checks components, their options and their ranges."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import cast

from ..model import Chance, Component, Expression, ModelError, Option, caps
from ..model.diagnostics import did_you_mean
from ..model.expressions import COUNT
from ..model.parts import Strategy
from . import syntax
from .findings import AlreadyReportedError, Findings
from .lives import LIFE_FIELDS, Setting, probability, read_life
from .scope import Locals, Scope

BUILTIN_FIELDS = (*LIFE_FIELDS, "mttr", "need", "strategy", "switch", "beta")
_STRATEGIES = ("active", "cold", "any")

Fields = Mapping[str, syntax.Field]


def is_resource(field: syntax.Field) -> bool:
    """Whether the field is the user's own."""
    return field.name.text.lower() not in BUILTIN_FIELDS


def _indexed(fields: list[syntax.Field]) -> dict[str, syntax.Field]:
    indexed: dict[str, syntax.Field] = {}
    for field in fields:
        if not is_resource(field):
            field = replace(field, name=replace(field.name, text=field.name.text.lower(), quoted=False))
            if field.counter is not None:
                raise ModelError(f"only a resource can be a formula in n, not {field.name.text}", field.name.at)
        if indexed.setdefault(field.name.text, field) is not field:
            raise ModelError(f"{field.name.text} is stated twice", field.name.at)
    return indexed


def _formulas(fields: Fields, scope: Scope) -> dict[str, Expression]:
    def formula(counter: str, value: syntax.Node) -> Expression:
        local = Locals(
            lambda node: COUNT if isinstance(node, syntax.Name) and node.text == counter else None, [counter]
        )
        return scope.value(value, local).expression

    return {name: formula(field.counter.text, field.value) for name, field in fields.items() if field.counter}


def _per_unit(field: syntax.Field, scope: Scope) -> Fraction:
    if not isinstance(field.value, syntax.Numeral) and "n" not in scope.declared:
        for name in syntax.names_in(field.value):
            if name.text == "n":
                hint = f"for the total of n units, write {field.name.text}(n) = ..."
                raise ModelError("unknown param 'n'", name.at, hint)
    return scope.constant(field.value, field.name.text)


def _strategy(field: syntax.Field | None) -> Strategy:
    if field is None:
        return "active"
    word = field.value.text.lower() if isinstance(field.value, syntax.Name) else ""
    if word not in _STRATEGIES:
        raise ModelError("strategy must be active, cold or any", field.value.at, did_you_mean(word, _STRATEGIES))
    return cast(Strategy, word)


def _check_combination(option: Option, fields: Fields, setting: Setting) -> None:
    standby = option.strategy != "active"
    if setting.measure == "availability" and (standby or option.beta):
        name = "strategy" if standby else "beta"
        what = "cold standby" if standby else "beta"
        raise ModelError(f"{what} has no defined meaning in a model of availability", fields[name].name.at)
    if standby and isinstance(option.life, Chance):
        message = f"strategy = {option.strategy} needs a life, not a probability: cold spares age only once in use"
        raise ModelError(message, fields["strategy"].value.at, "state mtbf, failure_rate or lifetime, and a mission")
    if standby and option.beta:
        message = (
            f"beta is common cause among active units, and has no defined meaning with strategy = {option.strategy}"
        )
        raise ModelError(message, fields["beta"].name.at)
    if not standby and option.switch != 1:
        message = "switch is for cold standby, but these units are active"
        raise ModelError(message, fields["switch"].name.at, "add strategy = cold or strategy = any")


def _option(name: str | None, fields: Fields, owner: syntax.Name, label: str, setting: Setting) -> Option:
    scope = setting.scope
    resources = {key: field for key, field in fields.items() if key not in BUILTIN_FIELDS}
    option = Option(
        name=name,
        life=read_life(fields, owner, label, setting),
        need=scope.whole(fields["need"].value, "need", 1, caps.NEED) if "need" in fields else 1,
        strategy=_strategy(fields.get("strategy")),
        switch=probability(fields["switch"], scope) if "switch" in fields else Fraction(1),
        beta=probability(fields["beta"], scope) if "beta" in fields else Fraction(0),
        per_unit={key: _per_unit(field, scope) for key, field in resources.items() if not field.counter},
        formulas=_formulas(resources, scope),
    )
    _check_combination(option, fields, setting)
    return option


def read_component(statement: syntax.Component, setting: Setting, findings: Findings) -> Component:
    """A component, not yet given its range. An option's own field overrides the component's."""
    name = statement.name
    if not name.text.strip():
        raise ModelError("a component needs a name", name.at)
    common = _indexed(statement.fields)
    entries = findings.by_name(statement.options, "option").values()
    own = [_indexed(entry.fields) for entry in entries]
    whole = {key: field for key, field in common.items() if field.counter and not any(key in fields for fields in own)}
    common = {key: field for key, field in common.items() if key not in whole}
    options = [] if entries else [_option(None, common, name, f"component '{name.text}'", setting)]
    for entry, fields in zip(entries, own):
        with findings.recording():
            label = f"option '{entry.name.text}' of '{name.text}'"
            options.append(_option(entry.name.text, common | fields, entry.name, label, setting))
    if len(options) < len(entries):
        raise AlreadyReportedError
    return Component(name.text, tuple(options), name.at, _formulas(whole, setting.scope))


def read_range(statement: syntax.Redundancy, scope: Scope) -> tuple[int, int | None]:
    """The fewest and most units of a `redundancy` statement."""
    fewest = scope.whole(statement.fewest, "a number of units", 0, caps.UNITS)
    most = scope.whole(statement.most, "a number of units", 0, caps.UNITS) if statement.most else None
    if most is not None and most < fewest:
        raise ModelError(f"the range {fewest}..{most} is empty", statement.fewest.at, f"write {most}..{fewest}")
    return fewest, most


def with_range(component: Component, statement: syntax.Redundancy, units: tuple[int, int | None]) -> Component:
    """The component as `statement` lets it be filled."""
    mixed = statement.mixed and len(component.options) > 1
    if mixed and any(option.strategy != "active" for option in component.options):
        message = (
            f"'{component.name}' cannot be both mixed and in cold standby: the order of unlike spares is not defined"
        )
        raise ModelError(message, statement.at, "leave out 'mixed', or use strategy = active")
    if mixed and len({option.need for option in component.options}) > 1:
        raise ModelError(f"'{component.name}' cannot be mixed, because its options differ in need", statement.at)
    return replace(component, redundancy=units, mixed=mixed, redundancy_location=statement.at)
