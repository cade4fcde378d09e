"""Text to syntax, going on past an error so that one run reports them all."""

import io
import re
import sys
import threading
from collections.abc import Iterator
from functools import cache as memoize
from importlib import resources

import lark
from lark import Lark, TextSlice, Token, UnexpectedInput
from lark.lark import PostLex

from ..model import Diagnostic, ModelError, caps
from ..runtime import cache
from . import syntax
from .builder import Builder
from .source import Source
from .syntax_errors import KEYWORDS, explain

_MOST_ERRORS = 50
_CONTINUED_BY = {"_COMMA", "_EQUALS", "PLUS", "MINUS", "TIMES", "DIVIDE", "POWER", "RELATION", "TWO_WAY", "ONE_WAY"}
_STATEMENT_START = re.compile(rf"^[^\S\n]*({'|'.join(KEYWORDS)})[^\S\n]+(?=[\w\"“(])", re.IGNORECASE | re.MULTILINE)
_HEAD = re.compile(r'(?:\s|#[^\n]*)*(\w*)[^\S\n]*(?:["“]([^"”\n]*)|([^\s={(]*))')


class _LineJoiner(PostLex):
    """Drops the line ends that do not end anything, and keeps the tokens of the statement being read."""

    always_accept = ("_NL",)

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.statement: list[Token] = []

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        brackets = 0
        previous = "_NL"
        self.statement = []
        for token in stream:
            kind = token.type
            if kind == "_NL" and (brackets or previous in _CONTINUED_BY):
                continue
            brackets += (kind == "LEFT") - (kind == "RIGHT")
            if brackets > caps.NESTING:
                place = self.builder.source.location(token.line or 1, token.column or 1)
                hint = "name the inner parts with 'block' or 'param'"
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


def _next_statement(text: str, start: int, failed_at: int) -> int:
    """Where to go on: the next line that opens like a statement, which may be the line that failed."""
    line_start = text.rfind("\n", 0, failed_at) + 1
    following = _STATEMENT_START.search(text, line_start if line_start > start else failed_at + 1)
    return following.start() if following else len(text)


def parse(source: Source) -> tuple[list[syntax.Statement], list[Diagnostic]]:
    """The statements of a model, and its syntax errors."""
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
            statements.append(_unreadable(source, min(start, len(source.text))))
            if len(errors) == _MOST_ERRORS:
                raise ModelError.of(errors)
            offset = _next_statement(text, start, failed_at)
    return statements, errors


def parse_expression(source: Source) -> syntax.Node:
    """One expression that stands alone, as in `--set` or a table cell."""
    with _in_use:
        parser = _parser()
        parser.builder.begin(source)
        try:
            node: object = parser.lark.parse(source.text, start="expression")
        except UnexpectedInput as error:
            raise ModelError.of([explain(error, source, parser.joiner.statement)]) from None
    assert isinstance(node, syntax.Node)
    return node
