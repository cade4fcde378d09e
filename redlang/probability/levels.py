"""A demand's levels as scenarios. Those that no design can tell apart make one."""

from fractions import Fraction
from functools import reduce

import numpy as np

from ..model import Model
from ..runtime.arrays import Ints
from .instants import common_divisor
from .pools import Pool, pools_of
from .scenario_set import Levels

_MOST_BITS = 20_000_000


def _outermost(model: Model, place: int) -> int:
    while place in model.holders:
        place = model.holders[place]
    return place


def _reachable(model: Model, pools: list[Pool], step: Fraction, top: int) -> Ints:
    """Every capacity below `top` that some pool could pass, and perhaps more: the sums of its units' capacities."""
    pool_of = {member: index for index, pool in enumerate(pools) for member in pool.members}
    sums, below_top = [1] * len(pools), (1 << top) - 1  # Bit `c` says that `c` steps can be reached.
    for place, component in enumerate(model.components):
        index = pool_of.get(_outermost(model, place))
        for option in component.options:
            if index is not None and option.capacity and option.capacity < top * step:
                size, most = int(option.capacity / step), component.unit_range(option)[1]
                left, batch = top // size if most is None or place in model.holders else min(most, top // size), 1
                while left:
                    sums[index] |= sums[index] << size * min(batch, left) & below_top
                    left, batch = left - min(batch, left), 2 * batch
    bits = np.frombuffer(reduce(int.__or__, sums).to_bytes(top // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(bits, bitorder="little"))


def levels_of(model: Model) -> Levels:
    """The model's demand, in the largest step that all its capacities are multiples of."""
    demand = model.demand
    assert demand is not None
    sizes = {option.capacity for component in model.components for option in component.options if option.capacity}
    step = reduce(common_divisor, sizes) if sizes else demand.levels[-1] or Fraction(1)
    steps, last_steps = [], []
    for level in demand.levels:
        whole, over = divmod(-level.numerator * step.denominator, beneath := level.denominator * step.numerator)
        steps.append(-whole)
        last_steps.append((beneath - over) / beneath)
    shares = np.array([share.numerator / share.denominator for share in demand.shares])
    # Capacities with no handy common step need Python's own integers.
    rounded = np.array(steps, np.int64 if steps[-1] < 2**61 else object)[shares > 0]
    values, firsts = np.unique(rounded, return_index=True)
    weights, last_weights = (np.add.reduceat(each[shares > 0], firsts) for each in (shares, shares * last_steps))
    pools = [pool for pool in pools_of(model) if pool.has_capacity]
    if len(pools) <= 1:
        # Nothing else depends on the level, so the one pool can average over it.
        kinds = np.where(values > 0, 1, 0)
    elif values[-1] <= _MOST_BITS:
        kinds = _reachable(model, pools, step, max(1, int(values[-1]))).searchsorted(values)
    else:
        kinds = values
    return Levels(step, values, weights, last_weights, np.unique(kinds, return_index=True)[1])
