"""Sees rows from Python, or a pandas DataFrame, as a grid of cells."""

import math
import numbers
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import timedelta
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from ....model import Location, ModelError
from .sheet import HEADER_WITHIN, Cell, Grid, Row, check_cell_count, trimmed


def cell_of(value: object, at: Location) -> Cell:
    """A Python value as a cell. None and NaN are empty, and a duration is in hours."""
    if isinstance(value, str):
        return Cell(trimmed(unicodedata.normalize("NFC", value)), at)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return Cell("", at)
    if isinstance(value, timedelta):
        return Cell(f"{value.total_seconds():f} s", at, True)
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return Cell(trimmed(str(value)), at)
    if not isinstance(value, numbers.Rational) and math.isnan(value):
        return Cell("", at)
    return Cell(str(value).removesuffix(".0"), at, True)


def grid_of(rows: list[Row], at: Location) -> Grid:
    """Rows of cells, the header among the first, as a grid."""
    return Grid(rows[:HEADER_WITHIN], lambda start: rows[start:], at)


def _is_row(row: object) -> bool:
    return isinstance(row, Iterable) and not isinstance(row, str | bytes)


def _lists(table: Any) -> list[Any] | None:
    """The table as rows of values, the header first."""
    if hasattr(table, "itertuples"):
        named_index = [name for name in table.index.names if name is not None and name not in table.columns]
        frame = table.reset_index(level=named_index) if named_index else table
        headings = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
        return [headings, *frame.itertuples(index=False, name=None)]
    if isinstance(table, Mapping):
        return [list(table), *zip_longest(*table.values())] if all(map(_is_row, table.values())) else None
    if not _is_row(table):
        return None
    rows = [row._asdict() if hasattr(row, "_asdict") else row for row in table]
    if rows and all(isinstance(row, Mapping) for row in rows):
        headings = list(dict.fromkeys(key for row in rows for key in row))
        check_cell_count(len(rows) * len(headings), Location("<table>"))
        return [headings, *([row.get(heading) for heading in headings] for row in rows)]
    return [row if _is_row(row) else [row] for row in rows]


def python_grid(table: object, name: str) -> Grid:
    """A DataFrame, dicts, a dict of columns, or lists under a header, as a grid. Raises `ModelError` if it is none."""
    file, lists = f"<{name}>", _lists(table)
    if lists is None:
        hint = "give a DataFrame, a list of dicts, or a list of rows with the header first"
        raise ModelError(f"the table '{name}' cannot be a {type(table).__name__}", Location(file), hint)
    lists = [list(row) for row in lists]
    check_cell_count(sum(map(len, lists)), Location(file))
    rows = [
        [cell_of(value, Location(file, line, column)) for column, value in enumerate(row, 1)]
        for line, row in enumerate(lists, 1)
    ]
    return grid_of(rows, Location(file))
