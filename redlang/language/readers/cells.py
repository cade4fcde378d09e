"""Reads the value in a table cell, with numbers as the spreadsheet's locale wrote them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ...model import Location, ModelError
from .. import syntax
from ..parser import parse_expression
from ..source import Source
from ..syntax_errors import comma_in_number
from .sheet import Cell

CURRENCY = re.compile("[$€£¥₩₹]")
_PLAIN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_QUANTITY = re.compile(
    r"([-+−]?)([0-9.,](?:[0-9.,]|[ '’](?=[0-9]{3}(?![0-9])))*)([eE][-+−]?[0-9]+)? ?(%|/? ?[A-Za-z]{1,3})?"
)
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    ".": re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3}(?:\.[0-9]*)?"),
    ",": re.compile(r"[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?"),
}


def _bare(cell: Cell) -> str:
    return CURRENCY.sub("", cell.text).strip().removeprefix("'")


def is_quantity(cell: Cell) -> bool:
    """Whether the cell is a plain number, perhaps with a unit, and so not text such as a part number."""
    match = _QUANTITY.fullmatch(_bare(cell))
    units = ("", "%", "s", "min", "h", "d", "y", "fit")
    return match is not None and (match[4] or "").strip("/ ").lower() in units and bool(_decimal_marks(match))


def _decimal_marks(match: re.Match[str]) -> str:
    """The marks that could be the decimal one in this number: both if it does not tell, neither if it is no number."""
    digits = re.sub("[ '’]", "", match[2])
    if digits.isdigit() or (_EITHER_WAY.fullmatch(match[2]) and not match[3]):
        return ".,"
    plain = [mark for mark in ".," if digits.replace(mark, "", 1).isdigit()]
    return "".join(plain or [mark for mark in ".," if _GROUPED[mark].fullmatch(digits)])


@dataclass(frozen=True, kw_only=True)
class _CellSource(Source):
    """A cell's text, every place in which is the cell's place in the table."""

    cell: Cell

    def location(self, line: int, column: int, length: int = 1) -> Location:
        return self.cell.at


class CellReader:
    """Reads values, once it has seen which decimal mark the table's numbers leave no doubt about."""

    def __init__(self, cells: Iterable[Cell], delimiter: str) -> None:
        matches = filter(None, (_QUANTITY.fullmatch(_bare(cell)) for cell in cells))
        self._marks = {marks for marks in map(_decimal_marks, matches) if len(marks) == 1}
        if not self._marks and delimiter != ";":
            self._marks = {"."}

    def _digits(self, match: re.Match[str], cell: Cell) -> str:
        written, marks = re.sub("[ '’]", "", match[2]), _decimal_marks(match)
        if not marks:
            raise ModelError(f"'{cell.text}' is not a number", cell.at)
        if len(marks) == 2 and not written.isdigit():
            marks = written[-4]
            if self._marks != {marks}:
                message, hint = comma_in_number(written.replace(".", ","))
                if marks == ".":
                    message = f"'{written}' is ambiguous: in this table the point may separate thousands or decimals"
                    hint = f"write {written.replace('.', '')} or {written}0"
                raise ModelError(message, cell.at, hint + "0" * (marks == ","))
        return written.replace("," if marks[0] == "." else ".", "").replace(",", ".")

    def value(self, cell: Cell, unit: str) -> syntax.Node:
        """The cell as an expression. `unit` comes from the heading, and applies to a bare number."""
        text = _bare(cell)
        if match := _QUANTITY.fullmatch(text):
            text = f"{match[1]}{self._digits(match, cell)}{match[3] or ''} {match[4] or unit}".strip()
        elif re.fullmatch(r"[0-9]+([-/.])[0-9]+\1[0-9]+|[0-9]+ ?[-–] ?[0-9]+", text):
            raise ModelError(f"'{cell.text}' looks like a date or a range, not a number", cell.at)
        elif unit:
            text = f"({text}) {unit}"
        if _PLAIN.fullmatch(text):
            return syntax.Numeral(cell.at, text)
        return parse_expression(_CellSource(cell.at.file, text.replace("\n", " "), cell=cell))
