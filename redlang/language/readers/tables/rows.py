"""Reads the fields in the rows of a table."""

from collections.abc import Iterator
from typing import NamedTuple

from ....model import Diagnostic, ModelError
from ... import syntax
from ...findings import Findings
from .cells import CellReader, is_filled
from .columns import Column
from .headings import LIVES, heading_of
from .layout import Layout
from .sheet import Cell, Row, check_width
from .stray_units import unit_in, warn_of_lost_unit, warn_of_percentages
from .totals import adds_up, is_called_result, is_called_summary, is_called_total, is_only_total

_FOOT = 5
_SHORT = 2_000
_STATED_LIVES = frozenset(LIVES) - {"probability"}  # Outside a fault tree, that one is a resource.


class Record(NamedTuple):
    """A row, the fields that it states, and what is wrong with any other."""

    row: Row
    fields: list[syntax.Field]
    faults: tuple[Diagnostic, ...]


def name_in(cell: Cell) -> syntax.Name:
    """A cell's text as a name."""
    return syntax.Name(cell.at, cell.text, True)


def _field(column: Column, row: Row, reader: CellReader) -> syntax.Field:
    cell = row[column.place]
    name, value = column.field, reader.read(cell, column.is_resource).in_unit(unit_in(row, column)).expression
    if name == "repair_rate":
        name, value = "mttr", syntax.Apply(cell.at, "inv", [value])
    return syntax.Field(syntax.Name(cell.at, name), column.counter, value)


def _second_life(row: Row, layout: Layout) -> tuple[Diagnostic, ...]:
    lives = [column for column in layout.columns if column.field in _STATED_LIVES and is_filled(row[column.place])]
    if len(lives) < 2:
        return ()
    first, second = lives[:2]
    message = f"'{row[layout.names[0]].text}' has both {first.field} and {second.field}"
    hint = f'pick one in braces after the path: {{ {first.field} = "{layout.sheet.header[first.place].text}" }}'
    return (Diagnostic(message, row[second.place].at, hint),)


def _names_a_measure(row: Row, layout: Layout) -> bool:
    """Whether a row is a result and no part, such as `System MTBF` under a column of rates."""
    name = row[layout.names[0]].text
    return is_called_result(row, layout.names) and heading_of(name.casefold().removeprefix("system ")) is not None


def _is_total(row: Row, spans: list[list[Row]], layout: Layout, reader: CellReader, findings: Findings) -> bool:
    """Whether a row that is called a total, or has no name, is to be skipped."""
    if "option" in layout.keys and is_filled(row[layout.keys["option"]]):
        return False
    filled = [column for column in layout.columns if column.is_needed and is_filled(row[column.place])]
    lives = [column for column in filled if column.field in LIVES]
    if not filled or (not lives and is_only_total(row, layout.names)):
        return True
    if adds_up(row, spans, (lives or filled)[0], reader):
        return True
    name = row[layout.names[0]]
    if name.text:
        message = f"'{name.text}' is read as a part, since it is not the total of the rows above it"
        findings.warn(message, name.at, "if it is no part, put # before it")
    else:
        findings.warn("this row has no name, and is not the total of the rows above it; it is skipped", name.at)
    return not name.text


def _without_totals(layout: Layout, reader: CellReader, findings: Findings) -> list[Row]:
    rows: list[Row] = []
    every_row, section_start, tries = layout.sheet.rows, 0, 0
    for count, row in enumerate(every_row):
        is_at_foot = 2 <= count >= len(every_row) - _FOOT
        is_unnamed = not any(row[place].text for place in layout.names)
        is_summary = is_at_foot and (is_called_summary(row, layout.names) or is_called_result(row, layout.names))
        if rows and _names_a_measure(row, layout):
            continue
        if is_unnamed or is_summary or is_called_total(row, layout.names):
            # Each comparison with all the rows above takes a pass over them, so only the first few and last get one.
            tries += 1
            spans = [rows[section_start:], rows] if rows else [every_row[1:]]
            spans = spans if tries <= _FOOT or is_at_foot else [span for span in spans if len(span) <= _SHORT]
            if _is_total(row, spans, layout, reader, findings):
                section_start = len(rows)
                continue
        rows.append(row)
    return rows


def read_records(layout: Layout, findings: Findings) -> Iterator[Record]:
    """The rows that are not totals. Warnings go to `findings`."""
    sheet, columns = layout.sheet, layout.columns
    needed = [row[column.place] for column in columns if column.is_needed for row in sheet.rows]
    reader = CellReader(needed, sheet.delimiter)
    for column in columns:
        warn_of_lost_unit(column, sheet, reader, findings)
        warn_of_percentages(column, sheet, reader, findings)
    for row in _without_totals(layout, reader, findings):
        fields: list[syntax.Field] = []
        faults: tuple[Diagnostic, ...] = ()
        for column in columns:
            if is_filled(row[column.place]):
                try:
                    fields.append(_field(column, row, reader))
                except ModelError as error:
                    faults += error.diagnostics if column.is_needed else ()
        faults += _second_life(row, layout)
        try:
            check_width(sheet, row)
        except ModelError as error:
            faults = error.diagnostics
        second = layout.second_table
        if second and second.location and row[0].at.line > second.location.line:
            faults = (second,)
        yield Record(row, fields, faults)
