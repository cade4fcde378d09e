"""Gathers errors and warnings, so that checking can go on past each."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from ..model import Diagnostic, Location, ModelError
from . import syntax

_MOST_ERRORS = 100
_MOST_ALIKE = 5
_INDICES = re.compile(r"\[[-0-9,*]+\]")
_NUMBERS = re.compile(r"-?[0-9][-+0-9.,e]*")

Named = TypeVar("Named", bound=syntax.Definition | syntax.OptionEntry)
Single = TypeVar("Single", bound=syntax.Statement)


class AlreadyReportedError(Exception):
    """The thing asked for is broken, and its own error has been given."""


def _gist(diagnostic: Diagnostic) -> object:
    """What the diagnostics of one fault have in common, over the turns of a loop or the members of a family."""
    at, message = diagnostic.location, _INDICES.sub("[]", diagnostic.message)
    if isinstance(at, syntax.InLoop):
        message = _NUMBERS.sub("0", message)
    return at and (at.file, at.line, at.column), message, diagnostic.severity


def _with_turn(diagnostic: Diagnostic) -> Diagnostic:
    at = diagnostic.location
    if not isinstance(at, syntax.InLoop):
        return diagnostic
    place = Location(at.file, at.line, at.column, at.length, at.source)
    return replace(diagnostic, message=f"{diagnostic.message} (where {at.turn})", location=place)


def _folded(diagnostics: list[Diagnostic]) -> Iterator[Diagnostic]:
    """Without all but the first few of a warning that a long table repeats word for word."""
    totals = Counter(found.message for found in diagnostics if found.severity == "warning")
    seen: Counter[str] = Counter()
    for found in diagnostics:
        seen[found.message] += 1
        if seen[found.message] == _MOST_ALIKE < totals[found.message]:
            yield replace(found, message=f"{found.message} (and in {totals[found.message] - _MOST_ALIKE} more places)")
        elif seen[found.message] <= _MOST_ALIKE or found.severity == "error":
            yield found


class Findings:
    """The diagnostics of one model. Those of a trial are not shown, so they may be any number."""

    def __init__(self, diagnostics: Iterable[Diagnostic] = (), is_trial: bool = False) -> None:
        self._is_trial = is_trial
        self._diagnostics: dict[object, Diagnostic] = {}
        self.errors = 0
        self.add(diagnostics)

    def add(self, diagnostics: Iterable[Diagnostic]) -> None:
        """Record diagnostics, each fault once. Past a hundred errors more would not help, so checking ends."""
        for diagnostic in diagnostics:
            if (gist := _gist(diagnostic)) not in self._diagnostics:
                self.errors += diagnostic.severity == "error"
                self._diagnostics[gist] = diagnostic
        if self.errors >= _MOST_ERRORS and not self._is_trial:
            raise ModelError.of(self.in_order())

    def error(self, message: str, at: Location, hint: str = "") -> None:
        """Record an error."""
        self.add([Diagnostic(message, at, hint)])

    def warn(self, message: str, at: Location, hint: str = "") -> None:
        """Record a warning."""
        self.add([Diagnostic(message, at, hint, "warning")])

    def recording(self) -> "Findings":
        """A context that records an error raised in it, and goes on after it."""
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, ModelError):
            self.add(error.diagnostics)
        return isinstance(error, ModelError | AlreadyReportedError)

    def in_order(self) -> list[Diagnostic]:
        """Everything recorded, by place."""
        return sorted(
            _folded(list(map(_with_turn, self._diagnostics.values()))),
            key=lambda found: (found.location.file, found.location.line) if found.location else ("", 0),
        )

    def by_name(self, entries: Iterable[Named], kind: str) -> dict[str, Named]:
        """Index definitions by name; a second of one name is an error."""
        named: dict[str, Named] = {}
        for entry in entries:
            first = named.setdefault(entry.name.text, entry)
            if first is not entry:
                at, hint = entry.name.at, f"first at {first.name.at}"
                if str(at) == str(first.name.at) and isinstance(entry, syntax.Definition):
                    at, hint = entry.at, "each turn of the loop needs a name of its own, as in server[i]"
                self.error(f"{kind} '{entry.name.text}' is defined twice", at, hint)
        return named

    def only(self, statements: list[Single], what: str) -> Single | None:
        """The statement of a kind that a model may have one of."""
        for extra in statements[1:]:
            self.error(f"a model has only one {what}", extra.at, f"the first is on line {statements[0].at.line}")
        return statements[0] if statements else None
