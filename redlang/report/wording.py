"""Phrases that several reports share."""

from collections.abc import Sequence

from ..model import Component, Filling, Model
from ..solving.result import Result
from .numbers import probability

_SHORT_LIST, _MOST_COUNTS = 15, 60


def measure_names(model: Model) -> tuple[str, str]:
    """`Reliability` and `Unreliability`, or the same for availability."""
    return model.measure.capitalize(), f"Un{model.measure}"


def odds_text(works: float | None, fails: float | None, digits: int = 6) -> tuple[str, str]:
    """A reliability and an unreliability."""
    if works is None or fails is None:
        return "", ""
    return probability(works, fails, digits), probability(fails, works, min(digits, 10))


def units_text(units: Sequence[int] | None) -> str:
    """Unit counts as `--design` takes them. A long list comes in fives, so that no line breaks inside a number."""
    counts = [str(count) for count in (units or ())[:_MOST_COUNTS]] + ["..."] * (len(units or ()) > _MOST_COUNTS)
    fives = (",".join(counts[start : start + 5]) for start in range(0, len(counts), 5))
    return (", " if len(counts) > _SHORT_LIST else ",").join(fives)


def fitted_with(component: Component, filling: Filling) -> list[str]:
    """What there is to say of a filling beyond its number of units."""
    fitted = [(option, count) for option, count in zip(component.options, filling.counts) if count]
    if not fitted:
        return ["absent"]
    need = component.need(filling)
    parts = [f"{count} x {option.name}" for option, count in fitted if option.name is not None]
    parts += [f"needs {need}"] * (need > 1)
    if filling.cold or fitted[0][0].strategy == "any":
        parts.append("cold standby" if filling.cold else "active")
    return parts


def status_text(result: Result) -> str:
    """The status in a word or two, for a table."""
    words = {"optimal": "proven", "feasible": "not proven", "infeasible": "infeasible", "unknown": "no design"}
    return words[result.status]


def stop_text(stopped_by: str) -> str:
    """Why work ended, if it did so early."""
    return {"time_limit": "stopped at the time limit", "interrupted": "interrupted"}.get(stopped_by, "")
