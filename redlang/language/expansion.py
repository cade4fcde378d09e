"""Expands loops and indexed names into plain statements, each keeping its place and its turn of the loop."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from ..model import Location, ModelError, caps
from . import syntax
from .findings import AlreadyReportedError, Findings
from .scope import Scope

_LARGEST_INDEX = 10**9
_PIECES_A_STATEMENT = 40  # Towards the limit, a long statement counts as several.
_REPEATABLE = (
    *(syntax.Param, syntax.Component, syntax.Block, syntax.Redundancy, syntax.MemberSet, syntax.Cause),
    *(syntax.Constraint, syntax.Loop, syntax.Link),
)
_WORDS = ("function", "counter", "chosen")
_MEMBERS = ("name", "names", "hits", "component", "tail", "head")

Entry = syntax.Statement | syntax.Link


class _Turn(NamedTuple):
    """The value of each index, and how a message says so."""

    values: dict[str, int]
    text: str

    def then(self, index: str, value: int) -> "_Turn":
        return _Turn({**self.values, index: value}, f"{self.text}{', ' * bool(self.text)}{index} = {value}")

    def at(self, place: Location) -> Location:
        if not self.text:
            return place
        return syntax.InLoop(place.file, place.line, place.column, place.length, place.source, turn=self.text)


Template = Callable[[_Turn], Any]


class _Templates:
    """Makes syntax into functions of the turn. Syntax that no index touches gives None, and is shared by all turns."""

    def __init__(self, scope: Scope, indices: frozenset[str]) -> None:
        self.scope, self.indices = scope, indices

    def number(self, node: syntax.Node, what: str) -> Callable[[_Turn], int]:
        if type(node) is syntax.Name and node.text in self.indices:
            return lambda turn: turn.values[node.text]
        made = self.of(node) or (lambda _: node)
        return lambda turn: self.scope.whole(made(turn), what, -_LARGEST_INDEX, _LARGEST_INDEX)

    def of(self, node: Any, always: bool = False) -> Template | None:
        if isinstance(node, syntax.Indexed):
            numbers = [self.number(index, "an index") if index else lambda _: None for index in node.indices]
            return lambda turn: syntax.member(turn.at(node.at), node.stem, [each(turn) for each in numbers])
        if isinstance(node, syntax.Name):
            if node.text not in self.indices:
                return None
            return lambda turn: syntax.IndexValue(turn.at(node.at), str(turn.values[node.text]), node.text)
        if isinstance(node, list | tuple):
            return self._of_sequence(node, [self.of(item) for item in node])
        return self._of_parts(node, always) if dataclasses.is_dataclass(node) else None

    def _of_sequence(self, items: Sequence[Any], made: list[Template | None]) -> Template | None:
        if not any(made):
            return None
        pairs, kind = list(zip(items, made)), list if isinstance(items, list) else tuple
        return lambda turn: kind([template(turn) if template else item for item, template in pairs])

    def _of_part(self, node: Any, part: str) -> Template | None:
        value = getattr(node, part)
        is_field_name = part == "name" and not isinstance(node, syntax.Statement)
        if part == "at" or part in _WORDS or is_field_name or (part == "label" and type(value) is syntax.Name):
            return None
        if part == "arguments":
            made = [self._of_sequence(pair, [None, self.of(pair[1])]) for pair in value]
            return self._of_sequence(value, made)
        if part in _MEMBERS:
            for name in value if isinstance(value, list) else [value]:
                self._check_is_one_name(name)
        if isinstance(node, syntax.Field):
            own = {name.text for name in (node.counter, node.chosen) if name}
            return _Templates(self.scope, self.indices - own).of(value)
        return self.of(value)

    def _check_is_one_name(self, name: syntax.Name | None) -> None:
        if type(name) is syntax.Name and name.text in self.indices:
            raise ModelError(f"'{name.text}' is a number here, not a name", name.at, f"write it as in x[{name.text}]")

    def _of_parts(self, node: Any, always: bool) -> Template | None:
        parts = [field.name for field in dataclasses.fields(node) if not field.kw_only]
        values, made = [getattr(node, part) for part in parts], [self._of_part(node, part) for part in parts]
        if not any(made) and not always:
            return None
        if parts[0] == "at":
            made[0] = lambda turn: turn.at(node.at)
        pairs, kind = list(zip(values, made)), type(node)
        return lambda turn: kind(*[template(turn) if template else value for value, template in pairs])


class _Loop(NamedTuple):
    """A loop whose bounds and body are templates. `size` counts what one turn makes, inner loops apart."""

    statement: syntax.Loop
    first: Callable[[_Turn], int]
    last: Callable[[_Turn], int]
    body: list["_Loop | Template"]
    size: int

    def span(self, turn: _Turn) -> range:
        return range(self.first(turn), self.last(turn) + 1)

    def turns(self, outer: _Turn) -> Iterator[_Turn]:
        return (outer.then(self.statement.index.text, value) for value in self.span(outer))


def _pieces(entry: Entry) -> int:
    """How many names, numbers and operators it is made of."""
    count, pending = 0, list[Any]([entry])
    while pending:
        part = pending.pop()
        if isinstance(part, list | tuple):
            pending += part
        elif dataclasses.is_dataclass(part) and not isinstance(part, Location):
            count += 1
            pending += [getattr(part, field.name) for field in dataclasses.fields(part)]
    return count


def _holds(entry: Entry, kind: type) -> bool:
    return (
        any(_holds(inner, kind) for inner in entry.body) if isinstance(entry, syntax.Loop) else isinstance(entry, kind)
    )


class Expander:
    """Expands the statements of one `kind`, and leaves out the others."""

    def __init__(self, scope: Scope, findings: Findings, kind: type = object) -> None:
        self.scope, self.findings, self.kind = scope, findings, kind
        self._size = 0

    def _prepared(self, entry: Entry, indices: frozenset[str]) -> _Loop | Template:
        templates = _Templates(self.scope, indices)
        if indices and not isinstance(entry, _REPEATABLE):
            raise ModelError("this statement cannot repeat, so it cannot stand in a loop", entry.at)
        if isinstance(entry, syntax.Network):
            terminals = templates.of(entry.terminals) or (lambda _: entry.terminals)
            return lambda turn: dataclasses.replace(entry, terminals=terminals(turn), links=self._all(entry.links))
        if not isinstance(entry, syntax.Loop):
            return templates.of(entry, always=True) or (lambda _: entry)
        if entry.index.text in indices:
            raise ModelError(f"'{entry.index.text}' is already the index of an outer loop", entry.index.at)
        first, last = (templates.number(bound, "a loop's bound") for bound in (entry.first, entry.last))
        held = [inner for inner in entry.body if _holds(inner, self.kind)]
        size = sum(1 if isinstance(inner, syntax.Loop) else 1 + _pieces(inner) // _PIECES_A_STATEMENT for inner in held)
        return _Loop(entry, first, last, [self._prepared(inner, indices | {entry.index.text}) for inner in held], size)

    def _count(self, loop: _Loop, outer: _Turn) -> None:
        """Refuse a loop that is too large, before any of it is made."""
        self._size += len(loop.span(outer)) * loop.size
        if self._size > caps.EXPANDED_STATEMENTS:
            message = f"the loops expand to more than the limit of {caps.EXPANDED_STATEMENTS:,} statements"
            raise ModelError(message, loop.statement.at, "for many like parts, use parts = ..., or copies of a block")
        inner_loops = [inner for inner in loop.body if isinstance(inner, _Loop)]
        for turn in loop.turns(outer) if inner_loops else ():
            for inner in inner_loops:
                self._count(inner, turn)

    def _make(self, prepared: _Loop | Template, turn: _Turn, made: list[Any]) -> None:
        if isinstance(prepared, _Loop):
            for inner_turn in prepared.turns(turn):
                for inner in prepared.body:
                    self._make(inner, inner_turn, made)
            return
        made.append(entry := prepared(turn))
        if isinstance(entry, syntax.Constraint) and turn.text:
            entry.text += f" for {turn.text}"
            if entry.label and not entry.label.text.endswith("]"):
                entry.label = syntax.member(entry.label.at, entry.label.text, list(turn.values.values()))

    def _expand(self, entry: Entry, made: list[Any]) -> None:
        start = _Turn({}, "")
        prepared = self._prepared(entry, frozenset())
        if isinstance(prepared, _Loop):
            self._count(prepared, start)
            if not (span := prepared.span(start)) and span.start > span.stop:
                message = f"this loop has no turns: it runs from {span.start} up to {span.stop - 1}"
                self.findings.warn(message, prepared.statement.at)
        self._make(prepared, start, made)

    def _all(self, entries: Sequence[Entry]) -> list[Any]:
        made: list[Any] = []
        for entry in entries:
            self._expand(entry, made)
        return made

    def expanded(self, statements: list[syntax.Statement]) -> list[syntax.Statement]:
        """The plain statements. One that cannot be expanded has its error recorded, and is left `Unreadable`."""
        made: list[syntax.Statement] = []
        for statement in statements:
            if not _holds(statement, self.kind):
                continue
            if not statement.needs_expansion:
                made.append(statement)
                continue
            try:
                made += self._all([statement])
                continue
            except ModelError as error:
                self.findings.add(error.diagnostics)
            except RecursionError:
                self.findings.error("the statement is nested too deeply", statement.at)
            except AlreadyReportedError:
                pass
            made.append(syntax.Unreadable(statement.at, "for", ""))
        return made
