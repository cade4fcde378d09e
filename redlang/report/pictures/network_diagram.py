"""A network, with each link's component on it."""

from collections.abc import Sequence

import numpy as np

from ...model import Network
from .canvas import ACCENT, INK, MUTED, PAPER, SMALL_SIZE, Canvas, label, text_width
from .cards import Card, frame
from .network_layout import Curve, lay_out

_MARGIN, _NODE_HEIGHT, _TAG_HEIGHT, _LINE_HEIGHT = 16, 24, 19, 13
_ARROW, _JUNCTION = 10, 9


def _tag_lines(card: Card) -> list[str]:
    """A link has no room for a card, so it says `name ×3`, and under that what a count does not."""
    if card.units is None:
        return [label(card.name), *(line for line in card.lines if line.startswith("hit by"))]
    return [f"{label(card.name)} ×{card.units}", *(line for line in card.lines if not line.endswith(("unit", "units")))]


def _tag_size(card: Card | None) -> complex:
    lines = _tag_lines(card) if card else []
    widths = (text_width(line, SMALL_SIZE, place == 0) for place, line in enumerate(lines))
    return complex(max(widths) + 8, _TAG_HEIGHT + _LINE_HEIGHT * (len(lines) - 1)) if lines else 0j


def _node_size(name: str, card: Card | None) -> complex:
    if card:
        return complex(card.width + 8, card.height + 8)
    if not name:
        return _JUNCTION * (1 + 1j)
    return complex(max(_NODE_HEIGHT, text_width(label(name), SMALL_SIZE, True) + 10), _NODE_HEIGHT)


def _xy(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)


def _draw_link(canvas: Canvas, curve: Curve, card: Card | None, head_size: complex | None) -> None:
    units = card.units if card else None
    colour, width = ACCENT if units else MUTED, 1.0 + 0.6 * min(units or 1, 7)
    route = "M{:.1f},{:.1f} C{:.1f},{:.1f} {:.1f},{:.1f} {:.1f},{:.1f}".format(
        *(part for point in curve for part in _xy(point))
    )
    canvas.shape(
        "path", d=route, fill="none", stroke=colour, stroke_width=width, stroke_dasharray="4 3" if units == 0 else None
    )
    if head_size is not None:
        points = curve.at(np.linspace(0.5, 1, 200))
        offsets = points - curve.end
        inside = (abs(offsets.real) < head_size.real / 2) & (abs(offsets.imag) < head_size.imag / 2)
        edge = max(1, int(inside.argmax()))
        back = (_ARROW + width) * np.exp(1j * np.angle(points[edge - 1] - points[edge]))
        corners = (_xy(points[edge] + back * turn) for turn in (0, 1 + 0.45j, 1 - 0.45j))
        canvas.shape("polygon", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in corners), fill=colour)


def _draw_node(canvas: Canvas, centre: complex, size: complex, name: str, card: Card | None, is_terminal: bool) -> None:
    if not name and not card:
        canvas.dot(_xy(centre), _JUNCTION / 2, MUTED)
        return
    if is_terminal or not card:
        x, y = _xy(centre - size / 2)
        fill = INK if is_terminal else PAPER
        canvas.shape(
            "rect", name, x=x, y=y, width=size.real, height=size.imag, rx=8 if card else 12, fill=fill, stroke=INK
        )
    if card:
        card.draw(canvas, _xy(centre))
    else:
        canvas.text(_xy(centre), label(name), SMALL_SIZE, PAPER if is_terminal else INK, bold=is_terminal)


def network_diagram(network: Network, cards: Sequence[Card]) -> Canvas:
    """Terminals are dark, and a link is thicker the more units it has."""
    on_nodes = [None if place is None else cards[place] for place in network.node_components]
    on_links = [None if link.component is None else cards[link.component] for link in network.links]
    node_sizes, tag_sizes = list(map(_node_size, network.nodes, on_nodes)), list(map(_tag_size, on_links))
    nodes, curves, tags = lay_out(network, node_sizes, tag_sizes)
    centres, halves = np.append(nodes, tags), np.array([*node_sizes, *tag_sizes]) / 2
    extent = np.concatenate([centres - halves, centres + halves, *(curve.at(np.linspace(0, 1, 9)) for curve in curves)])
    shift = complex(_MARGIN - extent.real.min(), _MARGIN - extent.imag.min())
    canvas = Canvas("", np.ptp(extent.real) + 2 * _MARGIN, np.ptp(extent.imag) + 2 * _MARGIN)
    for link, curve, card in zip(network.links, curves, on_links):
        _draw_link(
            canvas, Curve(*(point + shift for point in curve)), card, None if link.two_way else node_sizes[link.head]
        )
    for centre, size, card in zip(tags + shift, tag_sizes, on_links):
        if card:
            frame(canvas, _xy(centre), _xy(size), card.units, card.name)
            for place, line in enumerate(_tag_lines(card)):
                x, y = _xy(centre + 1j * ((_TAG_HEIGHT - size.imag) / 2 + _LINE_HEIGHT * place))
                canvas.text((x, y), line, SMALL_SIZE, MUTED if place else INK, bold=not place)
    for place, (name, card) in enumerate(zip(network.nodes, on_nodes)):
        _draw_node(canvas, nodes[place] + shift, node_sizes[place], name, card, place in network.terminals)
    return canvas
