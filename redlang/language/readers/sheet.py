"""Finds the table in a CSV file as a spreadsheet saves it: its delimiter, its header and its rows."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...model import Location, ModelError
from ...model.diagnostics import did_you_mean
from ..builder import plain_spaces
from ..source import Source

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50


class Cell(NamedTuple):
    """A cell's trimmed text and its place."""

    text: str
    at: Location


class Sheet(NamedTuple):
    """A header and the rows under it, all of one length."""

    header: list[Cell]
    rows: list[list[Cell]]
    delimiter: str


def folded(heading: str) -> str:
    """A heading without its case and spacing."""
    return re.sub(r"[\s_-]+", "_", heading.strip()).casefold()


def _trimmed(text: str) -> str:
    return plain_spaces(text).replace("\u200b", "").replace("\ufeff", "").strip()


def _records(source: Source, delimiter: str, first_line: int) -> Iterator[list[Cell]]:
    lines = (line + "\n" for line in source.lines[first_line:])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = first_line + 1
    try:
        for record in reader:
            line, column, cells = source.lines[number - 1], 0, []
            for text in record:
                column = max(column, line.find(text, column))
                cells.append(Cell(_trimmed(text), source.location(number, column + 1, max(1, len(text)))))
                column = min(column + len(text) + 1, len(line))
            if (
                reader.line_num > number - first_line
                and sum(part.count('"') for part in source.lines[number - 1 :]) % 2
            ):
                raise csv.Error("a quote opened on this line is never closed")
            yield cells
            number = first_line + reader.line_num + 1
    except csv.Error as error:
        raise ModelError(f"the table cannot be read: {error}", source.location(number, 1)) from None


def _find_header(source: Source) -> tuple[int, str]:
    seen = []
    for number, line in enumerate(source.lines[:_HEADER_WITHIN]):
        for delimiter in _DELIMITERS:
            headings = [folded(_trimmed(text).strip("\"' ")) for text in line.split(delimiter)]
            if "component" in headings and sum(map(bool, headings)) > 1:
                return number, delimiter
            seen += headings
    close = next((heading for heading in seen if did_you_mean(heading, ["component"])), None)
    hint = f"it has '{close}'; did you mean 'component'?" if close else "a row such as: component,reliability,cost"
    raise ModelError("the table has no header row with a 'component' column", source.location(1, 1), hint)


def read_sheet(source: Source) -> Sheet:
    """The table in `source`. Lines above the header, empty rows, `#` comments and repeats of the header are skipped."""
    first_line, delimiter = _find_header(source)
    header, *records = _records(source, delimiter, first_line)
    headings = [cell.text for cell in header]
    rows = []
    for record in records:
        texts = [cell.text for cell in record]
        is_comment = bool(texts) and re.match(r"#(\s|$)", texts[0]) is not None
        if not any(texts) or is_comment or texts == headings:
            continue
        if any(texts[len(header) :]):
            hint = "a comma inside a number (1,000 or 0,9) splits it in two" if delimiter == "," else ""
            raise ModelError(f"this row has {len(record)} cells, but the header has {len(header)}", record[-1].at, hint)
        rows.append((record + [Cell("", record[-1].at)] * len(header))[: len(header)])
    if not rows:
        raise ModelError("the table has a header but no rows", header[0].at)
    return Sheet(header, rows, delimiter)
