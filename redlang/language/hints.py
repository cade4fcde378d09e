"""Hints for names that mean nothing. Following one must never change what a number means.

So a name is only led to another that it misspells. Where it says more, as a unit or the sense of a probability, the
hint spells that out.
"""

import re
from collections.abc import Collection, Iterable

from .fields import BUILTIN_FIELDS
from .units import HOURS

_TIMES = ("mtbf", "mttf", "mttr", "test_interval")
_EITHER_SENSE = "write unreliability for the chance that a unit fails, or reliability for the chance that it works"
_SYNONYMS = {
    "lambda": "failure_rate",
    "λ": "failure_rate",
    "hazard_rate": "failure_rate",
    "fit": "failure_rate_fit",
    "fpmh": "failure_rate_fpmh",
    "afr": "failure_rate_per_year",
    "annual_failure_rate": "failure_rate_per_year",
    "pfd": "unavailability",
    "uptime": "availability",
    "repair_time": "mttr",
}


def _edits(one: str, other: str) -> int:
    """How many letters must be added, dropped, changed or swapped with their neighbour."""
    before, row = list[int](), list(range(len(other) + 1))
    for i, letter in enumerate(one):
        following = [i + 1]
        for j, wanted in enumerate(other):
            edits = min(row[j + 1] + 1, following[j] + 1, row[j] + (letter != wanted))
            is_swap = i and j and letter == other[j - 1] and wanted == one[i - 1]
            following.append(min(edits, before[j - 1] + 1) if is_swap else edits)
        before, row = row, following
    return row[-1]


def misspelt(name: str, known: Iterable[str]) -> list[str]:
    """Those of `known` that `name` is a slip of the keys away from, and no more than that."""
    folded = name.casefold()
    allowed = 1 if len(folded) < 8 else 2
    near = (word for word in known if word != name and abs(len(word) - len(folded)) <= allowed)
    # What follows an underscore is a unit or a scale, as in cost_k.
    distances = {word: _edits(folded, word.casefold()) for word in near if not folded.startswith(f"{word}_")}
    least = min([allowed, *distances.values()])
    return [word for word, distance in distances.items() if distance == least]


def typo_hint(name: str, known: Iterable[str]) -> str:
    """A hint naming what `name` may misspell, or nothing."""
    guesses = misspelt(name, known)
    return f"did you mean {' or '.join(map(repr, guesses[:3]))}?" if guesses else ""


def _with_unit(field: str, note: str) -> str:
    """How to write a field whose name ran on with `note`, as in mtbf_years."""
    unit = re.sub("^(per|in)_?", "", note)
    if unit in ("percent", "pct"):
        return f"write {field} = ... %"
    if field == "failure_rate" and unit in ("fit", "fits", "fpmh", "million_hours"):
        return f"write failure_rate = ... {'FIT' if unit.startswith('fit') else 'FPMH'}"
    if unit in HOURS and field in ("failure_rate", *_TIMES):
        short = {1: "h", 24: "d", 8760: "y"}.get(HOURS[unit], unit)  # type: ignore[call-overload]
        return f"write {field} = ... {'/' * (field == 'failure_rate')}{short}"
    if field in ("failure_rate", *_TIMES):
        return f"if it is {field}, write its unit after the number; without one it counts in hours"
    return ""


def field_hint(name: str, fields: Collection[str] = BUILTIN_FIELDS) -> str:
    """How to write the one of the built-in `fields` that `name` was probably meant as, or nothing."""
    key = re.sub(r"[\s-]+", "_", name.casefold())
    key = _SYNONYMS.get(key, key)
    if re.search("prob|chance|^p_?(fail|success)|^[pq]$", key):
        return _EITHER_SENSE
    if key == "repair_rate" and "mttr" in fields:
        return "write mttr = 1 / (the rate, with its unit)"
    if key in fields:
        return f"did you mean '{key}'?" if key != name else ""
    for field in fields:
        if key.startswith(f"{field}_") and (hint := _with_unit(field, key[len(field) + 1 :])):
            return hint
    guesses = misspelt(key, fields)
    if guesses and guesses[0].endswith("ility") and key[0] != guesses[0][0]:
        measure = guesses[0].removeprefix("un")
        return f"did you mean '{measure}', the chance of working, or 'un{measure}', the chance of failure?"
    return typo_hint(key, guesses)


def function_hint(name: str, functions: Collection[str], distributions: Collection[str]) -> str:
    """A hint for a function that does not exist. Near names, as log10 and log, are different functions."""
    if base := re.fullmatch("log([0-9]+)", name.lower()):
        return f"log is the natural logarithm; write log(x) / log({base[1]})"
    if name.lower() == "ln":
        return "the natural logarithm is log"
    also = f"; the distributions are {', '.join(distributions)}" if distributions else ""
    return f"the functions are {', '.join(functions)}{also}"
