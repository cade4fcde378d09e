"""Gathers errors and warnings, so that checking can go on past each."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ..model import Diagnostic, Location, ModelError
from ..model.diagnostics import did_you_mean
from . import syntax

_MOST_ERRORS = 100

Named = TypeVar("Named", bound=syntax.Definition | syntax.OptionEntry)
Single = TypeVar("Single", bound=syntax.Statement)


class AlreadyReportedError(Exception):
    """The thing asked for is broken, and its own error has been given."""


class Findings:
    """The diagnostics of one model."""

    def __init__(self, diagnostics: Iterable[Diagnostic] = ()) -> None:
        self._diagnostics: dict[Diagnostic, None] = {}
        self.errors = 0
        self.add(diagnostics)

    def add(self, diagnostics: Iterable[Diagnostic]) -> None:
        """Record diagnostics, each once. Past a hundred errors more would not help, so checking ends."""
        for diagnostic in diagnostics:
            self.errors += diagnostic.severity == "error" and diagnostic not in self._diagnostics
            self._diagnostics[diagnostic] = None
        if self.errors >= _MOST_ERRORS:
            raise ModelError.of(self.in_order())

    def error(self, message: str, at: Location, hint: str = "") -> None:
        """Record an error."""
        self.add([Diagnostic(message, at, hint)])

    def warn(self, message: str, at: Location, hint: str = "") -> None:
        """Record a warning."""
        self.add([Diagnostic(message, at, hint, "warning")])

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Record an error raised in the block, and go on after it."""
        try:
            yield
        except ModelError as error:
            self.add(error.diagnostics)
        except AlreadyReportedError:
            pass

    def in_order(self) -> list[Diagnostic]:
        """Everything recorded, by place."""
        return sorted(
            self._diagnostics,
            key=lambda found: (found.location.file, found.location.line) if found.location else ("", 0),
        )

    def by_name(self, entries: Iterable[Named], kind: str) -> dict[str, Named]:
        """Index definitions by name; a second of one name is an error."""
        named: dict[str, Named] = {}
        for entry in entries:
            first = named.setdefault(entry.name.text, entry)
            if first is not entry:
                self.error(f"{kind} '{entry.name.text}' is defined twice", entry.name.at, f"first at {first.name.at}")
        return named

    def only(self, statements: list[Single], what: str) -> Single | None:
        """The statement of a kind that a model may have one of."""
        for extra in statements[1:]:
            self.error(f"a model has only one {what}", extra.at, f"the first is on line {statements[0].at.line}")
        return statements[0] if statements else None


def unknown(kind: str, name: syntax.Name, known: Iterable[str]) -> ModelError:
    """The error for a name that means nothing."""
    return ModelError(f"unknown {kind} '{name.text}'", name.at, did_you_mean(name.text, known))
