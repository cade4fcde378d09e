"""A rough design at next to no cost: every subsystem about as reliable as every other.

It matters in long series, where the smallest design fails so surely that a search from it has no slope to follow.
"""

import bisect

import numpy as np

from redlang.plugin import Problem
from redlang.runtime.arrays import Ints

_LEVELS = 200


def even_design(problem: Problem) -> Ints:
    """The highest common level that fits or, if cost is the aim, the lowest that meets the target; if any does."""
    tables = problem.tables
    levels = np.unique(tables.fails)[::-1]
    levels = np.union1d(levels[:: 1 + len(levels) // _LEVELS], np.geomspace(1, 1e-16, _LEVELS))[::-1]

    def design(level: float) -> Ints:
        short = np.add.reduceat((tables.fails > level).astype(np.int64), tables.first[:-1])
        return np.minimum(tables.first[:-1] + short, tables.first[1:] - 1)

    if problem.cost_column is not None:
        first = bisect.bisect_left(
            levels, True, key=lambda level: problem.unreliability(design(level)) <= problem.target
        )
        return design(levels[min(first, len(levels) - 1)])
    beyond = bisect.bisect_left(levels, True, key=lambda level: not problem.fits(design(level)))
    return design(levels[beyond - 1]) if beyond else problem.smallest()
