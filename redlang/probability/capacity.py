"""How much a part of the system passes, as a distribution: Ushakov's universal generating function.

Capacities are whole numbers of the demand's `step`. Any that reaches the highest level is held as that level, which
also stands for "anything". Only sums and products are taken, and the chances may be complex: see `working.STEP`.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..model import ModelError, caps
from ..runtime.arrays import Floats, Ints
from .scenario_set import Levels
from .units import Odds
from .voting import together

_BATCH_SUMS = 1_000_000
# Marking sums on a grid beats sorting them unless the grid is this many times as long.
_DENSE = 50


class Capacities(NamedTuple):
    """`chances[k, ..., case]` of passing exactly `values[k]`, which rise.

    Axes in between, such as one of table rows, are carried along. They broadcast, if operands have as many.
    """

    values: Ints
    chances: Floats


def merged(values: Ints, chances: Floats) -> Capacities:
    """The distribution of values that may repeat, in any order."""
    order = np.argsort(values, kind="stable")
    distinct, starts = np.unique(values[order], return_index=True)
    return Capacities(distinct, np.add.reduceat(chances[order], starts))


def all_or_nothing(odds: Odds, levels: Levels) -> Capacities:
    """What passes anything while it works."""
    return Capacities(np.array([0, levels.top], levels.values.dtype), np.stack([odds.fails, odds.works]))


def _on(values: Ints, capacities: Capacities) -> Floats:
    """The chances of `values`, among which are all of the distribution's own."""
    chances = np.zeros((len(values), *capacities.chances.shape[1:]), capacities.chances.dtype)
    chances[values.searchsorted(capacities.values)] = capacities.chances
    return chances


def stacked(rows: Sequence[Capacities]) -> Capacities:
    """Several distributions as one, with a new second axis."""
    values = np.unique(np.concatenate([row.values for row in rows]))
    return Capacities(values, np.stack([_on(values, row) for row in rows], axis=1))


def _sums(few: Ints, many: Ints, top: int) -> Ints:
    if top < min(caps.CAPACITY_LEVELS, _DENSE * len(few) * len(many)):
        reached = np.zeros(2 * top + 1, np.bool_)
        for added in few:
            reached[many + added] = True
        reached[top] = reached[top:].any()
        return np.flatnonzero(reached[: top + 1])
    values, batch = few[:0], max(1, _BATCH_SUMS // len(many))
    for start in range(0, len(few), batch):
        values = np.union1d(values, np.minimum(few[start : start + batch, None] + many, top))
        if len(values) > caps.CAPACITY_LEVELS:
            message = (
                f"the capacities add up to more than {caps.CAPACITY_LEVELS:,} different totals, which is the limit"
            )
            raise ModelError(message, hint="round the capacities to a coarser step")
    return values


def _places(values: Ints, wanted: Ints) -> Ints | slice:
    """Where some of the `values` are. They are often an unbroken run."""
    if len(wanted):
        first, last = values.searchsorted(wanted[[0, -1]])
        if last - first == len(wanted) - 1:
            return slice(first, last + 1)
    return values.searchsorted(wanted)


def in_parallel(
    one: Capacities, other: Capacities, levels: Levels, product: Callable[[Floats, Floats], Floats] = np.multiply
) -> Capacities:
    """The sum of two independent capacities. Raises `ModelError` if it has too many values."""
    few, many = sorted((one, other), key=lambda each: len(each.values))
    values = _sums(few.values, many.values, levels.top)
    shape = np.broadcast_shapes(few.chances.shape[1:], many.chances.shape[1:])
    chances = np.zeros((len(values), *shape), np.result_type(few.chances, many.chances))
    for added, chance in zip(few.values, few.chances):
        below, joint = many.values.searchsorted(levels.top - added), product(chance[None], many.chances)
        chances[_places(values, many.values[:below] + added)] += joint[:below]
        chances[-1] += joint[below:].sum(axis=0)
    return Capacities(values, chances)


def _at_least(chances: Floats) -> Floats:
    """`[k]`: the sum from `k` on, with one more entry, of zero, at the end."""
    return np.concatenate([chances[::-1].cumsum(axis=0)[::-1], np.zeros_like(chances[:1])])


def _less(chances: Floats) -> Floats:
    """`[k]`: the sum before `k`, with one more entry, of the whole, at the end."""
    return np.concatenate([np.zeros_like(chances[:1]), chances.cumsum(axis=0)])


def in_series(one: Capacities, other: Capacities) -> Capacities:
    """The lesser of two independent capacities."""
    values = np.union1d(one.values, other.values)
    first, second = _on(values, one), _on(values, other)
    chances = first * _at_least(second)[:-1] + _at_least(first)[1:] * second
    possible = values <= min(one.values[-1], other.values[-1])
    return Capacities(values[possible], chances[possible])


def tallied(values: Ints, working: Ints, chances: Floats, need: int) -> Capacities:
    """The distribution with a last axis for the number of members `working`, counted up to `need`."""
    is_count = np.minimum(working, need)[:, None] == np.arange(need + 1)
    return merged(values, chances[..., None] * np.expand_dims(is_count, tuple(range(1, chances.ndim))))


def if_enough(tallies: Iterable[Capacities], levels: Levels) -> Capacities:
    """The sum of `tallied` capacities while enough members work, and otherwise nothing."""
    values, chances = reduce(lambda one, other: in_parallel(one, other, levels, together), tallies)
    too_few = chances[..., :-1].sum(axis=(0, -1))
    return merged(np.append(values, 0), np.concatenate([chances[..., -1], too_few[None]]))


def pooled(members: Sequence[Capacities], need: int, levels: Levels) -> Capacities:
    """The sum of independent capacities while at least `need` of them pass something. There must be a member."""
    if need == 1:
        return reduce(lambda one, other: in_parallel(one, other, levels), members)
    return if_enough(
        (tallied(values, np.where(values > 0, 1, 0), chances, need) for values, chances in members), levels
    )


def copied(one: Capacities, count: int, need: int, levels: Levels) -> Capacities:
    """What `count` like copies pass together, of which `need` must pass something."""
    if count == 0:
        return Capacities(np.zeros(1, one.values.dtype), np.ones_like(one.chances[:1]))
    return pooled([one] * count, need, levels)


def odds_at(capacities: Capacities, levels: Levels) -> Odds:
    """`[..., scenario]`: the odds of passing the demand, averaged within each group of levels."""
    short = capacities.values.searchsorted(levels.values)
    # Levels that no capacity tells apart are taken together.
    runs = np.union1d(levels.starts, 1 + np.flatnonzero(np.diff(short)))
    groups = levels.starts.searchsorted(runs, "right") - 1
    shares = np.add.reduceat(levels.shares, runs) / levels.weights[groups]

    def by_scenario(sums: Floats) -> Floats:
        means = np.add.reduceat(np.moveaxis(sums[short[runs]], 0, -1) * shares, runs.searchsorted(levels.starts), -1)
        return means.reshape(*means.shape[:-2], -1)

    works, fails = by_scenario(_at_least(capacities.chances)), by_scenario(_less(capacities.chances))
    return Odds(works, fails) if np.iscomplexobj(works) else Odds(np.minimum(works, 1.0), np.minimum(fails, 1.0))


def shortfall(capacities: Capacities, levels: Levels) -> Floats:
    """`[..., case]`: the mean of the demand that is not met."""
    above = _at_least(levels.shares)
    # `beyond[k]` is the mean excess of the demand over `levels.values[k] - 1`, in steps.
    gaps = np.append(np.diff(levels.values).astype(np.float64), 0.0)
    beyond = _at_least(levels.last_steps + gaps * above[1:])
    first = levels.values.searchsorted(capacities.values, "right")
    below = np.maximum(levels.values[np.minimum(first, len(gaps) - 1)] - 1 - capacities.values, 0).astype(np.float64)
    return float(levels.step) * np.tensordot(beyond[first] + below * above[first], capacities.chances, 1)
