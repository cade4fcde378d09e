"""The values that a sweep gives its param: a list, or round numbers over a range."""

import math
import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from ..language.findings import Findings
from ..language.parser import parse_expression
from ..language.scope import Scope
from ..language.source import from_text
from ..model import ModelError, Number
from ..model.arithmetic import plain
from ..solving.request import check_whole

MOST_VALUES = 1000
_MOST_STEPS = 20
_FEWEST_WHOLE_STEPS = 3
# Ends this many times apart are spaced by ratio, as failure rates need.
_WIDE_RATIO = 100
_AMOUNT = re.compile(r"\s*([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(%|/?\s*[^\W\d][\w ]*)?\s*")
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^()]*\))")


class Setting(NamedTuple):
    """One value as `--set` takes it, and its `amount` in hours or per hour; None if it is not a plain number."""

    text: str
    amount: Fraction | None


class Values(NamedTuple):
    """`unit` is the first value's, as written, and `unit_size` its size."""

    settings: list[Setting]
    unit: str
    unit_size: Fraction

    @property
    def positions(self) -> list[float] | None:
        """Each value in `unit`, for a plot; None unless all are numbers."""
        known = [float(amount / self.unit_size) for _, amount in self.settings if amount is not None]
        return known if len(known) == len(self.settings) else None

    @property
    def is_wide(self) -> bool:
        """Whether the values are best plotted on a logarithmic axis."""
        positions = self.positions
        return positions is not None and _is_wide(min(positions), max(positions))


def _is_wide(low: float | Fraction, high: float | Fraction) -> bool:
    return low > 0 and high >= _WIDE_RATIO * low


def _measured(text: str) -> tuple[Fraction, int]:
    """The amount, and the power of time in its unit."""
    value = Scope({}, (), Findings([])).value(parse_expression(from_text(text, "--over")))
    assert isinstance(value.expression, Number)
    return value.expression.value, value.time_power


def _setting(text: str) -> Setting:
    try:
        return Setting(text, _measured(text)[0])
    except ModelError:  # It may use other params. If it is wrong, reading the model will say so.
        return Setting(text, None)


def _unit_of(text: str) -> str:
    found = _AMOUNT.fullmatch(text)
    return (found[2] or "").strip() if found else ""


def written(value: Fraction | float, unit: str) -> str:
    """A number and its unit, as `--set` takes them."""
    return f"{plain(Fraction(value))}{' ' * (unit != '%')}{unit}".strip().replace("e-0", "e-")


def _ladder(low: Fraction, high: Fraction, factors: tuple[int, ...] = (1, 2, 5)) -> list[Fraction]:
    """Such numbers as 1, 2, 5, 10, 20, from `low` to the first power of ten past `high`."""
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 2)
    return [rung for power in powers for factor in factors if (rung := factor * Fraction(10) ** power) >= low]


def _round_numbers(low: Fraction, high: Fraction, least_step: int) -> list[Fraction]:
    if _is_wide(low, high):
        return _ladder(low, high, (1, 2, 5) if high <= 10**7 * low else (1,))
    rough = max((high - low) / _MOST_STEPS, Fraction(least_step))
    step = _ladder(rough, rough)[0]
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _evenly(low: Fraction, high: Fraction, count: int) -> list[Fraction]:
    shares = [Fraction(place, count - 1) for place in range(1, count - 1)]
    if _is_wide(low, high):
        return [Fraction(f"{float(low) ** float(1 - share) * float(high) ** float(share):.4g}") for share in shares]
    decimals = 5 - math.floor(math.log10(high - low))
    return [round(low + share * (high - low), decimals) for share in shares]


def _ends(first: str, last: str) -> tuple[Fraction, Fraction, str]:
    """Both ends in one unit, and that unit. An end that is a bare number has the other's unit."""
    unit = _unit_of(first) or _unit_of(last)
    written = (f"{end} {unit}" if _AMOUNT.fullmatch(end) and not _unit_of(end) else end for end in (first, last))
    (low, low_power), (high, high_power), (size, power) = map(_measured, (*written, f"1 {unit}"))
    if not low_power == high_power == power:
        raise ModelError(f"the ends of {first}..{last} must be numbers of one kind", hint="write them as in 1 y..10 y")
    if low > high:
        raise ModelError(f"the range {first}..{last} runs backwards", hint=f"write {last}..{first}")
    return low / size, high / size, unit


def _over_range(text: str, points: int | None, is_taken: Callable[[str], bool]) -> list[str]:
    first, _, last = (part.strip() for part in text.partition(".."))
    if not first or not last or ".." in last:
        raise ModelError(f"the range '{text}' needs two ends", hint="write it as LOW..HIGH; --points says how many")
    low, high, unit = _ends(first, last)
    if low == high:
        return [written(low, unit)]
    has_whole_ends = low.denominator == high.denominator == 1
    is_count = has_whole_ends and not unit and not is_taken(written(low + Fraction(1, 2), unit))
    if points is None:
        inner = _round_numbers(low, high, is_count or (has_whole_ends and high - low >= _FEWEST_WHOLE_STEPS))
    else:
        inner = [Fraction(round(value)) if is_count else value for value in _evenly(low, high, points)]
    return [written(value, unit) for value in (low, *(each for each in inner if low < each < high), high)]


def values_of(given: str | Iterable[Any], points: int | None, is_taken: Callable[[str], bool]) -> Values:
    """The values in `LOW..HIGH`, in `a, b, c` or in a sequence. `is_taken` says whether the model takes a value.

    Raises `ModelError` if there are none or too many, or if a range is not one.
    """
    check_whole("the number of points", 2 if points is None else points, 2, MOST_VALUES)
    if not isinstance(given, Iterable):
        raise ModelError(f"the values of a sweep are a range such as '10..30' or a list, not {given!r}")
    if isinstance(given, str) and ".." in given:
        texts = _over_range(given, points, is_taken)
    elif points is not None:
        raise ModelError("a number of points is for a range, but the values are listed")
    else:
        listed = _COMMA_OUTSIDE_BRACKETS.split(given) if isinstance(given, str) else given
        texts = [text for _, value in zip(range(MOST_VALUES + 1), listed) if (text := str(value).strip())]
    if not 0 < len(texts) <= MOST_VALUES:
        raise ModelError(f"a sweep takes from 1 to {MOST_VALUES:,} values", hint="write NAME=LOW..HIGH or NAME=A,B,C")
    settings, unit = list(map(_setting, dict.fromkeys(texts))), _unit_of(texts[0])
    return Values(settings, unit, _setting(f"1 {unit}").amount or Fraction(1))
