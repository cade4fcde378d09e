"""A sheet to draw SVG on. Styles are attributes, so a picture looks the same in any page or viewer."""

import unicodedata
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

from ...model.diagnostics import printable

Point = tuple[float, float]

INK, MUTED, RULE, PAPER = "#1c2530", "#5b6673", "#d9dee4", "#ffffff"
ACCENT, TINT, ALARM, ALARM_TINT = "#1f5fa8", "#eaf2fb", "#b3261e", "#fdf1f0"
FONT_SIZE, SMALL_SIZE = 13, 11
_LONGEST_LABEL = 34


def label(text: str) -> str:
    """Users' text, fit to be drawn."""
    shown = _valid(text)
    return shown if len(shown) <= _LONGEST_LABEL else shown[: _LONGEST_LABEL - 1] + "…"


def _valid(text: str) -> str:
    return printable(text).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW@%…":
        return 1.0
    return 0.38 if letter in " iljtfrI.,:;!|'()[]/-" else 0.84 if letter.isupper() or letter in "<>&+=×#" else 0.65


def text_width(text: str, size: float = FONT_SIZE, bold: bool = False) -> float:
    """An estimate that holds for wide fonts too."""
    return sum(map(_letter_width, text)) * size * (1.12 if bold else 1.0)


def _written(value: object) -> str:
    return f"{value:.1f}".removesuffix(".0") if isinstance(value, float) else str(value)


class Canvas:
    """Later shapes cover earlier ones."""

    def __init__(self, title: str, width: float, height: float) -> None:
        self.width, self.height = width, height
        size = {
            "width": str(round(width)),
            "height": str(round(height)),
            "viewBox": f"0 0 {round(width)} {round(height)}",
        }
        font = {"font-family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"}
        self._root = ElementTree.Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "role": "img", **size, **font})
        ElementTree.SubElement(self._root, "title").text = _valid(title)
        self.shape("rect", width="100%", height="100%", fill=PAPER)

    def shape(self, tag: str, hint: str = "", **attributes: object) -> ElementTree.Element:
        """Any element. An attribute that is None is left out; `hint` shows on hovering."""
        written = {name.replace("_", "-"): _written(value) for name, value in attributes.items() if value is not None}
        element = ElementTree.SubElement(self._root, tag, written)
        if hint:
            ElementTree.SubElement(element, "title").text = _valid(hint)
        return element

    def line(self, points: Iterable[Point], colour: str = MUTED, width: float = 1.3, dashed: bool = False) -> None:
        """Straight stretches through the points."""
        route = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        dashes = "5 4" if dashed else None
        self.shape("polyline", points=route, fill="none", stroke=colour, stroke_width=width, stroke_dasharray=dashes)

    def dot(self, at: Point, radius: float, colour: str = INK, hollow: bool = False, hint: str = "") -> None:
        """A point."""
        fill = PAPER if hollow else colour
        self.shape("circle", hint, cx=at[0], cy=at[1], r=radius, fill=fill, stroke=colour, stroke_width=1.4)

    def text(
        self,
        at: Point,
        text: str,
        size: float = FONT_SIZE,
        colour: str = INK,
        anchor: str = "middle",
        bold: bool = False,
    ) -> None:
        """One line, centred on `at` from top to bottom."""
        weight, y = "600" if bold else None, at[1] + 0.35 * size
        element = self.shape("text", x=at[0], y=y, font_size=size, fill=colour, text_anchor=anchor, font_weight=weight)
        element.text = _valid(text)

    def paste(self, sheet: "Canvas", at: Point) -> None:
        """Draw what another sheet holds, without its title and its paper, with its top left corner `at`."""
        self.shape("g", transform=f"translate({at[0]:.1f} {at[1]:.1f})").extend(sheet._root[2:])

    def svg(self) -> str:
        """The picture."""
        return ElementTree.tostring(self._root, encoding="unicode")


def note_sheet(text: str) -> Canvas:
    """A line of explanation."""
    sheet = Canvas(text, text_width(text, SMALL_SIZE) + 2 * SMALL_SIZE, 2 * SMALL_SIZE)
    sheet.text((sheet.width / 2, SMALL_SIZE * 0.8), text, SMALL_SIZE, MUTED)
    return sheet


def shelved(sheets: Sequence[Canvas], widest: float) -> list[Canvas]:
    """The sheets in order, side by side in rows no wider than `widest`."""
    rows: list[list[Canvas]] = []
    for sheet in sheets:
        if not rows or sum(each.width for each in rows[-1]) + sheet.width > widest:
            rows.append([])
        rows[-1].append(sheet)
    return list(map(_side_by_side, rows))


def _side_by_side(sheets: Sequence[Canvas]) -> Canvas:
    row, left = Canvas("", sum(sheet.width for sheet in sheets), max(sheet.height for sheet in sheets)), 0.0
    for sheet in sheets:
        row.paste(sheet, (left, 0.0))
        left += sheet.width
    return row


def stacked(title: str, sheets: Sequence[Canvas]) -> Canvas:
    """The sheets one under another, centred."""
    whole, top = Canvas(title, max(sheet.width for sheet in sheets), sum(sheet.height for sheet in sheets)), 0.0
    for sheet in sheets:
        whole.paste(sheet, ((whole.width - sheet.width) / 2, top))
        top += sheet.height
    return whole
