"""Quadrature over what a model's unreliability is a mean of: uncertain values, and the time between proof tests."""

import itertools
import math
from dataclasses import replace
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from .case import Draw

_Z95 = special.ndtri(0.95)


class Scenes(NamedTuple):
    """The weight of each scene, and in `values` each draw's value there and the `"time"`."""

    weights: np.ndarray
    values: dict

    def across(self, key, values, weights):
        """Each scene with each of some more values."""
        repeated = {name: np.repeat(each, len(values)) for name, each in self.values.items()}
        return Scenes(np.outer(self.weights, weights).ravel(), repeated | {key: np.tile(values, len(self.weights))})


_legendre = cache(special.roots_legendre)


def _gauss(edges, order):
    nodes, weights = _legendre(order)
    pieces = [(low + (high - low) * (nodes + 1) / 2, (high - low) * weights) for low, high in itertools.pairwise(edges)]
    return map(np.concatenate, zip(*pieces))


def quantile(draw, score):
    """The value at a normal score."""
    first, second, *rest = map(float, draw.parameters)
    below, above = special.ndtr(score), special.ndtr(-score)
    if draw.family == "lognormal":
        return first * second ** (score / _Z95)
    if draw.family == "gamma":
        return np.where(score < 0, special.gammaincinv(first, below), special.gammainccinv(first, above)) / second
    if draw.family == "beta":
        return special.betaincinv(first, second, below)
    if draw.family == "uniform":
        return first + (second - first) * below
    width = rest[0] - first
    if below * width < second - first:
        return first + math.sqrt(below * width * (second - first))
    return rest[0] - math.sqrt(above * width * (rest[0] - second))


@lru_cache(maxsize=1000)
def nodes_of(draw):
    """Values of a draw, and weights that add up to 1."""
    numbers = [float(number) for number in draw.parameters]
    if draw.family in ("lognormal", "gamma"):
        scores = np.arange(-14, 14, 0.4) if draw.family == "lognormal" else np.arange(-7, 12, 1 / 3)
        values, weights = quantile(draw, scores), np.exp(-(scores**2) / 2)
    elif draw.family == "beta":
        nodes, weights = special.roots_jacobi(80, numbers[1] - 1, numbers[0] - 1)
        values = (nodes + 1) / 2
    else:
        values, weights = _gauss(numbers, 20)
        weights = weights * (np.interp(values, numbers, [0, 1, 0]) if draw.family == "triangular" else 1)
    return values, weights / weights.sum()


def _instants(case):
    """Gauss points between every two moments of the common period at which some unit's availability jumps."""
    tested = [fields for part in case.parts for fields in part.kinds if "test_interval" in fields]
    period = math.lcm(*(int(fields["test_interval"]) for fields in tested))
    edges = {period}
    for fields in tested:
        for start in range(0, period, int(fields["test_interval"])):
            edges |= {start, min(period, start + float(fields.get("mttr", 0)))}
    # With n units in parallel, the unavailability is nearly the time to the power of n.
    units = sum(part.most or 100 for part in case.parts) * math.prod(block.most or 10 for block in case.copies)
    times, weights = _gauss(sorted(edges), 10 if units <= 24 else 32)
    return times, weights / weights.sum()


def shared_draws(case):
    """A draw of one option, outside any copies, is left to its subsystem."""
    return [draw for draw in case.values(Draw) if draw.is_param or draw.owner.partition(".")[0] in case.holders]


def with_value(case, draw, score=0.0):
    """The case with a draw's value at a normal score in its place."""
    value = Decimal(f"{float(quantile(draw, score)):.6g}")

    def settled(fields):
        return {name: value if each == draw else each for name, each in fields.items()}

    parts = [replace(p, shared=settled(p.shared), options=tuple(map(settled, p.options))) for p in case.parts]
    return replace(case, parts=tuple(parts))


def with_few_scenes(case):
    """The scenes are a grid, which can only have two axes."""
    for draw in shared_draws(case)[1 if case.stated("test_interval") else 2 :]:
        case = with_value(case, draw)
    return case


def scenes_of(case):
    """The scenes that subsystems share."""
    scenes = Scenes(np.ones(1), {})
    if case.stated("test_interval"):
        scenes = scenes.across("time", *_instants(case))
    for draw in shared_draws(case):
        scenes = scenes.across(draw, *nodes_of(draw))
    return scenes
