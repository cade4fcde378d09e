"""Uncertain values as functions of a standard normal score, which reaches far into both tails."""

import numpy as np

from ..model import Distribution
from ..runtime.arrays import Floats

# Beyond the last of these the normal density underflows. None is at the median, where a step could hide between panels.
_EDGES = np.array([-38.0, -24, -14, -8, -4, 0.37, 4, 8, 14, 24, 38])
# The degree of the polynomial that stands in for a slow inverse, and the scores up to which it does.
_DEGREE, _INTERPOLATED = 48, 3.0


def normal_density(scores: Floats) -> Floats:
    """The density of the standard normal distribution."""
    return np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)


def _bins(histogram: Distribution) -> tuple[Floats, Floats]:
    """The edges of a histogram's bins, and the probability below each."""
    lowest, *rest = histogram.parameters
    below = np.cumsum([0.0, *rest[1::2]])
    return np.array([lowest, *rest[::2]]), below / below[-1]


def panel_edges(distribution: Distribution) -> Floats:
    """Scores between which the value is smooth."""
    from scipy.special import ndtri

    corners = np.zeros(0)
    if distribution.family == "histogram":
        corners = _bins(distribution)[1]
    elif distribution.family == "triangular":
        low, mode, high = distribution.parameters
        corners = np.array([(mode - low) / ((high - low) or 1.0)])
    return np.union1d(_EDGES, ndtri(corners[(corners > 0) & (corners < 1)]))


def value_at_score(distribution: Distribution, scores: Floats) -> Floats:
    """The value that is as likely to be exceeded as a standard normal variable is to exceed each of `scores`."""
    from scipy import special

    family, parameters = distribution.family, distribution.parameters
    if family in ("normal", "lognormal"):
        spread = parameters[0] + parameters[1] * scores
        return spread if family == "normal" else np.exp(spread.clip(-690, 690))
    below, above = special.ndtr(scores), special.ndtr(-scores)
    if family == "uniform":
        return parameters[0] * above + parameters[1] * below
    if family == "triangular":
        low, mode, high = parameters
        rising = low + np.sqrt(below * (high - low) * (mode - low))
        # `high - sqrt(...)`, multiplied out so that a value near the mode keeps its digits.
        falling = mode + (below * (high - low) - (mode - low)) / (
            1 + np.sqrt(above * (high - low) / (high - mode or 1))
        )
        return np.where(below * (high - low) <= mode - low, rising, falling).clip(low, high)
    if family == "histogram":
        edges, shares = _bins(distribution)
        return np.interp(below, shares, edges)
    lower, values = scores < 0, np.empty(len(scores))
    below, above = below[lower].clip(1e-300), above[~lower].clip(1e-300)
    if family == "gamma":
        values[lower], values[~lower] = (
            special.gammaincinv(parameters[0], below),
            special.gammainccinv(parameters[0], above),
        )
        return values / parameters[1]
    values[lower], values[~lower] = special.betaincinv(*parameters, below), special.betainccinv(*parameters, above)
    # The inverse gives up in the farthest tails, where the value is all but at the end of its range.
    return np.where(np.isnan(values), ~lower, values)


def value_at_many_scores(distribution: Distribution, scores: Floats) -> Floats:
    """`value_at_score` for a sample. An inverse that is slow is interpolated, if that keeps nine digits of its log."""
    if distribution.family not in ("beta", "gamma") or len(scores) < 8 * _DEGREE:
        return value_at_score(distribution, scores)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.polynomial.Chebyshev.interpolate(
            lambda at: np.log(value_at_score(distribution, at)), _DEGREE, [-_INTERPOLATED, _INTERPOLATED]
        )
        has_converged = np.abs(logs.coef[-4:]).max() < 1e-9 * min(1, abs(logs(_INTERPOLATED)))
        is_near = (abs(scores) < _INTERPOLATED) & has_converged
    values = np.empty(len(scores))
    values[is_near], values[~is_near] = np.exp(logs(scores[is_near])), value_at_score(distribution, scores[~is_near])
    return values
