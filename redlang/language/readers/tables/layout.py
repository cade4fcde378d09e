"""Finds a table of parts or links in its file: the header, the columns that name a row, and the rows that are data."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ....model import Diagnostic, Location, ModelError
from ....model.diagnostics import did_you_mean
from .cells import is_quantity
from .columns import Column, Context, is_row_of_units, read_columns
from .headings import heading_of, letters_of
from .mapping import Entry, check_all_found, place_of, places_of
from .sheet import Grid, Row, Sheet, find_sheet, folded, headers_in
from .stray_units import other_table, with_columns_of_units
from .totals import is_called_total


class Key(NamedTuple):
    """A column that names or places a row, by its `field` in the braces or else by one of its usual `headings`."""

    field: str
    headings: tuple[str, ...]
    is_required: bool = True


class Layout(NamedTuple):
    """A table's rows, the places of its `keys` and of those that are `names`, and the columns that hold fields.

    Rows under the start of a `second_table` have that fault.
    """

    sheet: Sheet
    keys: dict[str, int]
    names: list[int]
    columns: list[Column]
    second_table: Diagnostic | None


def key_places(key: Key, header: Row, entries: Mapping[str, Entry]) -> list[int]:
    """The columns of a header that could be the key."""
    if key.field in entries:
        return places_of(entries[key.field].heading.text, header)
    taken = {place for entry in entries.values() for place in places_of(entry.heading.text, header)}
    letters = [letters_of(cell.text.strip("\"'")) if place not in taken else "" for place, cell in enumerate(header)]
    # "Component (old)" is no rival to "Component".
    found = next(
        ([p for p, text in enumerate(letters) if text == name] for name in key.headings if name in letters), []
    )
    return [place for place in found if header[place].text[-1] not in ")]"] or found


def _no_header(grids: Sequence[Grid], keys: Sequence[Key], at: Location) -> ModelError:
    required = [key.field for key in keys if key.is_required]
    rows = [row for grid in grids for row in grid.head]
    hint = "a row such as: " + ",".join([*required, "reliability", "cost"])
    if header := next((row for row in rows if len(row) > 1 and any(heading_of(cell.text) for cell in row)), None):
        texts = [cell.text for cell in header if cell.text and not heading_of(cell.text)]
        close = [text for text in texts if did_you_mean(text, required)]
        # Which two columns are the ends of a link is not for a hint to guess.
        guesses = [*close, *texts] if len(required) == 1 else ["..."] * len(required)
        named = ", ".join(f'{field} = "{text}"' for field, text in zip(required, guesses))
        hint = f"name the column in braces after the path, as in {{ {named} }}" if named else hint
        at = header[0].at
    wanted = " and a ".join(f"'{field}'" for field in required)
    return ModelError(f"the table has no header row with a {wanted} column", at, hint)


def find_table(grids: Sequence[Grid], keys: Sequence[Key], entries: Mapping[str, Entry], at: Location) -> Sheet:
    """The table whose header has the keys and the mapped columns. Raises `ModelError` unless just one sheet has."""
    required = [key for key in keys if key.is_required]

    def rank(row: Row) -> tuple[bool, ...] | None:
        if not all(key_places(key, row, entries) for key in required):
            return None
        has_fields = any(heading_of(cell.text) for cell in row) or len(entries) > len(required)
        has_mapped = all(places_of(entry.heading.text, row) for entry in entries.values())
        is_spelt_out = all(key.field in entries or places_of(key.field, row) for key in required)
        return has_mapped and has_fields, has_mapped, is_spelt_out, sum(bool(cell.text) for cell in row) > 1

    sheet = find_sheet(grids, lambda grid: headers_in(grid.head, rank))
    if sheet is None:
        check_all_found(entries, grids)
        raise _no_header(grids, keys, at)
    return sheet


def read_layout(sheet: Sheet, keys: Sequence[Key], entries: Mapping[str, Entry], context: Context) -> Layout:
    """What a table's columns hold. Raises `ModelError` if a mapped one is missing, or a heading is in doubt."""
    places = {}
    for key in keys:
        found = key_places(key, sheet.header, entries)
        if key.field in entries:
            found = [place_of(entries[key.field], sheet.header)]
        if len(found) > 1:
            raise ModelError(f"the table has two '{key.field}' columns", sheet.header[found[1]].at)
        if found:
            places[key.field] = found[0]
    names = [places[key.field] for key in keys if key.is_required]
    units = sheet.rows[0] if is_row_of_units(sheet.rows[0], names) else None
    rows = as_written = sheet.rows[units is not None :]
    if "group" in places:
        rows = _named_by_group(rows, places["group"], names[0])
    rows = [row for row in rows if not _is_remark(row, names, sheet.header)]
    notes = [row for row in as_written if sum(bool(cell.text) for cell in row) == 1]
    sheet = sheet._replace(rows=rows, notes=notes)
    parts = sheet._replace(rows=[row for row in rows if not is_called_total(row, names)] or rows)
    mapped = [(entry, place_of(entry, sheet.header)) for field, entry in entries.items() if field not in places]
    columns = read_columns(parts, units, mapped, places.values(), context)
    columns = with_columns_of_units(parts, columns, places.values(), context.findings)
    second_table = next(filter(None, (other_table(row, sheet, columns, names[0]) for row in as_written)), None)
    return Layout(sheet, places, names, columns, second_table)


def _is_remark(row: Row, names: Sequence[int], header: Row) -> bool:
    """A header, or a row without a name that is a total or holds no number: a note, or the title of a section."""
    if all(folded(row[place].text) == folded(header[place].text) for place in names):
        return not any(map(is_quantity, row))
    return not any(row[place].text for place in names) and (
        is_called_total(row, names) or not any(map(is_quantity, row))
    )


def _named_by_group(rows: list[Row], group_place: int, name_place: int) -> list[Row]:
    """The rows, each with its group before its name. A group is often written only above its rows, or on the first."""
    named, group = [], ""
    for row in map(list, rows):
        name = row[name_place]
        if not is_called_total(row, [name_place]):
            group = row[group_place].text or group
            row[name_place] = name._replace(text=f"{group} {name.text}".strip()) if name.text else name
        named.append(row)
    return named
