"""Turns each grammar rule into syntax as the parser reduces it. Methods are named for the rules of red.lark."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from ..model import Location
from . import syntax
from .plain import read_plain_component
from .source import Source

if TYPE_CHECKING:
    from lark import Token

_PASTED_SIGNS = str.maketrans({"−": "-", "–": "-", "‑": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"})
_RELATIONS = {"≤": "<=", "⩽": "<=", "≦": "<=", "≥": ">=", "⩾": ">=", "≧": ">="}
_PLAIN_SPACES = str.maketrans(dict.fromkeys("\t\xa0\u2007\u2009\u202f", " "))
_TEXT_OR_GAP = re.compile(r'("(?:[^"\\\n]|\\.)*")|(?:\s|#[^\n]*)+')


def plain_spaces(text: str) -> str:
    """`text` with look-alike spaces made plain, so that a name matches however it was typed."""
    return text.translate(_PLAIN_SPACES)


def _unquoted(token: str) -> str:
    return plain_spaces(re.sub(r'\\(["\\])', r"\1", token[1:-1]))


def _is_short_and_whole(node: syntax.Node) -> bool:
    return isinstance(node, syntax.Numeral) and node.text.isdigit() and len(node.text) < 10


def _applied(at: Location, operator: str, operands: list[syntax.Node]) -> syntax.Node:
    """A power or a negation. A unit after its last operand belongs to the whole of it, as in `10^-3 d`."""
    last = operands[-1]
    if isinstance(last, syntax.Quantity):
        return syntax.Quantity(at, syntax.Apply(at, operator, [*operands[:-1], last.value]), last.unit)
    return syntax.Apply(at, operator, operands)


class Builder:
    """Collects statements in `statements`, so that those before a syntax error are kept."""

    source: Source
    statements: list[syntax.Statement]
    last_token: Token
    needs_expansion: bool

    def begin(self, source: Source) -> None:
        """Get ready for another text."""
        self.source, self.statements, self.needs_expansion = source, [], False

    def _at(self, token: Any) -> Location:
        return self.source.location(token.line, token.column, len(token))

    def _span(self, first: Location, last: Location) -> Location:
        end = last.column + last.length if last.line == first.line else len(first.source) + 1
        return Location(first.file, first.line, first.column, end - first.column, first.source)

    def _text_from(self, first: Location) -> str:
        """The rest of the statement just read, as one line without comments, in the plain signs."""
        last: Any = self.last_token
        *earlier, final = self.source.lines[first.line - 1 : last.line]
        lines = "\n".join([*earlier, final[: last.column - 1]])
        text = _TEXT_OR_GAP.sub(lambda match: match[1] or " ", lines[first.column - 1 :])
        return text.translate(_PASTED_SIGNS).translate(str.maketrans(_RELATIONS)).strip()

    def start(self, _: list[Any]) -> None:
        return None

    def statement(self, parts: list[Any]) -> None:
        parts[0].needs_expansion, self.needs_expansion = self.needs_expansion, False
        self.statements.append(parts[0])

    def loop(self, parts: list[Any]) -> syntax.Loop:
        keyword, index, first, _, last, *body = parts
        self.needs_expansion = True
        return syntax.Loop(self._span(self._at(keyword), last.at), index, first, last, body)

    def name(self, parts: list[Token]) -> syntax.Name:
        token = parts[0]
        if token.type == "STRING":
            return syntax.Name(self._at(token), _unquoted(token), quoted=True)
        return syntax.Name(self._at(token), token.value)

    def indexed(self, parts: list[Any]) -> syntax.Name:
        stem, at = parts[0].text, self._span(parts[0].at, self._at(parts[-1]))
        indices = [None if isinstance(index, str) else index for index in parts[1:-1]]
        if all(index is None or _is_short_and_whole(index) for index in indices):
            return syntax.member(at, stem, [index and int(index.text) for index in indices])
        self.needs_expansion = True
        return syntax.Indexed(at, f"{stem}[...]", True, stem, indices)

    def names(self, parts: list[Any]) -> list[syntax.Name]:
        return parts

    def number(self, parts: list[Token]) -> syntax.Numeral:
        return syntax.Numeral(self._at(parts[0]), parts[0].translate(_PASTED_SIGNS))

    def group(self, parts: list[Any]) -> syntax.Apply:
        return syntax.Apply(self._span(self._at(parts[0]), self._at(parts[2])), "add", [parts[1]])

    def argument(self, parts: list[Any]) -> tuple[Any, ...]:
        return tuple(parts)

    def call(self, parts: list[Any]) -> syntax.Call:
        return syntax.Call(self._span(parts[0].at, self._at(parts[-1])), parts[0], parts[2:-1])

    def quantity(self, parts: list[Any]) -> syntax.Quantity:
        return syntax.Quantity(self._span(parts[0].at, self._at(parts[1])), parts[0], parts[1].lower())

    def power(self, parts: list[Any]) -> syntax.Node:
        return _applied(self._span(parts[0].at, parts[2].at), "pow", [parts[0], parts[2]])

    def signed(self, parts: list[Any]) -> syntax.Node:
        operator = "neg" if parts[0].type == "MINUS" else "add"
        return _applied(self._span(self._at(parts[0]), parts[1].at), operator, [parts[1]])

    def _chain(self, parts: list[Any], operator: str, inverse_sign: str, inverse: str) -> syntax.Apply:
        operands = [parts[0]]
        for sign, operand in zip(parts[1::2], parts[2::2]):
            operands.append(syntax.Apply(operand.at, inverse, [operand]) if sign.type == inverse_sign else operand)
        return syntax.Apply(self._span(parts[0].at, parts[-1].at), operator, operands)

    def product(self, parts: list[Any]) -> syntax.Apply:
        return self._chain(parts, "mul", "DIVIDE", "inv")

    def expression(self, parts: list[Any]) -> syntax.Apply:
        return self._chain(parts, "add", "MINUS", "neg")

    def title(self, parts: list[Any]) -> syntax.Title:
        return syntax.Title(self._at(parts[0]), parts[1].text)

    def param(self, parts: list[Any]) -> syntax.Param:
        return syntax.Param(parts[0].at, *parts)

    def mission(self, parts: list[Any]) -> syntax.Mission:
        return syntax.Mission(self._at(parts[0]), parts[1])

    def import_file(self, parts: list[Any]) -> syntax.Import:
        return syntax.Import(self._at(parts[0]), _unquoted(parts[0]), parts[1] is not None)

    def field(self, parts: list[Any]) -> syntax.Field:
        return syntax.Field(parts[0], parts[2], parts[-1], chosen=parts[3])

    def choice(self, parts: list[Any]) -> syntax.Field:
        return syntax.Field(parts[0], None, parts[1], upper=parts[3])

    def option(self, parts: list[Any]) -> syntax.OptionEntry:
        return syntax.OptionEntry(parts[1], parts[2:])

    def component(self, parts: list[Any]) -> syntax.Component:
        fields = [entry for entry in parts if isinstance(entry, syntax.Field)]
        options = [entry for entry in parts if isinstance(entry, syntax.OptionEntry)]
        return syntax.Component(parts[1].at, parts[1], fields, options, is_event=parts[0].type == "EVENT")

    def plain_component(self, parts: list[Any]) -> syntax.Component:
        return read_plain_component(self.source, parts[0].line, parts[0].column, parts[0].value)

    def defaults(self, parts: list[Any]) -> syntax.Defaults:
        return syntax.Defaults(self._at(parts[0]), parts[1:])

    def catalogue(self, parts: list[Any]) -> syntax.Catalogue:
        return syntax.Catalogue(self._at(parts[0]), _unquoted(parts[0]), parts[1:])

    def redundancy(self, parts: list[Any]) -> syntax.Redundancy:
        keyword, names, fewest, dots, most, mixed, need, mixed_last = parts
        listed = names if isinstance(names, list) else None
        is_mixed = bool(mixed or mixed_last)
        return syntax.Redundancy(self._at(keyword), listed, fewest, most if dots else fewest, is_mixed, need)

    def member_set(self, parts: list[Any]) -> syntax.MemberSet:
        return syntax.MemberSet(self._span(self._at(parts[0]), parts[1][-1].at), parts[0].lower(), parts[1])

    def block(self, parts: list[Any]) -> syntax.Block:
        return (syntax.Gate if parts[0].type == "GATE" else syntax.Block)(parts[1].at, parts[1], parts[2])

    def system(self, parts: list[Any]) -> syntax.System:
        return syntax.System(self._at(parts[0]), parts[0].type.lower(), parts[1])

    def cause(self, parts: list[Any]) -> syntax.Cause:
        return syntax.Cause(self._at(parts[0]), parts[1], parts[2])

    def source_and_sink(self, parts: list[Any]) -> tuple[Any, bool]:
        return parts, True

    def connected(self, parts: list[Any]) -> tuple[Any, bool]:
        return parts[0] if isinstance(parts[0], list) else None, False

    def link(self, parts: list[Any]) -> syntax.Link:
        return syntax.Link(parts[0], parts[1], parts[3], parts[2].type == "TWO_WAY")

    def link_table(self, parts: list[Any]) -> syntax.LinkTable:
        return syntax.LinkTable(self._at(parts[0]), _unquoted(parts[0]), parts[1:])

    def network(self, parts: list[Any]) -> syntax.Network:
        terminals, source_to_sink = parts[1]
        return syntax.Network(self._at(parts[0]), "network", terminals, source_to_sink, parts[2:])

    def level(self, parts: list[Any]) -> tuple[Any, ...]:
        return tuple(parts)

    def demand(self, parts: list[Any]) -> syntax.Demand:
        return syntax.Demand(self._at(parts[0]), parts[1:])

    def demand_table(self, parts: list[Any]) -> syntax.DemandTable:
        return syntax.DemandTable(self._at(parts[1]), _unquoted(parts[1]), parts[2:])

    def constraint(self, parts: list[Any]) -> syntax.Constraint:
        _, label, left, relation, right = parts
        sign = _RELATIONS.get(relation, relation.value)
        return syntax.Constraint(self._span(left.at, right.at), self._text_from(left.at), left, sign, right, label)

    def objective(self, parts: list[Any]) -> syntax.Objective:
        return syntax.Objective(self._at(parts[0]), parts[0].type == "MAXIMIZE", parts[1], self._text_from(parts[1].at))
