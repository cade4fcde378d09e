"""Tells a row of totals from a part that is only named like one, such as a total station."""

import math
import re
from collections.abc import Iterator, Sequence

from ....model import ModelError
from .cells import CellReader, is_filled
from .columns import Column
from .sheet import Cell, Row

_TOTAL = re.compile(r"(?i)(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt)\b.{0,40}|.{1,40} (?:sub)?totals?:?")
_SUMMARY = re.compile(r"(?i)(?:system|overall|average|mean|combined|[Σ∑]|all(?: parts| components)?|)(?: ?\(.*\))?:?")
_RESULT = re.compile(r"(?i)(?:\S+ ){0,2}(?:mtbf|mttf|failure rate|reliability|availability)(?: ?[(\[].*[)\]])? ?[:=]?")
_ONLY_TOTAL = re.compile(r"(?i)(?:(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt):?)?")
_ROUNDING = 0.02


def is_called_total(row: Row, names: Sequence[int]) -> bool:
    """Whether a row says that it is a total, where its name belongs or, without a name, anywhere."""
    named = [row[place] for place in names if is_filled(row[place])]
    return any(_TOTAL.fullmatch(cell.text) for cell in named or row)


def is_only_total(row: Row, names: Sequence[int]) -> bool:
    """Whether a row has no name but `Total` or the like."""
    return all(_ONLY_TOTAL.fullmatch(row[place].text) for place in names)


def is_called_summary(row: Row, names: Sequence[int]) -> bool:
    """Whether a row has a name such as `System`, which at the foot of a table is seldom a part's."""
    return all(_SUMMARY.fullmatch(row[place].text) for place in names)


def is_called_result(row: Row, names: Sequence[int]) -> bool:
    """Whether a row has a name such as `MTBF (h)` or `Board failure rate`."""
    return all(_RESULT.fullmatch(row[place].text) for place in names)


def _number(cell: Cell, column: Column, reader: CellReader) -> float | None:
    try:
        return reader.read(cell).in_unit(column.unit).number if is_filled(cell) else None
    except ModelError:
        return None


def _additive(field: str, value: float) -> Iterator[float]:
    """The forms of a life's value that people add up over parts in series."""
    yield value
    if field == "mtbf" and value:
        yield 1 / value
    elif field != "failure_rate" and 0 < value < 1:
        yield -math.log(value if field in ("reliability", "availability") else 1 - value)


def adds_up(row: Row, spans: Sequence[Sequence[Row]], column: Column, reader: CellReader) -> bool:
    """Whether the row's value is no number, or that of the rows in one of `spans`, weighted by any column or none."""
    total = _number(row[column.place], column, reader)
    if total is None:
        return True
    for span in spans:
        valued = [(other, value) for other in span if (value := _number(other[column.place], column, reader))]
        forms = [list(_additive(column.field, value)) for _, value in valued]
        width = min((len(other) for other in span), default=0)
        for place in (None, *(place for place in range(width) if place != column.place)):
            weights = [1 if place is None else _number(other[place], Column(place, ""), reader) for other, _ in valued]
            for stated, terms in zip(_additive(column.field, total), zip(*forms)):
                found = sum((weight or 0) * term for weight, term in zip(weights, terms))
                if math.isclose(found, stated, rel_tol=_ROUNDING):
                    return True
    return False
