"""From source text to a checked `Model`, reporting every error on the way."""

import gc
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..model import Assembly, Component, Demand, Diagnostic, Location, Model, ModelError, Option
from . import syntax
from .causes import Causes
from .components import read_component
from .declarations import by_block, by_component, check_single_names, try_row, unused_rows
from .demand import read_demand
from .fields import Declared, Vocabulary
from .findings import Findings
from .forms import Shape, read_structure
from .goals import GoalReader, Objective, read_measure
from .hints import misspelt
from .inclusion import Files
from .lint import lint
from .names import Names
from .parser import parse
from .redundancy import Ranges, check_formulas, with_range
from .source import Source
from .statements import Statements, expanded
from .values import Setting, amount


def _resource_fields(declared: Iterable[Declared]) -> dict[str, syntax.Name]:
    """Where each resource is first stated."""
    first: dict[str, syntax.Name] = {}
    for component in declared:
        for fields in (*(unit.resources for unit in component.units), component.shared):
            if not fields.keys() <= first.keys():
                first |= {name: field.name for name, field in fields.items() if name not in first}
    return first


class _Checker:
    """Each step records its errors and leaves out what it could not read, so that the next can go on."""

    def __init__(self, source: Source, files: Files, overrides: Mapping[str, str]) -> None:
        self.source, self.overrides, self.whole = source, overrides, Location(source.file)
        written, syntax_errors = parse(source)
        self.findings = findings = Findings([*source.warnings, *syntax_errors])
        plain = expanded(Statements(written), overrides, self.whole, findings)
        self.statements, self.files = files.included(plain, findings), files
        self.scope = self.statements.scope(overrides, self.whole, findings)
        self.is_fault_tree = any(form.keyword == "top" for form in self.statements.all(syntax.Form))
        self.has_demand = bool(self.statements.all(syntax.Demand) or self.statements.unreadable("demand"))
        self.goal_words = {name.text for name in self.statements.goal_names}
        self.declared: dict[str, Declared] = {}
        self.components: dict[str, Component] = {}

    def mission(self) -> float | None:
        statement = self.findings.only(self.statements.all(syntax.Mission), "mission")
        with self.findings.recording():
            if statement:
                return float(amount(statement.value, "mission", "time", self.scope))
        return 0.0 if statement or self.statements.unreadable("mission", "import", "") else None

    def demand(self) -> Demand | None:
        statement = self.findings.only(self.statements.all(syntax.Demand), "demand")
        if statement and (self.is_fault_tree or self.statements.all(syntax.Network)):
            message = f"a demand has no meaning on a {'fault tree' if self.is_fault_tree else 'network'}"
            self.findings.error(message, statement.at, "state the system with series and parallel")
        with self.findings.recording():
            return read_demand(statement, self.scope) if statement else None
        return None

    def declare(self, grouped: dict[str, list[syntax.Component]]) -> Setting:
        """Fill `declared`, and take out of `grouped` the rows that are neither used nor sound."""
        statements, findings = self.statements, self.findings
        vocabulary = Vocabulary(self.goal_words, self.has_demand, self.is_fault_tree)
        with findings.recording():
            vocabulary.set_defaults([field for entry in statements.all(syntax.Defaults) for field in entry.fields])
        unused = dict.fromkeys(unused_rows(statements, grouped))
        for name, group in grouped.items():
            if name not in unused:
                with findings.recording():
                    self.declared[name] = vocabulary.declared(group, findings)
        mission, resources = self.mission(), _resource_fields(self.declared.values())
        spoken = [name for name in statements.goal_names if name.text not in grouped]
        units = (unit for declared in self.declared.values() for unit in declared.units)
        measure = read_measure(spoken, resources, units, mission is not None, findings)
        limits_capacity = self.has_demand and "capacity" in self.goal_words
        setting = Setting(self.scope, findings, measure, mission, self.files.imported, limits_capacity)
        wanted, left_out = self.goal_words & resources.keys(), {}
        for name in unused:
            row = try_row(grouped[name], vocabulary, setting, wanted)
            if isinstance(row, Diagnostic):
                left_out[name] = row
                del grouped[name]
            else:
                self.declared[name] = row
        for name, fault in list(left_out.items())[:1]:
            others = f", with {len(left_out) - 1} more like it" * (len(left_out) > 1)
            message = f"the row '{name}' is not used and cannot be read, so it is left out{others}"
            findings.warn(message, fault.location or self.whole, fault.message)
        return setting

    def names(self, components: Iterable[str]) -> Names:
        statements, listed = self.statements, dict.fromkeys(components)
        check_single_names(statements, self.findings)
        blocks = by_block(statements, listed, self.findings)
        causes = {cause.name.text for cause in statements.all(syntax.Cause)}
        names = Names(listed, blocks, causes, not statements.unreadable("components", "import", "for", ""))
        names.unreadable = statements.unreadable("component", "event", "block", "gate")
        names.unreadable |= {name.partition("[")[0] for name in names.unreadable}
        return names

    def read_components(self, names: Iterable[str], ranges: Ranges, setting: Setting) -> None:
        for declared in filter(None, map(self.declared.get, names)):
            with self.findings.recording():
                component = self.components[declared.name.text] = read_component(declared, setting)
                if allowed := ranges.of_component(declared):
                    component = self.components[component.name] = with_range(component, allowed, declared.states_need)
                check_formulas(component, declared)
        ranges.warn_if_all_is_idle(self.declared.values(), self.findings)

    def read_copies(self, shape: Shape, names: Names, ranges: Ranges) -> None:
        for name, blocks in shape.copies.items():
            with self.findings.recording():
                at = names.blocks[name].at
                if allowed := ranges.of_block(name):
                    copied = with_range(Component(name, (Option(None, Assembly(blocks, at)),), at), allowed)
                    check_formulas(copied, None)
                    self.components[name] = copied

    def check_stated(self, used: Mapping[str, syntax.Name]) -> None:
        for resource, use in used.items():
            for component in self.components.values():
                if not component.states(resource):
                    option = next(entry for entry in component.options if not entry.states(resource))
                    owner = f"option '{option.name}' of" if option.name else "component"
                    typos = [name for name in component.resources if name not in used and misspelt(name, [resource])]
                    hint = f"write {resource} = 0 for none, or give a default: defaults {{ {resource} = 0 }}"
                    hint = f"it has '{typos[0]}'; did you mean '{resource}'?" if typos else hint
                    message = f"{owner} '{component.name}' does not state '{resource}', which line {use.at.line} uses"
                    self.findings.error(message, component.location, hint)

    def model(self, default_title: str) -> Model:
        statements, findings, scope = self.statements, self.findings, self.scope
        grouped = by_component(statements, findings)
        setting, names = self.declare(grouped), self.names(grouped)
        ranges = Ranges(statements.all(syntax.Redundancy), names, scope, findings)
        names.give_places(block for block in names.blocks if block in ranges.named)
        self.read_components(grouped, ranges, setting)
        ranges.warn_of_spare_causes(names.causes, self.components, findings)
        causes = Causes(statements.all(syntax.Cause), names, findings)
        with findings.recording():
            shape = read_structure(statements, names, causes, scope, findings, self.whole)
            self.read_copies(shape, names, ranges)

        resources = _resource_fields(self.declared.values())
        totals = [*resources, *["capacity"] * setting.limits_capacity]
        is_complete = names.complete and not names.unreadable and len(self.declared) == len(grouped)
        reader, limits, objective = GoalReader(scope, names, totals, is_complete), [], Objective()
        for constraint in statements.all(syntax.Constraint):
            with findings.recording():
                limits.append(reader.limit(constraint))
        with findings.recording():
            if statement := findings.only(statements.all(syntax.Objective), "objective"):
                objective = reader.objective(statement)
        self.check_stated(reader.used)

        demand, title = self.demand(), findings.only(statements.all(syntax.Title), "title")
        if not grouped and not findings.errors:
            findings.error("the model has no components", self.whole)
        if findings.errors:
            raise ModelError.of(findings.in_order())
        components = tuple(self.components.values())
        options = (option for component in components for option in component.options if option.open_values)
        model = Model(
            title=title.text if title else default_title,
            components=components,
            structure=shape.structure,
            structure_location=statements.all(syntax.Form)[0].at,
            limits=tuple(limits),
            measure=setting.measure,
            mission=setting.mission,
            file=self.source.file,
            source=self.source.text,
            overrides=dict(self.overrides),
            catalogues=dict(self.files.texts),
            demand=demand,
            draws={name: scope.draws.distributions[name] for option in options for name in option.draws},
            causes=causes.listed,
            structure_as_written=shape.as_written if causes.listed else None,
            is_fault_tree=self.is_fault_tree,
            **objective._asdict(),
        )
        lint(model, statements.all(syntax.MemberSet), resources.values(), findings)
        return replace(model, warnings=tuple(findings.in_order()))


def _checked(source: Source, files: Files, overrides: Mapping[str, str]) -> Model:
    # Syntax is many small objects without cycles, which the collector would go over again and again.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        title = "model" if source.file.startswith("<") else Path(source.file).stem
        model = _Checker(source, files, overrides).model(title)
    finally:
        if was_collecting:
            gc.enable()
    return replace(model, reread=partial(_checked, source, files))


def check(source: Source, folder: Path, overrides: Mapping[str, str], tables: Mapping[str, Any] | None = None) -> Model:
    """The model in `source`, whose other files lie in `folder` or are given as `tables`.

    Raises `ModelError` with all that is wrong.
    """
    return _checked(source, Files(folder, tables or {}), overrides)
