"""Reads the fields in the rows of a table."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ....model import Diagnostic, ModelError
from ... import syntax
from ...findings import Findings
from .cells import CellReader, is_filled
from .columns import Column
from .headings import LIVES
from .layout import Layout
from .sheet import Cell, Row, check_width
from .totals import adds_up, is_called_total

# Few parts fail every ten hours, or live less than a day: such numbers have likely lost their unit.
_UNLIKELY = {"failure_rate": (0.1, math.inf, "per hour", "FIT"), "mtbf": (1e-300, 24.0, "in hours", "years")}


class Record(NamedTuple):
    """A row, the fields that it states, and what is wrong with any other."""

    row: Row
    fields: list[syntax.Field]
    faults: tuple[Diagnostic, ...]


def name_in(cell: Cell) -> syntax.Name:
    """A cell's text as a name."""
    return syntax.Name(cell.at, cell.text, True)


def _field(column: Column, cell: Cell, reader: CellReader) -> syntax.Field:
    name, value = column.field, reader.read(cell, column.is_resource).in_unit(column.unit).expression
    if name == "repair_rate":
        name, value = "mttr", syntax.Apply(cell.at, "inv", [value])
    return syntax.Field(syntax.Name(cell.at, name), column.counter, value)


def _warn_of_lost_unit(column: Column, layout: Layout, reader: CellReader, findings: Findings) -> None:
    low, high, taken_as, unit = _UNLIKELY[column.field]
    heading, bare = layout.sheet.header[column.place], []
    for row in layout.sheet.rows:
        with suppress(ModelError):
            if is_filled(row[column.place]) and not (reading := reader.read(row[column.place])).unit.is_stated:
                bare += [reading.number] if reading.number else []
    if bare and 2 * sum(low <= number < high for number in bare) >= len(bare):
        hint = f'if it is not, give the unit in braces after the path: {{ {column.field} = "{heading.text}" {unit} }}'
        findings.warn(f"the column '{heading.text}' has no unit, so it is read {taken_as}", heading.at, hint)


def _without_totals(layout: Layout, reader: CellReader, findings: Findings) -> list[Row]:
    rows: list[Row] = []
    section_start = 0
    for row in layout.sheet.rows:
        if is_called_total(row, layout.names):
            lives = [column for column in layout.columns if column.field in LIVES and is_filled(row[column.place])]
            if lives:
                spans = [rows[section_start:], rows] if rows else [layout.sheet.rows[1:]]
                is_total = adds_up(row, spans, lives[0], reader)
            else:
                is_total = "option" not in layout.keys or not is_filled(row[layout.keys["option"]])
            if is_total:
                section_start = len(rows)
                continue
            if lives:
                name = row[layout.names[0]]
                message = f"'{name.text}' is read as a part, since it is not the total of the rows above it"
                findings.warn(message, name.at, "if it is a total, put # before it")
        rows.append(row)
    return rows


def read_records(layout: Layout, findings: Findings) -> Iterator[Record]:
    """The rows that are not totals. Warnings go to `findings`."""
    sheet, columns = layout.sheet, layout.columns
    needed = [row[column.place] for column in columns if column.is_needed for row in sheet.rows]
    reader = CellReader(needed, sheet.delimiter)
    for column in columns:
        if column.field in _UNLIKELY and not column.unit.is_stated:
            _warn_of_lost_unit(column, layout, reader, findings)
    for row in _without_totals(layout, reader, findings):
        fields: list[syntax.Field] = []
        faults: tuple[Diagnostic, ...] = ()
        for column in columns:
            if is_filled(row[column.place]):
                try:
                    fields.append(_field(column, row[column.place], reader))
                except ModelError as error:
                    faults += error.diagnostics if column.is_needed else ()
        try:
            check_width(sheet, row)
        except ModelError as error:
            faults = error.diagnostics
        yield Record(row, fields, faults)
