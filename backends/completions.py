"""Whether a partial design can still be completed within the limits."""

from typing import NamedTuple

import numpy as np

from redlang.lowering.limits import Limits, least_loads, new_stack
from redlang.runtime.arrays import Floats, Ints
from redlang.runtime.jit import inner


class Completions(NamedTuple):
    """`least[k]` and `most[k]` bound what subsystems `k` onwards add to each column; the rest is workspace."""

    limits: Limits
    least: Floats
    most: Floats
    low: Floats
    high: Floats
    loads: Floats
    stack: Floats


def completions_of(first: Ints, use: Floats, limits: Limits) -> Completions:
    """The bounds for tables that are filled in order."""

    def from_each_onwards(extreme: np.ufunc) -> Floats:
        each = np.vstack([extreme.reduceat(use, first[:-1]), np.zeros((1, use.shape[1]))])
        return np.ascontiguousarray(each[::-1].cumsum(axis=0)[::-1])

    low, high, loads = np.empty(use.shape[1]), np.empty(use.shape[1]), np.empty(len(limits.budget))
    return Completions(
        limits, from_each_onwards(np.minimum), from_each_onwards(np.maximum), low, high, loads, new_stack(limits)
    )


def for_another_thread(completions: Completions) -> Completions:
    """The same bounds with a workspace of their own."""
    return Completions(*completions[:3], *(np.empty_like(array) for array in completions[3:]))


@inner
def can_complete(completions: Completions, filled: int, totals: Floats) -> bool:
    """False only if no way to fill the remaining subsystems keeps the limits; exact once all are filled."""
    limits, least, most, low, high, loads, stack = completions
    for limit in range(limits.linear):
        if totals[limit] + least[filled, limit] > limits.budget[limit]:
            return False
    if limits.linear == len(limits.budget):
        return True
    for column in range(len(totals)):
        low[column], high[column] = totals[column] + least[filled, column], totals[column] + most[filled, column]
    return least_loads(limits, low, high, stack, loads)
