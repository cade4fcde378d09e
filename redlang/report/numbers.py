"""Numbers as people read them. No probability is rounded to 0 or 1."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

# Below this, doubles lose digits.
UNDERFLOW = 1e-300
_MOST_NINES = 12
_DIGITS_PAST_NINES = 4
_HOURS_IN = {"s": 1 / 3600, "min": 1 / 60, "h": 1, "years": 8760}


def number(value: float | Fraction | None, digits: int = 10) -> str:
    """A number to so many significant digits; a whole one in full."""
    if value is None:
        return "undefined"
    if isinstance(value, float) and math.isinf(value):
        return "infinite"
    if value == int(value) and abs(value) < 10 ** max(digits + 3, 7):
        return str(int(value))
    if -UNDERFLOW < value < UNDERFLOW:
        return f"below {UNDERFLOW:g}"
    return f"{float(min(max(value, -1e308), 1e308)):.{digits}g}".replace("e-0", "e-").replace("e+0", "e+")


def rounded(value: float, digits: int) -> str:
    """A measured number to so many significant digits, with zeros in place of a small exponent."""
    return number(float(f"{value:.{digits}g}"), digits)


def probability(value: float, complement: float, digits: int = 6) -> str:
    """A probability, given its complement too, with enough digits to show how far it is from 1."""
    if complement == 0:
        return "1"
    if complement > 0.01:
        return number(value, digits)
    if complement < UNDERFLOW:
        return f"above 1 - {UNDERFLOW:g}"
    nines = math.floor(-math.log10(complement))
    if nines > _MOST_NINES:
        return f"1 - {number(complement, min(digits, 6))}"
    return f"{1 - Decimal(complement):.{max(digits, nines + _DIGITS_PAST_NINES)}f}".rstrip("0")


def lower_bound(value: float, digits: int = 6) -> str:
    """A bound rounded down, so that what is shown is still a bound."""
    return number(float(Context(digits, ROUND_FLOOR).create_decimal(repr(value))), digits)


def upper_bound(value: float, digits: int = 2) -> str:
    """An error or a tolerance rounded up, so that what is shown still holds."""
    return number(float(Context(digits, ROUND_CEILING).create_decimal(f"{value:.12g}")), digits)


def percent(share: float, digits: int = 3) -> str:
    """A share in per cent, which reads 100% only if it is the whole."""
    return "over 99.9%" if 0.9995 <= share < 1 else f"{rounded(100 * share, digits)}%"


def time_text(hours: float, largest: str = "years") -> str:
    """A time in the largest unit that it fills, up to `largest`. Years follow the hours."""
    units = list(_HOURS_IN)[: list(_HOURS_IN).index(largest) + 1]
    unit = next((unit for unit in reversed(units) if hours >= _HOURS_IN[unit]), "s")
    if hours in (0, math.inf):
        return "infinite" if hours else "0 h"
    own = f"{rounded(hours / _HOURS_IN[unit], 3 if unit == 'years' else 4)} {unit}"
    return f"{rounded(hours, 6)} h ({own})" if unit == "years" else own


def duration(seconds: float) -> str:
    """A running time."""
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:,.1f} s"


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 unit`, `3 units`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
