"""Gives components and copied blocks their ranges of units."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..model import Component, Expression, Location, ModelError, caps
from ..model.expressions import CHOICE, variables
from . import syntax
from .fields import Declared
from .findings import Findings
from .formulas import check_defined, read_need
from .names import Names
from .scope import Scope


class Range(NamedTuple):
    """What a `redundancy` statement or a `units` field allows; `need` is an option's need and quorum."""

    fewest: int
    most: int | None
    at: Location
    mixed: bool = False
    need: tuple[int, Expression | None] | None = None


def _units(node: syntax.Node, scope: Scope) -> int:
    return scope.whole(node, "a number of units", 0, caps.UNITS)


def _read_range(statement: syntax.Redundancy, scope: Scope) -> Range:
    fewest, most = _units(statement.fewest, scope), _units(statement.most, scope) if statement.most else None
    if most is not None and most < fewest:
        raise ModelError(f"the range {fewest}..{most} is empty", statement.fewest.at, f"write {most}..{fewest}")
    need = None
    if statement.need:
        counter = None if "n" in scope.declared else syntax.Name(statement.at, "n")
        need = read_need(syntax.Field(syntax.Name(statement.at, "need"), counter, statement.need), scope)
    return Range(fewest, most, statement.at, statement.mixed, need)


class Ranges:
    """The `redundancy` statements. One that is wrong has its error recorded, and gives no range."""

    def __init__(self, statements: list[syntax.Redundancy], names: Names, scope: Scope, findings: Findings) -> None:
        self._scope = scope
        self.named: dict[str, syntax.Redundancy] = {}
        self._ranges: dict[int, Range] = {}
        self._for_all = findings.only([entry for entry in statements if entry.names is None], "'redundancy all'")
        for statement in statements:
            for name in names.listed(statement.names or [], findings, blocks_too=True):
                if (first := self.named.setdefault(name.text, statement)) is not statement:
                    findings.error(f"'{name.text}' already has a range, on line {first.at.line}", name.at)
            with findings.recording():
                self._ranges[id(statement)] = _read_range(statement, scope)

    def warn_if_all_is_idle(self, components: Iterable[Declared], findings: Findings) -> None:
        """Warn where `units` fields leave `redundancy all` nothing, as a table of what is installed may."""
        unnamed = [declared for declared in components if declared.name.text not in self.named]
        if self._for_all and unnamed and all(each.number and not each.is_default_number for each in unnamed):
            message = "'redundancy all' covers nothing, because the components state their units"
            findings.warn(message, self._for_all.at, "leave out the field units where the number is to be chosen")

    def warn_of_spare_causes(
        self, causes: Iterable[str], components: Mapping[str, Component], findings: Findings
    ) -> None:
        """Warn where `redundancy all` offers spares of a flood, which the solver would take for nothing."""
        for cause in filter(None, map(components.get, causes)):
            if self._for_all and cause.redundancy_location == self._for_all.at and cause.redundancy != (1, 1):
                message = f"'redundancy all' covers the cause '{cause.name}', which strikes only if all its units fail"
                findings.warn(
                    message, self._for_all.at, f"if it has no spares, give '{cause.name}' the field units = 1"
                )

    def of_block(self, name: str) -> Range | None:
        """The range of a block's copies."""
        statement = self.named[name]
        if statement.mixed:
            raise ModelError(f"the copies of the block '{name}' are alike, so they cannot be mixed", statement.at)
        return self._ranges.get(id(statement))

    def of_component(self, declared: Declared) -> Range | None:
        """The range of a component, if it has one."""
        name, count = declared.name.text, declared.number
        statement = self.named.get(name)
        if count is None or (statement and declared.is_default_number):
            return self._ranges.get(id(statement or self._for_all))
        if statement:
            hint = "keep either the field units or the redundancy statement"
            raise ModelError(f"'{name}' already has a range, from its units at {count.name.at}", statement.at, hint)
        if self._for_all and declared.is_default_number:
            message = "a default for units and 'redundancy all' both give every other component its range"
            raise ModelError(message, count.name.at, "keep one of them")
        counts = {_units(unit.fields["units"].value, self._scope) for unit in declared.units if "units" in unit.fields}
        if len(counts) > 1 or any("units" not in unit.fields for unit in declared.units):
            message = f"units is for '{name}' as a whole, so its options cannot differ in it"
            raise ModelError(message, count.name.at)
        return Range(min(counts), min(counts), count.name.at)


def _check_mixed(component: Component, at: Location) -> None:
    name, options = component.name, component.options
    if any(option.strategy != "active" for option in options):
        message = f"'{name}' cannot be both mixed and in standby: the order of unlike spares is not defined"
        raise ModelError(message, at, "leave out 'mixed', or use strategy = active")
    if len({(option.need, option.quorum) for option in options}) > 1:
        raise ModelError(f"'{name}' cannot be mixed, because its options differ in need", at)
    if any(option.choice for option in options):
        message = f"'{name}' cannot be mixed, because it has a value chosen from a range"
        raise ModelError(message, at, "leave out 'mixed', or list a few values as options")


def with_range(component: Component, allowed: Range, states_need: bool = False) -> Component:
    """The component as a range lets it be filled. Raises `ModelError` if the two do not go together."""
    options = component.options
    if allowed.need:
        if states_need and any((option.need, option.quorum) not in (allowed.need, (1, None)) for option in options):
            raise ModelError(f"'{component.name}' already states another need", allowed.at)
        options = tuple(replace(option, need=allowed.need[0], quorum=allowed.need[1]) for option in options)
    mixed, units = allowed.mixed and len(options) > 1, (allowed.fewest, allowed.most)
    ranged = Component(component.name, options, component.location, component.formulas, units, mixed, allowed.at)
    if mixed:
        _check_mixed(ranged, allowed.at)
    return ranged


def check_formulas(component: Component, declared: Declared | None) -> None:
    """Raise `ModelError` if a quorum, or a formula in a chosen value, has no value somewhere in the ranges."""
    for place, option in enumerate(component.options):
        if option.quorum is None and option.choice is None:
            continue
        fewest, most = component.unit_range(option)
        counts = range(max(fewest, 1), (caps.UNITS if most is None else most) + 1)
        if option.quorum is not None:
            field = declared.units[place].fields.get("need") if declared else None
            at = field.value.at if field else component.redundancy_location or component.location
            check_defined(option.quorum, "need", counts, None, at)
        if option.choice and declared:
            written: Mapping[str, syntax.Field] = declared.shared | declared.units[place].resources
            for name, formula in {**component.formulas, **option.formulas}.items():
                if name not in option.per_unit and CHOICE in variables(formula):
                    check_defined(formula, name, counts, option.choice, written[name].value.at)
