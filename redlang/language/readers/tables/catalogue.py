"""Turns a table of parts into the statements that would say the same."""

import re
from collections.abc import Iterable, Iterator, Mapping

from ....model import Diagnostic
from ... import syntax
from ...findings import Findings
from .cells import is_filled, is_quantity
from .columns import Context
from .headings import LIVES
from .layout import Key, Layout, read_layout
from .mapping import Entry
from .rows import Record, name_in, read_records
from .sheet import Sheet, folded, reads_as_note

_NAMES = ("component", "componentname", "name", "event", "basicevent", "eventname", "equipment", "partname", "part")
KEYS = (Key("component", _NAMES), Key("option", ("option",), is_required=False), Key("group", (), is_required=False))
_GROUP = re.compile(r"group|(?:sub_?)?(?:system|assembly)|area|section|site|module|board|train|location|plant|parent")


def _group_column(layout: Layout, first: Record, second: Record) -> int | None:
    """The column that may set two rows of one name apart: one that is named as a group, or stands before the names."""
    header, rows = layout.sheet.header, layout.sheet.rows
    used = {*layout.keys.values(), *(column.place for column in layout.columns if column.is_needed)}
    places = [place for place in range(len(header)) if place not in used and header[place].text]
    named = [place for place in places if _GROUP.search(folded(header[place].text))]
    before = [p for p in places if p < layout.keys["component"] and not any(is_quantity(row[p]) for row in rows[:20])]
    return next((p for p in (*named, *before) if _group(layout, first, p) != _group(layout, second, p)), None)


def _group(layout: Layout, record: Record, place: int) -> str:
    """A group is often written on its first row only."""
    group = ""
    for row in layout.sheet.rows:
        group = row[place].text or group
        if row is record.row:
            break
    return group


def _second_row(layout: Layout, first: Record, second: Record, explains: bool) -> Diagnostic:
    earlier, owner = (record.row[layout.keys["component"]] for record in (first, second))
    line = f"{'row' if owner.at.sheet else 'line'} {earlier.at.line}"
    place = _group_column(layout, first, second) if explains else None
    if place is None:
        hint = "give each part a name of its own, or name alternatives in an 'option' column"
        return Diagnostic(f"'{owner.text}' already has a row, on {line}", owner.at, hint)
    heading, groups = layout.sheet.header[place].text, [_group(layout, record, place) for record in (first, second)]
    message = f"'{owner.text}' names two parts: one in {heading} '{groups[0]}', on {line}, and one in '{groups[1]}'"
    hint = f"to call this one '{groups[1]} {owner.text}', write {{ group = \"{heading}\" }} after the path"
    return Diagnostic(message, owner.at, hint)


def _share_formulas(component: syntax.Component, records: list[Record], layout: Layout) -> None:
    """A formula that every option's row repeats is the component's, as if stated outside the options."""
    for column in layout.columns:
        if column.counter and len({record.row[column.place].text for record in records}) == 1:
            component.fields += [field for field in records[0].fields if field.name.text == column.field]
            for option in component.options:
                option.fields = [field for field in option.fields if field.name.text != column.field]


def _titles_and_notes(layout: Layout, candidates: Iterable[Record], context: Context) -> list[str]:
    """The names of rows that hold nothing else, where a part would need more: titles of sections, and notes."""
    has_life = any(column.field in LIVES for column in layout.columns)
    if not has_life or any(field.lower() in (*LIVES, "mttf") for field in context.defaults):
        return []
    lone = [record.row[layout.names[0]] for record in candidates if sum(bool(cell.text) for cell in record.row) == 1]
    notes = [cell.text for cell in lone if reads_as_note(cell)]
    # With few columns, a lone name may as well be a part whose data is missing.
    titles = [cell for cell in lone if not reads_as_note(cell)] if len(layout.sheet.header) > 2 else []
    for cell in titles[:1]:
        others = f", as are {len(titles) - 1} more like it" * (len(titles) > 1)
        context.findings.warn(f"'{cell.text}' is alone in its row, so it is skipped as a title{others}", cell.at)
    return [*notes, *(cell.text for cell in titles)]


def _fitted(records: Iterable[Record], layout: Layout, findings: Findings) -> Iterator[Record]:
    """The rows but for those with a count of zero, as a bill of materials marks what is not fitted."""
    has_counts = any(column.field == "parts" and not column.is_resource for column in layout.columns)
    for record in records:
        counts = [field.value for field in record.fields if has_counts and field.name.text == "parts"]
        if counts and isinstance(counts[0], syntax.Numeral) and not float(counts[0].text):
            findings.warn("this row counts no parts, so it is left out", counts[0].at)
        else:
            yield record


def read_catalogue(
    sheet: Sheet, entries: Mapping[str, Entry], context: Context, has_titles: bool = True
) -> list[syntax.Component]:
    """The components in a table. What is wrong with a row is among its component's `faults`.

    Raises `ModelError` for what is wrong with the table as a whole.
    """
    layout = read_layout(sheet, KEYS, entries, context)
    components: dict[str, syntax.Component] = {}
    plain: dict[str, Record] = {}
    of_options: dict[str, list[Record]] = {}
    explained = 0
    for record in _fitted(read_records(layout, context.findings), layout, context.findings):
        owner = record.row[layout.keys["component"]]
        option = record.row[layout.keys["option"]] if "option" in layout.keys else None
        if not owner.text:
            context.findings.error("this row names no component", owner.at, "repeat the name on each option's row")
            continue
        if owner.text not in components:
            components[owner.text] = syntax.Component(owner.at, name_in(owner), [], [], from_table=True)
        component = components[owner.text]
        component.faults += record.faults
        if owner.fault:
            context.findings.error(owner.fault, owner.at)
        elif option and is_filled(option):
            component.options.append(syntax.OptionEntry(name_in(option), record.fields))
            of_options.setdefault(owner.text, []).append(record)
        elif plain.setdefault(owner.text, record) is record:
            component.fields = record.fields
        elif not component.faults:
            # Looking for the group takes a pass over the table, so it is done for the first few.
            explained += 1
            component.faults = (_second_row(layout, plain[owner.text], record, explained <= 100),)
    for name, records in of_options.items():
        _share_formulas(components[name], records, layout)
    candidates = (record for name, record in plain.items() if has_titles and name not in of_options)
    for name in _titles_and_notes(layout, candidates, context):
        if not components[name].faults:
            del components[name]
    return list(components.values())
