"""A bound by dynamic programming over the priced budget.

`table[k][b, place]` is the least unreliability from a place of layer `k` with `b` buckets to spend, if each place could
pick its own rows. A design must pick one row for all places, and spends are rounded down, so it can do no better.
"""

import math
from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Floats, Ints
from redlang.runtime.jit import kernel
from redlang.solving.stop import Stop

from .course import Course
from .levels import Level
from .prices import Prices, worth_their_spend

# Covers the rounding of sums of spends, so that a budget met exactly is never a bucket short.
BUCKET_MARGIN = 1e-4
_MOST_CELLS = 30_000_000
_MOST_BUCKETS = 30_000


class BudgetBound(NamedTuple):
    """`bucket` is the spend that one bucket stands for."""

    bucket: float
    table: list[Floats]


@kernel
def _fill(level: Level, rows: Ints, buckets: Ints, after: Floats, here: Floats) -> None:
    """Both tables are `[place, bucket]` here, so that the innermost loop runs along memory."""
    for place in range(len(here)):
        for row in rows:
            best, high, low = here[place, buckets[row] :], after[level.if_works[place]], after[level.if_fails[place]]
            works, fails = level.works[row], level.fails[row]
            for bucket in range(len(best)):
                value = works * high[bucket] + fails * low[bucket]
                best[bucket] = value if value < best[bucket] else best[bucket]


def budget_bound(course: Course, prices: Prices, work: float, stop: Stop) -> BudgetBound | None:
    """The bound with as many buckets as about `work` steps and the memory allow; None if stopped."""
    places = sum(level.width for level in course.levels)
    steps = sum(level.width * min(30, len(level.fails)) for level in course.levels)
    count = max(1, int(min(_MOST_BUCKETS, _MOST_CELLS / places, work / steps)))
    left = max(0.0, prices.left[0])
    bucket = max(left / count, 1e-9 * (prices.per_unit @ course.slack), 1e-305)
    if len(prices.per_unit) == 1:
        bucket = prices.per_unit[0] * math.ceil(bucket / prices.per_unit[0])
    after = np.zeros((2, int(left / bucket + BUCKET_MARGIN) + 1))
    after[1] = 1.0
    table = [after.T.copy()]
    for level, spend in zip(course.levels[::-1], prices.spend[::-1]):
        if stop.is_set():
            return None
        buckets = np.minimum(spend / bucket + 1e-9, after.shape[1]).astype(np.int64)
        here = np.ones((len(level.if_works), after.shape[1]))
        _fill(level, worth_their_spend(buckets), buckets, after, here)
        table.append(here.T.copy())
        after = here
    return BudgetBound(float(bucket), table[::-1])
