"""Sees CSV text as grids of cells, one for each delimiter that it may use."""

import csv
from collections.abc import Iterator
from functools import partial
from itertools import islice

from ....model import ModelError
from ...source import Source
from .sheet import HEADER_WITHIN, Cell, Grid, Row, check_cell_count, trimmed

_DELIMITERS = ",;\t|"
_LINES_OF_A_HEADING = 10


def _rows(source: Source, delimiter: str, first_line: int, last_line: int | None = None) -> Iterator[Row]:
    lines = (line + "\n" for line in islice(source.lines, first_line, last_line))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = first_line + 1
    try:
        for record in reader:
            line, column, cells = source.lines[number - 1], 0, []
            for text in record:
                column = max(column, line.find(text, column, column + len(text) + 100))
                cells.append(Cell(trimmed(text), source.location(number, column + 1, max(1, len(text)))))
                column = min(column + len(text) + 1, len(line))
            spanned = source.lines[number - 1 : first_line + reader.line_num]
            if len(spanned) > 1 and sum(part.count('"') for part in spanned) % 2:
                raise csv.Error("a quote opened on this line is never closed")
            yield cells
            number = first_line + reader.line_num + 1
    except csv.Error as error:
        raise ModelError(f"the table cannot be read: {error}", source.location(number, 1)) from None


def _row_at(source: Source, delimiter: str, line: int) -> Row:
    """Each line is tried by itself, since a title above the header need not be sound CSV."""
    try:
        return next(_rows(source, delimiter, line, line + _LINES_OF_A_HEADING), [])
    except ModelError:
        return []


def text_grids(source: Source) -> list[Grid]:
    """A grid for each delimiter near the top of the text. Raises `ModelError` past the limit on cells."""
    top = source.lines[:HEADER_WITHIN]
    grids = []
    for delimiter in [mark for mark in _DELIMITERS if mark == "," or any(mark in line for line in top)]:
        check_cell_count(source.text.count(delimiter), source.location(1, 1))
        head = [_row_at(source, delimiter, line) for line in range(len(top))]
        grids.append(Grid(head, partial(_rows, source, delimiter), source.location(1, 1), delimiter))
    return grids
