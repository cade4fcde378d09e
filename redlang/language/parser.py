"""Text to syntax, going on past an error so that one run reports them all."""

from __future__ import annotations

import io
import re
import sys
import threading
from collections.abc import Iterator
from functools import cache as memoize
from typing import TYPE_CHECKING

from ..model import Diagnostic, ModelError, caps
from . import syntax
from .builder import Builder
from .source import Source
from .syntax_errors import KEYWORDS, explain

if TYPE_CHECKING:
    from lark import Token

_MOST_ERRORS = 50
_CONTINUED_BY = {"_COMMA", "_EQUALS", "PLUS", "MINUS", "TIMES", "DIVIDE", "POWER", "RELATION", "TWO_WAY", "ONE_WAY"}
_BRACKETS = {"LEFT": 1, "RIGHT": -1, "_OPEN_INDEX": 1, "CLOSE_INDEX": -1}
_BRACES = {"_OPEN": 1, "_CLOSE": -1}
_BRACE_OR_TEXT = re.compile(r'[{}]|#[^\n]*|"(?:[^"\\\n]|\\.)*"')
_STATEMENT_START = re.compile(rf"^[^\S\n]*({'|'.join(KEYWORDS)})[^\S\n]+(?=[\w\"“({{])", re.IGNORECASE | re.MULTILINE)
_LONE_IMPORT = re.compile(r'import "([^"\\\n]*)"')
_HEAD = re.compile(r'(?:\s|#[^\n]*)*(\w*)[^\S\n]*(?:["“]([^"”\n]*)|([^\s={(]*))')


class _LineJoiner:
    """Drops the line ends that do not end anything, and keeps the tokens of the statement being read."""

    always_accept = ("_NL",)

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.statement: list[Token] = []

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        brackets = braces = 0
        previous = "_NL"
        self.statement = []
        for token in stream:
            kind = token.type
            if kind == "_NL" and (brackets or previous in _CONTINUED_BY):
                continue
            brackets += _BRACKETS.get(kind, 0)
            braces += _BRACES.get(kind, 0)
            if brackets > caps.NESTING or braces > caps.NESTING:
                place = self.builder.source.location(token.line or 1, token.column or 1)
                hint = "name the inner parts with 'block' or 'param'" if brackets else ""
                raise ModelError(f"brackets are nested more than {caps.NESTING} deep", place, hint)
            self.statement.append(token)
            self.builder.last_token, previous = token, kind
            finished = len(self.builder.statements)
            yield token
            if len(self.builder.statements) > finished:
                self.statement = []


class _Parser:
    """Lark's tables take long to build and little time to load, so they are kept in the cache."""

    def __init__(self) -> None:
        from importlib import resources

        import lark
        from lark import Lark

        from ..runtime import cache

        self.builder = Builder()
        self.joiner = _LineJoiner(self.builder)
        grammar = resources.files("redlang.grammar").joinpath("red.lark").read_text(encoding="utf-8")
        key = cache.fingerprint(grammar, lark.__version__, sys.version)
        tables = cache.load(key)
        if tables is None:
            saved = io.BytesIO()
            built = Lark(grammar, parser="lalr", start=["start", "expression"], postlex=self.joiner)
            built.save(saved, exclude_options=("postlex",))
            cache.store(key, tables := saved.getvalue())
        self.lark = Lark.__new__(Lark)._load(io.BytesIO(tables), transformer=self.builder, postlex=self.joiner)


_parser = memoize(_Parser)
_in_use = threading.Lock()


def _unreadable(source: Source, offset: int) -> syntax.Unreadable:
    head = _HEAD.match(source.text, offset)
    assert head is not None
    return syntax.Unreadable(source.location_at(head.start(1)), head[1].lower(), head[2] or head[3] or "")


def _end_of_braces(text: str, start: int) -> int:
    depth = 0
    for found in _BRACE_OR_TEXT.finditer(text, start):
        depth += (found[0] == "{") - (found[0] == "}")
        if found[0] == "}" and depth <= 0:
            return found.end()
    return len(text)


def _next_statement(text: str, start: int, failed_at: int, keyword: str) -> int:
    """Where to go on: the next line that opens like a statement, which may be the line that failed.

    What stands in a loop means nothing outside it, so a statement that may hold one is skipped whole.
    """
    if keyword in ("for", "network") and (end := _end_of_braces(text, start)) > failed_at:
        start = failed_at = end - 1
    line_start = text.rfind("\n", 0, failed_at) + 1
    following = _STATEMENT_START.search(text, line_start if line_start > start else failed_at + 1)
    return following.start() if following else len(text)


def parse(source: Source) -> tuple[list[syntax.Statement], list[Diagnostic]]:
    """The statements of a model, and its syntax errors."""
    # The model that an Open-PSA file stands for needs no parser, which takes longer to load than most such files do.
    if alone := _LONE_IMPORT.fullmatch(source.text):
        return [syntax.Import(source.location(1, 8, len(alone[1]) + 2), alone[1])], []
    from lark import TextSlice, UnexpectedInput

    text = source.text + "\n"
    errors: list[Diagnostic] = []
    with _in_use:
        parser = _parser()
        parser.builder.begin(source)
        statements, offset = parser.builder.statements, 0
        while offset < len(text):
            try:
                parser.lark.parse(TextSlice(text, offset, len(text)), start="start")
                break
            except UnexpectedInput as error:
                tokens = [token for token in parser.joiner.statement if token.type != "_NL"]
                failed_at = error.pos_in_stream or 0
                errors.append(explain(error, source, tokens))
            start = tokens[0].start_pos or 0 if tokens else failed_at
            statements.append(broken := _unreadable(source, min(start, len(source.text))))
            if len(errors) == _MOST_ERRORS:
                raise ModelError.of(errors)
            offset = _next_statement(text, start, failed_at, broken.keyword)
    return statements, errors


def parse_expression(source: Source) -> syntax.Node:
    """One expression that stands alone, as in `--set` or a table cell."""
    from lark import UnexpectedInput

    with _in_use:
        parser = _parser()
        parser.builder.begin(source)
        try:
            node: object = parser.lark.parse(source.text, start="expression")
        except UnexpectedInput as error:
            raise ModelError.of([explain(error, source, parser.joiner.statement)]) from None
    assert isinstance(node, syntax.Node)
    return node
