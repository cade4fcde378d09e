"""Which points of a frontier to keep."""

from collections.abc import Sequence

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...solving.result import Result

# Unreliabilities that differ by less than this share differ by rounding.
TIE = 1e-13


def improving(unreliabilities: Sequence[float]) -> list[int]:
    """The places of the values that are lower than all before them."""
    kept: list[int] = []
    for place, value in enumerate(unreliabilities):
        if not kept or value * (1 + TIE) < unreliabilities[kept[-1]]:
            kept.append(place)
    return kept


def undominated(points: Sequence[Result], over: str) -> list[Result]:
    """The points that no other beats, by their exact totals, cheapest first."""
    ordered = sorted(points, key=lambda point: (point.score and point.score.resources[over], point.unreliability))
    return [ordered[place] for place in improving([point.unreliability or 0.0 for point in ordered])]


def spread(costs: Floats, count: int | None) -> Ints:
    """The places of `count` of the rising costs, or of all: both ends, and the rest as evenly spaced as they can be."""
    if count is None or count >= len(costs):
        return np.arange(len(costs))
    wanted, ranks = np.linspace(costs[-1], costs[0], count)[::-1], np.arange(count)
    nearest = np.searchsorted(costs, wanted, side="right") - 1
    return np.minimum(np.maximum.accumulate(np.maximum(nearest - ranks, 0)), len(costs) - count) + ranks
