"""Sees the sheets of an `.xlsx` workbook as grids of cells, each as the spreadsheet shows it."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Any

from openpyxl import load_workbook
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries

from ....model import Location, ModelError, caps
from ....model.diagnostics import did_you_mean
from ... import syntax
from .records import cell_of
from .sheet import HEADER_WITHIN, Cell, Grid, Row, check_cell_count, folded
from .units import unit_of

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]+[0-9]+:[A-Z]+[0-9]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_NOT_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_NO_VALUE = "this formula has no stored value: open the workbook in a spreadsheet program, and save it again"


@contextmanager
def _reading(file: str) -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They concern features that would be lost on saving.
        try:
            yield
        except (ModelError, MemoryError):
            raise
        except Exception as error:  # A damaged file raises whatever the zip, XML or cell code first trips on.
            message = f"this is not a workbook that can be read: {error.__cause__ or error}"
            raise ModelError(message, Location(file), "save it again as .xlsx, or as CSV") from None


@cache
def _format_of(number_format: str) -> tuple[bool, str, int]:
    """Whether a format shows a percentage, the unit that it shows after the number, and the digits that it pads to."""
    positive = number_format.partition(";")[0]
    literal = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(positive)).strip()
    unit = literal if (understood := unit_of(literal)) and understood.is_stated else ""
    return "%" in _LITERAL.sub("", positive), unit, len(positive) if set(positive) == {"0"} else 0


def _shown(stored: Any, at: Location) -> Cell:
    value = stored.value
    if stored.data_type == "e":
        return Cell(str(value), at, fault=f"the cell holds the error {value}")
    if isinstance(value, time):
        return cell_of(datetime.combine(date.min, value) - datetime.min, at)
    if isinstance(value, date):
        return Cell(value.isoformat().removesuffix("T00:00:00"), at, fault="the cell holds a date, not a number")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return cell_of(value, at)
    # A spreadsheet keeps 15 digits, and the rest is the noise of its formulas; but a chance near 1 needs them all.
    text = repr(value) if isinstance(value, int) or 0.999999 < value < 1 else f"{value:.15g}"
    is_percentage, unit, digits = _format_of(stored.number_format)
    if is_percentage:
        text = f"{Decimal(text).scaleb(2):f} %"
    return Cell(f"{text.zfill(digits)} {unit}".strip(), at, True)


class _Worksheet:
    def __init__(self, content: bytes, sheet: Any, markup: bytes, may_be_uncalculated: bool, file: str) -> None:
        self.content, self.sheet, self.file, self.may_be_uncalculated = content, sheet, file, may_be_uncalculated
        self.has_formulas = _FORMULA.search(markup) is not None
        self.cell_count = markup.count(b"<c ") + markup.count(b":c ")
        self.merged_down_to: dict[int, dict[int, int]] = defaultdict(dict)
        for reference in _MERGED.findall(markup):
            left, top, _, bottom = range_boundaries(reference.decode())
            self.merged_down_to[top][left] = bottom

    def stored_rows(self, sheet: Any) -> Iterator[tuple[int, Any]]:
        sheet.reset_dimensions()  # Programs state them wrongly, and cells beyond them would be lost.
        count = 0
        for line, row in enumerate(sheet.iter_rows(), 1):
            count += len(row) or 1
            check_cell_count(count, Location(self.file, sheet=self.sheet.title))
            yield line, row

    def without_values(self, stored: list[tuple[int, Any]]) -> set[tuple[int, int]]:
        """The formulas that were never calculated. Some programs store nothing for them, and others store 0."""
        written = load_workbook(io.BytesIO(self.content), read_only=True, keep_links=False)[self.sheet.title]
        results = {
            (line, column): result
            for (line, row), (_, formulas) in zip(stored, self.stored_rows(written))
            for column, (result, formula) in enumerate(zip(row, formulas), 1)
            if formula.data_type == "f"
        }
        if self.may_be_uncalculated and all(result.value == 0 for result in results.values()):
            return set(results)
        return {place for place, result in results.items() if result.value is None and result.data_type == "n"}

    def rows(self, count: int | None = None) -> list[Row]:
        """The first rows, or all. A merged cell's value holds in each of its rows."""
        with _reading(self.file):
            check_cell_count(0 if count else self.cell_count, Location(self.file, sheet=self.sheet.title))
            stored = list(islice(self.stored_rows(self.sheet), count))
            valueless = self.without_values(stored) if self.has_formulas else set()
            rows: list[Row] = []
            merged: dict[int, tuple[int, Cell]] = {}
            for line, row in stored:
                cells = {}
                for column, cell in enumerate(row, 1):
                    if (line, column) in valueless:
                        cells[column] = Cell("=", self.place(line, column), fault=_NO_VALUE)
                    elif cell.value is not None:
                        cells[column] = _shown(cell, self.place(line, column))
                merged = {column: entry for column, entry in merged.items() if entry[0] >= line}
                if cells:
                    cells |= {
                        column: cell._replace(at=self.place(line, column)) for column, (_, cell) in merged.items()
                    }
                for column, bottom in self.merged_down_to.get(line, {}).items():
                    if column in cells:
                        merged[column] = (bottom, cells[column])
                columns = range(1, max(cells, default=0) + 1)
                rows.append([cells.get(column) or Cell("", self.place(line, column)) for column in columns])
            return rows

    def place(self, line: int, column: int) -> Location:
        return Location(self.file, line, column, sheet=self.sheet.title)

    def grid(self) -> Grid:
        is_hidden = self.sheet.sheet_state != "visible"
        return Grid(self.rows(HEADER_WITHIN), lambda start: self.rows()[start:], self.place(1, 1), is_hidden=is_hidden)


def workbook_grids(content: bytes, file: str, named: syntax.Name | None) -> list[Grid]:
    """The sheet that is `named`, or else all. Raises `ModelError` if there is none, or the file is unsound or huge."""
    with _reading(file):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > caps.WORKBOOK_BYTES:
                message = f"the workbook unpacks to more than the limit of {caps.WORKBOOK_BYTES // 10**6} MB"
                raise ModelError(message, Location(file), "save the one sheet by itself")
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        reader.read()
        sheets = {sheet.title: sheet for sheet in reader.wb.worksheets}
        titles = list(sheets)
        if named:
            titles = [named.text] if named.text in sheets else [t for t in sheets if folded(t) == folded(named.text)]
            if not titles:
                hint = did_you_mean(named.text, sheets) or f"its sheets are: {', '.join(sheets)}"
                raise ModelError(f"'{file}' has no sheet '{named.text}'", named.at, hint)
        parts = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
        uncalculated = _NOT_CALCULATED.search(reader.archive.read(reader.parser.workbook_part_name)) is not None
        return [
            _Worksheet(content, sheets[title], reader.archive.read(parts[title]), uncalculated, file).grid()
            for title in titles
        ]
