"""Warnings for what is legal but probably a mistake."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection

from ..model import Cuts, Model, Paths
from ..model.diagnostics import did_you_mean
from ..model.structures import components_in
from . import syntax
from .components import BUILTIN_FIELDS
from .findings import Findings

_MOST_COMPARISONS = 3_000_000


def _non_minimal(sets: tuple[tuple[int, ...], ...]) -> dict[int, int]:
    """For each set that holds another, the place of that other. Only a warning rests on it, so its work is capped."""
    uses = Counter(member for members in sets for member in members)
    first_equal: dict[frozenset[int], int] = {}
    by_rarest: defaultdict[int, list[frozenset[int]]] = defaultdict(list)
    holds, comparisons = {}, 0
    for place in sorted(range(len(sets)), key=lambda place: len(sets[place])):
        members = frozenset(sets[place])
        inside = members if members in first_equal else None
        for member in members:
            if inside is None and comparisons < _MOST_COMPARISONS:
                comparisons += len(by_rarest[member])
                inside = next(filter(members.issuperset, by_rarest[member]), None)
        if inside is not None:
            holds[place] = first_equal[inside]
        else:
            first_equal[members] = place
            by_rarest[min(members, key=uses.__getitem__)].append(members)
    return holds


def _warn_of_sets(structure: Paths | Cuts, statements: list[syntax.Statement], findings: Findings) -> None:
    listed = [statement for statement in statements if isinstance(statement, syntax.MemberSet)]
    for place, inside in _non_minimal(structure.sets).items():
        kind = listed[place].keyword
        message = (
            f"this {kind} is not minimal: it holds the {kind} on line {listed[inside].at.line}, so it adds nothing"
        )
        findings.warn(message, listed[place].at)


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip(" .")


def lint(model: Model, statements: list[syntax.Statement], fields: Collection[syntax.Name], findings: Findings) -> None:
    """Add the warnings for a model without errors; `fields` holds the first statement of each resource."""
    used = components_in(model.structure)
    used_names = {_loosely(model.components[place].name): model.components[place].name for place in used}
    for place, component in enumerate(model.components):
        name, options = component.name, component.options
        if place not in used:
            alike = used_names.get(_loosely(name))
            hint = f"is it meant to be '{alike}'?" if alike else "it uses resources but cannot help the system"
            findings.warn(f"component '{name}' is never used by the structure", component.location, hint)
        fewest, most = component.redundancy or (0, None)
        need = min(option.need for option in options)
        if 0 < fewest < need or (most is not None and 0 < most < need):
            message = f"'{name}' needs {need} working units, so with fewer it counts as failed"
            findings.warn(message, component.redundancy_location or component.location, f"start its range at {need}")
        if any(use < 0 for option in options for use in option.per_unit.values()):
            findings.warn(f"'{name}' uses a negative amount of a resource", component.location)
    for field in fields:
        if field.text not in model.limited_resources:
            hint = did_you_mean(field.text, [*BUILTIN_FIELDS, *model.limited_resources])
            findings.warn(f"nothing limits the resource '{field.text}'", field.at, hint)
    if isinstance(model.structure, Paths | Cuts):
        _warn_of_sets(model.structure, statements, findings)
