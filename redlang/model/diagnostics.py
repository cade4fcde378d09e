"""Errors and warnings, each with its place."""

import difflib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, Self

_EXCERPT_WIDTH = 110
_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(0x20), *range(0x7F, 0xA0))} | {
    code: f"\\u{code:04x}" for code in (0x2028, 0x2029, *range(0x202A, 0x202F), *range(0x2066, 0x206A))
}


def printable(text: str) -> str:
    """Users' text with control characters spelt out, so that it cannot steer a terminal."""
    return text.translate(_CONTROLS)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A hint naming the closest of `known`, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known if candidate != name}
    close = difflib.get_close_matches(name[:100].casefold(), by_folded, n=1, cutoff=0.6)
    return f"did you mean '{by_folded[close[0]]}'?" if close else ""


@dataclass(frozen=True, slots=True)
class Location:
    """A stretch of one line, or a cell of a workbook's `sheet`; lines and columns count from 1."""

    file: str
    line: int = 1
    column: int = 1
    length: int = 1
    source: str = field(default="", repr=False)
    sheet: str = ""

    def __str__(self) -> str:
        cell = f" (sheet '{self.sheet}', row {self.line}, column {_letters(self.column)})" if self.sheet else ""
        return f"{self.file}:{self.line}:{self.column}{cell}"

    def excerpt(self) -> list[str]:
        """The source line and a marker under the stretch."""
        if not self.source.strip():
            return []
        skipped = max(0, self.column - 1 - _EXCERPT_WIDTH // 2) if len(self.source) > _EXCERPT_WIDTH else 0
        shown = self.source[skipped : skipped + _EXCERPT_WIDTH].replace("\t", " ")
        start = self.column - 1 - skipped
        indent, width = _cells(shown[:start]), max(1, _cells(shown[start : start + self.length]))
        return [f" {self.line} | {printable(shown)}", f" {' ' * len(str(self.line))} | {' ' * indent}{'^' * width}"]


def _letters(column: int) -> str:
    """A column as spreadsheets name it: A to Z, then AA."""
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column > 0 else ""


def _cells(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in printable(text))


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One thing wrong, or probably wrong, with the input."""

    message: str
    location: Location | None = None
    hint: str = ""
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        lines = [printable(f"{self.location or 'redlang'}: {self.severity}: {self.message}")]
        lines += self.location.excerpt() if self.location else []
        lines += [printable(f"  hint: {self.hint}")] if self.hint else []
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        """The diagnostic as JSON data."""
        place = self.location
        return {
            "severity": self.severity,
            "file": place and place.file,
            "line": place and place.line,
            "column": place and place.column,
            "message": self.message,
            "hint": self.hint or None,
        } | ({"sheet": place.sheet} if place and place.sheet else {})


class ModelError(ValueError):
    """Bad input. `diagnostics` holds every error found, then any warnings."""

    def __init__(self, message: str, location: Location | None = None, hint: str = "") -> None:
        super().__init__(message)
        self.diagnostics: tuple[Diagnostic, ...] = (Diagnostic(message, location, hint),)

    @classmethod
    def of(cls, diagnostics: Iterable[Diagnostic]) -> Self:
        """One error that carries several diagnostics."""
        ordered = tuple(sorted(diagnostics, key=lambda diagnostic: diagnostic.severity))
        error = cls(ordered[0].message)
        error.diagnostics = ordered
        return error

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))
