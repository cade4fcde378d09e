"""Checks nested blocks and the gates of fault trees, which become one kind of gate."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from ..model import Blocks, Gate, ModelError
from . import syntax
from .findings import AlreadyReportedError, Findings
from .hints import typo_hint
from .names import Names
from .ordering import used_first
from .scope import Scope, unlabelled

_OF_BLOCKS = ("series", "parallel", "atleast")
_OF_GATES = ("and", "or", "vote", "not", "xor")
_KINDS: dict[str, Literal["not", "xor"]] = {"not": "not", "xor": "xor"}


class Diagrams(NamedTuple):
    """The system and each copied block. `holders` names the copied block that a place or a plain block lies in."""

    system: Blocks
    copies: dict[str, Blocks]
    holders: dict[int | str, str | None]


def _wrong_word(function: syntax.Name, of_failure: bool) -> ModelError:
    word = function.builtin
    if word in _OF_GATES:
        hint = "a block says when it works, with series, parallel or atleast; a fault tree uses 'gate' and 'top'"
        return ModelError(f"{word}(...) speaks of failure, so it cannot stand in a block or system", function.at, hint)
    if word == "atleast":
        hint = "vote(k, ...) occurs when at least k inputs fail; in a block, atleast(k, ...) works while k work"
        return ModelError("atleast(...) counts what works, so it cannot stand in a gate", function.at, hint)
    known = _OF_GATES if of_failure else _OF_BLOCKS
    hint = ("" if of_failure else typo_hint(word, known)) or f"the kinds are {', '.join(known)}"
    return ModelError(f"unknown kind of {'gate' if of_failure else 'block'} '{function.text}'", function.at, hint)


class _Reader:
    """Reads all blocks into one list of gates. A copied block stands there by its place, as a component does."""

    def __init__(self, names: Names, scope: Scope, findings: Findings) -> None:
        self.names, self.scope, self.findings = names, scope, findings
        self.gates: list[Gate] = []
        self.entries = dict(names.places)

    def added(self, gate: Gate) -> int:
        self.gates.append(gate)
        return ~(len(self.gates) - 1)

    def entry(self, node: syntax.Node, statement: syntax.Block | syntax.System, name: str | None = None) -> int:
        """The component or gate that `node` stands for."""
        if isinstance(node, syntax.Name):
            if node.text in self.entries:
                return self.entries[node.text]
            if node.text in self.names.blocks:
                raise AlreadyReportedError
            if isinstance(node, syntax.Family) or node.builtin == "all":
                raise ModelError(f"'{node.text}' is a list", node.at, f"write series({node.text}) or the like")
            raise self.names.unknown(node, "component or block" if self.names.blocks else "component")
        if not isinstance(node, syntax.Call):
            is_number = isinstance(node, syntax.Numeral) and not isinstance(node, syntax.IndexValue)
            hint = f'a name made of digits goes in double quotes: "{getattr(node, "text", "")}"' * is_number
            kinds = ", ".join(f"{word}(...)" for word in (_OF_GATES if _of_failure(statement) else _OF_BLOCKS))
            raise ModelError(f"expected a component, a block, or one of {kinds}", node.at, hint)
        return self.added(self.gate(node, statement, name))

    def members(self, nodes: Sequence[syntax.Node]) -> list[syntax.Node]:
        members: list[syntax.Node] = []
        for node in nodes:
            if isinstance(node, syntax.Name) and node.text not in self.entries:
                members += self.names.members(node)
            else:
                members.append(node)
        return members

    def gate(self, call: syntax.Call, statement: syntax.Block | syntax.System, name: str | None) -> Gate:
        word, of_failure = call.function.builtin, _of_failure(statement)
        if word not in (("series", "parallel", *_OF_GATES) if of_failure else _OF_BLOCKS):
            raise _wrong_word(call.function, of_failure)
        counts = word in ("atleast", "vote")
        members = self.members(unlabelled(call)[counts:])
        if not members or (word == "not" and len(members) > 1):
            raise ModelError(f"{word}(...) needs {'exactly' if word == 'not' else 'at least'} one member", call.at)
        need = len(members) if word in ("series", "or") else 1
        if counts:
            need = self.scope.whole(call.arguments[0][1], f"the first value of {word}", 1, len(members))
            need = need if word == "atleast" else len(members) - need + 1
        inputs, entries = [], self.entries
        for member in members:
            if type(member) is syntax.Name and member.text in entries:
                inputs.append(entries[member.text])
                continue
            with self.findings.recording():
                inputs.append(self.entry(member, statement))
        if len(inputs) < len(members):
            raise AlreadyReportedError
        if len(set(inputs)) < len(inputs) and not getattr(statement, "is_imported", False):
            self.warn_of_repeats(call, members)
        elif not getattr(statement, "is_imported", False):
            self.warn_of_twins(call, inputs)
        if self.names.causes and word not in ("series", "or") and any(map(self.names.is_all, unlabelled(call))):
            message = f"'all' leaves out the causes, so '{self.names.causes[0]}' is not a member of this {word}(...)"
            self.findings.warn(message, call.at, "list the members by name to leave no doubt")
        return Gate(need, tuple(inputs), name, _KINDS.get(word, "atleast"))

    def warn_of_twins(self, call: syntax.Call, inputs: list[int]) -> None:
        """Two blocks of the very same members are one subsystem too, as when a loop forgets its index."""
        gates = [self.gates[~entry] for entry in inputs if entry < 0]
        if len({(gate.kind, gate.need, *sorted(gate.inputs)) for gate in gates}) < len(gates):
            message = f"{call.function.builtin}(...) lists blocks of the very same members, so they fail together"
            hint = "give each its own components, or make copies of one block: 'redundancy name in 2'"
            self.findings.warn(message, call.at, hint)

    def warn_of_repeats(self, call: syntax.Call, members: list[syntax.Node]) -> None:
        word, named = call.function.builtin, [member.text for member in members if isinstance(member, syntax.Name)]
        name, times = Counter(named).most_common(1)[0]
        if times == 1:
            self.findings.warn(f"{word}(...) lists one subsystem twice, under two names", call.at)
            return
        spelt = name if name.partition("[")[0].isidentifier() else f'"{name}"'
        need = {"series": f" need {times}", "or": f" need {times}", "atleast": " need k", "vote": " need k"}
        message = f"{word}(...) lists '{name}' more than once, but a name is one subsystem wherever it stands"
        hint = f"for {times} copies, list it once and write 'redundancy {spelt} in {times}{need.get(word, '')}'"
        self.findings.warn(message + ", so it has several votes" * (word in ("atleast", "vote")), call.at, hint)


def _of_failure(statement: syntax.Block | syntax.System) -> bool:
    return statement.keyword == "top" if isinstance(statement, syntax.System) else isinstance(statement, syntax.Gate)


def _under(gates: Sequence[Gate], top: int) -> Blocks:
    """The gates that `top` needs, in their order."""
    if top >= 0:
        return Blocks((Gate(1, (top,)),))
    reached, pending = {top}, [top]
    while pending:
        fresh = {entry for entry in gates[~pending.pop()].inputs if entry < 0} - reached
        reached |= fresh
        pending += fresh
    if len(reached) == ~top + 1:
        return Blocks(tuple(gates[: len(reached)]))
    numbers = {entry: ~place for place, entry in enumerate(sorted(reached, reverse=True))}
    kept = (gates[~entry] for entry in numbers)
    return Blocks(tuple(replace(gate, inputs=tuple(numbers.get(each, each) for each in gate.inputs)) for gate in kept))


def _holders(parts: list[tuple[str | None, Blocks]], names: Names, findings: Findings) -> dict[int | str, str | None]:
    holders: dict[int | str, str | None] = {}
    texts = list(names.places)
    for holder, blocks in parts:
        places = [entry for gate in blocks.gates for entry in gate.inputs if entry >= 0]
        for place in places:
            if (first := holders.setdefault(place, holder)) != holder:
                block = first or holder
                assert block is not None
                message = f"'{texts[place]}' is both inside the copies of '{block}' and outside them"
                hint = f"take it out of '{block}' if all copies share it, or give the one inside a name of its own"
                findings.error(message, names.blocks[block].at, hint)
        holders |= {gate.name: holder for gate in blocks.gates if gate.name and gate.name != holder}
    return holders


def read_blocks(
    system: syntax.System, names: Names, hit: Collection[str], scope: Scope, findings: Findings
) -> Diagrams:
    """The diagrams under `system`. A block that is `hit` by a cause keeps a gate of its own."""
    blocks, reader = names.blocks, _Reader(names, scope, findings)
    uses = {name: names.blocks_in(block.value) for name, block in blocks.items()}
    tops: dict[str, int] = {}
    for name in used_first(uses, blocks, "block", findings):
        with findings.recording():
            block = blocks[name]
            top = reader.entry(block.value, block, name)
            if name in hit and isinstance(block.value, syntax.Name):
                top = reader.added(Gate(1, (top,), name))
            (tops if name in names.places else reader.entries)[name] = top
    reached, pending = set[str](), [names.blocks_in(system.value)]
    while pending:
        fresh = set(pending.pop()) - reached
        reached |= fresh
        pending += [uses[name] for name in fresh]
    for name, block in blocks.items():
        if name not in reached and not block.is_imported and name not in names.places:
            findings.warn(f"block '{name}' is not part of the system", block.at)
    whole = _under(reader.gates, reader.entry(system.value, system))
    copied = [name for name in blocks if name in names.places]
    if len(tops) < len(copied):
        raise AlreadyReportedError
    copies = {name: _under(reader.gates, tops[name]) for name in copied}
    return Diagrams(whole, copies, _holders([(None, whole), *copies.items()], names, findings) if copies else {})
