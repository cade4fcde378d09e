"""Orders definitions that use each other, however long the chain."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from . import syntax
from .findings import Findings


def used_first(definitions: Mapping[str, syntax.Param | syntax.Block], kind: str, findings: Findings) -> list[str]:
    """The names, each after those it uses. A circle is an error, and its members are left out."""
    uses = {
        name: [used.text for used in syntax.names_in(definition.value) if used.text in definitions]
        for name, definition in definitions.items()
    }
    while True:
        try:
            return [name for name in TopologicalSorter(uses).static_order() if name in uses]
        except CycleError as error:
            circle = error.args[1][::-1]
        shown = circle if len(circle) < 12 else [*circle[:8], "...", circle[-1]]
        findings.error(f"{kind} '{circle[0]}' is defined by itself: {' -> '.join(shown)}", definitions[circle[0]].at)
        for name in circle:
            uses.pop(name, None)
