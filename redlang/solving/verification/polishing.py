"""Looks for better values of continuous choices with SciPy's SLSQP, which shares nothing with the solvers' search."""

import itertools
import math
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from ...model import Choice, Design, Model, ModelError
from ...runtime.arrays import Floats
from ..scoring import UNDERFLOW, Check, Score, score
from ..stop import Stop
from .menus import choice_in, printable

_MOST_FILLINGS_SCORED = 12_000
_ITERATIONS = 25
# SLSQP ends a little outside its constraints, so it is given slightly tighter ones.
_MARGIN = 1e-7
_FAR = Fraction(10**6)


class _SpentError(Exception):
    """The work allowed is done, or the time is up."""


def _axis(choice: Choice) -> tuple[Callable[[Fraction], float], Callable[[float], float]]:
    """To and from a scale on which the unreliability is nearly a power: that of log(1 - reliability), or of the log."""
    if choice.field in ("reliability", "availability"):
        return lambda value: math.log(max(1 - value, 1e-16)), lambda at: -math.expm1(at)
    return lambda value: math.log(max(value, choice.high / 10**16, UNDERFLOW)), math.exp


def _slack(check: Check) -> float:
    if check.slack is None or check.limit is None or check.value is None:
        return -1.0
    limit = 1 - check.limit if check.is_target and check.relation == ">=" else check.limit
    return float(max(-_FAR, min(check.slack / (abs(limit) or 1), _FAR))) - _MARGIN


def _with_other_counts(model: Model, design: Design, seed: int) -> Iterator[Design]:
    """The design; then with a unit more or fewer; then with a unit moved from one component to another."""

    def moved(changes: dict[int, int]) -> Design | None:
        fillings = list(design)
        for place, change in changes.items():
            component, filling = model.components[place], design[place]
            option, units = filling.counts.index(max(filling.counts)), filling.units + change
            fewest, most = component.unit_range(component.options[option])
            if component.mixed or not filling.units or not max(1, fewest) <= units <= (most or units):
                return None
            fillings[place] = replace(component.filled_with(option, units, filling.cold), chosen=filling.chosen)
        return tuple(fillings)

    places = random.Random(seed).sample(range(len(design)), len(design))
    singles = ({place: change} for place in places for change in (1, -1))
    swaps = ({one: 1, other: -1} for one, other in itertools.permutations(places, 2))
    return filter(None, map(moved, itertools.chain([{}], singles, swaps)))


def _polish(model: Model, start: Design, scored: Callable[[Design], Score]) -> None:
    from scipy.optimize import minimize

    choices = {place: choice for place, each in enumerate(start) if (choice := choice_in(model, place, each))}
    axes = {place: _axis(choice) for place, choice in choices.items()}

    @cache
    def at(*point: float) -> Score:
        values = {place: printable(choices[place], axes[place][1](x)) for place, x in zip(choices, point)}
        return scored(tuple(replace(each, chosen=values.get(place)) for place, each in enumerate(start)))

    def objective(point: Floats) -> float:
        value = float(at(*point).objective)
        return value / size if model.minimize else math.log(value + UNDERFLOW)

    if choices:
        first = np.array([axes[place][0](start[place].chosen or choice.low) for place, choice in choices.items()])
        bounds = [sorted(map(axes[place][0], (choice.low, choice.high))) for place, choice in choices.items()]
        size = abs(float(at(*first).objective)) or 1.0
        limits = {"type": "ineq", "fun": lambda point: [1.0, *map(_slack, at(*point).checks)]}
        options = {"maxiter": _ITERATIONS, "ftol": 1e-7, "eps": 1e-6}
        minimize(objective, first, method="SLSQP", bounds=bounds, constraints=limits, options=options)


def polish(model: Model, design: Design, offer: Callable[[Design, Score], bool], seed: int, stop: Stop) -> int:
    """Offer each design on the way to the best values for these unit counts, and those nearby. Gives their number."""
    tried = 0

    def scored(candidate: Design) -> Score:
        nonlocal tried
        if stop.is_set() or tried * len(design) > _MOST_FILLINGS_SCORED:
            raise _SpentError
        tried += 1
        offer(candidate, found := score(model, candidate))
        return found

    with suppress(_SpentError):
        for start in _with_other_counts(model, design, seed):
            with suppress(ModelError):
                _polish(model, start, scored)
    return tried
