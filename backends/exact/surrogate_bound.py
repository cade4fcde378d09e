"""The surrogate bound: a dynamic programme over the budgets, weighed into one.

`table[k][b, state]` is the least unreliability from a state of layer `k` with `b` buckets of capacity, if each
state could pick its own rows. It is valid because a design that keeps the budgets keeps their weighted sum, because a
design must pick one row for all states, and because weights are rounded down to whole buckets.
"""

import math
from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Floats, Ints
from redlang.runtime.jit import kernel
from redlang.solving.stop import Stop

from .levels import Level
from .multipliers import Surrogate, worth_their_weight
from .reduced_problem import ReducedProblem

# A budget that is met exactly must never be a bucket short. A bucket is at least 1e-9 of the capacity, so the rounding
# of a few hundred terms, at 1e-16 of the capacity each, stays below this share of one.
BUCKET_MARGIN = 1e-4
_MOST_CELLS = 30_000_000
_MOST_BUCKETS = 30_000


class SurrogateBound(NamedTuple):
    """`bucket` is the surrogate weight that one bucket stands for."""

    bucket: float
    table: list[Floats]


@kernel
def _fill(level: Level, lightest_first: Ints, buckets: Ints, after: Floats, here: Floats) -> None:
    """Both tables are `[scenario, node, bucket]` here, so that the innermost loop runs along memory."""
    for scenario in range(len(here)):
        for node in range(here.shape[1]):
            high, low = after[scenario, level.if_works[node]], after[scenario, level.if_fails[node]]
            least_fails = math.inf
            for row in lightest_first:
                works, fails = level.works[row, scenario], level.fails[row, scenario]
                if fails < least_fails:
                    least_fails, best = fails, here[scenario, node, buckets[row] :]
                    for bucket in range(len(best)):
                        value = works * high[bucket] + fails * low[bucket]
                        best[bucket] = value if value < best[bucket] else best[bucket]


def _by_bucket(table: Floats) -> Floats:
    return table.reshape(-1, table.shape[2]).T.copy()


def surrogate_bound(reduced: ReducedProblem, surrogate: Surrogate, work: float, stop: Stop) -> SurrogateBound | None:
    """The bound with as many buckets as about `work` steps and the memory allow; None if stopped."""
    states = sum(level.states for level in reduced.levels)
    steps = sum(level.states * min(30, len(level.fails)) for level in reduced.levels)
    count = max(1, int(min(_MOST_BUCKETS, _MOST_CELLS / states, work / steps)))
    left = max(0.0, surrogate.capacity[0])
    bucket = max(left / count, 1e-9 * (surrogate.multipliers @ reduced.slack), 1e-305)
    if len(surrogate.multipliers) == 1:
        bucket = surrogate.multipliers[0] * math.ceil(bucket / surrogate.multipliers[0])
    after = np.zeros((reduced.levels[0].scenarios, 2, int(left / bucket + BUCKET_MARGIN) + 1))
    after[:, 1] = 1.0
    table = [_by_bucket(after)]
    for level, weights in zip(reduced.levels[::-1], surrogate.weights[::-1]):
        if stop.is_set():
            return None
        buckets = np.minimum(weights / bucket + 1e-9, after.shape[2]).astype(np.int64)
        here = np.ones((level.scenarios, len(level.if_works), after.shape[2]))
        _fill(level, worth_their_weight(level, buckets), buckets, after, here)
        table.append(_by_bucket(here))
        after = here
    return SurrogateBound(float(bucket), table[::-1])
