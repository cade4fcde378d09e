"""Reads units as headings and cells write them: `hrs`, `per 10^6 hours`, `%/y`, `FPMH`, `h⁻¹`."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ... import syntax

_SPELLINGS: dict[str, Fraction | int] = {
    "s sec secs second seconds": Fraction(1, 3600),
    "min mins minute minutes": Fraction(1, 60),
    "h hr hrs hour hours std stunden heures": 1,
    "d day days tage jours": 24,
    "wk wks week weeks": 168,
    "mo mos mth mths month months": 730,
    "y a yr yrs year years annum jahr jahre an ans": 8760,
    "kh khr khrs": 10**3,
    "mh mhr mhrs mhour mhours": 10**6,
}
_HOURS = {word: Fraction(hours) for words, hours in _SPELLINGS.items() for word in words.split()}
_MULTIPLES = {"thousand": 3, "thousands": 3, "k": 3, "million": 6, "millions": 6, "mio": 6, "billion": 9}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–", "0123456789---")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_FILLER = re.compile(
    r"\b(?:failures?|faults?|fails|f|events?|repairs?|occ|occurrences?|no|in|of|op|operating|operation|flight|running)\b"
)
_POWER = r"10\^-?\d{1,2}|10-\d{1,2}|1?e[-+]?\d{1,2}|1(?:[, .]?000)*0{0,2}(?![0-9])|" + "|".join(_MULTIPLES)
_UNIT = re.compile(
    rf"(?:(?:x ?)?(?P<factor>{_POWER}))? ?(?P<percent>%)? ?"
    rf"(?:(?P<per>/)? ?(?P<span>{_POWER})? ?(?P<time>{'|'.join(_HOURS)})(?P<inverse>\^?-1)?)?"
)
_SYNONYMS = {
    "fit": "/1e9h",
    "fits": "/1e9h",
    "fpmh": "/1e6h",
    "fpm h": "/1e6h",
    "pmh": "/1e6h",
    "pa": "/y",
    "p a": "/y",
}
_SYNONYMS |= {"annual": "/y", "hourly": "/h", "percent": "%", "pct": "%", "ppm": "1e-6"}
_SYNONYMS |= dict.fromkeys(("-", "0-1", "0 1", "fraction", "probability", "decimal", "pu", "p u", "unitless"), "")


class Unit(NamedTuple):
    """What one of the unit is worth: in hours if `time_power` is 1, per hour if it is -1. A `percent` is left apart."""

    size: Fraction = Fraction(1)
    time_power: int = 0
    percent: bool = False

    @property
    def is_stated(self) -> bool:
        """Whether it says anything."""
        return self != NO_UNIT

    def joined(self, other: "Unit") -> "Unit | None":
        """What the two say of one column, as `AFR` and `%` do; None if they disagree."""
        if not self.is_stated or not other.is_stated:
            return self if self.is_stated else other
        sizes = {unit._replace(percent=False) for unit in (self, other)} - {NO_UNIT} or {NO_UNIT}
        return sizes.pop()._replace(percent=self.percent or other.percent) if len(sizes) == 1 else None

    def applied(self, value: syntax.Node) -> syntax.Node:
        """`value` in this unit."""
        at, size = value.at, self.size
        if self.percent:
            value = syntax.Quantity(at, value, "%")
        if self.time_power < 0:
            size *= 10**9
        if size != 1:
            factors: list[syntax.Node] = [value, syntax.Numeral(at, str(size.numerator))]
            if size.denominator > 1:
                factors.append(syntax.Apply(at, "inv", [syntax.Numeral(at, str(size.denominator))]))
            value = syntax.Apply(at, "mul", factors)
        return syntax.Quantity(at, value, "h" if self.time_power > 0 else "fit") if self.time_power else value


NO_UNIT = Unit()


def narrowed(text: str) -> str:
    """Text with the full-width digits and signs of East Asian keyboards made plain."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def with_carets(text: str) -> str:
    """`10^-6`, for `10⁻⁶`."""
    return re.sub("(?<=[^⁰¹²³⁴⁵⁶⁷⁸⁹⁻])(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻])", "^", text).translate(_SUPERSCRIPTS)


def _power_of_ten(text: str | None) -> Fraction:
    if not text or text in _MULTIPLES:
        return Fraction(10) ** _MULTIPLES.get(text or "", 0)
    exponent = re.fullmatch(r"(?:10\^|10(?=-)|1?e)([-+]?\d+)", text)
    return Fraction(10) ** (int(exponent[1]) if exponent else text.count("0"))


@lru_cache(maxsize=1000)
def unit_of(text: str) -> Unit | None:
    """The unit that `text` names, or None if it is not one or could be read two ways."""
    if len(text) > 80:
        return None
    text = with_carets(narrowed(text)).casefold().replace("**", "^")
    text = re.sub(r"[\s_()\[\]{}*×·:]+|\.(?![0-9]{3})|,(?![0-9]{3})", " ", text).replace("^ ", "^")
    text = re.sub(r"(?:/|\bper) ?(?:unit|part|item|failure)\b", " ", text)
    text = re.sub(r"(?<![a-z])per(?=\W|\d|hour|year|million)", "/", _FILLER.sub(" ", text))
    text = " ".join(text.split()).replace("percent ", "% ")
    text = re.sub(r"\bm (?=h)", "million ", text)
    match = _UNIT.fullmatch(_SYNONYMS.get(text, text))
    if match is None:
        return None
    factor, span, percent = _power_of_ten(match["factor"]), _power_of_ten(match["span"]), bool(match["percent"])
    if not match["time"]:
        return Unit(factor, 0, percent) if factor <= 1 else None
    hours = _HOURS[match["time"]] * span
    if not match["per"] and not match["inverse"]:
        return Unit(factor * hours, 1, percent) if factor * span >= 1 else None
    # In "x 10^6 /h" the rate may be that many times the number, or the number that many times the rate.
    is_plain = factor <= 1 <= span and not (match["per"] and match["inverse"])
    return Unit(factor / hours, -1, percent) if is_plain else None
