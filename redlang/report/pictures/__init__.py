"""Pictures, as SVG text."""

from ...model import Design, Model, Network
from .block_diagram import MOST_CARDS, as_gates, block_diagram, card_sheet, is_drawable
from .cards import cards_of


def system_picture(model: Model, design: Design | None = None) -> str:
    """The system as a network or a block diagram, with the design's units on it."""
    cards, structure = cards_of(model, design), model.structure
    if not isinstance(structure, Network):
        if is_drawable(gates := as_gates(structure)):
            return block_diagram(model.title, gates, cards)
    elif len(structure.links) <= MOST_CARDS:
        from .network_diagram import network_diagram

        return network_diagram(model.title, structure, cards)
    return card_sheet(model.title, cards)
