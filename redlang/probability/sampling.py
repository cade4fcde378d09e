"""Seeded samples of the unknowns, for when there are too many for quadrature."""

from dataclasses import replace

import numpy as np

from ..runtime.arrays import Floats
from .averaging import SEED, Probe, Unknowns
from .scenario_set import Scenarios

SAMPLE, BATCHES = 4096, 8
_GOOD_ERROR = 0.02
# How far the normal scores are stretched: of one draw, and of all together.
_ONE_WIDER, _ALL_WIDER = 3.5, 2.0


def quasi_random(dimensions: int, count: int, batches: int = 1) -> Floats:
    """`[dimension, case]`: seeded uniform numbers, in independent batches of a scrambled Sobol sequence."""
    from scipy.stats import qmc

    generator = np.random.default_rng(SEED)
    spread_evenly = min(dimensions, qmc.Sobol.MAXDIM)
    points = np.vstack([qmc.Sobol(spread_evenly, seed=generator).random(count // batches) for _ in range(batches)])
    return np.vstack([points.T, generator.random((dimensions - spread_evenly, count))]).clip(1e-12, 1 - 1e-12)


def confidence(estimates: Floats) -> float:
    """Half the 95% confidence interval of the mean of independent estimates, relative to that mean."""
    from scipy.special import stdtrit

    count, mean = len(estimates), estimates.mean()
    return float(stdtrit(count - 1, 0.975) * (estimates / mean).std(ddof=1) / count**0.5) if mean else 0.0


def sampling_error(sample: Scenarios, values: Floats) -> float:
    """The `confidence` of the sample's mean of `[case]` values."""
    return confidence((sample.shares * values).reshape(sample.batches, -1).sum(axis=1))


def _into_the_tails(unknowns: Unknowns, uniforms: Floats) -> Scenarios:
    """Importance sampling, since a mean with many spares rests on draws too rare for a plain sample to meet.

    A quarter of each batch is left as it is, a quarter has all its draws stretched, and a half has one. A case weighs
    its true density over that mixture's (Hesterberg's defensive mixture).
    """
    from scipy.special import logsumexp, ndtri

    count = len(unknowns.draws)
    scores, quarter = ndtri(uniforms[:count]), np.tile(np.arange(4).repeat(SAMPLE // BATCHES // 4), BATCHES)
    scores[:, quarter == 1] *= _ALL_WIDER
    scores[np.random.default_rng(SEED).integers(count, size=SAMPLE // 2), quarter > 1] *= _ONE_WIDER
    of_one, of_all = (scores**2 / 2 * (1 - width**-2) - np.log(width) for width in (_ONE_WIDER, _ALL_WIDER))
    mixture = np.logaddexp(np.logaddexp(0, of_all.sum(axis=0)), logsumexp(of_one, axis=0) + np.log(2 / count))
    weights = np.exp(-mixture).reshape(BATCHES, -1)
    shares = weights / weights.sum(axis=1, keepdims=True) / BATCHES
    return replace(unknowns.at(uniforms, scores), shares=shares.ravel(), batches=BATCHES)


def sampled(unknowns: Unknowns, known: Scenarios, probe: Probe) -> Scenarios:
    """A sample that averages `probe` over the unknowns: a plain one if that does well in the last `known` case."""
    uniforms, known = quasi_random(unknowns.dimensions, SAMPLE, BATCHES), known.take(slice(-1, None))
    plain = replace(unknowns.at(uniforms), batches=BATCHES)
    if not unknowns.draws:
        return plain
    worst = max(sampling_error(plain, values) for values in probe(known.crossed(plain)).T)
    return plain if worst <= _GOOD_ERROR else _into_the_tails(unknowns, uniforms)
