"""Finds units that stand apart from their heading: in a column of their own, in a title, or above a second table."""

import math
import re
from collections.abc import Collection
from contextlib import suppress

from ....model import Diagnostic, ModelError
from ...findings import Findings
from .cells import CellReader, is_filled, is_quantity
from .columns import Column
from .headings import heading_of, time_power_of, unit_for
from .sheet import Cell, Row, Sheet, folded
from .units import Unit, unit_of

_UNIT_WORD = re.compile(r"(?i)(?<![a-z])(?:units?(?: of measure)?|uom|einheit|unité|basis)(?![a-z])")
_NOT_OF_TIME = re.compile(r"(?i)demand|cycle|start|operation|\bkm|mile")
_UNIT_IN_TITLE = re.compile(r"\bFITs?\b|(?i:fpmh|\b(?:in|per) (?:min|day|week|month|year|thousand|million|billion|10))")
# Few parts fail every ten hours, or live less than a day: such numbers have likely lost their unit.
_UNLIKELY = {"failure_rate": (0.1, math.inf), "mtbf": (1e-300, 24.0)}
_UNLIKELY_AFR = 0.2


def _holds_units(sheet: Sheet, place: int) -> bool:
    texts = {row[place].text for row in sheet.rows if is_filled(row[place])}
    timed = [
        text for text in texts if len(text) > 1 and (unit := unit_of(text)) and unit.time_power and not unit.percent
    ]
    if not _UNIT_WORD.search(sheet.header[place].text):
        return bool(texts) and len(timed) == len(texts) and not any(is_quantity(row[place]) for row in sheet.rows)
    return bool(timed) or any(text in ("h", "d", "y") or _NOT_OF_TIME.search(text) for text in texts)


def with_columns_of_units(
    sheet: Sheet, columns: list[Column], keys: Collection[int], findings: Findings
) -> list[Column]:
    """The columns, each time or rate knowing any column that gives its unit row by row."""
    timed = {column.place: column for column in columns if time_power_of(column.field)}
    used = {*keys, *(column.place for column in columns if column.is_needed)}
    for place, heading in enumerate(sheet.header):
        if not timed or place in used or not _holds_units(sheet, place):
            continue
        subject = heading_of(_UNIT_WORD.sub("", heading.text).strip(" _()"))
        named = [column.place for column in timed.values() if subject and subject.field == column.field]
        if named or place - 1 in timed:
            owner = named[0] if named else place - 1
            timed[owner] = timed[owner]._replace(unit_place=place)
        elif _UNIT_WORD.fullmatch(heading.text) and not all(column.unit.is_stated for column in timed.values()):
            hint = "if they are those of a time or a rate, head the column so, as in 'MTBF unit'"
            findings.warn(f"the units in the column '{heading.text}' are not used", heading.at, hint)
    return [timed.get(column.place, column) for column in columns]


def unit_in(row: Row, column: Column) -> Unit:
    """The unit of a row's value in a column. Raises `ModelError` if the row has one that does not fit."""
    if column.unit_place is None or not is_filled(cell := row[column.unit_place]):
        return column.unit
    unit = unit_for(column.field, cell.text)
    if unit is None:
        raise ModelError(f"'{cell.text}' is not a unit that {column.field} can have", cell.at)
    if cell.text.replace(" ", "").lower() in ("/d", "1/d"):
        raise ModelError(f"'{cell.text}' may be per day or per demand", cell.at, "write 'per day'")
    if column.unit.is_stated and unit != column.unit:
        raise ModelError(f"'{cell.text}' is not the unit that is stated for the whole column", cell.at)
    return unit


def other_table(row: Row, sheet: Sheet, columns: list[Column], name: int) -> Diagnostic | None:
    """The fault of the rows under `row`, if it starts a table with other headings or units."""
    if row[name].text and folded(row[name].text) != folded(sheet.header[name].text):
        return None
    for column in columns:
        cell = row[column.place]
        if column.is_needed and is_filled(cell) and not is_quantity(cell):
            unit = unit_for(column.field, cell.text) if time_power_of(column.field) else None
            is_other = folded(cell.text) != folded(sheet.header[column.place].text)
            if is_other and (row[name].text or (unit and unit.is_stated and unit != column.unit)):
                message = f"'{cell.text}' starts a second table, whose headings or units are not those of the first"
                return Diagnostic(message, cell.at, "give it a sheet or a file of its own")
    return None


def _title_with_unit(sheet: Sheet, column: Column) -> Cell | None:
    above = [row[column.place] for row in sheet.titles[-1:] if column.place < len(row)]
    found = [cell for cell in above if (unit := unit_for(column.field, cell.text)) and unit.time_power]
    found += [cell for row in (*sheet.titles, *sheet.notes) for cell in row if _UNIT_IN_TITLE.search(cell.text)]
    return next(iter(found), None)


def _bare_numbers(column: Column, sheet: Sheet, reader: CellReader) -> list[float]:
    """The column's numbers other than zero that have no unit of their own."""
    bare = []
    for row in sheet.rows:
        with suppress(ModelError):
            if is_filled(row[column.place]) and not (reading := reader.read(row[column.place])).unit.is_stated:
                bare += [reading.number] if reading.number else []
    return bare


def warn_of_lost_unit(column: Column, sheet: Sheet, reader: CellReader, findings: Findings) -> None:
    """Warn of a time or a rate without a unit, if its size, a title or a note suggests that it is not in hours."""
    power = time_power_of(column.field)
    if not power or column.unit.is_stated or column.unit_place is not None:
        return
    heading, bare = sheet.header[column.place], _bare_numbers(column, sheet, reader)
    (low, high), title = _UNLIKELY.get(column.field, (0, 0)), _title_with_unit(sheet, column)
    if bare and (title or 2 * sum(low <= number < high for number in bare) >= len(bare)):
        taken_as, units = ("in hours", "years or days") if power > 0 else ("per hour", "FIT, FPMH or per year")
        message = f"the column '{heading.text}' has no unit, so it is read {taken_as}"
        hint = f'if it is not, write {{ {column.field} = "{heading.text}" UNIT }} after the path, with a unit such as '
        findings.warn(message + (f", whatever line {title.at.line} says" if title else ""), heading.at, hint + units)


def warn_of_percentages(column: Column, sheet: Sheet, reader: CellReader, findings: Findings) -> None:
    """Warn of shares under a heading in percent, and of percentages under `AFR`, which is mostly given so."""
    heading = sheet.header[column.place]
    if column.unit.percent and column.field in ("reliability", "availability"):
        if 0 < (most := max(_bare_numbers(column, sheet, reader), default=0)) <= 1:
            message = f"the column '{heading.text}' is in percent, so {most:g} is read as {most:g}%"
            findings.warn(message, heading.at, "if its numbers are shares of 1, take the % out of the heading")
    elif not column.unit.percent and column.unit.time_power and folded(heading.text) == "afr":
        most = max(_bare_numbers(column, sheet, reader), default=0)
        if most >= _UNLIKELY_AFR:
            message = f"the column '{heading.text}' has no %, so {most:g} is read as {most:.0%} a year"
            hint = f'for percentages, write {{ failure_rate = "{heading.text}" % per year }} after the path'
            findings.warn(message, heading.at, hint)
