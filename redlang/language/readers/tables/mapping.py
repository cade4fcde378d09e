"""Reads the braces after a table's path, which name its sheet, and the column and unit of any field."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ....model import ModelError
from ....model.diagnostics import did_you_mean
from ... import syntax
from .headings import name_and_note, time_power_of
from .sheet import Grid, Row, folded
from .units import NO_UNIT, Unit, unit_of

_FORM = 'write the heading in quotes, and any unit after it: failure_rate = "Base rate" FIT'


class Entry(NamedTuple):
    """`field = "heading" unit`, or `field(counter) = "heading"`."""

    field: str
    heading: syntax.Name
    unit: Unit = NO_UNIT
    counter: syntax.Name | None = None


def _words(node: syntax.Node) -> list[syntax.Name | str]:
    """What the parser took for an expression, as it was written."""
    if isinstance(node, syntax.Name):
        return [node]
    if isinstance(node, syntax.Numeral):
        return [node.text]
    if isinstance(node, syntax.Quantity):
        return [*_words(node.value), node.unit]
    if isinstance(node, syntax.Apply):
        parts = [_words(operand) for operand in node.operands]
        if node.operator == "pow" and all(len(part) == 1 and isinstance(part[0], str) for part in parts):
            return [f"{parts[0][0]}^{parts[1][0]}"]
        if node.operator in ("mul", "inv") or (node.operator == "add" and len(parts) == 1):
            return ["/"] * (node.operator == "inv") + [word for part in parts for word in part]
    raise ModelError("this is not a column", node.at, _FORM)


def _entry(field: syntax.Field) -> Entry:
    heading, *rest = _words(field.value)
    if not isinstance(heading, syntax.Name) or field.upper or field.chosen:
        raise ModelError("this is not a column", field.value.at, f"{_FORM}; for one value in every row, use 'defaults'")
    written = " ".join(word if isinstance(word, str) else word.text for word in rest)
    unit, name = unit_of(written), field.name.text
    wanted = time_power_of("mtbf" if name.lower() == "mttf" else name.lower())
    if unit is None or unit.time_power * wanted < 0:
        raise ModelError(f"'{written}' is not a unit that {name} can have", field.value.at, _FORM)
    return Entry(name, heading, unit, field.counter)


def read_entries(table: syntax.Table) -> dict[str, Entry]:
    """The entries in a table's braces, by their field in lower case. Raises `ModelError` for one that is no column."""
    entries: dict[str, Entry] = {}
    for field in table.columns:
        if field.name.text.lower() in entries:
            raise ModelError(f"{field.name.text} is stated twice", field.name.at)
        entries[field.name.text.lower()] = _entry(field)
    return entries


def places_of(heading: str, header: Row) -> list[int]:
    """The columns with this heading: as written, else whatever its case and spacing, else without its unit."""
    texts = [cell.text for cell in header]
    exact = [place for place, text in enumerate(texts) if text == heading]
    loose = exact or [place for place, text in enumerate(texts) if text and folded(text) == folded(heading)]
    return loose or [
        place for place, text in enumerate(texts) if text and folded(name_and_note(text)[0]) == folded(heading)
    ]


def place_of(entry: Entry, header: Row) -> int:
    """The column that an entry names. Raises `ModelError` unless there is just one."""
    places = places_of(entry.heading.text, header)
    if len(places) > 1:
        raise ModelError(f"the table has {len(places)} columns '{entry.heading.text}'", header[places[1]].at)
    if not places:
        raise no_column(entry, [header])
    return places[0]


def no_column(entry: Entry, rows: Sequence[Row]) -> ModelError:
    """The error for an entry whose heading is in none of `rows`."""
    texts = [cell.text for row in rows for cell in row if cell.text]
    widest = max(rows, key=lambda row: sum(bool(cell.text) for cell in row), default=[])
    listed = ", ".join(repr(cell.text) for cell in widest[:30] if cell.text)
    hint = did_you_mean(entry.heading.text, texts) or f"its columns are: {listed or 'none'}"
    return ModelError(f"the table has no column '{entry.heading.text}'", entry.heading.at, hint)


def check_all_found(entries: Mapping[str, Entry], grids: Sequence[Grid]) -> None:
    """Raise `ModelError` for an entry whose heading is nowhere near the top of any grid."""
    rows = [row for grid in grids for row in grid.head]
    for entry in entries.values():
        if not any(places_of(entry.heading.text, row) for row in rows):
            raise no_column(entry, rows)
