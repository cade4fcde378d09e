"""An Open-PSA fault tree as it is built up, and its text.

Gates are flat and keep to the forms that all tools take: two inputs or more, none twice, and `xor` of exactly two.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..model import ModelError, caps
from ..model.diagnostics import printable

_DEFAULT_MISSION = 8760.0
_MISSION = "mission-time"
_MOST_COMBINATIONS, _MOST_RUNGS = 5_000, 10_000


class Event(NamedTuple):
    """A reference to a `gate` or a `basic-event`."""

    kind: str
    name: str


def number(value: Fraction | float) -> Element:
    """A constant, with all the digits that a double holds."""
    return Element("float", value=repr(float(value)))


def _identifier(name: str) -> str:
    """The format's names have no dot, and a dash only between two other characters. Not all tools go beyond ASCII."""
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    words = re.findall(r"[A-Za-z0-9_]+", letters) or ["event"]
    return "_" * words[0][0].isdigit() + "-".join(words)


def _references(events: Sequence[Event]) -> list[Element]:
    return [Element(event.kind, name=event.name) for event in events]


def _formula(connective: str, inputs: Sequence[Event], **attributes: str) -> Element:
    formula = Element(connective, attributes)
    formula.extend(_references(inputs))
    return formula


class FaultTree:
    """The gates and basic events so far. Names in `own` are the model's, which no made-up name may take."""

    def __init__(self, own: Sequence[str], mission: float | None) -> None:
        self._mission, self._own = mission, {name for name in own if _identifier(name) == name}
        self._gates: list[Element] = []
        self._data: list[Element] = []
        self._taken: set[str] = set()
        self._counts: dict[str, int] = {}
        self._has_mission_parameter = False

    def _define(self, kind: str, name: str, body: Element, is_own: bool) -> Event:
        if len(self._taken) >= caps.EXPANDED_STATEMENTS:
            raise ModelError(f"the fault tree has more than the limit of {caps.EXPANDED_STATEMENTS:,} gates and events")
        unique = stem = _identifier(name)
        while unique in self._taken or (unique in self._own and not (is_own and unique == name)):
            self._counts[stem] = self._counts.get(stem, 1) + 1
            unique = f"{stem}-{self._counts[stem]}"
        self._taken.add(unique)
        definition = Element(f"define-{kind}", name=unique)
        if is_own and unique != name:
            _label(definition, name)
        definition.append(body)
        (self._gates if kind == "gate" else self._data).append(definition)
        return Event(kind, unique)

    @staticmethod
    def renamed(names: Sequence[str]) -> list[str]:
        """Those of `names` that the format does not allow."""
        return [name for name in names if _identifier(name) != name]

    def time(self) -> Element:
        """The mission time. The format has no place for it, so any but the usual one is a parameter."""
        if self._mission == _DEFAULT_MISSION:
            return Element("system-mission-time")
        self._has_mission_parameter = True
        return Element("parameter", name=_MISSION)

    def basic_event(self, name: str, probability: Element, is_own: bool = False) -> Event:
        """A new basic event."""
        return self._define("basic-event", name, probability, is_own)

    def same_as(self, name: str, event: Event, is_own: bool = False) -> Event:
        """A new gate that occurs with `event`."""
        return self._define("gate", name, _references([event])[0], is_own)

    def at_least(self, name: str, least: int, inputs: Sequence[Event], is_own: bool = False) -> Event:
        """The event that at least `least` inputs occur. An input that is listed twice counts twice."""
        if not 0 < least <= len(inputs):
            return self.basic_event(name, number(least <= 0), is_own)
        if least not in (1, len(inputs)):
            if least * (len(inputs) - least) <= _MOST_RUNGS and math.comb(len(inputs), least) > _MOST_COMBINATIONS:
                return self.at_least(name, 1, [self._counted(name, least, inputs)], is_own)
            distinct: dict[Event, None] = {}
            for event in inputs:
                distinct[self.same_as(f"{event.name}-again", event) if event in distinct else event] = None
            return self._define("gate", name, _formula("atleast", list(distinct), min=str(least)), is_own)
        inputs = list(dict.fromkeys(inputs))
        if len(inputs) == 1:
            return self.same_as(name, inputs[0], True) if is_own else inputs[0]
        return self._define("gate", name, _formula("or" if least == 1 else "and", inputs), is_own)

    def _counted(self, name: str, least: int, inputs: Sequence[Event]) -> Event:
        """A wide vote as gates that count the inputs in turn, since SCRAM would list its combinations."""
        reached: dict[int, Event] = {}
        for seen, event in enumerate(inputs, 1):
            before, reached = reached, {}
            for count in range(max(1, least - len(inputs) + seen), min(seen, least) + 1):
                stem = f"{name}-{count}-of-{seen}"
                with_this = event if count == 1 else self.at_least(f"{stem}-last", 2, [event, before[count - 1]])
                reached[count] = self.at_least(stem, 1, [with_this, before[count]]) if count in before else with_this
        return reached[least]

    def negation(self, name: str, event: Event, is_own: bool = False) -> Event:
        """The event that `event` does not occur."""
        return self._define("gate", name, _formula("not", [event]), is_own)

    def odd(self, name: str, inputs: Sequence[Event], is_own: bool = False) -> Event:
        """The event that an odd number of the inputs occur."""
        if len(inputs) == 1:
            return self.at_least(name, 1, inputs, is_own)
        half = len(inputs) // 2
        left, right = self.odd(f"{name}-part", inputs[:half]), self.odd(f"{name}-part", inputs[half:])
        pair = [left, self.same_as(f"{right.name}-again", right) if right == left else right]
        return self._define("gate", name, _formula("xor", pair), is_own)

    def text(self, title: str, top: Event) -> str:
        """The document, with the top gate first and only what lies under it."""
        if top.kind != "gate":
            top = self.same_as("top", top)
        root = Element("opsa-mef")
        tree, data = SubElement(root, "define-fault-tree", name=_identifier(title)), SubElement(root, "model-data")
        _label(tree, title)
        reached = {top.name}
        for gate in reversed(self._gates):
            if gate.attrib["name"] in reached:
                tree.append(gate)
                reached.update(part.get("name", "") for part in gate.iter())
        if self._has_mission_parameter:
            SubElement(data, "define-parameter", name=_MISSION, unit="hours").append(number(self._mission or 0))
        data.extend(event for event in self._data if event.attrib["name"] in reached)
        indent(root)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _label(element: Element, text: str) -> None:
    if text := re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", printable(text)).strip():
        SubElement(element, "label").text = text
