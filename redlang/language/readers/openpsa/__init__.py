"""Reads the Open-PSA Model Exchange Format as events, gates, causes and params."""

from collections.abc import Collection, Iterable
from dataclasses import fields, is_dataclass

from ....model import Location, ModelError
from ....model.diagnostics import did_you_mean
from ... import syntax
from ...findings import Findings
from .common_cause import Group
from .definitions import Definition, Definitions
from .documents import Documents
from .expressions import Expressions
from .formulas import Gates, truth

MISSION_HOURS = "8760"


def _names_in(statements: Iterable[syntax.Statement]) -> set[str]:
    """Every name that statements define or use."""
    names: set[str] = set()
    pending: list[object] = list(statements)
    while pending:
        part = pending.pop()
        if isinstance(part, syntax.Name):
            names.add(part.text)
        elif isinstance(part, syntax.Field):
            pending.append(part.value)
        elif isinstance(part, list | tuple):
            pending += part
        elif is_dataclass(part) and not isinstance(part, Location):
            pending += [getattr(part, field.name) for field in fields(part)]
    return names


def _blamed(at: Location) -> Location:
    """An `.xml` file given as the model stands for an `import` that nobody wrote, so no message may quote that."""
    return Location(at.file) if at.file.lower().endswith(".xml") else at


def _event(name: str, at: Location, life: syntax.Field | None) -> syntax.Component:
    return syntax.Component(
        at, syntax.Name(at, name, True), [life] if life else [], [], is_event=True, is_imported=True
    )


def _probability(value: syntax.Node | bool, at: Location) -> syntax.Field:
    node = syntax.Numeral(at, str(int(value))) if isinstance(value, bool) else value
    return syntax.Field(syntax.Name(at, "probability"), None, node)


class Importer:
    """What `imports` add to the `declared` statements of a model.

    Warnings go to `findings`. Raises `ModelError` for a file that cannot be read, or that has no meaning.
    """

    def __init__(
        self, imports: list[syntax.Import], declared: list[syntax.Statement], documents: Documents, findings: Findings
    ) -> None:
        definitions, at = Definitions(findings), _blamed(imports[0].at)
        for statement in imports:
            definitions.add(documents.root(statement.path, _blamed(statement.at)), statement.uncertain)
        self.definitions, self.declared, self.at = definitions, declared, at
        self.events = definitions.events.named
        missions = [statement for statement in declared if isinstance(statement, syntax.Mission)]
        self.mission = missions[0] if missions else syntax.Mission(at, syntax.Numeral(at, MISSION_HOURS))
        self.statements: list[syntax.Statement] = [] if missions else [self.mission]
        self.blocks = self.defined(syntax.Block)
        self.gates = Gates(definitions.events, self.defined(syntax.Component) | self.blocks)
        self.expressions = Expressions(definitions.parameters, self.defined(syntax.Param), self.mission.value, findings)
        self.groups: dict[str, Group] = {}

    def defined(self, kind: type[syntax.Definition]) -> set[str]:
        return {statement.name.text for statement in self.declared if isinstance(statement, kind)}

    def top(self) -> list[str]:
        """Add the `top` statement, unless the model has a structure of its own, and give the name in it."""
        if any(isinstance(statement, syntax.Form | syntax.Unreadable) for statement in self.declared):
            self.check_top_is_known()
            return []
        tops = self.gates.tops()
        if not tops:
            self.gates.translate(self.gates.inputs)  # Gates without a top hold a cycle, which this names.
            raise ModelError(
                "the imported files define no gate", self.at, "import the file that has the fault tree too"
            )
        if len(tops) > 1:
            listed = ", ".join(f"'{name}'" for name in tops[:10]) + ", ..." * (len(tops) > 10)
            hint = f'pick one: write top "{tops[0]}" in a .red file that imports this, or give convert --top'
            raise ModelError(f"there are {len(tops)} top events: {listed}", self.at, hint)
        at = self.events[tops[0]].element.at
        self.statements.append(syntax.System(at, "top", syntax.Name(at, tops[0], True)))
        return tops

    def check_top_is_known(self) -> None:
        """Only what the model names is imported, so later on there would be no gates to suggest."""
        for statement in self.declared:
            if isinstance(statement, syntax.System) and type(top := statement.value) is syntax.Name:
                is_known = top.text in self.events or top.text in self.defined(syntax.Definition)
                if not is_known and (hint := did_you_mean(top.text, self.events)):
                    raise ModelError(f"unknown gate '{top.text}'", _blamed(top.at), hint)

    def still_reached(self, roots: Collection[str]) -> set[str]:
        """The names under `roots`, without the branches that constants have cut off."""
        formulas = self.gates.formulas | {helper.name.text: helper.value for helper in self.gates.helpers}
        reached, pending = set(roots), list(roots)
        while pending:
            formula = formulas.get(pending.pop(), False)
            fresh = set() if isinstance(formula, bool) else {name.text for name in syntax.names_in(formula)} - reached
            reached |= fresh
            pending += fresh
        return reached

    def life(self, event: Definition) -> syntax.Field | None:
        at = event.element.at
        if event.kind == "house-event":
            return _probability(bool(event.body) and truth(event.only()), at)
        if event.group is None:
            return self.expressions.life(event) if event.body else None
        if event.group.name not in self.groups:
            members = [other.name for other in self.events.values() if other.group is event.group]
            self.groups[event.group.name] = Group(event.group, members, self.expressions)
        return _probability(self.groups[event.group.name].alone, at)

    def statement(self, event: Definition) -> syntax.Statement:
        at = event.element.at
        if event.kind != "gate":
            return _event(event.name, at, self.life(event))
        formula = self.gates.formulas[event.name]
        if isinstance(formula, bool):
            return _event(event.name, at, _probability(formula, at))
        return syntax.Gate(at, syntax.Name(at, event.name, True), formula, is_imported=True)

    def add_causes(self, reached: Collection[str], named: Collection[str]) -> None:
        for group_name, group in self.groups.items():
            at = self.definitions.groups.named[group_name].element.at
            for members, chance in group.together():
                if hits := [syntax.Name(at, member, True) for member in members if member in reached]:
                    cause = _event(f"{group_name}({' '.join(members)})", at, _probability(chance, at))
                    self.statements += [cause, syntax.Cause(at, cause.name, hits)]
                    if cause.name.text not in named:
                        # A common cause is no part, so `redundancy all` must not buy spares of it.
                        one = syntax.Numeral(at, "1")
                        self.statements.append(syntax.Redundancy(at, [cause.name], one, one, False))

    def read(self) -> list[syntax.Statement]:
        """All that lies under the top event, or that the declared statements name."""
        # A table may list the parts of many trees, so its rows bring in no event.
        named = _names_in(entry for entry in self.declared if not getattr(entry, "from_table", False))
        roots = [*self.top(), *(name for name in self.events if name in named or not self.gates.inputs)]
        reached = self.gates.translate(roots)
        if self.gates.has_constants or self.gates.helpers:
            reached = self.still_reached(roots)
        wanted = [event for event in self.events.values() if event.name in reached]
        supplied = {event.name for event in wanted if event.name in self.blocks and not event.body}
        self.statements += [self.statement(event) for event in wanted if event.name not in supplied]
        self.statements += [helper for helper in self.gates.helpers if helper.name.text in reached]
        self.add_causes(reached, _names_in(entry for entry in self.declared if isinstance(entry, syntax.Redundancy)))
        for name, parameter in self.definitions.parameters.named.items():
            if name in named:
                self.expressions.use(parameter)
        return [*self.expressions.params(), *self.statements]
