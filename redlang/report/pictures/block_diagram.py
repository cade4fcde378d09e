"""Nested blocks as a reliability block diagram."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...model import Gate
from .canvas import INK, MUTED, PAPER, RULE, SMALL_SIZE, Canvas, label, note_sheet, text_width
from .cards import STACK_SHIFT, Card, stack
from .outline import Like, Part

_GAP, _RAIL, _ROW_GAP, _MARGIN = 22, 16, 12, 24
_FRAME, _CAPTION, _VOTER, _VOTER_GAP = 9, 15, 36, 10
_ROW_WIDTH = 860


class _Shape(NamedTuple):
    """A card, parts in series, or parts side by side if it `is_parallel`; in a frame if it has a caption.

    Its wire runs `above` below its top and `below` above its bottom.
    """

    width: float
    above: float
    below: float
    card: Card | None = None
    parts: Sequence["_Shape"] = ()
    is_parallel: bool = False
    votes: str = ""
    caption: str = ""
    is_stack: bool = False


def _in_series(parts: Sequence[_Shape]) -> _Shape:
    width = sum(part.width + _GAP for part in parts) - _GAP
    return _Shape(width, max(part.above for part in parts), max(part.below for part in parts), parts=parts)


def _voter_width(votes: str) -> float:
    return max(_VOTER, text_width(votes, SMALL_SIZE, True) + 12) if votes else 0


def _in_parallel(parts: Sequence[_Shape], gate: Gate) -> _Shape:
    votes = f"{gate.need:,}/{len(gate.inputs):,}" * (gate.need > 1)
    height = sum(part.above + part.below + _ROW_GAP for part in parts) - _ROW_GAP
    above = (parts[0].above + height - parts[-1].below) / 2
    width = max(part.width for part in parts) + 2 * _RAIL + _voter_width(votes) + _VOTER_GAP * bool(votes)
    return _Shape(width, above, height - above, parts=parts, is_parallel=True, votes=votes)


def _framed(inner: _Shape, caption: str, is_stack: bool) -> _Shape:
    edge = 2 * STACK_SHIFT * is_stack
    width = max(inner.width, text_width(caption, SMALL_SIZE)) + 2 * _FRAME + edge
    above, below = inner.above + _FRAME + _CAPTION, inner.below + _FRAME + edge
    return _Shape(width, above, below, parts=[inner], caption=caption, is_stack=is_stack)


def _bare(part: Part, uses: Counter[int]) -> _Shape:
    """The part without a frame."""
    gate = part.gate
    if gate is None or not gate.inputs:
        uses[part.members] += part.members.bit_count() == 1
        card = part.card if gate is None else Card("never works" if gate.need else "always works", (), None)
        return _Shape(card.width, card.height / 2, card.height / 2, card)
    is_series = gate.need == len(gate.inputs)
    parts = [_measured(like, "in series" if is_series else "in parallel", uses) for like in part.inputs]
    return _in_series(parts) if is_series else _in_parallel(parts, gate)


def _measured(like: Like, arrangement: str, uses: Counter[int]) -> _Shape:
    part, shape = like.part, _bare(like.part, uses)
    remarks = [f"{like.many:,} like this {arrangement}"] * (like.many > 1)
    if part.gate:
        remarks += part.card.lines
    name = label(like.name) if part.gate or like.many > 1 else ""
    caption = ": ".join(filter(None, [name, ", ".join(remarks)]))
    return _framed(shape, caption, like.many > 1 or part.is_copied) if caption else shape


def _draw_series(canvas: Canvas, parts: Sequence[_Shape], left: float, right: float, y: float) -> None:
    start = (left + right - _in_series(parts).width) / 2
    for part in parts:
        canvas.line([(left, y), (start, y)])
        _draw(canvas, part, start, y)
        left, start = start + part.width, start + part.width + _GAP
    canvas.line([(left, y), (right, y)])


def _draw_parallel(canvas: Canvas, shape: _Shape, left: float, y: float) -> None:
    right, top, voter, wires = left + shape.width, y - shape.above, float(_voter_width(shape.votes)), []
    rail = right - voter - _VOTER_GAP * bool(voter)
    for part in shape.parts:
        wires.append(top + part.above)
        _draw_series(canvas, [part], left, rail, wires[-1])
        top += part.above + part.below + _ROW_GAP
    for x in (left, rail):
        canvas.line([(x, wires[0]), (x, wires[-1])])
    if voter:
        canvas.line([(rail, y), (right, y)])
        hint, size = f"at least {shape.votes.replace('/', ' of ')} must work", {"width": voter, "height": _VOTER}
        canvas.shape("rect", hint, x=right - voter, y=y - _VOTER / 2, rx=_VOTER / 2, fill=PAPER, stroke=MUTED, **size)
        canvas.text((right - voter / 2, y), shape.votes, SMALL_SIZE, bold=True)


def _draw_frame(canvas: Canvas, shape: _Shape, left: float, y: float) -> None:
    edge, top = 2 * STACK_SHIFT * shape.is_stack, y - shape.above
    width, height = shape.width - edge, shape.above + shape.below - edge
    if shape.is_stack:
        stack(canvas, (left, top), (width, height))
    else:
        canvas.shape("rect", x=left, y=top, width=width, height=height, rx=7, fill="none", stroke=RULE)
    canvas.text((left + _FRAME, top + 12), shape.caption, SMALL_SIZE, INK if shape.is_stack else MUTED, "start")
    _draw_series(canvas, shape.parts, left, left + width, y)
    if edge:
        canvas.line([(left + width, y), (left + shape.width, y)])


def _draw(canvas: Canvas, shape: _Shape, left: float, y: float) -> None:
    if shape.card:
        shape.card.draw(canvas, (left + shape.width / 2, y))
    elif shape.caption:
        _draw_frame(canvas, shape, left, y)
    elif shape.is_parallel:
        _draw_parallel(canvas, shape, left, y)
    else:
        _draw_series(canvas, shape.parts, left, left + shape.width, y)


def _links_of(shape: _Shape) -> list[_Shape]:
    """The shapes that stand in series in it, outside any frame."""
    if shape.card or shape.caption or shape.is_parallel:
        return [shape]
    return [link for part in shape.parts for link in _links_of(part)]


def _rows(whole: _Shape) -> list[_Shape]:
    """A long series, broken into rows of about equal length."""
    parts = _links_of(whole)
    count = -(-whole.width // _ROW_WIDTH)
    middles = (
        end - part.width / 2 for part, end in zip(parts, itertools.accumulate(part.width + _GAP for part in parts))
    )
    rows = itertools.groupby(zip(middles, parts), lambda entry: (entry[0] - _GAP) * count // whole.width)
    return [_in_series([part for _, part in row]) for _, row in rows]


def block_diagram(whole: Part) -> list[Canvas]:
    """The system works while a route of working blocks leads from the filled dot to the hollow one."""
    uses: Counter[int] = Counter()
    rows = _rows(_bare(whole, uses))
    width = max(row.width + 2 * _GAP for row in rows) + 2 * _MARGIN
    height = sum(row.above + row.below + 3 * _ROW_GAP for row in rows)
    canvas, top, left, right = Canvas("", width, height), 1.5 * _ROW_GAP, float(_MARGIN), width - _MARGIN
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
    return [canvas, *[note_sheet("Blocks with one name are one subsystem.")] * (max(uses.values()) > 1)]
