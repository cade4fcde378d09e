"""The Pareto points of two inputs in series or in parallel, when they have a point at almost every whole cost."""

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.intrinsics import is_raised
from ...runtime.jit import inner, kernel

_TILE_POINTS, _TILE_COSTS = 32, 96
_FEWEST_POINTS = 200
_MOST_COSTS_PER_POINT = 8


@inner
def _improve(base: float, gain: float, point: int, fails: Floats, least: Floats, picks: Ints) -> None:
    """Written without branches, so that it compiles to vector instructions."""
    for cost in range(len(least)):
        value = base + gain * fails[cost]
        picks[cost] = point if value < least[cost] else picks[cost]
        least[cost] = value if value < least[cost] else least[cost]


@kernel
def _convolve(costs: Ints, base: Floats, gain: Floats, fails: Floats, least: Floats, picks: Ints, stop: Ints) -> None:
    """At each total cost, the least of `base[point] + gain[point] * fails[total - costs[point]]`, and that point.

    A few points go first. A tile of the rest is skipped if its best corner is no better than what its cheapest
    corner's cost already buys.
    """
    for point in range(0, len(costs), _TILE_POINTS):
        if not is_raised(stop):
            start = costs[point]
            _improve(base[point], gain[point], point, fails, least[start : start + len(fails)], picks[start:])
    for first in range(0, len(costs), _TILE_POINTS):
        last = min(first + _TILE_POINTS, len(costs)) - 1
        for low in range(0, 0 if is_raised(stop) else min(len(fails), len(least) - costs[first]), _TILE_COSTS):
            tile = fails[low : low + _TILE_COSTS]
            if base[last] + gain[last] * tile[-1] < least[costs[first] + low]:
                for point in range(first + 1, last + 1):
                    start = costs[point] + low
                    _improve(base[point], gain[point], point, tile, least[start : start + len(tile)], picks[start:])


def is_dense(costs: list[Floats]) -> bool:
    """Whether there are two inputs, and the second has many points, close together in whole costs from 0."""
    is_long = len(costs) == 2 and len(costs[1]) >= _FEWEST_POINTS
    is_close = is_long and costs[0][-1] + costs[1][-1] <= _MOST_COSTS_PER_POINT * (len(costs[0]) + len(costs[1]))
    return bool(is_close and all((own == np.floor(own)).all() for own in costs))


def dense_points(need: int, costs: list[Floats], fails: list[Floats], room: float, stop: Ints) -> tuple[Ints, Ints]:
    """Each input's point in the Pareto points within `room`. The inputs' points rise in cost, and fail ever less."""
    most = int(min(room, costs[0][-1] + costs[1][-1]))
    own_costs = costs[0][costs[0] <= most].astype(np.int64)
    within = np.searchsorted(costs[1], np.arange(min(most, int(costs[1][-1])) + 1), side="right") - 1
    base, gain = (np.zeros(len(fails[0])), fails[0]) if need == 1 else (fails[0], 1 - fails[0])
    least, picks = np.full(most + 1, np.inf), np.zeros(most + 1, np.int64)
    _convolve(own_costs, base, gain, fails[1][within], least, picks, stop)
    if stop[0]:
        return picks[:1], within[:1]
    totals = np.flatnonzero(np.append(True, least[1:] < np.minimum.accumulate(least)[:-1]))
    return picks[totals], within[totals - own_costs[picks[totals]]]
