"""A fault tree in the usual symbols. A wide tree continues below through transfers, and a large one is folded."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...model import Gate
from .canvas import ACCENT, MUTED, PAPER, SMALL_SIZE, Canvas, label, note_sheet, shelved, text_width
from .cards import Card, stack
from .outline import Like, Part, rest_card

_WIDEST, _DEEPEST = 940, 7
_MOST_NODES, _MOST_INPUTS = 120, 24
_GAP, _STEM, _DROP, _SPINE, _MARGIN = 14, 7, 13, 12, 16
_ABREAST = (_MOST_INPUTS, 8, 6, 4, 3, 2, 1)
_OR = "m0,0 q17,10 17,32 q-17,-10 -34,0 q0,-22 17,-32 z"
# Each symbol's height, and its outline as a path from its top.
_SYMBOLS = {
    "and": (32, "m-16,32 v-16 a16,16 0 0 1 32,0 v16 z"),
    "or": (32, _OR),
    "xor": (38, _OR + " m-17,38 q17,-10 34,0 q-17,-10 -34,0"),
    "not": (32, "a4,4 0 0 0 0,8 a4,4 0 0 0 0,-8 m0,8 l14,24 h-28 z"),
    "event": (22, "a11,11 0 0 0 0,22 a11,11 0 0 0 0,-22"),
    "house": (22, "l12,9 v13 h-24 v-13 z"),
    "transfer": (22, "l13,22 h-26 z"),
    "folded": (22, "l16,11 l-16,11 l-16,-11 z"),
    "": (0, ""),
}
_KEYS = {
    "transfer": "A triangle leads to the gate of that name, which is drawn once.",
    "folded": "A diamond is a gate whose inputs are left out for want of room.",
}


@dataclass(eq=False)
class _Node:
    """A box over a symbol, with `remark` beside the symbol. A gate without a name has no box."""

    card: Card
    symbol: str
    part: Part | None = None
    is_stack: bool = False
    remark: str = ""
    inputs: list["_Node"] = field(default_factory=list)

    @property
    def box_height(self) -> float:
        return self.card.height + _STEM if self.card.name else 0

    @property
    def height(self) -> float:
        return self.box_height + _SYMBOLS[self.symbol][0]


def _symbol_of(gate: Gate) -> tuple[str, str]:
    """The symbol and the remark. A gate here speaks of failure, while its `need` counts the inputs that work."""
    count = len(gate.inputs)
    if gate.kind != "atleast":
        return gate.kind, gate.kind
    if not 0 < gate.need <= count:
        return "house", "true" if gate.need > count else "false"
    if count == 1:
        return "", ""
    word = "and" if gate.need == 1 else "or"
    return word, word if gate.need in (1, count) else f"{count - gate.need + 1:,} of {count:,}"


def _node_of(like: Like) -> _Node:
    card = like.part.card
    if like.many > 1:
        card = card._replace(name=like.name or "gates", lines=(f"{like.many:,} like this", *card.lines))
    return _Node(card, "event", like.part, like.many > 1 or like.part.is_copied)


def _open(node: _Node) -> None:
    assert node.part and node.part.gate
    node.symbol, node.remark = _symbol_of(node.part.gate)
    node.inputs = list(map(_node_of, node.part.inputs[:_MOST_INPUTS]))
    if left_out := node.part.inputs[_MOST_INPUTS:]:
        node.inputs.append(_Node(rest_card(left_out), "folded"))


def _columns(node: _Node, abreast: int) -> list[list[_Node]]:
    """Each input that has inputs of its own stands alone. The others are stacked if more than `abreast`."""
    ends = [each for each in node.inputs if not each.inputs]
    if len(ends) <= abreast:
        return [[each] for each in node.inputs]
    rows = -(-len(ends) // abreast)
    stacks = [ends[start : start + rows] for start in range(0, len(ends), rows)]
    return [[each] for each in node.inputs if each.inputs] + stacks


def _column_size(column: Sequence[_Node], abreast: int) -> tuple[float, float]:
    widths, heights = zip(*(_size(node, abreast) for node in column))
    return max(widths) + _SPINE * (len(column) > 1) + _GAP, sum(heights) + _STEM * (len(column) - 1)


def _size(node: _Node, abreast: int) -> tuple[float, float]:
    width = max(node.card.width if node.card.name else 0, 2 * (22 + text_width(node.remark, SMALL_SIZE)))
    if not node.inputs:
        return width, node.height
    widths, heights = zip(*(_column_size(column, abreast) for column in _columns(node, abreast)))
    return max(width, sum(widths) - _GAP), node.height + 2 * _DROP + max(heights)


def _pages(whole: Part) -> list[_Node]:
    """The top of each page. A page takes gates level by level while it has room, and the others start pages."""
    pages, ends, drawn = list[_Node](), list[_Node](), dict[Part, _Node]()
    waiting, room = deque([_node_of(Like(whole))]), _MOST_NODES
    while waiting and room > 0:
        top = waiting.popleft()
        if top.part in drawn:
            continue
        level = deque([(top, 0)])
        while level:
            node, depth = level.popleft()
            if node.part is None or node.part.gate is None:
                continue
            if node.part not in drawn and room > 0 and depth < _DEEPEST:
                _open(node)
                if node is top or _size(top, 2)[0] <= _WIDEST:
                    drawn[node.part], room = node, room - len(node.inputs)
                    level += [(each, depth + 1) for each in node.inputs]
                    continue
                node.inputs, node.remark = [], ""
            ends.append(node)
            waiting.append(_node_of(Like(node.part)))
        pages += [top] * (not pages or bool(top.inputs))
    _close([node for node in ends if node.part], drawn)
    return pages


def _close(ends: Sequence[_Node], drawn: dict[Part, _Node]) -> None:
    """Make each gate that was not opened a transfer to where it is drawn, or else a folded gate."""
    unnamed = 0
    for node in ends:
        assert node.part
        target = drawn.get(node.part)
        if target is None:
            node.symbol = "folded"
            node.card = node.card._replace(name=node.card.name or "gate", lines=node.part.closed("event").lines)
            continue
        if not target.card.name:
            unnamed += 1
            target.card = target.card._replace(name=f"gate ({unnamed})")
        node.symbol, node.card = "transfer", node.card._replace(name=node.card.name or target.card.name)


def _draw(canvas: Canvas, node: _Node, x: float, y: float, abreast: int) -> None:
    columns, bus = _columns(node, abreast), y + node.height + _DROP
    canvas.line([(x, y), (x, bus if columns else y + node.box_height - _STEM * (not node.symbol))])
    if node.card.name:
        if node.is_stack:
            stack(canvas, (x - node.card.width / 2, y), (node.card.width, node.card.height))
        node.card.draw(canvas, (x, y + node.card.height / 2))
    if node.symbol:
        route = f"M{x:.1f},{y + node.box_height:.1f} {_SYMBOLS[node.symbol][1]}"
        canvas.shape("path", node.remark or node.symbol, d=route, fill=PAPER, stroke=ACCENT, stroke_width=1.5)
    if node.remark:
        canvas.text((x + 21, y + node.box_height + 15), label(node.remark), SMALL_SIZE, MUTED, "start")
    widths = [_column_size(column, abreast)[0] for column in columns]
    left, joints = x - (sum(widths) - _GAP) / 2, [x]
    for column, width in zip(columns, widths):
        joints.append(_draw_column(canvas, column, left, left + width - _GAP, bus, abreast))
        left += width
    if columns:
        canvas.line([(min(joints), bus), (max(joints), bus)])


def _draw_column(canvas: Canvas, column: Sequence[_Node], left: float, right: float, bus: float, abreast: int) -> float:
    """Draw the nodes under the bus, and return where they join it. Those of a stack hang from a spine at its left."""
    is_stack = len(column) > 1
    x, y = (left + _SPINE * is_stack + right) / 2, bus + _DROP
    for node in column:
        joint = y + node.box_height / 2 - _STEM / 2
        canvas.line([(left, bus), (left, joint), (x, joint)] if is_stack else [(x, bus), (x, y)])
        _draw(canvas, node, x, y, abreast)
        y += node.height + _STEM
    return left if is_stack else x


def _symbols_in(node: _Node) -> set[str]:
    return {node.symbol}.union(*map(_symbols_in, node.inputs))


def fault_tree(whole: Part) -> list[Canvas]:
    """The pages of the tree, and a key to its transfers."""
    while whole.gate and _symbol_of(whole.gate)[0] == "" and not whole.card.name:
        whole = whole.inputs[0].part
    whole.card = whole.card._replace(name=whole.card.name or "top")
    pages, sheets = _pages(whole), []
    for top in pages:
        abreast = next((count for count in _ABREAST if _size(top, count)[0] <= _WIDEST), 1)
        width, height = _size(top, abreast)
        sheets.append(Canvas("", width + 2 * _MARGIN, height + 2 * _MARGIN))
        _draw(sheets[-1], top, width / 2 + _MARGIN, _MARGIN, abreast)
    used = set[str]().union(*map(_symbols_in, pages))
    return shelved(sheets, _WIDEST + 2 * _MARGIN) + [note_sheet(key) for symbol, key in _KEYS.items() if symbol in used]
