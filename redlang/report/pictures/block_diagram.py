"""Paths, cuts and blocks as a reliability block diagram."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...model import Blocks, Cuts, Gate, Paths
from .canvas import INK, MUTED, RULE, SMALL_SIZE, Canvas, label, text_width
from .cards import Card

MOST_CARDS = 400
_DEEPEST = 40
_GAP, _RAIL, _ROW_GAP, _MARGIN = 22, 16, 12, 24
_FRAME, _CAPTION, _VOTER = 9, 15, 48
_ROW_WIDTH = 860


class _Shape(NamedTuple):
    """A card or a gate, measured. Its wire runs `above` below its top and `below` above its bottom."""

    width: float
    above: float
    below: float
    card: Card | None = None
    gate: Gate | None = None
    parts: Sequence["_Shape"] = ()


def as_gates(structure: Paths | Cuts | Blocks) -> Sequence[Gate]:
    """Paths are series in parallel, and cuts are parallels in series."""
    if isinstance(structure, Blocks):
        return structure.gates
    is_paths, count = isinstance(structure, Paths), len(structure.sets)
    gates = [Gate(len(members) if is_paths else 1, members) for members in structure.sets]
    return [*gates, Gate(1 if is_paths else count, tuple(~place for place in range(count)))]


def is_drawable(gates: Sequence[Gate]) -> bool:
    """Whether the diagram, with every shared block written out, is small enough to read."""
    sizes: list[tuple[int, int]] = []
    for gate in gates:
        cards, depths = zip(*(sizes[~entry] if entry < 0 else (1, 0) for entry in gate.inputs))
        sizes.append((min(sum(cards), MOST_CARDS + 1), max(depths) + 1))
    return sizes[-1][0] <= MOST_CARDS and sizes[-1][1] <= _DEEPEST


def _is_series(gate: Gate) -> bool:
    return gate.need == len(gate.inputs)


def _in_series(parts: Sequence[_Shape]) -> _Shape:
    width = sum(part.width + _GAP for part in parts) - _GAP
    return _Shape(width, max(part.above for part in parts), max(part.below for part in parts), parts=parts)


def _measured(entry: int, gates: Sequence[Gate], cards: Sequence[Card], uses: Counter[int]) -> _Shape:
    if entry >= 0:
        uses[entry] += 1
        return _Shape(cards[entry].width, cards[entry].height / 2, cards[entry].height / 2, cards[entry])
    gate = gates[~entry]
    parts = [_measured(member, gates, cards, uses) for member in gate.inputs]
    if _is_series(gate):
        width, above, below = _in_series(parts)[:3]
    else:
        height = sum(part.above + part.below + _ROW_GAP for part in parts) - _ROW_GAP
        above = (parts[0].above + height - parts[-1].below) / 2
        width, below = max(part.width for part in parts) + 2 * _RAIL + _VOTER * (gate.need > 1), height - above
    if gate.name:
        width = max(width, text_width(label(gate.name), SMALL_SIZE)) + 2 * _FRAME
        above, below = above + _FRAME + _CAPTION, below + _FRAME
    return _Shape(width, above, below, None, gate, parts)


def _draw_series(canvas: Canvas, parts: Sequence[_Shape], left: float, right: float, y: float) -> None:
    start = (left + right - _in_series(parts).width) / 2
    for part in parts:
        canvas.line([(left, y), (start, y)])
        _draw(canvas, part, start, y)
        left, start = start + part.width, start + part.width + _GAP
    canvas.line([(left, y), (right, y)])


def _draw_parallel(
    canvas: Canvas, gate: Gate, parts: Sequence[_Shape], left: float, right: float, top: float, y: float
) -> None:
    rail, wires = right - _VOTER * (gate.need > 1), []
    for part in parts:
        wires.append(top + part.above)
        _draw_series(canvas, [part], left, rail, wires[-1])
        top += part.above + part.below + _ROW_GAP
    for x in (left, rail):
        canvas.line([(x, wires[0]), (x, wires[-1])])
    if gate.need > 1:
        votes = f"{gate.need}/{len(parts)}"
        canvas.line([(rail, y), (right, y)])
        canvas.dot((rail + 27, y), 18, MUTED, hollow=True, hint=f"at least {gate.need} of {len(parts)} must work")
        canvas.text((rail + 27, y), votes, min(SMALL_SIZE, 46 / len(votes)), bold=True)


def _draw(canvas: Canvas, shape: _Shape, left: float, y: float) -> None:
    right, top, gate = left + shape.width, y - shape.above, shape.gate
    if shape.card:
        shape.card.draw(canvas, ((left + right) / 2, y))
        return
    if gate and gate.name:
        canvas.shape(
            "rect", x=left, y=top, width=shape.width, height=shape.above + shape.below, rx=7, fill="none", stroke=RULE
        )
        canvas.text((left + _FRAME, top + 12), label(gate.name), SMALL_SIZE, MUTED, "start")
        canvas.line([(left, y), (left + _FRAME, y)])
        canvas.line([(right - _FRAME, y), (right, y)])
        left, right, top = left + _FRAME, right - _FRAME, top + _FRAME + _CAPTION
    if gate is None or _is_series(gate):
        _draw_series(canvas, shape.parts, left, right, y)
    else:
        _draw_parallel(canvas, gate, shape.parts, left, right, top, y)


def _rows(whole: _Shape) -> list[_Shape]:
    """A long series, broken into rows of about equal length."""
    parts = whole.parts if whole.gate and _is_series(whole.gate) else [whole]
    count = -(-whole.width // _ROW_WIDTH)
    middles = (
        end - part.width / 2 for part, end in zip(parts, itertools.accumulate(part.width + _GAP for part in parts))
    )
    rows = itertools.groupby(zip(middles, parts), lambda entry: (entry[0] - _GAP) * count // whole.width)
    return [_in_series([part for _, part in row]) for _, row in rows]


def block_diagram(title: str, gates: Sequence[Gate], cards: Sequence[Card]) -> str:
    """The system works while a route of working blocks leads from the filled dot to the hollow one."""
    uses: Counter[int] = Counter()
    rows = _rows(_measured(~(len(gates) - 1), gates, cards, uses))
    note = "Blocks with one name are one subsystem." if max(uses.values()) > 1 else ""
    width = max(text_width(note, SMALL_SIZE), *(row.width + 2 * _GAP for row in rows)) + 2 * _MARGIN
    height = sum(row.above + row.below + 3 * _ROW_GAP for row in rows) + 16 * bool(note)
    canvas, top, left, right = Canvas(title, width, height), 1.5 * _ROW_GAP, float(_MARGIN), width - _MARGIN
    for row in rows:
        y, bottom = top + row.above, top + row.above + row.below + 1.5 * _ROW_GAP
        _draw_series(canvas, row.parts, left, right, y)
        if row is rows[0]:
            canvas.dot((left, y), 4.5)
        else:
            canvas.line([(right, top - 1.5 * _ROW_GAP), (left, top - 1.5 * _ROW_GAP), (left, y)])
        if row is rows[-1]:
            canvas.dot((right, y), 4.5, INK, hollow=True)
        else:
            canvas.line([(right, y), (right, bottom)])
        top = bottom + 1.5 * _ROW_GAP
    if note:
        canvas.text((width / 2, height - 14), note, SMALL_SIZE, MUTED)
    return canvas.svg()


def card_sheet(title: str, cards: Sequence[Card]) -> str:
    """The components alone, for a structure too large to draw."""
    shown = cards[:MOST_CARDS]
    across, down = max(card.width for card in shown) + _ROW_GAP, max(card.height for card in shown) + _ROW_GAP
    columns = max(1, int(_ROW_WIDTH // across))
    canvas = Canvas(title, _ROW_WIDTH + 2 * _MARGIN, down * -(-len(shown) // columns) + 2 * _MARGIN + _CAPTION)
    note = f"The structure is too large to draw. These are {len(shown):,} of its {len(cards):,} components."
    canvas.text((_MARGIN, _MARGIN - 4), note, SMALL_SIZE, MUTED, "start")
    for place, card in enumerate(shown):
        centre = _MARGIN + across * (place % columns + 0.5), _MARGIN + _CAPTION + down * (place // columns + 0.5)
        card.draw(canvas, centre, across - _ROW_GAP)
    return canvas.svg()
