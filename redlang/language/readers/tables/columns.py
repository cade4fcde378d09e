"""Decides what each column of a table holds: by the model's mapping first, and then by its heading."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ....model import ModelError
from ....model.diagnostics import did_you_mean
from ... import syntax
from ...findings import Findings
from .cells import check_one_measure, is_filled, is_quantity
from .headings import (
    FIELDS,
    LIVES,
    counts_parts,
    heading_of,
    is_no_resource,
    likely_life,
    name_and_note,
    note_in,
    time_power_of,
    unit_for,
)
from .mapping import Entry
from .sheet import Cell, Row, Sheet, folded
from .units import NO_UNIT, Unit, unit_of

_FIRST_FIELDS = (*LIVES[:7], "mttr", "need", "strategy", "switch", "beta")
_OF_AVAILABILITY = {"availability", "unavailability", "pfd", "failure_frequency", "downtime_per_year"}
_LEVELS = ("bom_level", "indenture", "indenture_level", "level", "lvl")
_UNIT_HINT = "use %, FIT, FPMH, a time, or a rate such as /h, /y or per 10^6 h"


class Column(NamedTuple):
    """The column at `place` holds `field`. With a `counter` its cells are formulas in the number of units.

    One that `is_needed` is a built-in field or a resource in use, so that a bad cell in it is an error. The column at
    `unit_place` gives each row's unit.
    """

    place: int
    field: str
    unit: Unit = NO_UNIT
    counter: syntax.Name | None = None
    is_needed: bool = True
    is_resource: bool = False
    unit_place: int | None = None


class Context(NamedTuple):
    """What the model tells a table: the names that its goals use, whether it has a mission, and its default fields."""

    goal_words: Collection[str]
    has_mission: bool
    defaults: Collection[str]
    findings: Findings


def _unit(field: str, notes: Sequence[Cell], stated: Unit = NO_UNIT) -> Unit:
    """The one unit that `notes` give a built-in field, such as its heading's and that in a row of units."""
    for note in notes:
        unit = unit_for(field, note.text)
        if unit is None:
            hint = f'{_UNIT_HINT}; or name the column and its unit in braces: {{ {field} = "heading" unit }}'
            raise ModelError(f"'{note.text}' is not a unit that {field} can have", note.at, hint)
        if (joined := stated.joined(unit)) is None:
            raise ModelError(f"this column has two units: '{note.text}' is not the one stated before it", note.at)
        stated = joined
    return stated


class _Columns:
    def __init__(self, sheet: Sheet, units: Row | None, context: Context) -> None:
        self.sheet, self.units, self.context, self.findings = sheet, units, context, context.findings
        self.wanted = [word for word in context.goal_words if word.lower() not in _FIRST_FIELDS]

    def cells(self, place: int) -> list[Cell]:
        return [row[place] for row in self.sheet.rows if is_filled(row[place])]

    def notes(self, place: int, note: str) -> list[Cell]:
        under = [self.units[place]] if self.units and is_filled(self.units[place]) else []
        return [self.sheet.header[place]._replace(text=note), *under]

    def resource(self, place: int, name: str, counter: syntax.Name | None, unit: Unit = NO_UNIT) -> Column:
        if name in self.wanted:
            check_one_measure(self.cells(place), self.sheet.header[place])
        return Column(place, name, unit, counter, name in self.wanted, True)

    def mapped(self, entry: Entry, place: int) -> Column:
        heading, field = self.sheet.header[place], entry.field.lower()
        if field not in FIELDS or entry.field in self.wanted or entry.counter:
            return self.resource(place, entry.field, entry.counter, entry.unit)._replace(is_needed=True)
        field = "mtbf" if field == "mttf" else field
        known = heading_of(heading.text)
        implied = known.implied if known and known.field == field else NO_UNIT
        notes = self.notes(place, note_in(heading.text, field))
        if not entry.unit.is_stated:
            has_units = field in LIVES or time_power_of(field)
            notes = [note for note in notes if has_units or unit_for(field, note.text)]
            return Column(place, field, _unit(field, notes, implied))
        for unit in [implied, *(unit_for(field, note.text) for note in notes)]:
            if unit and entry.unit.joined(unit) != entry.unit:
                message = f"the table gives '{heading.text}' another unit; the one stated here is used"
                self.findings.warn(message, entry.heading.at)
        return Column(place, field, entry.unit)

    def built_in(self, place: int) -> tuple[int, Column] | None:
        """The built-in field that a heading names, and how plainly: 2 as the language first did, 1 by a later name."""
        heading, cells = self.sheet.header[place], self.cells(place)
        known = heading_of(heading.text)
        if known and known.is_literal and known.field in _FIRST_FIELDS:
            counter = syntax.Name(heading.at, "n") if known.note == "n" else None
            return 2, Column(place, known.field, counter=counter)
        if not known or self.goal_word(heading.text):
            return None
        has_values = any(is_quantity(cell) or cell.fault for cell in cells)
        if has_values or (known.is_literal and known.field in LIVES):
            return int(unit_for(known.field, known.note) is not None), Column(place, known.field)
        return None

    def with_unit(self, column: Column) -> Column:
        known = heading_of(self.sheet.header[column.place].text)
        assert known is not None
        notes = self.notes(column.place, known.note)
        if column.counter or column.field in ("capacity", "parts", "units", "crews"):
            return column._replace(is_resource=column.field == "capacity")
        return column._replace(unit=_unit(column.field, notes, known.implied))

    def goal_word(self, heading: str) -> str:
        name = name_and_note(heading)[0]
        return name if name in self.wanted else next((word for word in self.wanted if folded(word) == folded(name)), "")

    def other(self, place: int, taken: Collection[str]) -> Column | None:
        """A resource, or None for a column of text that the model does not use."""
        heading, cells = self.sheet.header[place], self.cells(place)
        name, note = name_and_note(heading.text)
        counter = syntax.Name(heading.at, "n") if note == "n" else None
        if word := self.goal_word(heading.text):
            return None if word in taken else self.resource(place, word, counter)
        key = folded(name)
        if counts_parts(heading.text) and not {"parts", "units"} & set(taken):
            self.warn_of_count(heading, cells)
            return None
        if not set(LIVES) & set(taken) and (field := likely_life(heading.text)) and any(map(is_quantity, cells)):
            hint = f'if it is the {field}, write {{ {field} = "{heading.text}" }} after the path, with any unit'
            self.findings.warn(f"the column '{heading.text}' is not read as failure data", heading.at, hint)
            return None
        if key in _LEVELS and all(map(is_quantity, cells)) and len({cell.text for cell in cells}) > 1:
            message = f"the column '{heading.text}' is not used, so an assembly counts as well as the parts under it"
            self.findings.warn(message, heading.at, "name the rows of one level in the structure, in place of 'all'")
            return None
        if not counter and not all(map(is_quantity, cells)):
            if (guess := did_you_mean(key, _FIRST_FIELDS)) and any(cell.text[:1].isdigit() for cell in cells):
                self.findings.warn(f"the column '{heading.text}' is not a field, so it is ignored", heading.at, guess)
            return None
        return None if key in taken or key in FIELDS else self.resource(place, key, counter)

    def warn_of_count(self, heading: Cell, cells: list[Cell]) -> None:
        if any(cell.text != "1" for cell in cells):
            hint = (
                f'in braces after the path, write parts = "{heading.text}" if all must work, '
                f'or units = "{heading.text}" if they back each other up'
            )
            self.findings.warn(f"the column '{heading.text}' is not used, so each row counts once", heading.at, hint)

    def reason_to_leave(self, column: Column, rank: int, rivals: list[tuple[int, Column]]) -> str:
        """Why a column that seems to hold a built-in field is not read as one."""
        for its_rank, rival in rivals:
            overlaps = any(is_filled(row[column.place]) and is_filled(row[rival.place]) for row in self.sheet.rows)
            if rival is not column and overlaps and rank < 2 and (its_rank, -rival.place) > (rank, -column.place):
                heading = self.sheet.header[rival.place]
                if its_rank == rank and rival.field == column.field:
                    own = self.sheet.header[column.place]
                    hint = f'pick one in braces after the path: {{ {column.field} = "{heading.text}" }}'
                    raise ModelError(f"both '{heading.text}' and '{own.text}' could be {column.field}", own.at, hint)
                return f"'{heading.text}' is read instead"
        return ""

    def is_idle_in_a_mission(self, column: Column, columns: list[tuple[int, Column]]) -> bool:
        """Whether a model of reliability leaves out a column of repairs or tests that is not spelt as the field is.

        Beside a life that is so spelt, a column such as `Repair time` has always been left out, and so it stays.
        """
        if not self.context.has_mission or _OF_AVAILABILITY & {*map(str.lower, self.context.goal_words)}:
            return False
        lives = [(rank, life.field) for rank, life in columns if life.field in LIVES]
        is_repairable = not lives or any(field in ("failure_rate", "mtbf") for _, field in lives)
        is_as_first_spelt = bool(lives) and all(rank == 2 for rank, _ in lives)
        return column.field == "test_interval" or (
            _subject(column.field) == "mttr" and (is_as_first_spelt or not is_repairable)
        )

    def read(self, entries: Sequence[tuple[Entry, int]], skipped: Collection[int]) -> list[Column]:
        columns = [self.mapped(entry, place) for entry, place in entries]
        done = {*skipped, *(column.place for column in columns)}
        places = [place for place in range(len(self.sheet.header)) if place not in done and self.cells(place)]
        for place in places:
            self.check_has_heading(place)
        places = [place for place in places if self.sheet.header[place].text]
        found = [pair for pair in map(self.built_in, places) if pair]
        stated = [(3, column) for column in columns]
        for rank, column in found:
            rivals = [pair for pair in (*stated, *found) if _subject(pair[1].field) == _subject(column.field)]
            is_overruled = any(its_rank == 3 for its_rank, _ in rivals)
            reason = self.reason_to_leave(column, min(rank, 1) if is_overruled else rank, rivals)
            if not reason and rank < 2 and self.is_idle_in_a_mission(column, [*stated, *found]):
                reason = "the model is one of reliability over a mission"
            if reason:
                if not is_overruled:
                    heading, field = self.sheet.header[column.place], column.field
                    hint = f'to use it, write {{ {field} = "{heading.text}" }} after the path'
                    self.findings.warn(f"the column '{heading.text}' is ignored: {reason}", heading.at, hint)
            else:
                columns.append(self.with_unit(column))
        taken, done = [column.field for column in columns], {column.place for _, column in found}
        others = [other for place in places if place not in done and (other := self.other(place, taken))]
        if entries or any(rank < 2 and column.field in LIVES for rank, column in found):
            # Such a table was not made for redlang, so its line numbers and workings are not meant as resources.
            others = [other for other in others if other.is_needed or not is_no_resource(other.field)]
        repeated = [column.field for column in others]
        columns += [column for column in others if column.is_needed or repeated.count(column.field) == 1]
        return sorted(columns, key=lambda column: column.place)

    def check_has_heading(self, place: int) -> None:
        cells = self.cells(place)
        if not self.sheet.header[place].text and self.sheet.delimiter == "," and place and all(map(is_quantity, cells)):
            raise ModelError(
                "this cell has no heading", cells[0].at, "a comma inside a number (1,000) splits it in two"
            )


def _subject(field: str) -> str:
    """A unit can state only one field of each subject."""
    return "life" if field in LIVES else "mttr" if field == "repair_rate" else field


def is_row_of_units(row: Row, keys: Collection[int]) -> bool:
    """Whether a row holds no number, and has only units where other rows have names."""
    if any(is_quantity(cell) for cell in row) or not any(cell.text for cell in row):
        return False
    names = [row[place].text for place in keys if is_filled(row[place])]
    return all(
        re.fullmatch(r"(?i)[(\[]?\s*(units?|einheit|unité|text|name|-)\s*[)\]]?:?", name) for name in names
    ) and (not names or any(unit_of(cell.text) for cell in row if cell.text and cell.text not in names))


def read_columns(
    sheet: Sheet, units: Row | None, entries: Sequence[tuple[Entry, int]], skipped: Collection[int], context: Context
) -> list[Column]:
    """The columns that hold fields: the `entries` at their places, and any others but those `skipped`.

    `units` is the row of units, if there is one. Raises `ModelError` for a unit that is not understood, or two columns
    that could be the same field.
    """
    return _Columns(sheet, units, context).read(entries, skipped)
