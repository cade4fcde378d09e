"""Proposes the braces for a table that no model has read yet. Only `redlang new` guesses, and it writes each down."""

import re
import statistics
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ....model import ModelError
from . import catalogue, links
from .cells import CellReader, is_filled, is_quantity
from .headings import LIVES, counts_parts, heading_of, likely_life, note_in, unit_for
from .layout import key_places
from .sheet import Grid, Row, Sheet, find_sheet, headers_in
from .totals import is_called_total

_COST = re.compile(r"(?i)cost|price|capex|preis|kosten|prix|coût")
_OF_ALL = re.compile(r"(?i)total|\bext|sum\b|gesamt")
_NAME = re.compile(r"(?i)name|item|part|ref|designat|\btag|\bid\b|descr|equip|device|asset|unit\b|bauteil|komponente")


class Guess(NamedTuple):
    """`field = "heading" unit`, and any `doubt` that the user should settle."""

    field: str
    heading: str
    unit: str = ""
    doubt: str = ""


class Proposal(NamedTuple):
    """The entries for a table's braces, and whether its rows are links."""

    guesses: list[Guess]
    is_network: bool


def _rank(row: Row) -> tuple[bool, ...] | None:
    filled = [cell for cell in row if cell.text]
    if len(filled) < 2 or not any(likely_life(cell.text) for cell in filled):
        return None
    has_known = any((known := heading_of(cell.text)) and known.field in LIVES for cell in filled)
    return not any(map(is_quantity, filled)), len(filled) > 2, has_known


class _Table:
    def __init__(self, sheet: Sheet) -> None:
        self.header, self.sheet = sheet.header, sheet
        self.places = [place for place, cell in enumerate(self.header) if cell.text]
        self.rows = [row for row in sheet.rows if any(map(is_quantity, row)) and not is_called_total(row, ())]
        self.rows = self.rows or sheet.rows

    def filled(self, place: int) -> int:
        return sum(is_filled(row[place]) for row in self.rows)

    def is_numeric(self, place: int) -> bool:
        return 2 * sum(is_quantity(row[place]) or bool(row[place].fault) for row in self.rows) > self.filled(place)

    def tell_rows_apart(self, *places: int) -> bool:
        named = {tuple(row[place].text for place in places) for row in self.rows if row[places[0]].text}
        return len(named) == len(self.rows)

    def guess(self, field: str, place: int, doubt: str = "") -> Guess:
        return Guess(field, self.header[place].text, doubt=doubt)

    def measured(self, field: str, place: int) -> Guess:
        """The column, with the likeliest unit if the table states none."""
        guess, cells = self.guess(field, place), [row[place] for row in self.rows if is_filled(row[place])]
        if not heading_of(guess.heading):
            guess = guess._replace(doubt=f"'{guess.heading}' is taken for the {field}")
        known, under = heading_of(guess.heading), unit_for(field, self.sheet.rows[0][place].text)
        if note_in(guess.heading, field) or (known and known.implied.is_stated) or (under and under.is_stated):
            return guess
        reader, bare = CellReader(cells, self.sheet.delimiter), []
        for cell in cells:
            with suppress(ModelError):
                reading = reader.read(cell)
                bare += [reading.number] if reading.number and not reading.unit.is_stated else []
        if not bare:
            return guess
        typical = statistics.median(bare)
        unit = {"failure_rate": "FIT" if typical >= 0.1 else "/h", "mtbf": "years" if typical < 100 else "hours"}
        likeliest = {**unit, "mttr": "hours"}.get(field, "%" * (max(bare) > 1))
        doubt = f"'{guess.heading}' states no unit, and is taken for the {field} in {likeliest}"
        return guess._replace(unit=likeliest, doubt=doubt) if likeliest else guess

    def names(self, taken: Sequence[int]) -> list[Guess]:
        usual, option = (key_places(key, self.header, {}) for key in catalogue.KEYS[:2])
        if usual and option:
            return [self.guess("component", usual[0]), self.guess("option", option[0])]
        free = [place for place in self.places if place not in taken]
        texts = [place for place in free if not self.is_numeric(place)]
        ordered = sorted(free, key=lambda p: (p not in usual, p not in texts, not _NAME.search(self.header[p].text)))
        if not ordered:
            raise ModelError("no column names the parts", self.header[0].at)
        first = ordered[0]
        groups = [place for place in texts if place < first]
        if not self.tell_rows_apart(first) and usual and groups:
            return [self.guess("component", first), self.guess("group", groups[-1])]
        return [self.guess("component", next(filter(self.tell_rows_apart, ordered), first))]

    def propose(self) -> Proposal:
        numeric = [place for place in self.places if self.is_numeric(place)]
        headings = {place: self.header[place].text for place in self.places}
        lives = [p for p in self.places if likely_life(headings[p]) and (p in numeric or heading_of(headings[p]))]
        if not lives:
            raise ModelError("no column of numbers says how reliable a part is", self.header[0].at)
        life = min(
            lives, key=lambda p: (bool(_OF_ALL.search(headings[p])), not heading_of(headings[p]), -self.filled(p))
        )
        field = likely_life(headings[life])
        found = {life: self.measured(field, life)}
        for place in numeric:
            known, fields = heading_of(headings[place]), {guess.field for guess in found.values()}
            is_whole = self.filled(place) >= self.filled(life)
            if known and known.field == "mttr" and field in ("mtbf", "failure_rate") and is_whole:
                found |= {} if "mttr" in fields else {place: self.measured("mttr", place)}
            elif place != life and counts_parts(headings[place]) and "parts" not in fields:
                doubt = (
                    f"all the parts that '{headings[place]}' counts must work; if they back each other up, say units"
                )
                found[place] = self.guess("parts", place, doubt)
            elif _COST.search(headings[place]) and not _OF_ALL.search(headings[place]) and is_whole:
                found |= {} if "cost" in fields else {place: self.guess("cost", place)}
        ends = [key_places(key, self.header, {}) for key in links.KEYS[:2]]
        if all(ends):
            return Proposal([self.guess("from", ends[0][0]), self.guess("to", ends[1][0]), *found.values()], True)
        return Proposal([*self.names([*found, *lives]), *found.values()], False)


def propose(grids: Sequence[Grid]) -> Proposal:
    """The likeliest columns. Raises `ModelError` unless just one sheet has a column of failure data."""
    sheet = find_sheet(grids, lambda grid: headers_in(grid.head, _rank))
    if sheet is None:
        hint = "look for a rate, MTBF, reliability or availability, and name its column in a model's braces"
        raise ModelError("no heading seems to say how reliable a part is", grids[0].at, hint)
    guesses, is_network = _Table(sheet).propose()
    title = sheet.header[0].at.sheet
    return Proposal([Guess("sheet", title), *guesses] if title else guesses, is_network)
