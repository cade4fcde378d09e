"""Reads the levels of a demand from a table: one column of levels, and perhaps one that weighs them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ....model import Location, ModelError, arithmetic
from ... import syntax
from ...findings import Findings
from .cells import CellReader, check_one_measure, is_filled, is_quantity
from .mapping import Entry, check_all_found, place_of, places_of
from .sheet import Cell, Grid, Header, Row, Sheet, check_width, find_sheet, is_comment
from .totals import is_called_total
from .units import Unit

_LEVEL = re.compile(r"(?i)load|demand|level|power|flow|last|(?<![a-z])[kmg]w(?![a-z])")
_WEIGHT = re.compile(r"(?i)weight|share|probab|fraction|percent|duration|frequency|count|hours|days|of time|^%$")
_CLOCK = re.compile(r"(?i)(?:hour|hr|h|day|week|month|year|time|date|period|step|index|t|no|nr|id|#)(?![a-z])")
_NO_NUMBER = re.compile(r"(?i)nan|-?inf(?:inity)?|null|none|tbd|\?+|#.+|.*[0-9]")
_UNIT = re.compile(r"[(\[].*[)\]]|[kMG]?(?:W|VA)|\w+/\w+(?<![nN]/[aA])")
_FIELDS = ("level", "weight")


def _is_value(cell: Cell) -> bool:
    return is_quantity(cell) or bool(re.fullmatch(r"[0-9][0-9.,' ]*\w{1,4}", cell.text) and " " in cell.text)


def _is_broken_data(row: Row, shape: Sequence[bool]) -> bool:
    """Whether a row above the first number is data with a bad or missing value, which must not pass for the header."""
    if any(_LEVEL.search(cell.text) for cell in row):
        return False
    values = [cell for cell, is_value in zip(row, shape) if is_value]
    return any(not is_filled(cell) or cell.fault or _NO_NUMBER.fullmatch(cell.text) for cell in values)


def _header(grid: Grid, entries: Mapping[str, Entry]) -> Header | None:
    """The row above the first with a number, or none if the numbers start at the top."""
    rows = [(start, row) for start, row in enumerate(grid.head) if not is_comment(row)]
    if entries:
        named = (pair for pair in rows if all(places_of(entry.heading.text, pair[1]) for entry in entries.values()))
        return next((Header((True, len(row) > 1), row, start) for start, row in named), None)
    # Titles and notes may hold numbers too, so the data starts where the rows take the shape of the last one.
    shapes = [[_is_value(cell) for cell in row] for _, row in rows]
    last = next((shape for shape in reversed(shapes) if any(shape)), None)
    if last is None:
        return None
    first = next(n for n, shape in enumerate(shapes) if any(value and its for value, its in zip(shape, last)))
    above = (pair for pair in reversed(rows[:first]) if not _is_broken_data(pair[1], last))
    start, row = next(above, rows[max(0, first - 1)])
    is_named = any(_LEVEL.search(cell.text) for cell in row)
    if first and (is_named or len(row) >= min(len(rows[first][1]), 2)):
        return Header((is_named, grid.delimiter != ",", len(row) > 1), row, start)
    start, row = rows[first]
    return Header((False, grid.delimiter != ",", False), [Cell("", cell.at) for cell in row], start, 0)


def _counts_up(rows: Sequence[Row], place: int) -> bool:
    texts = [row[place].text for row in rows]
    return len(texts) > 2 and texts in ([str(n + first) for n in range(len(texts))] for first in (0, 1))


def _places(sheet: Sheet, entries: Mapping[str, Entry], findings: Findings) -> tuple[int, int | None]:
    header, given = sheet.header, {field: place_of(entry, sheet.header) for field, entry in entries.items()}
    if "level" in given:
        return given["level"], given.get("weight")
    numeric = [
        p for p in range(len(header)) if p not in given.values() and any(_is_value(r[p]) for r in sheet.rows[:50])
    ]
    clocks = [p for p in numeric if _CLOCK.match(header[p].text) and not _LEVEL.search(header[p].text)]
    clocks += [p for p in numeric[:-1] if _counts_up(sheet.rows, p) and not _LEVEL.search(header[p].text)]
    rest = [place for place in numeric if place not in clocks] or numeric
    weights = [p for p in rest if _WEIGHT.search(header[p].text) and not _LEVEL.search(header[p].text)]
    levels = [place for place in rest if place not in weights] or weights
    if len(levels) == 2 and not weights and not given and not any(header[place].text for place in levels):
        findings.warn("the second column is read as the weights of the first", header[levels[1]].at, "add headings")
        return levels[0], levels[1]
    if len(levels) != 1 or len(weights) > 1:
        named = [header[place].text for place in levels if _LEVEL.search(header[place].text)] or ["Load"]
        hint = f'name it in braces after the path, and any that weighs it: {{ level = "{named[0]}", weight = "..." }}'
        raise ModelError("it is not clear which column holds the levels of demand", header[0].at, hint)
    return levels[0], given.get("weight", next((place for place in weights if place != levels[0]), None))


def _number(cell: Cell, reader: CellReader, what: str) -> tuple[str, Unit]:
    if not is_filled(cell):
        raise ModelError(f"this row has no {what}", cell.at)
    value, unit = reader.read(cell, takes_measure=True)
    if not isinstance(value, syntax.Numeral) or value.text.startswith("-") or (what == "level" and unit.is_stated):
        raise ModelError(f"a {what} must be a plain number, zero or more, not '{cell.text}'", cell.at)
    if "e" in value.text.lower() or len(value.text) > 20:
        try:
            arithmetic.from_text(value.text)
        except arithmetic.UndefinedError as error:
            raise ModelError(str(error), cell.at) from None
    return value.text, unit


def _weight(cell: Cell, reader: CellReader) -> Fraction:
    text, unit = _number(cell, reader, "weight")
    return arithmetic.from_text(text) * unit.size / (100 if unit.percent else 1)


def _constant(value: Fraction, at: Location) -> syntax.Node:
    return syntax.Computed(at, "share", [], lambda: value)


def find_levels(grids: Sequence[Grid], entries: Mapping[str, Entry], at: Location) -> Sheet:
    """The table of levels. Raises `ModelError` if there is none, or the braces name anything but its two columns."""
    for field, entry in entries.items():
        if field not in _FIELDS or entry.unit.is_stated:
            raise ModelError("a demand's table takes only sheet, level and weight, without units", entry.heading.at)
    sheet = find_sheet(grids, lambda grid: _header(grid, entries))
    if sheet is None:
        check_all_found(entries, grids)
        raise ModelError("the table has no column of numbers", at)
    return sheet


def read_demand(sheet: Sheet, entries: Mapping[str, Entry], at: Location, findings: Findings) -> syntax.Demand:
    """The levels, each with its share. Raises `ModelError` for a row without a level, or doubtful columns."""
    sheet = sheet._replace(rows=[row for row in sheet.rows if not is_called_total(row, ())])
    level, weight = _places(sheet, entries, findings)
    if len(sheet.rows) > 1 and _UNIT.fullmatch(sheet.rows[0][level].text):
        sheet = sheet._replace(rows=sheet.rows[1:])
    cells = [row[place] for row in sheet.rows for place in (level, weight) if place is not None]
    check_one_measure((row[level] for row in sheet.rows), sheet.header[level])
    reader = CellReader(cells, sheet.delimiter)
    # A year of hours repeats itself, so each distinct row is read once.
    alike: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in sheet.rows:
        check_width(sheet, row)
        alike[row[level].text, "" if weight is None else row[weight].text].append(row)
    levels = [_number(rows[0][level], reader, "level")[0] for rows in alike.values()]
    weights = [len(rows) * (1 if weight is None else _weight(rows[0][weight], reader)) for rows in alike.values()]
    if not (total := sum(weights)):
        raise ModelError("no level has any weight", sheet.header[0].at)
    # A place without its line, whose commas the language would take for those of a list of levels.
    bare = Location(at.file, at.line, at.column)
    shares = {each: _constant(Fraction(each, total), bare) for each in set(weights)}
    return syntax.Demand(
        at, [(syntax.Numeral(bare, text), shares[each]) for text, each in zip(levels, weights) if each]
    )
