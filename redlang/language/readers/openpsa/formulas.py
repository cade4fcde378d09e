"""Turns Open-PSA's Boolean formulas into gates of `and`, `or`, `vote`, `not` and `xor`, with constants worked in."""

from collections.abc import Collection, Iterable, Sequence

from ....model import Location, ModelError
from ....model.diagnostics import did_you_mean
from ... import syntax
from ..markup import Element
from .definitions import Definition, Namespace

Formula = syntax.Node | bool

_REFERENCES = frozenset(("gate", "basic-event", "house-event", "event"))
_CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "imply", "atleast", "cardinality")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


def truth(constant: Element) -> bool:
    """The value of a Boolean constant; raises `ModelError` if it has none."""
    value = constant.required("value")
    if value.lower() not in _TRUTHS:
        raise ModelError(f"'{value}' is neither true nor false", constant.at)
    return _TRUTHS[value.lower()]


def _call(connective: str, inputs: Sequence[syntax.Node], at: Location) -> syntax.Call:
    return syntax.Call(at, syntax.Name(at, connective), [(None, entry) for entry in inputs])


def _varying(inputs: list[Formula]) -> tuple[list[syntax.Node], int]:
    """The inputs that are not constant, and how many of the others are true."""
    varying = [entry for entry in inputs if not isinstance(entry, bool)]
    return varying, 0 if len(varying) == len(inputs) else sum(entry is True for entry in inputs)


def _at_least(least: int, inputs: list[Formula], at: Location) -> Formula:
    varying, true = _varying(inputs)
    least -= true
    if not 0 < least <= len(varying):
        return least <= 0
    if least in (1, len(varying)):
        return _call("or" if least == 1 else "and", varying, at)
    return _call("vote", [syntax.Numeral(at, str(least)), *varying], at)


def _negated(formula: Formula, at: Location) -> Formula:
    return not formula if isinstance(formula, bool) else _call("not", [formula], at)


def _odd(inputs: list[Formula], at: Location) -> Formula:
    varying, true = _varying(inputs)
    parity: Formula = _call("xor" if len(varying) > 1 else "or", varying, at) if varying else False
    return _negated(parity, at) if true % 2 else parity


def _count(element: Element, attribute: str) -> int:
    text = element.required(attribute)
    if not (text.isdecimal() and len(text) < 10 and (attribute == "max" or int(text) <= len(element))):
        raise ModelError(f"'{attribute}' must be a whole number from 0 to {len(element)}, not '{text}'", element.at)
    return int(text)


class Gates:
    """The gates of a model. A house event is a constant, unless it is `restated` by the importing model."""

    def __init__(self, events: Namespace, restated: Collection[str]) -> None:
        self._events, self._restated = events, restated
        self._meanings: dict[Element, Definition] = {}
        self.formulas: dict[str, Formula] = {}
        self.helpers: list[syntax.Gate] = []
        self.has_constants = False
        gates = [event for event in events.named.values() if event.kind == "gate"]
        self.inputs = {gate.name: self._inputs_of(gate) for gate in gates}

    def tops(self) -> list[str]:
        """The gates that no other uses."""
        used = {name for names in self.inputs.values() for name in names}
        return [name for name in self.inputs if name not in used]

    def _inputs_of(self, gate: Definition) -> list[str]:
        names = []
        for element in gate.only().iter():
            if element.tag in _REFERENCES:
                assert isinstance(element, Element)
                self._meanings[element] = event = self._meaning(element, gate.scope)
                names.append(event.name)
        return names

    def _meaning(self, reference: Element, scope: str) -> Definition:
        name, kind = reference.required("name"), reference.get("type", reference.tag)
        event = self._events.find(name, scope)
        if event is None:
            if kind not in ("event", "basic-event") and name not in self._restated:
                raise self._events.unknown(reference)
            # The format lets a basic event go undefined. The importing model may give it a probability.
            event = self._events.named[name] = Definition("basic-event", name, "", reference, [])
        elif kind not in (event.kind, "event") and name not in self._restated:
            raise ModelError(f"'{name}' is a {event.kind}, not a {kind}", reference.at, f"see {event.element.at}")
        return event

    def translate(self, roots: Iterable[str]) -> set[str]:
        """Fill `formulas` for all gates under `roots`, and give every name there. Raises `ModelError` for a cycle."""
        reached: set[str] = set()
        trail: dict[str, None] = {}
        pending = [iter(roots)]
        while pending:
            for name in pending[-1]:
                if name in trail:
                    cycle = [*list(trail)[list(trail).index(name) :], name]
                    shown = " -> ".join(cycle if len(cycle) < 12 else [*cycle[:5], "...", *cycle[-5:]])
                    raise ModelError(f"the gates form a cycle: {shown}", self._events.named[name].element.at)
                if name not in reached:
                    reached.add(name)
                    if name in self.inputs:
                        trail[name] = None
                        pending.append(iter(self.inputs[name]))
                        break
            else:
                pending.pop()
                if trail:
                    gate = trail.popitem()[0]
                    self.formulas[gate] = self._formula(self._events.named[gate].body[0], gate)
        return reached

    def _formula(self, element: Element, gate: str) -> Formula:
        if element.tag in _REFERENCES:
            event = self._meanings[element]
            if event.kind == "house-event" and event.name not in self._restated:
                self.has_constants = True
                return bool(event.body) and truth(event.only())
            known = self.formulas.get(event.name)
            return known if isinstance(known, bool) else syntax.Name(element.at, event.name, True)
        formula = truth(element) if element.tag == "constant" else self._connected(element, gate)
        self.has_constants |= isinstance(formula, bool)
        return formula

    def _connected(self, element: Element, gate: str) -> Formula:
        tag, at = element.tag, element.at
        if tag not in _CONNECTIVES:
            raise ModelError(f"<{tag}> is not a formula", at, did_you_mean(tag, [*_CONNECTIVES, *_REFERENCES]))
        inputs = [self._formula(child, gate) for child in element.children]
        wanted = {"not": 1, "imply": 2}.get(tag)
        if not inputs or len(inputs) != (wanted or len(inputs)):
            raise ModelError(
                f"<{tag}> takes {wanted or 'at least 1'} input{'s' * (wanted == 2)}, not {len(inputs)}", at
            )
        match tag:
            case "and" | "or":
                return _at_least(1 if tag == "or" else len(inputs), inputs, at)
            case "atleast":
                return _at_least(_count(element, "min"), inputs, at)
            case "not":
                return _negated(inputs[0], at)
            case "nand" | "nor":
                return _negated(_at_least(1 if tag == "nor" else len(inputs), inputs, at), at)
            case "imply":
                return _at_least(1, [_negated(inputs[0], at), inputs[1]], at)
            case "xor":
                return _odd(inputs, at)
            case "iff":
                return _odd([*inputs, len(inputs) % 2 == 0], at)
        inputs = [self._named(entry, gate) for entry in inputs]
        too_many = _at_least(_count(element, "max") + 1, inputs, at)
        return _at_least(2, [_at_least(_count(element, "min"), inputs, at), _negated(too_many, at)], at)

    def _named(self, formula: Formula, gate: str) -> Formula:
        """A formula that is used twice gets a gate of its own, or nested ones would double at each level."""
        if not isinstance(formula, syntax.Call):
            return formula
        name = syntax.Name(formula.at, f"{gate}.{len(self.helpers) + 1}", True)
        self.helpers.append(syntax.Gate(formula.at, name, formula, is_imported=True))
        return name
