"""The pieces of a report. The terminal and HTML show the same pieces, and all text in them is plain."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

Tone = Literal["plain", "good", "caution", "bad"]

MOST_ROWS = 500


@dataclass(frozen=True)
class Fact:
    """A label and what it says."""

    label: str
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column: `l` for text, which may wrap, and `r` for numbers, which may not."""

    title: str
    headings: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    note: str = ""


Block = Table | list[Fact]


def table(title: str, headings: Sequence[str], align: str, rows: Iterable[Sequence[str]], note: str = "") -> Table:
    """A table of as many rows as anyone would read, without the columns that are empty in all of them."""
    shown = list(islice(rows, MOST_ROWS + 1))
    if len(shown) > MOST_ROWS:
        note = f"Only the first {MOST_ROWS} rows are shown; --json has all. {note}".strip()
    kept = [column for column in range(len(headings)) if any(row[column] for row in shown)]
    cells = [[row[column] for column in kept] for row in shown[:MOST_ROWS]]
    return Table(title, [headings[column] for column in kept], "".join(align[column] for column in kept), cells, note)
