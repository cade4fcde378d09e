"""Sums of Weibull lives, by numerical convolution to a relative error of 1e-10.

With `z = (t / scale) ** shape`, the probability that `n` lives in a row are over by `t` is `z ** n * exp(h(z))`, and
`h` is smooth however small that probability is. So `h` is interpolated in `log(1 + z)` at Chebyshev points, and each
convolution is a trapezoid sum over the log-odds of the share of the time that the first life takes. Every term is
positive, and both steps converge geometrically; the degree is doubled until two in a row agree.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from ..model import ModelError
from ..runtime.arrays import Floats

TOLERANCE = 1e-10
_DEGREES = (12, 24, 48, 96, 192, 384)
_TAIL = 40.0
_UNDERFLOW = -750.0
_SHAPES = (0.05, 50.0)


@lru_cache(maxsize=64)
def _smooth_parts(shape: float, reach: float, lives: int, degree: int) -> list[Floats]:
    """Chebyshev coefficients of `h` over `log(1 + z)` in [0, reach], for 1 to `lives` lives or until underflow."""
    nodes = chebyshev.chebpts1(degree + 1)
    hazard = np.expm1((nodes + 1) * reach / 2)
    fit = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    step = 0.25 / max(1.0, shape)
    odds = np.arange(-(_TAIL + reach) / shape - np.log(lives), _TAIL / (1 + shape) + 4, step)
    log_first, log_rest = -np.logaddexp(0, -odds), -np.logaddexp(0, odds)
    remaining = 2 * np.log1p(np.outer(hazard, np.exp(shape * log_rest))) / reach - 1
    density = np.log(shape * step) + shape * log_first + log_rest - np.outer(hazard, np.exp(shape * log_first))
    smooth = np.log(-np.expm1(-hazard) / hazard)
    parts = [fit @ smooth]
    while len(parts) < lives and smooth[-1] + len(parts) * np.log(hazard[-1]) > _UNDERFLOW:
        terms = chebyshev.chebval(remaining, parts[-1]) + len(parts) * shape * log_rest + density
        largest = terms.max(axis=1)
        smooth = largest + np.log(np.exp(terms - largest[:, None]).sum(axis=1))
        parts.append(fit @ smooth)
    return parts


def all_over(shape: float, hazards: Floats, lives: int) -> Floats:
    """`[time, n - 1]`: the probability that `n` lives in a row are over, for each cumulative hazard `z` of one life."""
    if not _SHAPES[0] <= shape <= _SHAPES[1]:
        raise ModelError(f"cold standby needs a Weibull shape from {_SHAPES[0]} to {_SHAPES[1]:g}, not {shape:g}")
    # Past this hazard the lives are all over but for a chance under 1e-17.
    hazards = np.minimum(hazards, (_TAIL + np.log(lives)) * float(lives) ** min(shape, 300 / np.log(lives + 1)))
    reach = max(float(np.log1p(hazards.max())), 1e-3)
    with np.errstate(divide="ignore"):
        log_hazards = np.log(hazards)
    previous = None
    for degree in _DEGREES:
        over = np.zeros((len(hazards), lives))
        for count, part in enumerate(_smooth_parts(shape, reach, lives, degree), 1):
            smooth = chebyshev.chebval(2 * np.log1p(hazards) / reach - 1, part)
            over[:, count - 1] = np.exp(np.minimum(0.0, smooth + count * log_hazards))
        if previous is not None and np.allclose(over, previous, rtol=TOLERANCE, atol=1e-300):
            return over
        previous = over
    message = f"cold standby of {lives} Weibull lives cannot be computed to a relative error of {TOLERANCE:g} here"
    raise ModelError(message, hint="the mission is very many lives long; use an erlang life, or fewer units")
