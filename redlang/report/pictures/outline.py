"""A structure as pictures need it: one graph through copied blocks too, in which like inputs are one."""

import re
from collections import deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...model import Gate, Model
from ..families import FEWEST_FOLDED, family_of, folded, members_text
from ..numbers import counted
from .cards import Card, hit_remarks

MOST_CARDS = 400
_DEEPEST = 40
_CARDS_WHEN_CUT, _INPUTS_WHEN_CUT, _DEPTH_WHEN_CUT = 60, 24, 8


class Like(NamedTuple):
    """Inputs of a gate that would be drawn alike. `part` is the first, and `name` names them all."""

    part: "Part"
    many: int = 1
    name: str = ""


@dataclass(eq=False)
class Part:
    """A component, or a gate and its inputs. The card of a gate holds its name, if any, and remarks on it.

    `members` has a bit for each component within; `size` and `depth` are those of the drawing written out.
    """

    card: Card
    gate: Gate | None = None
    inputs: Sequence[Like] = ()
    is_copied: bool = False
    members: int = 0
    size: int = 1
    depth: int = 0

    def closed(self, noun: str) -> Card:
        """The card that stands for the gate where its inputs are not drawn."""
        return self.card._replace(lines=(*self.card.lines, counted(self.members.bit_count(), noun)))


class _Outliner:
    """Inputs are alike if they differ only in their indices; `loosely`, in any digits of names, given equal lives."""

    def __init__(self, model: Model, cards: Sequence[Card], loosely: bool) -> None:
        self._loosely, self._remarks = loosely, hit_remarks(model)
        self._numbers: dict[Hashable, int] = {}
        self._looks: dict[Part, int] = {}
        self._components = [Part(card, members=1 << place) for place, card in enumerate(cards)]
        for part, component in zip(self._components, model.components):
            self._note_look(part, tuple(option.life for option in component.options if loosely))
        for place in model.copied_blocks:
            if assembly := model.components[place].assembly:
                self._components[place] = self._copied(self.whole(assembly.structure.gates), cards[place])

    def _note_look(self, part: Part, within: Hashable) -> None:
        family = re.sub(r"\d+", "", part.card.name) if self._loosely else family_of(part.card.name)
        look = part.card._replace(name=family), within
        self._looks[part] = self._numbers.setdefault(look, len(self._numbers))

    def _copied(self, block: Part, card: Card) -> Part:
        part = replace(block, card=Card(card.name, card.lines, None), is_copied=card.units not in (0, 1))
        self._note_look(part, self._looks[block])
        return part

    def _part(self, gate: Gate, parts: Sequence[Part]) -> Part:
        # One input named several times is not several inputs, and is drawn each time.
        look = self._looks.__getitem__ if len(set(parts)) == len(parts) else lambda _: object()
        inputs = [
            Like(group[0], len(group), members_text([each.card.name for each in group]) if group[0].card.name else "")
            for group in folded(parts, look, 2 if self._loosely else FEWEST_FOLDED)
        ]
        part = Part(Card(gate.name or "", self._remarks.get(gate.name or "", ()), None), gate, inputs)
        part.size = min(MOST_CARDS + 1, sum(like.part.size for like in inputs) or 1)
        part.depth = 1 + max((each.depth for each in parts), default=0)
        for each in parts:
            part.members |= each.members
        self._note_look(part, (gate.need, gate.kind, *((self._looks[like.part], like.many) for like in inputs)))
        return part

    def whole(self, gates: Sequence[Gate]) -> Part:
        """The last of the gates, as a part."""
        parts: list[Part] = []
        for gate in gates:
            inputs = [parts[~entry] if entry < 0 else self._components[entry] for entry in gate.inputs]
            parts.append(self._part(gate, inputs))
        return parts[-1]


def outline_of(model: Model, gates: Sequence[Gate], cards: Sequence[Card], loosely: bool = False) -> Part:
    """The last of the gates, with all that lies within it."""
    return _Outliner(model, cards, loosely).whole(gates)


def rest_card(left_out: Sequence[Like]) -> Card:
    """The card that stands for inputs for which there is no room."""
    return Card(f"and {sum(like.many for like in left_out):,} more", (), None)


def is_drawable(whole: Part) -> bool:
    """Whether the diagram, with every shared block written out, is small enough to read."""
    return whole.size <= MOST_CARDS and whole.depth <= _DEEPEST


def cut_down(whole: Part) -> Part:
    """The outer levels of a large diagram. A block for which there is no room is closed: it is one card."""
    top, room = replace(whole), _CARDS_WHEN_CUT
    waiting = deque([(top, 0)])
    while waiting:
        part, depth = waiting.popleft()
        shown, left_out = part.inputs[:_INPUTS_WHEN_CUT], part.inputs[_INPUTS_WHEN_CUT:]
        if len(shown) > room + 1 or depth > _DEPTH_WHEN_CUT:
            part.card, part.gate = part.closed("component")._replace(name=part.card.name or "block"), None
            continue
        room -= len(shown) - 1
        part.inputs = [like._replace(part=replace(like.part)) for like in shown]
        waiting += [(like.part, depth + 1) for like in part.inputs if like.part.gate]
        if left_out:
            part.inputs.append(Like(Part(rest_card(left_out))))
    return top
