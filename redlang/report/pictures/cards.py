"""A component as it is drawn: a card with its name and what fills it."""

from collections.abc import Sequence
from typing import NamedTuple

from ...model import Chance, Component, Design, Erlang, Filling, Model, ProofTested, Repaired
from ..families import family_of, folded, members_text, names_text
from ..numbers import counted, number, probability
from ..wording import fitted_with, units_counted, units_noun
from .canvas import ACCENT, INK, MUTED, PAPER, SMALL_SIZE, TINT, Canvas, Point, label, note_sheet, text_width

_PADDING, _NAME_HEIGHT, _LINE_HEIGHT = 9, 19, 14
_PIP, _MOST_PIPS = 10, 10
_MOST_LINES = 5
_SHEET_WIDTH, _SHEET_GAP, _MOST_ON_SHEET = 860, 12, 200
STACK_SHIFT = 3


class Card(NamedTuple):
    """`units` is None if no design is shown. Each unit is a pip; `spares` of them wait cold, and are hollow."""

    name: str
    lines: tuple[str, ...]
    units: int | None
    spares: int = 0

    @property
    def _pips(self) -> int:
        return self.units if self.units and self.units <= _MOST_PIPS else 0

    @property
    def width(self) -> float:
        """The width."""
        widths = [text_width(label(self.name), bold=True), *(text_width(line, SMALL_SIZE) for line in self.lines)]
        return max(52, _PIP * self._pips, *widths) + 2 * _PADDING

    @property
    def height(self) -> float:
        """The height."""
        return _PADDING + _NAME_HEIGHT + _LINE_HEIGHT * (len(self.lines) + bool(self._pips))

    def draw(self, canvas: Canvas, centre: Point, width: float | None = None) -> None:
        """Draw the card, wider than it needs to be if so asked."""
        x, y = centre[0], centre[1] - self.height / 2
        frame(canvas, centre, (width or self.width, self.height), self.units, self.name)
        canvas.text((x, y + 14), label(self.name), colour=MUTED if self.units == 0 else INK, bold=True)
        y += 30
        for pip in range(self._pips):
            left, fill = x + _PIP * (pip - self._pips / 2) + 1.5, ACCENT if pip < self._pips - self.spares else PAPER
            canvas.shape("rect", x=left, y=y - 3.5, width=7, height=7, rx=1, fill=fill, stroke=ACCENT)
        for place, line in enumerate(self.lines, bool(self._pips)):
            canvas.text((x, y + _LINE_HEIGHT * place), line, SMALL_SIZE, MUTED)


def frame(canvas: Canvas, centre: Point, size: Point, units: int | None, hint: str) -> None:
    """The box around a component; dashed if it is absent."""
    colours = (
        {"fill": PAPER, "stroke": MUTED, "stroke_dasharray": "4 3"} if units == 0 else {"fill": TINT, "stroke": ACCENT}
    )
    x, y = centre[0] - size[0] / 2, centre[1] - size[1] / 2
    canvas.shape("rect", hint, x=x, y=y, width=float(size[0]), height=float(size[1]), rx=5, **colours)


def stack(canvas: Canvas, corner: Point, size: Point) -> None:
    """The edges of two more boxes behind a box, which say that it stands for several."""
    for shift in (2 * STACK_SHIFT, STACK_SHIFT, 0):
        x, y = float(corner[0] + shift), float(corner[1] + shift)
        canvas.shape("rect", x=x, y=y, width=float(size[0]), height=float(size[1]), rx=6, fill=PAPER, stroke=MUTED)


def _range_text(component: Component) -> str:
    fewest, most = component.unit_range(component.options[0])
    if fewest == most:
        return units_counted(component, fewest)
    return f"{fewest}+ {units_noun(component)}" if most is None else f"{fewest} to {most} {units_noun(component)}"


def _card(component: Component, filling: Filling | None) -> Card:
    if filling is None:
        choice = [counted(len(component.options), "option")] * (len(component.options) > 1)
        return Card(component.name, (_range_text(component), *choice), None)
    lines = [line.replace(" x ", " × ", 1) for line in fitted_with(component, filling)]
    if filling.units and not component.has_options:
        lines.insert(0, units_counted(component, filling.units))
    if len(lines) > _MOST_LINES:
        lines = [counted(filling.units, "unit"), "of many options"]
    spares = max(0, filling.units - component.need(filling)) * filling.cold
    return Card(component.name, tuple(map(label, lines)), filling.units, spares)


def _event_card(component: Component, filling: Filling | None) -> Card:
    """An event that is always one unit says nothing of units. Each says how likely it is, where that is one number."""
    option = component.options[0]
    is_single = len(component.options) == 1 and component.unit_range(option) == (1, 1) and not option.choice
    card = Card(component.name, (), None) if is_single else _card(component, filling)
    if len(component.options) > 1 or option.open_values or option.parts > 1:
        return card
    if isinstance(option.life, Chance):
        chance = probability(float(1 - option.life.works), float(option.life.works), 3)
        return card._replace(lines=(*card.lines, f"p = {chance}" + " each" * (not is_single)))
    if isinstance(option.life, Repaired | ProofTested) or (isinstance(option.life, Erlang) and option.life.shape == 1):
        return card._replace(lines=(*card.lines, f"λ = {number(option.life.rate, 3)} /h"))
    return card


def _capacity_lines(component: Component, filling: Filling | None) -> tuple[str, ...]:
    fitted = (option for place, option in enumerate(component.options) if filling is None or filling.counts[place])
    sizes = sorted({option.capacity for option in fitted if option.capacity is not None})
    return (label(f"capacity {', '.join(number(size, 6) for size in sizes)} each"),) * bool(sizes)


def hit_remarks(model: Model) -> dict[str, tuple[str, ...]]:
    """A line for each component or block that a cause hits, by name."""
    causes: dict[str, list[str]] = {}
    for cause in model.causes:
        for name in cause.hits:
            causes.setdefault(name, []).append(model.components[cause.place].name)
    return {name: (label(f"hit by {names_text(own, 2)}"),) for name, own in causes.items()}


def cards_of(model: Model, design: Design | None) -> list[Card]:
    """A card for each component."""
    card_of, remarks = _event_card if model.is_fault_tree else _card, hit_remarks(model)
    cards = []
    for component, filling in zip(model.components, design or [None] * len(model.components)):
        card = card_of(component, filling)
        cards.append(card._replace(lines=card.lines + _capacity_lines(component, filling) + remarks.get(card.name, ())))
    return cards


def cause_cards(model: Model, cards: Sequence[Card]) -> list[Card]:
    """The card of each cause, saying what it hits."""
    hits = ((cards[cause.place], label(f"hits {names_text(cause.hits, 2)}")) for cause in model.causes)
    return [card._replace(lines=(*card.lines, line)) for card, line in hits]


def card_sheet(heading: str, cards: Sequence[Card]) -> list[Canvas]:
    """Cards in rows under a heading, with like members of a family as one."""
    groups = list(folded(cards, lambda card: card._replace(name=family_of(card.name))))
    shown = [group[0]._replace(name=members_text([card.name for card in group])) for group in groups[:_MOST_ON_SHEET]]
    if more := sum(map(len, groups[_MOST_ON_SHEET:])):
        shown.append(Card(f"and {more:,} more", (), None))
    across, down = max(card.width for card in shown) + _SHEET_GAP, max(card.height for card in shown) + _SHEET_GAP
    columns = min(len(shown), max(1, int(_SHEET_WIDTH // across)))
    sheet = Canvas(heading, across * columns, down * -(-len(shown) // columns))
    for place, card in enumerate(shown):
        card.draw(sheet, (across * (place % columns + 0.5), down * (place // columns + 0.5)), across - _SHEET_GAP)
    return [note_sheet(heading), sheet]
