"""The pieces of a report. The terminal and HTML show the same pieces, and all text in them is plain."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from .axes import Axis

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
    """`align` has a letter for each column: `l` for text, which may wrap, and `r` for numbers, which may not.

    If the table `has_a_row_a_component`, the terminal shows only the start of a long one.
    """

    title: str
    headings: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    note: str = ""
    has_a_row_a_component: bool = False
    left_out: int = 0

    def cut_to(self, most: int) -> "Table":
        """The table with no more than so many rows."""
        return replace(self, rows=self.rows[:most], left_out=self.left_out + max(0, len(self.rows) - most))

    @property
    def footer(self) -> str:
        """The note, and how many rows are left out."""
        return (f"{self.left_out:,} more rows are left out; --json has all. " * bool(self.left_out) + self.note).strip()


class Dot(NamedTuple):
    """A result on a plot; `hint` shows on hovering."""

    x: float
    y: float
    is_proven: bool
    hint: str


class Line(NamedTuple):
    """Straight stretches through the points."""

    name: str
    points: Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Plot:
    """`curve` is drawn in full, and `guides` dashed: a target, a mean or a rival. Axes clip what lies beyond them."""

    titles: tuple[str, str]
    across: Axis
    up: Axis
    curve: Sequence[tuple[float, float]]
    dots: Sequence[Dot] = ()
    guides: Sequence[Line] = ()


Block = Table | Plot | list[Fact]


def table(
    title: str,
    headings: Sequence[str],
    align: str,
    rows: Iterable[Sequence[str]],
    note: str = "",
    of_components: bool = False,
) -> Table:
    """A table of as many rows as anyone would read, without the columns that are empty in all of them."""
    whole = Table(title, headings, align, list(rows), note, of_components).cut_to(MOST_ROWS)
    kept = [column for column in range(len(headings)) if any(row[column] for row in whole.rows)]
    return replace(
        whole,
        headings=[headings[column] for column in kept],
        align="".join(align[column] for column in kept),
        rows=[[row[column] for column in kept] for row in whole.rows],
    )
