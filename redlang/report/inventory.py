"""The report on what a model holds."""

from ..analysis.size import Size
from ..model import Blocks, Cuts, Model, Paths
from .blocks import Fact
from .numbers import counted, number


def _structure_text(model: Model) -> str:
    structure = model.structure
    if isinstance(structure, Paths | Cuts):
        return counted(len(structure.sets), "path" if isinstance(structure, Paths) else "cut")
    if isinstance(structure, Blocks):
        return counted(len(structure.gates), "block")
    return f"a network of {counted(len(structure.nodes), 'node')} and {counted(len(structure.links), 'link')}"


def model_facts(model: Model) -> list[Fact]:
    """What the model asks."""
    return [
        Fact("Structure", f"{counted(len(model.components), 'component')} in {_structure_text(model)}"),
        Fact("Objective", f"minimize {model.minimize}" if model.minimize else f"maximize {model.measure}"),
        Fact(
            "Constraints",
            "; ".join(limit.name for limit in model.limits[:20]) + "; ..." * (len(model.limits) > 20) or "none",
        ),
        *([] if model.mission is None else [Fact("Mission", f"{number(model.mission)} h")]),
    ]


def size_facts(size: Size) -> list[Fact]:
    """What the model asks, and how large a search that is."""
    designs = f"{round(10**size.log10_designs):,}" if size.log10_designs < 9 else f"about 1e{size.log10_designs:.0f}"
    return [
        *model_facts(size.model),
        Fact(
            "Size", f"{counted(size.rows, 'table row')}, {counted(size.nodes, 'diagram node')}, {designs} combinations"
        ),
        Fact("Check", f"no errors, {counted(len(size.warnings), 'warning')}", "caution" if size.warnings else "good"),
    ]
