"""Finds what a model declares: each component with all that is said of it, and each block."""

from collections.abc import Collection, Iterable, Iterator

from ..model import Diagnostic, ModelError
from . import syntax
from .components import read_component
from .fields import Declared, Vocabulary
from .findings import Findings
from .names import Families
from .statements import Statements
from .values import Setting


def by_component(statements: Statements, findings: Findings) -> dict[str, list[syntax.Component]]:
    """Each component's statement or, if it is imported, that one and then those that add to it."""
    listed = statements.all(syntax.Component)
    imported = {statement.name.text for statement in listed if statement.is_imported}
    firsts = (entry for entry in listed if entry.is_imported or entry.name.text not in imported)
    grouped = {name: [statement] for name, statement in findings.by_name(firsts, "component").items()}
    for statement in listed if imported else ():
        if not statement.is_imported and statement.name.text in imported:
            grouped[statement.name.text].append(statement)
    return grouped


def by_block(statements: Statements, components: Collection[str], findings: Findings) -> dict[str, syntax.Block]:
    """Each block and gate. One that the model writes takes the place of an imported one."""
    listed = statements.all(syntax.Block)
    written = {block.name.text for block in listed if not block.is_imported}
    blocks = findings.by_name(
        (each for each in listed if not (each.is_imported and each.name.text in written)), "block"
    )
    for name in [name for name in blocks if name in components]:
        kind = "gate" if isinstance(blocks[name], syntax.Gate) else "block"
        findings.error(f"'{name}' is both a {kind} and a component", blocks.pop(name).at)
    return blocks


def check_single_names(statements: Statements, findings: Findings) -> None:
    """Refuse `name[*]` where something is defined."""
    for statement in statements.all(syntax.Definition):
        if isinstance(statement.name, syntax.Family):
            hint = f"declare its members in a loop: for i in 1..3 {{ ... {statement.name.stem}[i] ... }}"
            findings.error(f"'{statement.name.text}' is a list, so it cannot be defined", statement.name.at, hint)


def _mentions(statements: Statements) -> Iterator[syntax.Name]:
    for statement in statements.listed:
        if isinstance(statement, syntax.Block | syntax.System):
            yield from syntax.names_in(statement.value)
        elif isinstance(statement, syntax.MemberSet | syntax.Redundancy):
            yield from statement.names or ()
        elif isinstance(statement, syntax.Cause):
            yield from (statement.name, *statement.hits)
        elif isinstance(statement, syntax.Network):
            links = (link for link in statement.links if isinstance(link, syntax.Link))
            yield from (name for link in links for name in (link.component, link.tail, link.head) if name)
    for goal in statements.goals:
        yield from syntax.names_in(goal)


def unused_rows(statements: Statements, grouped: dict[str, list[syntax.Component]]) -> list[str]:
    """The components that come from a table, and that no statement names."""
    rows = [name for name, group in grouped.items() if all(statement.from_table for statement in group)]
    used, families = set(), Families(rows)
    for name in _mentions(statements) if rows else ():
        if name.builtin == "all" and name.text not in grouped:
            return []
        used.update(families.matching(name.stem, name.pattern) if isinstance(name, syntax.Family) else [name.text])
    return [name for name in rows if name not in used]


def try_row(
    group: list[syntax.Component], vocabulary: Vocabulary, setting: Setting, wanted: Iterable[str]
) -> Declared | Diagnostic:
    """An unused row if it is sound and states the `wanted` resources, and otherwise the first thing wrong with it."""
    trial = Findings(is_trial=True)
    with trial.recording():
        declared = vocabulary.declared(group, trial)
        component = read_component(declared, setting._replace(findings=trial))
        for resource in wanted:
            if not component.states(resource):
                raise ModelError(f"it does not state '{resource}'", component.location)
        if not trial.errors:
            return declared
    errors = (found for found in trial.in_order() if found.severity == "error")
    return next(errors, Diagnostic("it uses a param that is wrong", group[0].at))
