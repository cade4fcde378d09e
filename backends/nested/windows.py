"""Windows on the unreliability of gates, by which the proof branches.

A hull that is cut off at a window ends in points that are no designs, but mixtures of the two ends of an edge.
"""

import math
from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Flags, Floats
from redlang.runtime.jit import inner, tiered

from .forest import Nodes
from .hulls import Hulls, least_spend

# Budgets are weighed to about 1, so a tilt that moves a line by more than this would show in its rounding.
_MOST_TILT = 100.0


class Windows(NamedTuple):
    """Node `v` may fail with `limits[v, 1]` to `limits[v, 0]`. Side 0 is the cheap end of its hull, and 1 the dear.

    The inside pass records, for each side that it cuts, the slope of the edge there, and the share of the new end that
    is the edge's inner vertex. It sets `is_empty[0]` if some window holds no design.
    """

    limits: Floats
    slopes: Floats
    shares: Floats
    is_empty: Flags


def open_windows(nodes: int) -> Windows:
    """Windows that keep nothing out."""
    limits, slopes = np.tile([np.inf, 0.0], (nodes, 1)), np.tile([0.0, np.inf], (nodes, 1))
    return Windows(limits, slopes, np.zeros((nodes, 2)), np.zeros(1, np.bool_))


@inner
def cut_hull(hulls: Hulls, node: int, windows: Windows) -> None:
    """Narrow the node's hull to its window, in place."""
    ends, spend, fails, slopes, _ = hulls
    first, last, most, least = ends[node, 0], ends[node, 1] - 1, windows.limits[node, 0], windows.limits[node, 1]
    if fails[last] > most:
        windows.is_empty[0] = True
        return
    if fails[first] <= least:
        ends[node, 1], fails[first], windows.slopes[node, 1] = first + 1, least, 0.0
        return
    (cheap, cheap_spend), (dear, dear_spend) = least_spend(hulls, node, most), least_spend(hulls, node, least)
    cuts_cheap, cuts_dear = fails[first] > most, fails[last] < least
    if cuts_cheap:
        windows.slopes[node, 0] = slopes[cheap]
        windows.shares[node, 0] = (fails[cheap - 1] - most) / (fails[cheap - 1] - fails[cheap])
    if cuts_dear:
        windows.slopes[node, 1] = slopes[dear]
        windows.shares[node, 1] = (least - fails[dear]) / (fails[dear - 1] - fails[dear])
        ends[node, 1], spend[dear], fails[dear] = dear + 1, dear_spend, least
    if cuts_cheap:
        ends[node, 0], spend[cheap - 1], fails[cheap - 1], slopes[cheap - 1] = cheap - 1, cheap_spend, most, 0.0


@inner
def tilted(windows: Windows, node: int, intercept: float, gain: float) -> tuple[float, float]:
    """A line that is no higher within the node's window, and under which nothing outside the window gains.

    This is the Lagrangian relaxation of the window, which the node's inputs know nothing of.
    """
    side = int(gain > windows.slopes[node, 1])
    if side == 0 and gain >= windows.slopes[node, 0]:
        return intercept, gain
    limit = windows.limits[node, side]
    steeper = min(windows.slopes[node, side] - gain, _MOST_TILT / limit if limit > 0 else math.inf)
    return intercept - steeper * limit, gain + steeper


@tiered()
def mix_back(nodes: Nodes, hulls: Hulls, windows: Windows, weights: Floats, row_weights: Floats) -> None:
    """From `weights` on the terms' vertices, add up each row's weight in the mixture of designs that they stand for."""
    ends, code = hulls.ends, hulls.code
    for node in range(len(ends) - 1, -1, -1):
        first, last = ends[node, 0], ends[node, 1] - 1
        if first < last:
            cheap, dear = windows.shares[node, 0] * weights[first], windows.shares[node, 1] * weights[last]
            weights[first], weights[last] = weights[first] - cheap, weights[last] - dear
            weights[first + 1] += cheap
            weights[last - 1] += dear
        for vertex in range(first, last + 1):
            if weights[vertex] > 0:
                rest = code[vertex]
                if nodes.width[node] == 0:
                    row_weights[rest] = weights[vertex]
                for index in range(nodes.width[node]):
                    child = nodes.inputs[node, index]
                    length = ends[child, 1] - ends[child, 0]
                    weights[ends[child, 0] + rest % length] += weights[vertex]
                    rest //= length
