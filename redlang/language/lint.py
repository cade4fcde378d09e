"""Warnings for what is legal but probably a mistake."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection

from ..model import Cuts, Model, Paths
from ..model.structures import components_in
from . import syntax
from .findings import Findings
from .hints import field_hint, typo_hint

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


def _warn_of_sets(structure: Paths | Cuts, listed: list[syntax.MemberSet], findings: Findings) -> None:
    for place, inside in _non_minimal(structure.sets).items():
        kind = listed[place].keyword
        message = (
            f"this {kind} is not minimal: it holds the {kind} on line {listed[inside].at.line}, so it adds nothing"
        )
        findings.warn(message, listed[place].at)


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip(" .")


def lint(model: Model, sets: list[syntax.MemberSet], fields: Collection[syntax.Name], findings: Findings) -> None:
    """Add the warnings for a model without errors; `fields` holds the first statement of each resource."""
    used = components_in(model.structure).union(model.holders)
    in_use = (model.components[place].name for place in used) if len(used) < len(model.components) else ()
    used_names = {_loosely(name): name for name in in_use}
    for place, component in enumerate(model.components):
        name, options = component.name, component.options
        if place not in used:
            alike, kind = used_names.get(_loosely(name)), "block" if component.assembly else "component"
            hint = f"is it meant to be '{alike}'?" if alike else "it uses resources but cannot help the system"
            findings.warn(f"{kind} '{name}' is never used by the structure", component.location, hint)
        fewest, most = component.redundancy or (0, None)
        need = min(option.need for option in options)
        if 0 < fewest < need or (most is not None and 0 < most < need):
            message = f"'{name}' needs {need} working units, so with fewer it counts as failed"
            findings.warn(message, component.redundancy_location or component.location, f"start its range at {need}")
        if any(use.numerator < 0 for option in options for use in option.per_unit.values()):
            findings.warn(f"'{name}' uses a negative amount of a resource", component.location)
    for field in fields:
        if field.text not in model.limited_resources:
            hint = field_hint(field.text) or typo_hint(field.text, model.limited_resources)
            hint = "add a demand, as in 'demand 100'" if field.text.lower() == "capacity" else hint
            findings.warn(f"nothing limits the resource '{field.text}'", field.at, hint)
    if model.demand and all(option.capacity is None for part in model.components for option in part.options):
        findings.warn("no component has a capacity, so each passes any demand", model.demand.location)
    written = model.structure_as_written or model.structure
    if isinstance(written, Paths | Cuts):
        _warn_of_sets(written, sets, findings)
