"""The unavailability of a proof-tested design over time, which climbs until each test."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..model import Design, Model, ProofTested
from ..probability.instants import common_period
from ..probability.scenario_set import weighted
from ..probability.scenarios import unaveraged
from ..probability.subsystems import fitted_options
from ..runtime.arrays import Floats
from .life import odds_over_draws

_EVEN_STEPS = 120
_MOST_TEETH = 120
_LONGEST_SHOWN = 3
_JUST_BEFORE = Fraction(1, 10**12)


class Sawtooth(NamedTuple):
    """The system's unavailability at each of `hours`. An instant at which it jumps is there twice: before and after."""

    hours: Floats
    unavailability: Floats


def sawtooth_of(model: Model, design: Design) -> Sawtooth | None:
    """The curve from a time when all tests fall together; None if no fitted unit is tested. Raises `ModelError`.

    It covers the tests' common period, but at least two and at most three of the longest interval.
    """
    fitted = (option.life for entry in zip(model.components, design) for option, _ in fitted_options(*entry))
    tests = {(life.interval, life.mttr) for life in fitted if isinstance(life, ProofTested)}
    if not tests:
        return None
    longest = max(tests)[0]
    end = min(max(common_period(interval for interval, _ in tests), 2 * longest), _LONGEST_SHOWN * longest)
    jumps: set[Fraction] = set()
    for interval, mttr in sorted(tests, reverse=True):
        if end / interval <= _MOST_TEETH and len(jumps) < 2 * _MOST_TEETH:
            jumps |= {test * interval + mttr % interval for test in range(end // interval + 1)}
    instants = {end * step / _EVEN_STEPS for step in range(_EVEN_STEPS)} | {jump for jump in jumps if jump < end}
    points = [(hours, hours) for hours in instants]
    points += [(hours, hours - _JUST_BEFORE * min(tests)[0]) for hours in jumps | {end} if 0 < hours <= end]
    points.sort()
    lives = (option.life for component in model.components for option in component.options)
    kinds = {(life.interval, life.mttr) for life in lives if isinstance(life, ProofTested)}
    ages = {(interval, mttr): np.array([float(at % interval) for _, at in points]) for interval, mttr in kinds}
    cases = unaveraged(model).crossed(weighted(np.ones(len(points)), ages=ages))
    return Sawtooth(np.array([float(hours) for hours, _ in points]), odds_over_draws(model, design, cases).fails)
