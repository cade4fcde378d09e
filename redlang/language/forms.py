"""Checks the structure, in whichever of its four forms the model uses."""

from collections.abc import Collection, Mapping

from ..model import Blocks, Cuts, Gate, Location, ModelError, Paths, Structure
from . import syntax
from .findings import AlreadyReportedError, Findings, unknown
from .networks import read_network
from .ordering import used_first
from .scope import Scope, unlabelled

_GATES = ("series", "parallel", "atleast")


class Components:
    """The declared components by name, with those whose statement could not be read."""

    def __init__(self, names: Collection[str], unreadable: Collection[str], complete: bool) -> None:
        self.places = {name: place for place, name in enumerate(names)}
        self._unreadable = unreadable
        self._complete = complete

    def place(self, name: syntax.Name, others: Collection[str] = ()) -> int:
        """Where the component is declared."""
        if name.text in self.places:
            return self.places[name.text]
        if name.text in self._unreadable or not self._complete:
            raise AlreadyReportedError
        raise unknown("component or block" if others else "component", name, [*self.places, *others])

    def known(self, names: list[syntax.Name], findings: Findings) -> list[int]:
        """The places of those `names` that are declared; each of the others is an error."""
        for name in names:
            if name.text not in self.places:
                with findings.recording():
                    self.place(name)
        return [self.places[name.text] for name in names if name.text in self.places]


class _BlockReader:
    def __init__(self, blocks: Mapping[str, syntax.Block], components: Components, scope: Scope, findings: Findings):
        self.blocks, self.components, self.scope, self.findings = blocks, components, scope, findings
        self.gates: list[Gate] = []
        self.finished: dict[str, int] = {}

    def input(self, node: syntax.Node, name: str | None = None) -> int:
        """The component or gate that `node` stands for."""
        if isinstance(node, syntax.Name):
            if node.text in self.finished:
                return self.finished[node.text]
            if node.text in self.blocks:
                raise AlreadyReportedError
            return self.components.place(node, self.blocks)
        if not isinstance(node, syntax.Call):
            hint = (
                f'a name made of digits goes in double quotes: "{node.text}"'
                if isinstance(node, syntax.Numeral)
                else ""
            )
            raise ModelError("expected a component, a block, series(...), parallel(...) or atleast(...)", node.at, hint)
        kind = node.function.builtin
        if kind not in _GATES:
            raise unknown("kind of block", node.function, _GATES)
        members = unlabelled(node)[kind == "atleast" :]
        if not members:
            raise ModelError(f"{kind}(...) needs at least one member", node.at)
        need = len(members) if kind == "series" else 1
        if kind == "atleast":
            need = self.scope.whole(node.arguments[0][1], "the first value of atleast", 1, len(members))
        inputs = []
        for member in members:
            with self.findings.recording():
                inputs.append(self.input(member))
        if len(inputs) < len(members):
            raise AlreadyReportedError
        if kind == "atleast" and len(set(inputs)) < len(inputs):
            hint = "a name is the same subsystem wherever it stands; for like units use 'need' and 'redundancy'"
            self.findings.warn("atleast(...) lists a member twice, so it has two votes", node.at, hint)
        self.gates.append(Gate(need, tuple(inputs), name))
        return ~(len(self.gates) - 1)


def _reached(system: syntax.System, blocks: Mapping[str, syntax.Block]) -> set[str]:
    reached: set[str] = set()
    pending = [system.value]
    while pending:
        fresh = {name.text for name in syntax.names_in(pending.pop()) if name.text in blocks} - reached
        reached |= fresh
        pending += [blocks[name].value for name in fresh]
    return reached


def _read_blocks(system: syntax.System, reader: _BlockReader) -> Blocks:
    findings, reached = reader.findings, _reached(system, reader.blocks)
    order = used_first(reader.blocks, "block", findings)

    def read(names: list[str]) -> None:
        for name in names:
            with findings.recording():
                reader.finished[name] = reader.input(reader.blocks[name].value, name)

    read([name for name in order if name in reached])
    try:
        top = reader.input(system.value)
        is_last = top == ~(len(reader.gates) - 1) and top < 0
        return Blocks(tuple(reader.gates if is_last else [*reader.gates, Gate(1, (top,))]))
    finally:
        read(unused := [name for name in order if name not in reached])
        for name in unused:
            findings.warn(f"block '{name}' is not part of the system", reader.blocks[name].at)


def read_structure(
    statements: list[syntax.Statement], components: Components, scope: Scope, findings: Findings, whole: Location
) -> Structure:
    """The structure that the statements describe; `whole` is blamed if there is none."""
    forms = [statement for statement in statements if isinstance(statement, syntax.Form)]
    blocks = findings.by_name([entry for entry in statements if isinstance(entry, syntax.Block)], "block")
    unreadable = [statement for statement in statements if isinstance(statement, syntax.Unreadable)]
    if not forms and unreadable:
        raise AlreadyReportedError
    if blocks and not any(form.keyword == "system" for form in forms):
        first, last = next(iter(blocks.values())), list(blocks)[-1]
        raise ModelError("there are blocks but no 'system' statement", first.at, f"add one, such as 'system {last}'")
    if not forms:
        raise ModelError(
            "the model has no structure", whole, "say when the system works, with path, cut, system or network"
        )
    form = forms[0]
    for other in forms:
        if other.keyword != form.keyword:
            message = f"'{other.keyword}' cannot be combined with '{form.keyword}' (line {form.at.line})"
            raise ModelError(message, other.at, "a model uses one form: paths, cuts, blocks or a network")
    if isinstance(form, syntax.MemberSet):
        listed = [components.known(entry.names, findings) for entry in forms if isinstance(entry, syntax.MemberSet)]
        sets = tuple(tuple(dict.fromkeys(members)) for members in listed)
        return Paths(sets) if form.keyword == "path" else Cuts(sets)
    findings.only(forms, form.keyword)
    if isinstance(form, syntax.Network):
        components.known([link.component for link in form.links if link.component], findings)
        return read_network(form, components.places, findings)
    assert isinstance(form, syntax.System)
    for name in blocks.keys() & components.places.keys():
        raise ModelError(f"'{name}' is both a block and a component", blocks[name].at)
    return _read_blocks(form, _BlockReader(blocks, components, scope, findings))
