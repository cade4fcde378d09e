"""How many of some independent units work: k-out-of-n, by sums and products alone."""

import numpy as np

from ..runtime.arrays import Floats, Ints
from .units import Odds


def like_survivors(unit: Odds, need: int, most: int) -> Floats:
    """`[case, n, j]`: the chance that exactly `j` of `n` like units work; at `j = need`, at least `j`."""
    works, fails = unit
    table = np.zeros((len(works), most + 1, need + 1))
    table[:, 0, 0] = 1.0
    if need == 1:
        table[:, :, 0] = fails[:, None] ** np.arange(most + 1)
        table[:, 1:, 1] = works[:, None] * table[:, :-1, 0].cumsum(axis=1)
    else:
        for count in range(most):
            table[:, count + 1, :-1] = table[:, count, :-1] * fails[:, None]
            table[:, count + 1, 1:] += table[:, count, :-1] * works[:, None]
            table[:, count + 1, -1] += table[:, count, -1]
    return table


def together(one: Floats, other: Floats) -> Floats:
    """The survivors, along the last axis, of two independent groups of units."""
    need = one.shape[-1] - 1
    both = np.zeros(np.broadcast_shapes(one.shape, other.shape), np.result_type(one, other))
    at_least = other[..., ::-1].cumsum(axis=-1)
    for count in range(need + 1):
        both[..., count:need] += one[..., count : count + 1] * other[..., : need - count]
        both[..., need] += one[..., count] * at_least[..., count]
    return both


def odds_of(survivor_table: Floats) -> Odds:
    """The odds that enough units work."""
    return Odds(np.minimum(survivor_table[..., -1], 1.0), np.minimum(survivor_table[..., :-1].sum(axis=-1), 1.0))


def binomial(unit: Odds, count: int) -> Floats:
    """`[case, j]`: the chance that exactly `j` of `count` like units work, built outwards from the likeliest `j`."""
    up = np.arange(1, count + 1)
    fewer, more = unit.fails[:, None] * up, unit.works[:, None] * up[::-1]
    larger, weights = np.maximum(fewer, more), np.ones((len(unit.works), count + 1))
    weights[:, :-1] = (fewer / larger)[:, ::-1].cumprod(axis=1)[:, ::-1]
    weights[:, 1:] *= (more / larger).cumprod(axis=1)
    return weights / weights.sum(axis=1, keepdims=True)


def voting(unit: Odds, count: int | Ints, need: int | Ints) -> Odds:
    """The odds that at least `need` of `count` like units work. The arguments broadcast against each other."""
    if np.ndim(count) == 0 and need == count == 1:
        return unit
    from scipy.special import betainc, betaincc

    enough, fatal = np.asarray(count >= need), np.maximum(count - need + 1, 1)
    works, fails = np.minimum(unit.works, 1.0), np.minimum(unit.fails, 1.0)
    # Both tails of the binomial distribution, from whichever of the unit's probabilities is small.
    return Odds(
        np.where(fails < 0.5, betaincc(fatal, need, fails), betainc(need, fatal, works)) * enough,
        np.where(enough, np.where(fails < 0.5, betainc(fatal, need, fails), betaincc(need, fatal, works)), 1.0),
    )
