"""Reads the value in a table cell, with numbers as the spreadsheet's locale wrote them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ....model import Location, ModelError
from ... import syntax
from ...parser import parse_expression
from ...source import Source
from ...syntax_errors import comma_in_number
from .sheet import Cell
from .units import NO_UNIT, Unit, narrowed, unit_of, with_carets

_CURRENCY = re.compile(
    r"(?:\b(?:US|AU|CA|NZ|[ACR]))?[$€£¥₩₹]|(?<![A-Za-z])(?:USD|EUR|GBP|CHF|JPY|CNY|KRW|INR|SEK|NOK)\b"
)
_PLAIN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_QUANTITY = re.compile(
    r"([-+−]?)([0-9.,](?:[0-9.,]|[ '’](?=[0-9]{3}(?![0-9])))*+)([eE][-+−]?[0-9]+)? ?((?:[%/]|[^\W\d]).*)?"
)
_MEASURE = re.compile(r"k?g|t|lbs?|[kM]?(?:W|VA|Wh)|hp|[ck]?m|m[23²³]|[lL]|U|pcs|ea")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    ".": re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3}(?:\.[0-9]*)?"),
    ",": re.compile(r"[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?"),
}
_DATE_OR_RANGE = re.compile(r"[0-9]+([-/.])[0-9]+\1[0-9]+|[0-9]+ ?[-–] ?[0-9]+")
_NOT_APPLICABLE = frozenset(("", "-", "--", "–", "—", "n/a", "n.a.", "na"))


class Reading(NamedTuple):
    """A cell's value, and the unit that the cell itself gives it."""

    value: syntax.Node
    unit: Unit = NO_UNIT

    def in_unit(self, heading: Unit) -> "Reading":
        """With the heading's unit, unless the cell has its own. Under `per year`, 2% is 2% a year."""
        if self.unit.time_power or not heading.is_stated:
            return self
        if self.unit.is_stated and not heading.time_power:
            return self
        return Reading(
            self.value, Unit(heading.size * self.unit.size, heading.time_power, heading.percent or self.unit.percent)
        )

    @property
    def expression(self) -> syntax.Node:
        """The value with its unit."""
        return self.unit.applied(self.value)

    @property
    def number(self) -> float | None:
        """Its size in hours or per hour, if it is a plain number."""
        if not isinstance(self.value, syntax.Numeral):
            return None
        return float(self.value.text) * float(self.unit.size) / (100 if self.unit.percent else 1)


def is_filled(cell: Cell) -> bool:
    """Whether a cell states anything: a dash or `n/a` does not."""
    return cell.text.casefold() not in _NOT_APPLICABLE


def _bare(cell: Cell) -> str:
    return _CURRENCY.sub("", narrowed(cell.text)).strip().removeprefix("'")


def _quantity(cell: Cell) -> re.Match[str] | None:
    return _QUANTITY.fullmatch(_bare(cell))


def is_quantity(cell: Cell) -> bool:
    """Whether the cell is a plain number, perhaps with a unit, and so not text such as a part number."""
    if _PLAIN.fullmatch(cell.text):
        return True
    match = _quantity(cell)
    return match is not None and bool(_decimal_marks(match)) and _own_unit(match) is not None


def _own_unit(match: re.Match[str]) -> Unit | None:
    """A letter or two after a number is more often a part number, a current or a name than a rare unit of time."""
    suffix = match[4] or ""
    unit = unit_of(suffix)
    return None if suffix and (unit == NO_UNIT or suffix.lower() in ("a", "mh")) else unit


def check_one_measure(cells: Iterable[Cell], heading: Cell) -> None:
    """Raise `ModelError` if a resource's cells are in different currencies, or measures such as g and kg."""
    written = [cell for cell in cells if not _PLAIN.fullmatch(cell.text)]
    if len({sign for cell in written for sign in _CURRENCY.findall(cell.text)}) > 1:
        raise ModelError(f"the column '{heading.text}' mixes currencies", heading.at)
    suffixes = {match[4] for match in map(_quantity, written) if match and _MEASURE.fullmatch(match[4] or "")}
    suffixes |= set(filter(_MEASURE.fullmatch, re.findall(r"[(\[](\w+)[)\]]", heading.text))) if suffixes else set()
    if len(suffixes) > 1:
        raise ModelError(f"the column '{heading.text}' mixes {' and '.join(sorted(suffixes))}", heading.at)


def _decimal_marks(match: re.Match[str]) -> str:
    """The marks that could be the decimal one in this number: both if it does not tell, neither if it is no number."""
    digits = re.sub("[ '’]", "", match[2])
    if digits.isdigit() or (_EITHER_WAY.fullmatch(match[2]) and not match[3]):
        return ".,"
    plain = [mark for mark in ".," if digits.replace(mark, "", 1).isdigit()]
    return "".join(plain or [mark for mark in ".," if _GROUPED[mark].fullmatch(digits)])


def _proven_marks(cells: Iterable[Cell]) -> set[str]:
    written = {cell.text: cell for cell in cells if not cell.is_stored and ("." in cell.text or "," in cell.text)}
    matches = filter(None, map(_quantity, written.values()))
    return {marks for marks in map(_decimal_marks, matches) if len(marks) == 1}


@dataclass(frozen=True, kw_only=True)
class _CellSource(Source):
    """A cell's text, every place in which is the cell's place in the table."""

    cell: Cell

    def location(self, line: int, column: int, length: int = 1) -> Location:
        return self.cell.at


class CellReader:
    """Reads values, once it has seen which decimal mark the numbers in `cells` leave no doubt about."""

    def __init__(self, cells: Iterable[Cell], delimiter: str) -> None:
        self._proven = _proven_marks(cells)
        self._takes_point_as_decimal = not self._proven and delimiter != ";"

    def _digits(self, match: re.Match[str], cell: Cell) -> str:
        written, marks = re.sub("[ '’]", "", match[2]), "." if cell.is_stored else _decimal_marks(match)
        if not marks:
            raise ModelError(f"'{cell.text}' is not a number", cell.at)
        if len(marks) == 2 and not written.isdigit():
            mark = written[-4]
            if len(self._proven) != 1 and not (mark == "." and self._takes_point_as_decimal):
                message, hint = comma_in_number(written.replace(".", ","))
                if mark == ".":
                    message = f"'{written}' is ambiguous: in this table the point may separate thousands or decimals"
                    hint = f"write {written.replace('.', '')} or {written}0"
                raise ModelError(message, cell.at, hint + "0" * (mark == ","))
            (marks,) = self._proven or {"."}
        return written.replace("," if marks[0] == "." else ".", "").replace(",", ".")

    def read(self, cell: Cell, takes_measure: bool = False) -> Reading:
        """The cell's value. One that `takes_measure` may end in kg or the like. Raises `ModelError` if it has none."""
        if cell.fault:
            raise ModelError(cell.fault, cell.at)
        if _PLAIN.fullmatch(cell.text) and (cell.is_stored or not _EITHER_WAY.fullmatch(cell.text)):
            return Reading(syntax.Numeral(cell.at, cell.text))
        text = _bare(cell)
        if _DATE_OR_RANGE.fullmatch(text) and not ((match := _quantity(cell)) and _decimal_marks(match)):
            raise ModelError(f"'{cell.text}' looks like a date or a range, not a number", cell.at)
        if match := _QUANTITY.fullmatch(text):
            # The m of "$2m" is no measure.
            is_measure = takes_measure and _MEASURE.fullmatch(match[4] or "") and not _CURRENCY.search(cell.text)
            unit = NO_UNIT if is_measure or match[4] in ("pcs", "ea") else _own_unit(match)
            if unit:
                sign = "-" * (match[1] in ("-", "−"))
                digits = f"{sign}{self._digits(match, cell)}{match[3] or ''}".replace("−", "-")
                return Reading(syntax.Numeral(cell.at, digits), unit)
            if (match[4] or "").replace(" ", "").isalpha():
                raise ModelError(
                    f"'{match[4]}' is not a unit that redlang knows", cell.at, "use %, FIT, a time or /h, /y"
                )
        formula = re.sub("10[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda power: with_carets(power[0]), text.replace("\n", " "))
        try:
            return Reading(parse_expression(_CellSource(cell.at.file, formula, cell=cell)))
        except ModelError as error:
            reason = error.diagnostics[0]
            hint = reason.hint or f"as a formula: {reason.message}".replace("a statement", "it")
            raise ModelError(f"'{cell.text[:80]}' is not a number", cell.at, hint) from None
