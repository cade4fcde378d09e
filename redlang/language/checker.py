"""From source text to a checked `Model`, reporting every error on the way."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ..model import Component, Location, Model, ModelError
from ..model.diagnostics import did_you_mean
from . import syntax
from .components import is_resource, read_component, read_range, with_range
from .findings import Findings
from .forms import Components, read_structure
from .goals import GoalReader, goal_names, read_measure
from .lint import lint
from .lives import Setting, amount
from .parser import parse, parse_expression
from .readers.catalogue import read_catalogue
from .scope import Scope
from .source import Source, from_text, read_file
from .syntax_errors import KEYWORDS

Kind = TypeVar("Kind", bound=syntax.Statement)


class _Checker:
    def __init__(self, source: Source, folder: Path, overrides: Mapping[str, str]) -> None:
        self.source, self.folder, self.overrides = source, folder, overrides
        self.statements, syntax_errors = parse(source)
        self.findings = Findings([*source.warnings, *syntax_errors])
        self.catalogues: dict[str, str] = {}
        self.all_declared = not self.unreadable("components", "")

    def all(self, kind: type[Kind]) -> list[Kind]:
        return [statement for statement in self.statements if isinstance(statement, kind)]

    def unreadable(self, *keywords: str) -> set[str]:
        """What broken statements of these kinds seem to define; "" stands for those with no known keyword."""
        broken = self.all(syntax.Unreadable)
        return {entry.name for entry in broken if (entry.keyword if entry.keyword in KEYWORDS else "") in keywords}

    def scope(self) -> Scope:
        params = self.findings.by_name(self.all(syntax.Param), "param")
        unreadable = self.unreadable("param", "")
        for name, text in self.overrides.items():
            with self.findings.recording():
                if name in params:
                    value = parse_expression(from_text(text.strip(), f"--set {name}"))
                    params[name] = replace(params[name], value=value)
                elif name not in unreadable:
                    hint = did_you_mean(name, params) or f"its params are: {', '.join(params) or 'none'}"
                    raise ModelError(f"the model has no param '{name}' to set", Location(self.source.file), hint)
        return Scope(params, unreadable, self.findings)

    def declarations(self, goal_words: list[str]) -> dict[str, syntax.Component]:
        """Components in the order declared, with those of a catalogue standing where it is named."""
        declared: list[syntax.Component] = []
        for statement in self.statements:
            if isinstance(statement, syntax.Component):
                declared.append(statement)
            elif isinstance(statement, syntax.Catalogue):
                errors = self.findings.errors
                with self.findings.recording():
                    table = read_file(self.folder / statement.path.replace("\\", "/"), statement.at)
                    self.catalogues[statement.path] = table.text
                    declared += read_catalogue(table, goal_words, self.findings)
                self.all_declared &= self.findings.errors == errors
        return self.findings.by_name(declared, "component")

    def give_ranges(self, components: dict[str, Component], names: Components, scope: Scope) -> None:
        statements = self.all(syntax.Redundancy)
        covering: dict[str, syntax.Redundancy] = {}
        for statement in statements:
            names.known(statement.names or [], self.findings)
            for name in statement.names or []:
                if (first := covering.setdefault(name.text, statement)) is not statement:
                    self.findings.error(f"'{name.text}' already has a range, on line {first.at.line}", name.at)
        default = self.findings.only([entry for entry in statements if entry.names is None], "'redundancy all'")
        for statement in statements:
            with self.findings.recording():
                units = read_range(statement, scope)
                for covered in [name.text for name in statement.names] if statement.names else components:
                    if covered in components and covering.get(covered, default) is statement:
                        with self.findings.recording():
                            components[covered] = with_range(components[covered], statement, units)

    def check_stated(self, components: Mapping[str, Component], used: Mapping[str, syntax.Name]) -> None:
        for resource, use in used.items():
            for component in components.values():
                if not component.states(resource):
                    option = next(entry for entry in component.options if not entry.states(resource))
                    owner = f"option '{option.name}' of" if option.name else "component"
                    spare = [name for name in (*option.per_unit, *option.formulas) if name not in used]
                    typos = [name for name in spare if did_you_mean(name, [resource])]
                    hint = (
                        f"it has '{typos[0]}'; did you mean '{resource}'?"
                        if typos
                        else f"write {resource} = 0 for none"
                    )
                    message = f"{owner} '{component.name}' does not state '{resource}', which line {use.at.line} uses"
                    self.findings.error(message, component.location, hint)

    def model(self, default_title: str) -> Model:
        findings, whole = self.findings, Location(self.source.file)
        scope, goals = self.scope(), goal_names(self.statements)
        declared = self.declarations([name.text for name in goals if name.text not in scope.declared])
        broken = self.unreadable("component", "block")
        names = Components(declared, broken, self.all_declared)
        measure = read_measure(goals, declared, findings)

        mission_statement, mission = findings.only(self.all(syntax.Mission), "mission"), None
        with findings.recording():
            if mission_statement:
                mission = float(amount(mission_statement.value, "mission", "time", scope, True))
        setting = Setting(scope, measure, bool(mission_statement or self.unreadable("mission", "")))
        components: dict[str, Component] = {}
        for name, statement in declared.items():
            with findings.recording():
                components[name] = read_component(statement, setting, findings)
        self.give_ranges(components, names, scope)

        with findings.recording():
            structure = read_structure(self.statements, names, scope, findings, whole)

        resources = _resource_fields(declared)
        reader = GoalReader(scope, names, resources, self.all_declared and not broken)
        limits, minimize = [], None
        for constraint in self.all(syntax.Constraint):
            with findings.recording():
                limits.append(reader.limit(constraint))
        with findings.recording():
            objective = findings.only(self.all(syntax.Objective), "objective")
            minimize = reader.minimized(objective) if objective else None
        self.check_stated(components, reader.used)

        title = findings.only(self.all(syntax.Title), "title")
        if not declared and not findings.errors:
            findings.error("the model has no components", whole)
        if findings.errors:
            raise ModelError.of(findings.in_order())
        model = Model(
            title=title.text if title else default_title,
            components=tuple(components.values()),
            structure=structure,
            structure_location=self.all(syntax.Form)[0].at,
            limits=tuple(limits),
            minimize=minimize,
            measure=measure,
            mission=mission,
            file=self.source.file,
            source=self.source.text,
            overrides=dict(self.overrides),
            catalogues=self.catalogues,
        )
        lint(model, self.statements, resources.values(), findings)
        return replace(model, warnings=tuple(findings.in_order()))


def _resource_fields(declared: Mapping[str, syntax.Component]) -> dict[str, syntax.Name]:
    """Where each resource is first stated."""
    first: dict[str, syntax.Name] = {}
    for component in declared.values():
        for field in (*component.fields, *(field for option in component.options for field in option.fields)):
            if field.name.text not in first and is_resource(field):
                first[field.name.text] = field.name
    return first


def check(source: Source, folder: Path, overrides: Mapping[str, str]) -> Model:
    """The model in `source`, whose catalogues lie in `folder`. Raises `ModelError` with all that is wrong."""
    return _Checker(source, folder, overrides).model("model" if source.file.startswith("<") else Path(source.file).stem)
