"""Knows the headings that people give the built-in fields, and splits a heading into its name and its unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from .sheet import folded
from .units import NO_UNIT, Unit, narrowed, unit_of

LIVES: tuple[str, ...] = (
    "reliability",
    "unreliability",
    "availability",
    "unavailability",
    "failure_rate",
    "mtbf",
    "lifetime",
    "probability",
)
FIELDS = (
    *LIVES,
    "mttf",
    "mttr",
    "repair_rate",
    "need",
    "strategy",
    "switch",
    "beta",
    "parts",
    "units",
    "dormancy",
    "crews",
)
FIELDS += ("test_interval", "coverage", "beta_detected", "capacity")
_TIME_POWERS = {"failure_rate": -1, "repair_rate": -1, "mtbf": 1, "mttr": 1, "test_interval": 1}
_ALIASES = {
    "mtbf": ("mtbf", "mttf", "mean time between failures", "mean time between failure", "mean time to failure"),
    "mttr": ("mttr", "mean time to repair", "mean time to restore", "mean repair time", "repair time"),
    "failure_rate": ("failure rate", "fail rate", "hazard rate", "lambda", "λ"),
    "repair_rate": ("repair rate",),
    "unreliability": ("unreliability", "failure probability", "probability of failure"),
    "unavailability": ("unavailability", "forced outage rate"),
    "reliability": ("reliability",),
    "availability": ("availability",),
    "test_interval": ("test interval",),
}
_UNITS_AS_HEADINGS = {"fitrate": "FIT", "afr": "/y", "annualfailurerate": "/y", "annualizedfailurerate": "/y"}
_UNITS_AS_HEADINGS |= {"annualisedfailurerate": "/y", "fit": "FIT", "fits": "FIT", "fpmh": "FPMH"}
_SPELT = {
    field: re.compile("|".join(r"[\s_.-]*".join(alias.replace(" ", "")) for alias in aliases), re.IGNORECASE)
    for field, aliases in _ALIASES.items()
}
_SPELT["failure_rate"] = re.compile(rf"(?:λ|lambda)[\s_]*p(?![a-z.])|{_SPELT['failure_rate'].pattern}", re.IGNORECASE)
_QUALIFIERS = re.compile(
    r"(?i)^(?:predicted|estimated|calculated|constant|unit|part|component|item)[\s_]+(?=mt[bt]f|failure[\s_]rate|fit|λ)"
    r"|(?:@|\bat) ?[0-9]+ ?[°º]?C\b"
)
# These end in what may be no unit: the d of "dangerous", a minimum, a plural, or the first of two suppliers.
_DOUBTFUL = re.compile(r"(?i:mttf[ _]?d|mt[bt]f[ _]?min\.?|mt[bt][fr]s)|(?i:mt[bt][fr])[ _]?A")
_LOOKS_LIKE = {
    "mtbf": r"mtbf|mttf|\blife|lebensdauer",
    "failure_rate": r"(?<!repair )rate\b|\bfits?\b|fpmh|lambda|λ|^fr\b|taux|failures",
    "unavailability": r"unavail|\bpfd|^e?for$",
    "availability": r"avail|uptime|\bsla\b|verfügbar|disponib",
    "unreliability": r"unreliab|probab|\bprob\b|^q$",
    "reliability": r"reliab|^r$|zuverl|fiabil",
}
_BY_LETTERS = {field.replace("_", ""): field for field in FIELDS}
_NOTED = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|(%))?", re.DOTALL)
_COUNT = re.compile(
    r"(?:qty|qnty|quantit(?:y|ies|é)|count|anzahl|menge|stück(?:zahl)?|pcs|pieces|installed|instances|copies|replicas|redundancy|multiplicity"
    r"|(?:number|num|no|nr)_(?:of|off|used|per)"
    r"|#_of)(?![a-z]).*|.*_(?:qty|quantity|count)|n|q|#_?(?:units|parts)"
)
_NO_RESOURCE = re.compile(
    r"#|(?:item|line|row|pos|part|ref|serial)?_?(?:no|nr|number|id|index|#)?\.?|π.*"
    r"|(?:.*_)?(?:total|ext|extended|fits?|fpmh|λ|lambda|mtbf|mttf|failure)(?:[_.].*)?"
)
_LONGEST = 300


class Heading(NamedTuple):
    """The built-in `field` that a heading names, and the `note` after it that should be its unit.

    It `is_literal` if it spells the field as the language does, with any note in brackets.
    """

    field: str
    note: str
    is_literal: bool
    implied: Unit = NO_UNIT


def name_and_note(heading: str) -> tuple[str, str]:
    """`Cost` and `EUR`, for `Cost (EUR)`."""
    parts = _NOTED.fullmatch(narrowed(heading)) if len(heading) <= _LONGEST else None
    return (parts[1], parts[2] or parts[3] or "") if parts else (heading, "")


def letters_of(heading: str) -> str:
    """A heading's name, without its note, case, spacing and punctuation."""
    return re.sub(r"[\s_.:*-]+", "", name_and_note(heading)[0]).casefold()


def counts_parts(heading: str) -> bool:
    """Whether a heading, such as `Qty`, says how many there are of a row's part."""
    return _COUNT.fullmatch(folded(name_and_note(heading)[0]).replace(".", "")) is not None


def is_no_resource(name: str) -> bool:
    """Whether a folded heading is that of a line number, a product of other columns, or further failure data."""
    return _NO_RESOURCE.fullmatch(name) is not None


def time_power_of(field: str) -> int:
    """1 for a field that is a time, -1 for a rate, and 0 for any other."""
    return _TIME_POWERS.get(field, 0)


def unit_for(field: str, note: str) -> Unit | None:
    """The unit in `note`, if it is one that `field` can have."""
    unit = unit_of(note)
    if time_power_of(field) > 0 and note.startswith("/") and unit:
        unit = unit_of(note[1:])  # "MTBF / h" is the SI's way to say "in hours".
    if field == "lifetime":
        return unit
    return unit if unit and unit.time_power in (0, time_power_of(field)) else None


@lru_cache(maxsize=5000)
def heading_of(text: str) -> Heading | None:
    """The built-in field that a heading names, if it does."""
    if len(text) > _LONGEST:
        return None
    if (plain := _QUALIFIERS.sub("", text).strip()) != text.strip():
        known = heading_of(plain)
        return known and known._replace(is_literal=False)
    name, note = name_and_note(text)
    literal = _BY_LETTERS.get(re.sub(r"[\s_-]+", "", name).casefold())
    if literal and literal != "mttf":
        spelt_again = _SPELT[literal].sub("", note) if literal in _SPELT else note
        return Heading(literal, spelt_again if unit_of(spelt_again) else note, True)
    if implied := _UNITS_AS_HEADINGS.get(letters_of(text)):
        return Heading("failure_rate", note, False, unit_of(implied) or NO_UNIT)
    for field, spelt in _SPELT.items():
        if match := spelt.match(text):
            rest = spelt.sub(" ", text[match.end() :]).strip(" _.,:*-\n")
            if _DOUBTFUL.fullmatch(text):
                return Heading(field, text, False)
            if unit_for(field, rest) or not text[match.end() : match.end() + 1].isalpha():
                return Heading(field, rest, False)
    unit = unit_of(text)
    if unit and unit.time_power < 0 and text.casefold().startswith("failure"):
        return Heading("failure_rate", text, False)
    return None


def likely_life(heading: str) -> str:
    """The field of failure data that a heading names or, at a guess, may mean. Nothing is read on a guess."""
    if known := heading_of(heading):
        return known.field if known.field in LIVES else ""
    words = heading.replace("_", " ").casefold()
    return next((field for field, pattern in _LOOKS_LIKE.items() if re.search(pattern, words)), "")


def note_in(heading: str, field: str) -> str:
    """What stands for the unit in a heading of the user's own, which the model maps to `field`."""
    known = heading_of(heading)
    if known and known.field == field:
        return known.note
    if note := name_and_note(heading)[1]:
        return note
    for word in re.finditer(r"(?<![^\W_])[^\s_]|/", heading[:_LONGEST]):
        rest = heading[word.start() :]
        unit = unit_of(rest)
        is_letter = len(rest) == 1 and rest not in "h%"  # As in "Supplier A".
        if (unit and unit.is_stated and not is_letter) or (
            time_power_of(field) and re.match(r"(?i)/|per[\s_]|in\s", rest)
        ):
            return rest
    return ""
