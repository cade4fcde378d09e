"""Like units under repair, as a birth-death chain in the number that are up. Nothing here is ever subtracted."""

from typing import NamedTuple

import numpy as np

from ..model import ModelError, Option, Repaired, caps
from ..runtime.arrays import Floats
from .scenario_set import Scenarios
from .units import Odds, surviving, value

_TAYLOR_TERMS = 18
_BATCH_CELLS = 2_000_000
_LIMIT_TERMS = 2_000
# Rates and times are kept where their products and ratios stay finite.
_TINY, _HUGE = 1e-140, 1e140


class Chain(NamedTuple):
    """`[case]` of one unit's own failure rate, the common cause's, the repair time, and a spare's share of the rate."""

    rate: Floats
    shock_rate: Floats
    mttr: Floats
    dormancy: Floats
    crews: int | None

    def failing(self, count: int, need: int) -> Floats:
        """`[case, u - 1]`: the rate at which one of `u` units fails, for `u` from 1 to `count`."""
        up = np.arange(1, count + 1)
        return self.rate[:, None] * (np.minimum(up, need) + self.dormancy[:, None] * np.maximum(up - need, 0))

    def in_repair(self, count: int) -> Floats:
        """`[u]`: how many of `count` units are being repaired while `u` are up, for `u` below `count`."""
        return np.minimum(np.arange(count, 0.0, -1), self.crews or count)


def is_chain(option: Option, cold: bool) -> bool:
    """Whether the units are repaired and depend on each other."""
    life = option.life
    return isinstance(life, Repaired) and (cold or life.during_mission or life.crews is not None)


def chain_of(option: Option, cold: bool, cases: Scenarios) -> Chain:
    """The rates of a repaired option."""
    assert isinstance(option.life, Repaired)
    rate, beta = np.minimum(option.parts * value(option, "rate", cases), _HUGE), value(option, "beta", cases)
    dormancy = value(option, "dormancy", cases) if cold else np.ones(len(rate))
    mttr = np.minimum(value(option, "mttr", cases), _HUGE)
    return Chain(rate * (1 - beta), rate * beta, mttr, dormancy, option.life.crews)


def chain_shock(chain: Chain, cases: Scenarios) -> Odds:
    """`[case]`: the odds against the common cause, which is one more part in series."""
    return surviving(np.log1p(chain.shock_rate * chain.mttr) if cases.steady else chain.shock_rate * cases.times)


def steady_state(chain: Chain, count: int, need: int) -> Floats:
    """`[case, u]`: the share of the time that exactly `u` of `count` units are up.

    By detailed balance, neighbouring states are in the ratio of the rates between them. The ratios only rise with `u`,
    so the products are taken outwards from the likeliest state and cannot overflow.
    """
    down_over_up = chain.failing(count, need) * chain.mttr[:, None] / chain.in_repair(count)
    weights = np.ones((len(chain.rate), count + 1))
    weights[:, :-1] = np.minimum(down_over_up, 1.0)[:, ::-1].cumprod(axis=1)[:, ::-1]
    weights[:, 1:] *= (1.0 / np.maximum(down_over_up, 1.0)).cumprod(axis=1)
    return weights / weights.sum(axis=1, keepdims=True)


def least_unavailability(chain: Chain, need: int) -> Floats:
    """`[case]`: a lower bound, which is all but reached, on the unavailability with endless spares but few crews."""
    assert chain.crews is not None
    down_over_up = np.maximum(chain.failing(need + _LIMIT_TERMS, need) * chain.mttr[:, None] / chain.crews, _TINY)
    logs = np.pad(-np.log(down_over_up).cumsum(axis=1), ((0, 0), (1, 0)))
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    # The states left out shrink at least as fast as a geometric series.
    shrinks = down_over_up[:, -1] > 1
    rest = np.where(shrinks, weights[:, -1] / np.where(shrinks, down_over_up[:, -1] - 1, 1.0), np.inf)
    return weights[:, :need].sum(axis=1) / (weights.sum(axis=1) + rest)


def _transitions(down: Floats, up: Floats) -> Floats:
    """`[case, i, j]`: the matrix exponential of a chain whose expected jumps from each state are `down` and `up`.

    Uniformisation makes every term of a short step's Taylor series non-negative, and squaring keeps them so. Each
    square is scaled back to rows that sum to 1, or the rounding of the sums would double each time.
    """
    states = down.shape[1]
    fastest = (down + up).max(axis=1, keepdims=True)
    squarings = int(np.ceil(np.log2(2 * (states + fastest.max()))))
    stay, down, up = (np.ldexp(jumps, -squarings)[:, None] for jumps in (fastest - (down + up), down, up))
    term = np.tile(np.eye(states), (len(down), 1, 1))
    total = term.copy()
    for order in range(1, _TAYLOR_TERMS + 1):
        moved = term * stay
        moved[..., :-1] += (term * down)[..., 1:]
        moved[..., 1:] += (term * up)[..., :-1]
        term = moved / order
        total += term
    for _ in range(squarings):
        total /= total.sum(axis=2, keepdims=True)
        total = total @ total
    return total / total.sum(axis=2, keepdims=True)


def first_passage(chain: Chain, count: int, need: int, times: Floats) -> Odds:
    """`[case]`: the odds that `need` of `count` units have been up all the time so far. Raises `ModelError`."""
    states = count - need + 2
    if states > caps.CHAIN_STATES:
        message = f"repair during a mission takes at most {caps.CHAIN_STATES - 2} spares, not {count - need:,}"
        raise ModelError(message, hint="end the range of redundancy sooner")
    # State 0 is the subsystem's failure, which is final; the last has every unit up.
    down, up = np.zeros((2, len(times), states))
    hours = np.minimum(times, _HUGE)[:, None]
    down[:, 1:] = chain.failing(count, need)[:, need - 1 :] * hours
    up[:, 1:-1] = chain.in_repair(count)[need:] * hours / np.maximum(chain.mttr, _TINY)[:, None]
    batch = max(1, _BATCH_CELLS // states**2)
    starts = range(0, len(times), batch)
    ends = np.concatenate([_transitions(down[at : at + batch], up[at : at + batch])[:, -1] for at in starts])
    is_mended_at_once = (chain.mttr == 0) & (count > need)
    return Odds(ends[:, 1:].sum(axis=1), np.where(is_mended_at_once, 0.0, ends[:, 0]))
