"""The report on what a model holds."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ..analysis.size import Size
from ..model import Cuts, Model, Network, Paths
from .blocks import Fact
from .families import family_of, names_text
from .numbers import counted, number
from .wording import demand_text

_MOST_LISTED = 20


def _structure_text(model: Model) -> str:
    structure = model.structure_as_written or model.structure
    if isinstance(structure, Paths | Cuts):
        return counted(len(structure.sets), "path" if isinstance(structure, Paths) else "cut")
    if isinstance(structure, Network):
        return f"a network of {counted(len(structure.nodes), 'node')} and {counted(len(structure.links), 'link')}"
    copied = [part.assembly.structure for part in model.components if part.assembly]
    count = sum(len(blocks.gates) for blocks in (structure, *copied))
    text = f"a fault tree of {counted(count, 'gate')}" if model.is_fault_tree else counted(count, "block")
    return text + f", {len(copied):,} of them with copies" * bool(copied)


def _optional_facts(model: Model) -> Iterator[Fact]:
    if families := {
        name: count for name, count in Counter(map(family_of, model.places)).items() if name.endswith("*]")
    }:
        yield Fact("Families", _listed([f"{name} ({count:,})" for name, count in families.items()], ", "))
    if model.causes:
        yield Fact("Common causes", names_text(model.components[cause.place].name for cause in model.causes))
    if model.mission is not None:
        yield Fact("Mission", f"{number(model.mission)} h")
    if model.demand:
        yield Fact("Demand", demand_text(model.demand))
    if model.draws:
        yield Fact("Uncertain", names_text(model.draws))
    if model.has_choices:
        chosen = (part.name for part in model.components if any(option.choice for option in part.options))
        yield Fact("Values chosen", f"for {names_text(chosen)}")


def _listed(names: Sequence[str], separator: str) -> str:
    more = len(names) - _MOST_LISTED
    return separator.join([*names[:_MOST_LISTED], *[f"and {more:,} more"] * (more > 0)])


def model_facts(model: Model) -> list[Fact]:
    """What the model asks."""
    parts = counted(len(model.components) - len(model.copied_blocks), "event" if model.is_fault_tree else "component")
    return [
        Fact("Structure", f"{parts} in {_structure_text(model)}"),
        Fact("Objective", f"minimize {model.minimize}" if model.minimize else f"maximize {model.measure}"),
        Fact("Constraints", _listed([limit.name for limit in model.limits], "; ") or "none"),
        *_optional_facts(model),
    ]


def size_facts(size: Size) -> list[Fact]:
    """What the model asks, and how large a search that is."""
    designs = f"{round(10**size.log10_designs):,}" if size.log10_designs < 9 else f"about 1e{size.log10_designs:.0f}"
    designs += " combination" if designs == "1" else " combinations"
    return [
        *model_facts(size.model),
        Fact("Size", f"{counted(size.rows, 'table row')}, {counted(size.nodes, 'diagram node')}, {designs}"),
        Fact("Check", f"no errors, {counted(len(size.warnings), 'warning')}", "caution" if size.warnings else "good"),
    ]
