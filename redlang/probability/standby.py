"""Cold and warm standby without repair."""

import numpy as np

from ..model import Erlang, Option, Weibull
from ..runtime.arrays import Floats
from . import weibull
from .scenario_set import Scenarios
from .units import Odds, hazards, surviving, value

# Below this dormancy no digit differs from cold standby.
_AS_GOOD_AS_COLD = 1e-30


def _one_position(life: Erlang | Weibull, hazard: Floats, spares: int, positions: int) -> Odds:
    """`[case, s]`: the odds that one position gets by on `s` spares. Exponential positions pool into one."""
    from scipy.special import gammainc, gammaincc

    if isinstance(life, Erlang):
        stages, events = life.shape * np.arange(1, spares + 2), positions * hazard[:, None]
        return Odds(gammaincc(stages, events), gammainc(stages, events))
    fails = weibull.all_over(life.shape, hazard, spares + 1) if spares else np.empty((len(hazard), 1))
    works = 1.0 - fails
    works[:, 0], fails[:, 0] = surviving(hazard)
    return Odds(np.maximum.accumulate(works, axis=1), fails)


def _cold(life: Erlang | Weibull, hazard: Floats, need: int, spares: int) -> Odds:
    """`[case, s]`: the odds that `need` positions, each renewed when it fails, use at most `s` spares in all."""
    pooled = isinstance(life, Erlang) and life.shape == 1
    one = _one_position(life, hazard, spares, need if pooled else 1)
    works, fails = one.works.copy(), one.fails.copy()
    # The chance of exactly s renewals, as a difference of whichever side is small.
    exactly = np.where(one.fails < 0.5, -np.diff(one.fails, prepend=1.0), np.diff(one.works, prepend=0.0)).clip(0.0)
    for _ in range(0 if pooled else need - 1):
        for case in range(len(hazard)):
            works[case] = np.convolve(exactly[case], works[case])[: spares + 1]
            fails[case] = np.convolve(exactly[case], fails[case])[: spares + 1] + one.fails[case]
    return Odds(works, fails)


def _warm(hazard: Floats, dormancy: Floats, need: int, spares: int) -> Odds:
    """`[case, s]`: the odds of exponential units whose `s` spares fail at `dormancy` times the rate.

    The life is a sum of exponential stages with the rates `need + dormancy * j`, for `j` from 0 to `s`. Taken in rising
    order they are a linear birth process, whose count is negative binomial.
    """
    from scipy.special import betainc, betaincc

    dormancy = np.maximum(dormancy, _AS_GOOD_AS_COLD)[:, None]
    stages, size = np.arange(1, spares + 2), need / dormancy
    kept, lost = surviving(dormancy * hazard[:, None])
    return Odds(
        np.where(lost < 0.5, betaincc(stages, size, lost), betainc(size, stages, kept)),
        np.where(lost < 0.5, betainc(stages, size, lost), betaincc(size, stages, kept)),
    )


def standby_odds(option: Option, cases: Scenarios, need: int, spares: int) -> Odds:
    """`[case, s]`: the odds with 0 to `spares` waiting units and a perfect switch. Raises `ModelError`."""
    assert isinstance(option.life, Erlang | Weibull)
    hazard = option.parts * hazards(option, cases)
    if option.dormancy or "dormancy" in option.open_values:
        return _warm(hazard, value(option, "dormancy", cases), need, spares)
    return _cold(option.life, hazard, need, spares)
