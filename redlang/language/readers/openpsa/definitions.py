"""Gathers what Open-PSA files define, and finds what a reference means in its scope."""

from dataclasses import dataclass, field
from typing import Literal

from ....model import ModelError
from ....model.diagnostics import did_you_mean
from ...findings import Findings
from ..markup import Element

Kind = Literal["gate", "basic-event", "house-event", "parameter", "CCF-group"]

_KINDS: dict[str, Kind] = {
    "define-gate": "gate",
    "define-basic-event": "basic-event",
    "define-house-event": "house-event",
    "define-parameter": "parameter",
    "define-CCF-group": "CCF-group",
}
_NOTES = ("label", "attributes")
_FAULT_TREES_ONLY = "results are those of the fault tree alone"
_UNSUPPORTED = {
    "define-event-tree": ("event trees", _FAULT_TREES_ONLY),
    "define-initiating-event": ("initiating events", _FAULT_TREES_ONLY),
    "define-initiating-event-group": ("initiating events", _FAULT_TREES_ONLY),
    "define-rule": ("rules of event trees", _FAULT_TREES_ONLY),
    "define-consequence": ("consequences", _FAULT_TREES_ONLY),
    "define-consequence-group": ("consequences", _FAULT_TREES_ONLY),
    "define-substitution": ("substitutions", "results are those of the tree without them, and may differ"),
    "define-alignment": ("alignments", "results are for one phase, with the house events as defined"),
    "define-mission": ("alignments", "results are for one phase, with the house events as defined"),
    "define-extern-library": ("external libraries", "no library is loaded"),
    "define-extern-function": ("external functions", "an expression that calls one is an error"),
}


@dataclass(slots=True, eq=False)
class Definition:
    """A named thing. `name` is its full path if it is private; `scope` is its containers' path, with a final dot."""

    kind: Kind
    name: str
    scope: str
    element: Element
    body: list[Element]
    is_uncertain: bool = False
    group: "Definition | None" = None

    def only(self) -> Element:
        """The one formula or expression that defines it; raises `ModelError` if there is not just one."""
        if len(self.body) != 1:
            what = "formula" if self.kind == "gate" else "expression"
            raise ModelError(f"{self.kind} '{self.name}' needs one {what}, not {len(self.body)}", self.element.at)
        return self.body[0]


@dataclass
class Namespace:
    """Definitions by their name in the model, and by their full path."""

    named: dict[str, Definition] = field(default_factory=dict)
    by_path: dict[str, str] = field(default_factory=dict)

    def find(self, reference: str, scope: str) -> Definition | None:
        """What `reference` means: in its own container, else in the whole model, else in a container further out."""
        name = self.by_path.get(scope + reference) or (reference if reference in self.named else None)
        name = name or self.by_path.get(reference)
        while not name and scope:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            name = self.by_path.get(scope + reference)
        return self.named[name] if name else None

    def unknown(self, reference: Element) -> ModelError:
        """The error for a reference that means nothing."""
        name = reference.required("name")
        private = [known for known in self.named if known.endswith(f".{name}")]
        hint = f"'{private[0]}' is private, so it needs its path" if private else did_you_mean(name, self.named)
        return ModelError(
            f"{reference.tag} '{name}' is not defined", reference.at, hint or "import the file that has it"
        )


class Definitions:
    """The events, parameters and common-cause groups of a model. Gates and house events are `events` too."""

    def __init__(self, findings: Findings) -> None:
        self.events, self.parameters, self.groups = Namespace(), Namespace(), Namespace()
        self._findings = findings
        self._ignored: set[str] = set()

    def add(self, container: Element, uncertain: bool, scope: str = "", private: bool = False) -> None:
        """Take in a file or a container. Raises `ModelError` for an element that has no meaning there."""
        for element in container.children:
            tag = element.tag
            is_private = element.get("role", "private" if private else "public").strip() == "private"
            if tag in _KINDS:
                body = [child for child in element.children if child.tag not in _NOTES]
                name = element.required("name")
                definition = Definition(_KINDS[tag], scope * is_private + name, scope, element, body, uncertain)
                self._define(definition, scope + name)
                if definition.kind == "CCF-group":
                    self._define_members(definition, is_private)
            elif tag in ("define-fault-tree", "define-component"):
                self.add(element, uncertain, f"{scope}{element.required('name')}.", is_private)
            elif tag == "model-data":
                self.add(element, uncertain, scope, is_private)
            elif tag in _UNSUPPORTED:
                self._ignore(element)
            elif tag not in _NOTES:
                hint = did_you_mean(tag, [*_KINDS, "define-fault-tree", "define-component", "model-data"])
                raise ModelError(f"<{tag}> has no meaning inside <{container.tag}>", element.at, hint)

    def _ignore(self, element: Element) -> None:
        what, consequence = _UNSUPPORTED[element.tag]
        if what not in self._ignored:
            self._ignored.add(what)
            self._findings.warn(f"{what} are not supported, so <{element.tag}> is ignored", element.at, consequence)

    def _define_members(self, group: Definition, private: bool) -> None:
        for member in group.element.iterfind("members/*"):
            assert isinstance(member, Element)
            name = member.required("name")
            event = Definition("basic-event", group.scope * private + name, group.scope, member, [], group=group)
            self._define(event, group.scope + name)

    def _define(self, new: Definition, path: str) -> None:
        space = self.parameters if new.kind == "parameter" else self.groups if new.kind == "CCF-group" else self.events
        space.by_path[path] = new.name
        old = space.named.setdefault(new.name, new)
        if old is new:
            return
        at, first = new.element.at, old.element.at
        if old.kind != new.kind:
            raise ModelError(f"'{new.name}' is both a {old.kind} and a {new.kind}", at, f"first at {first}")
        if old.group and new.group and old.group.name != new.group.name:
            raise ModelError(f"'{new.name}' is in two common-cause groups", at, f"first at {first}")
        if new.kind == "basic-event" and not new.group and (old.group or not new.body):
            old, new = new, old
        space.named[new.name] = new
        if old.body and at != first:
            message = f"{new.kind} '{new.name}' is defined twice, and this one is ignored"
            self._findings.warn(message, old.element.at, f"the one that counts is at {new.element.at}")
