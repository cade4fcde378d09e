"""A table, whatever it came from: the cells of a grid, and the header and rows among them."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ....model import Location, ModelError, caps
from ...builder import plain_spaces
from .units import unit_of

HEADER_WITHIN = 50
_NOTE = re.compile(r"(?i)^(?:[*†]|(?:notes?|sources?|remarks?)\b)|: |(?:\S+\s+){6}")
_COMMENT = re.compile(r"#(\s|$)")


class Cell(NamedTuple):
    """A cell's trimmed text and its place.

    One that `is_stored` holds a number that no locale has written. One with a `fault` has no value, for that reason.
    """

    text: str
    at: Location
    is_stored: bool = False
    fault: str = ""


Row = list[Cell]


class Grid(NamedTuple):
    """One way to see a file as cells: a worksheet, or text split at one `delimiter`.

    `head` holds the first rows, among which the header lies; `rows_from` gives every row from a place in `head`.
    """

    head: list[Row]
    rows_from: Callable[[int], Iterable[Row]]
    at: Location
    delimiter: str = ""
    is_hidden: bool = False


class Header(NamedTuple):
    """A header that starts at the row `start` of a grid's head and takes `depth` rows. The best `rank` is chosen."""

    rank: tuple[bool, ...]
    cells: Row
    start: int
    depth: int = 1


class Sheet(NamedTuple):
    """A header, its rows, the `titles` above it and the `notes` under it.

    No row is shorter than the header; a longer one has stray cells.
    """

    header: Row
    rows: list[Row]
    delimiter: str
    titles: Sequence[Row] = ()
    notes: Sequence[Row] = ()


def trimmed(text: str) -> str:
    """A cell's text without the spaces that cannot be seen."""
    if text.isascii() and "\t" not in text:
        return text.strip()
    return plain_spaces(text).replace("\u200b", "").replace("\ufeff", "").strip()


def folded(heading: str) -> str:
    """A heading without its case and spacing."""
    return re.sub(r"[\s_-]+", "_", heading.strip()).casefold()


def is_comment(row: Row) -> bool:
    """Whether the row is empty or starts with `#`."""
    return not any(cell.text for cell in row) or _COMMENT.match(row[0].text) is not None


def reads_as_note(cell: Cell) -> bool:
    """Whether a cell's text is a remark, such as `Source: supplier`, and so hardly a name."""
    return _NOTE.search(cell.text[:300]) is not None


def check_cell_count(count: int, at: Location) -> None:
    """Raise `ModelError` if a table has too many cells."""
    if count > caps.SHEET_CELLS:
        raise ModelError(f"the table has more than the limit of {caps.SHEET_CELLS:,} cells", at)


def _joined(above: Cell, below: Cell) -> Cell:
    if above.text and above.text != below.text and (unit := unit_of(below.text)) and unit.is_stated:
        return above._replace(text=f"{above.text} ({below.text})")
    return above if above.text and below.text in ("", "-", "$", "€", "£") else below


def headers_in(head: list[Row], rank: Callable[[Row], tuple[bool, ...] | None]) -> Header | None:
    """The header that `rank` likes best: one row, or two where the lower names what the upper groups."""
    candidates = [Header((), row, start) for start, row in enumerate(head)]
    for start, (upper, lower) in enumerate(pairwise(head)):
        if any(cell.text for cell in lower) and not any(cell.text[:1].isdigit() for cell in lower):
            cells = [_joined(above, below) for above, below in zip(upper, lower)]
            candidates.append(Header((), [*cells, *upper[len(cells) :], *lower[len(cells) :]], start, 2))
    ranked = [header._replace(rank=found) for header in candidates if (found := rank(header.cells))]
    return max(ranked, key=lambda header: header.rank, default=None)


def find_sheet(grids: Sequence[Grid], locate: Callable[[Grid], Header | None]) -> Sheet | None:
    """The table under the best header that `locate` finds, without empty rows, comments and repeats of the header.

    Raises `ModelError` if several worksheets fit, or the table has no rows or too many cells.
    """
    found = [(grid, header) for grid in grids if (header := locate(grid))]
    found = [(grid, header) for grid, header in found if not grid.is_hidden] or found
    if not found:
        return None
    grid, header = min(found, key=lambda pair: ([not met for met in pair[1].rank], pair[1].start))
    rivals = [other.at.sheet for other, its in found if other.at.sheet and its.rank[0] == header.rank[0]]
    if len(rivals) > 1:
        hint = f'name one in braces after the path: {{ sheet = "{rivals[0]}" }}'
        raise ModelError(f"several sheets fit: {', '.join(map(repr, rivals))}", Location(grid.at.file), hint)
    headings, width = [cell.text for cell in header.cells], len(header.cells)
    rows: list[Row] = []
    for count, row in enumerate(grid.rows_from(header.start), 1):
        check_cell_count(max(len(rows) * width, count), grid.at)
        if count <= header.depth or is_comment(row):
            continue
        if not grid.delimiter or not any(cell.text for cell in row[width:]):
            row = row[:width] + [Cell("", row[-1].at)] * (width - len(row))
        if not header.depth or [cell.text for cell in row] != headings:
            rows.append(row)
    if not rows:
        raise ModelError("the table has a header but no rows", header.cells[0].at)
    return Sheet(header.cells, rows, grid.delimiter, grid.head[: header.start])


def check_width(sheet: Sheet, row: Row) -> None:
    """Raise `ModelError` if a row of text has more cells than the header, as when a comma splits a number."""
    if len(row) > len(sheet.header):
        hint = "a comma inside a number (1,000 or 0,9) splits it in two" if sheet.delimiter == "," else ""
        raise ModelError(f"this row has {len(row)} cells, but the header has {len(sheet.header)}", row[-1].at, hint)
