"""Pictures, as SVG text."""

from collections.abc import Sequence

from ...model import Blocks, Cuts, Design, Model, Network, Paths
from ..wording import demand_text
from .block_diagram import block_diagram
from .canvas import Canvas, note_sheet, stacked
from .cards import Card, card_sheet, cards_of, cause_cards
from .fault_tree import fault_tree
from .outline import MOST_CARDS, cut_down, is_drawable, outline_of
from .path_sets import diagram_behind


def _network_sheets(network: Network, cards: Sequence[Card]) -> list[Canvas]:
    if len(network.links) > MOST_CARDS:
        return card_sheet(f"The network has {len(network.links):,} links, too many to draw. Its components:", cards)
    from .network_diagram import network_diagram

    return [network_diagram(network, cards)]


def _block_sheets(model: Model, blocks: Blocks, cards: Sequence[Card]) -> list[Canvas]:
    whole = outline_of(model, blocks.gates, cards)
    if model.is_fault_tree or blocks.has_negation:
        return fault_tree(whole)
    if not is_drawable(whole):
        whole = outline_of(model, blocks.gates, cards, loosely=True)
    return block_diagram(whole if is_drawable(whole) else cut_down(whole))


def system_picture(model: Model, design: Design | None = None) -> str:
    """The system as a block diagram, a fault tree or a network, with the design's units on it, and then its causes."""
    cards, structure = cards_of(model, design), model.structure_as_written or model.structure
    if isinstance(structure, Paths | Cuts):
        structure = diagram_behind(structure)
    if isinstance(structure, Network):
        sheets = _network_sheets(structure, cards)
    else:
        sheets = _block_sheets(model, structure, cards)
    if model.demand:
        sheets.append(note_sheet(f"Demand: {demand_text(model.demand)}"))
    if model.causes:
        sheets += card_sheet(
            "Common causes. While one has occurred, all that it hits has failed.", cause_cards(model, cards)
        )
    return stacked(model.title, sheets).svg()
