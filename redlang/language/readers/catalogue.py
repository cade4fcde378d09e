"""Turns a table of parts into the statements that would say the same."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ...model import ModelError
from ...model.diagnostics import did_you_mean
from .. import syntax
from ..components import BUILTIN_FIELDS
from ..findings import Findings
from ..source import Source
from .cells import CURRENCY, CellReader, is_quantity
from .sheet import Cell, Sheet, folded, read_sheet

_HEADING = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|(%))?", re.DOTALL)
_TIME_WORDS = {"s": "s", "min": "min", "minutes": "min", "d": "d", "days": "d", "y": "y", "year": "y", "years": "y"}
_TIME_WORDS |= dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "h")


class _Column(NamedTuple):
    place: int
    name: syntax.Name
    counter: syntax.Name | None
    unit: str


def _unit(note: str, heading: Cell, field: str) -> str:
    """The unit that a built-in field's heading gives, as in `MTBF (years)`."""
    per, word = re.findall(r"^(1?\s*/\s*|per\s+)?(.*)$", note.lower(), re.DOTALL)[0]
    if word in _TIME_WORDS:
        return "/" * bool(per) + _TIME_WORDS[word]
    if per or word not in ("", "%", "fit"):
        raise ModelError(f"'{note}' is not a unit that {field} can have", heading.at, "use %, FIT, a time or /h, /y")
    return word


def _column(sheet: Sheet, place: int, wanted: Collection[str], findings: Findings) -> _Column | None:
    """The field in a column, or None if the column holds text that the model does not use."""
    heading = sheet.header[place]
    parts = _HEADING.fullmatch(heading.text)
    assert parts is not None
    key, note = folded(parts[1]), parts[2] or parts[3] or ""
    cells = [row[place] for row in sheet.rows if row[place].text]
    if not cells:
        return None
    if not key:
        if sheet.delimiter == "," and place and all(map(is_quantity, cells)):
            raise ModelError(
                "this cell has no heading", cells[0].at, "a comma inside a number (1,000) splits it in two"
            )
        return None
    counter = syntax.Name(heading.at, "n") if note == "n" else None
    for builtin in BUILTIN_FIELDS:
        if key.replace("_", "") == builtin.replace("_", ""):
            return _Column(
                place, syntax.Name(heading.at, builtin), counter, "" if counter else _unit(note, heading, key)
            )
    used = [name for name in wanted if name == parts[1]] or [name for name in wanted if folded(name) == key]
    if not used and not counter and not all(map(is_quantity, cells)):
        if guess := did_you_mean(key, BUILTIN_FIELDS):
            findings.warn(f"the column '{heading.text}' is not a field, so it is ignored", heading.at, guess)
        return None
    if len({sign for cell in cells for sign in CURRENCY.findall(cell.text)}) > 1:
        raise ModelError(f"the column '{heading.text}' mixes currencies", heading.at)
    return _Column(place, syntax.Name(heading.at, used[0] if used else key), counter, "")


def _name(cell: Cell) -> syntax.Name:
    return syntax.Name(cell.at, cell.text, quoted=True)


def _share_formulas(component: syntax.Component, written: list[dict[str, str]]) -> None:
    """A formula that every option's row repeats is the component's, as if stated outside the options."""
    for field in list(component.options[0].fields):
        name = field.name.text
        if field.counter and all(row.get(name) == written[0][name] for row in written):
            component.fields.append(field)
            for option in component.options:
                option.fields = [own for own in option.fields if own.name.text != name]


def read_catalogue(source: Source, wanted: Collection[str], findings: Findings) -> list[syntax.Component]:
    """The components in a table. Headings match the names in `wanted` whatever their case and spacing."""
    findings.add(source.warnings)
    sheet = read_sheet(source)
    keys = [folded(cell.text) for cell in sheet.header]
    for place, key in enumerate(keys):
        if key in ("component", "option") and key in keys[:place]:
            raise ModelError(f"the table has two '{key}' columns", sheet.header[place].at)
    if "component" not in keys:
        raise ModelError("the header has no 'component' column", sheet.header[0].at)
    places = [place for place, key in enumerate(keys) if key not in ("component", "option")]
    columns = [column for place in places if (column := _column(sheet, place, wanted, findings))]
    decisive = [column for column in columns if column.name.text in (*BUILTIN_FIELDS, *wanted)]
    reader = CellReader((row[column.place] for row in sheet.rows for column in decisive), sheet.delimiter)

    components: dict[str, syntax.Component] = {}
    plain_rows: dict[str, Cell] = {}
    written: dict[str, list[dict[str, str]]] = {}
    for row in sheet.rows:
        owner, option = row[keys.index("component")], row[keys.index("option")] if "option" in keys else None
        filled = [column for column in columns if row[column.place].text]
        with findings.recording():
            if not owner.text:
                raise ModelError("this row names no component", owner.at, "repeat the name on each option's row")
            fields = [
                syntax.Field(syntax.Name(cell.at, column.name.text), column.counter, reader.value(cell, column.unit))
                for column in filled
                for cell in [row[column.place]]
            ]
            component = components.setdefault(owner.text, syntax.Component(owner.at, _name(owner), [], []))
            if option and option.text:
                component.options.append(syntax.OptionEntry(_name(option), fields))
                written.setdefault(owner.text, []).append(
                    {column.name.text: row[column.place].text for column in filled}
                )
            elif (first := plain_rows.setdefault(owner.text, owner)) is not owner:
                hint = "name alternatives in an 'option' column"
                raise ModelError(f"'{owner.text}' already has a row, on line {first.at.line}", owner.at, hint)
            else:
                component.fields = fields
    for name, rows in written.items():
        _share_formulas(components[name], rows)
    return list(components.values())
