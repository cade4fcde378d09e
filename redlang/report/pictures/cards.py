"""A component as it is drawn: a card with its name and what fills it."""

from typing import NamedTuple

from ...model import Component, Design, Filling, Model
from ..numbers import counted
from ..wording import fitted_with
from .canvas import ACCENT, INK, MUTED, PAPER, SMALL_SIZE, TINT, Canvas, Point, label, text_width

_PADDING, _NAME_HEIGHT, _LINE_HEIGHT = 9, 19, 14
_PIP, _MOST_PIPS = 10, 10
_MOST_LINES = 5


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


def _range_text(component: Component) -> str:
    fewest, most = component.unit_range(component.options[0])
    return (
        counted(fewest, "unit")
        if fewest == most
        else f"{fewest}+ units"
        if most is None
        else f"{fewest} to {most} units"
    )


def _card(component: Component, filling: Filling | None) -> Card:
    if filling is None:
        choice = [counted(len(component.options), "option")] * (len(component.options) > 1)
        return Card(component.name, (_range_text(component), *choice), None)
    lines = [line.replace(" x ", " × ", 1) for line in fitted_with(component, filling)]
    if filling.units and not component.has_options:
        lines.insert(0, counted(filling.units, "unit"))
    if len(lines) > _MOST_LINES:
        lines = [counted(filling.units, "unit"), "of many options"]
    spares = max(0, filling.units - component.need(filling)) * filling.cold
    return Card(component.name, tuple(map(label, lines)), filling.units, spares)


def cards_of(model: Model, design: Design | None) -> list[Card]:
    """A card for each component."""
    return [_card(component, design[place] if design else None) for place, component in enumerate(model.components)]
