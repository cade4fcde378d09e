"""Writes Open-PSA files as one `.red` model that needs no import."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Context
from functools import cached_property
from pathlib import Path

from ..language import syntax
from ..language.checker import check
from ..language.findings import Findings
from ..language.readers.openpsa import Importer
from ..language.readers.openpsa.documents import Documents
from ..language.readers.openpsa.expressions import FORMULA_FILE, MISSION_TIME
from ..language.scope import Scope
from ..language.source import Source
from ..model import Location, ModelError
from . import Written, listed
from .spelling import WIDTH, Speller, comment, name, quoted, wrapped

_DIGITS = Context(prec=20)


def importing(paths: Sequence[str], top: str | None, uncertain: bool) -> Source:
    """The model that only imports some Open-PSA files."""
    lines = [f"import {quoted(path)}" + " uncertain" * uncertain for path in paths]
    return Source(paths[0], "\n".join([*lines, *([f"top {quoted(top)}"] if top else [])]))


def imported(paths: Sequence[str], top: str | None, uncertain: bool, findings: Findings) -> Importer:
    """What Open-PSA files define, ready to be read under their one top event or under `top`."""
    at = Location(paths[0])
    imports = [syntax.Import(at, path, uncertain) for path in paths]
    declared: list[syntax.Statement] = [syntax.System(at, "top", syntax.Name(at, top, True))] if top else []
    return Importer(imports, declared, Documents(Path(), {}, {}, findings), findings)


class _Writer:
    def __init__(self, importer: Importer, findings: Findings) -> None:
        self.definitions, self.findings = importer.definitions, findings
        self.statements = [*importer.declared, *importer.read()]
        self.params = {param.name.text: param for param in self.of_kind(syntax.Param)}
        self.frozen: set[str] = set()
        self.spell = Speller(self.stand_in).text
        self.mission_name, self.uses_mission_name = "mission_time", False
        while self.mission_name in self.params or self.mission_name in self.definitions.events.named:
            self.mission_name += "_"

    def of_kind(self, kind: type) -> list:
        return [statement for statement in self.statements if isinstance(statement, kind)]

    @cached_property
    def scope(self) -> Scope:
        return Scope(self.params, (), self.findings)

    def without_idle_guard(self, call: syntax.Call) -> syntax.Node:
        """The reader caps exponents, as in `min(rate * time, 600)`. A cap that is not reached only hinders reading."""
        value, cap = call.arguments[0][1], call.arguments[-1][1]
        if call.function.text == "min" and cap.at.file == FORMULA_FILE:
            with suppress(ModelError):
                if self.scope.constant(value, "an exponent") < self.scope.constant(cap, "its cap"):
                    return value
        return call

    def stand_in(self, node: syntax.Computed | syntax.Call) -> syntax.Node:
        if isinstance(node, syntax.Call):
            return self.without_idle_guard(node)
        if node.operator == MISSION_TIME:
            self.uses_mission_name = True
            return syntax.Name(node.at, self.mission_name)
        if node.operator not in self.frozen and not all(isinstance(part, syntax.Numeral) for part in node.operands):
            self.frozen.add(node.operator)
            message = f"the language has no <{node.operator}>, so each is written as its value"
            self.findings.warn(message, node.at, "it follows no param or mission time; 'import' keeps that link")
        value = self.scope.constant(node, node.operator)
        return syntax.Numeral(node.at, f"{_DIGITS.divide(value.numerator, value.denominator):g}")

    def labelled(self, line: str, definition: syntax.Definition) -> str:
        space = self.definitions.parameters if isinstance(definition, syntax.Param) else self.definitions.events
        original = space.named.get(definition.name.text)
        label = comment(original.element.findtext("label", "")) if original else ""
        if label and "\n" not in label and len(line) + len(label) < WIDTH:
            return f"{line}  {label}"
        return f"{label}\n{wrapped(line)}".lstrip()

    def event(self, event: syntax.Component) -> str:
        fields = ""
        for field in event.fields:
            per_hour = field.name.text == "failure_rate" and isinstance(field.value, syntax.Numeral)
            fields += f" {field.name.text} = {self.spell(field.value)}{' /h' * per_hour} "
        return self.labelled(f"event {name(event.name.text)} {{{fields or ' '}}}", event)

    def definition(self, keyword: str, entry: syntax.Param | syntax.Gate) -> str:
        return self.labelled(f"{keyword} {name(entry.name.text)} = {self.spell(entry.value)}", entry)

    def text(self, paths: Sequence[str]) -> str:
        causes = [
            wrapped(f"cause {name(cause.name.text)} hits {', '.join(name(hit.text) for hit in cause.hits)}")
            for cause in self.of_kind(syntax.Cause)
        ]
        if fixed := [name(entry.names[0].text) for entry in self.of_kind(syntax.Redundancy)]:
            causes += [
                "# A common cause is no part, so it gets no spares.",
                wrapped(f"redundancy {', '.join(fixed)} in 1"),
            ]
        tree = [f"top {self.spell(top.value)}" for top in self.of_kind(syntax.System)]
        tree += [self.definition("gate", gate) for gate in self.of_kind(syntax.Gate)]
        events = [self.event(event) for event in self.of_kind(syntax.Component)]
        params = [self.definition("param", param) for param in self.params.values()]
        hours = self.spell(self.of_kind(syntax.Mission)[0].value)
        mission = [f"param {self.mission_name} = {hours}  # hours"] * self.uses_mission_name
        mission.append(f"mission {self.mission_name if self.uses_mission_name else hours} h")
        origin = comment(f"Converted from {', '.join(Path(path).name for path in paths)}.")
        sections = [[origin, *mission], params, tree, events, causes]
        return "\n\n".join("\n".join(section) for section in sections if section) + "\n"

    def name_what_is_left(self, at: Location, uncertain: bool) -> None:
        warn, events = self.findings.warn, self.definitions.events.named
        written = {entry.name.text for entry in self.of_kind(syntax.Definition)}
        houses = [each for each, event in events.items() if event.kind == "house-event" and each not in written]
        if houses:
            hint = "to switch one later, 'import' the file and restate it as an event"
            warn(f"house events are worked into their gates: {listed(houses)}", at, hint)
        written.update(houses)
        if unused := [each for each in (*events, *self.definitions.parameters.named) if each not in written]:
            warn(f"what has no bearing on the top event is left out: {listed(unused)}", at)
        if groups := list(self.definitions.groups.named):
            warn(f"common-cause groups are written as one cause for each set of members: {listed(groups)}", at)
        spaces = (self.definitions.events, self.definitions.parameters, self.definitions.groups)
        tags = {part.tag for space in spaces for entry in space.named.values() for part in entry.element.iter()}
        if not uncertain and any(tag.endswith("-deviate") or tag == "histogram" for tag in tags):
            warn("each deviate is written as its mean", at, "--uncertain keeps the distributions")
        if "attributes" in tags:
            warn("<attributes> are left out", at)


def red_text(paths: Sequence[str], top: str | None = None, uncertain: bool = False) -> Written:
    """Open-PSA files as a `.red` model.

    Args:
        paths: The files, which add up to one model.
        top: The top event, where there are several.
        uncertain: Whether deviates stay distributions, or become their means.

    Returns:
        The text, and warnings that name what is not carried over.

    Raises:
        ModelError: If a file cannot be read or is wrong.
    """
    findings, at = Findings(), Location(paths[0])
    writer = _Writer(imported(paths, top, uncertain, findings), findings)
    if blank := [event.name.text for event in writer.of_kind(syntax.Component) if not event.fields]:
        findings.warn(f"no probability is given for {listed(blank)}", at, "convert the file that has them too")
    else:
        check(importing(paths, top, uncertain), Path(), {})
    text = writer.text(paths)
    writer.name_what_is_left(at, uncertain)
    if findings.errors:
        raise ModelError.of(findings.in_order())
    return Written(text, findings.in_order())
