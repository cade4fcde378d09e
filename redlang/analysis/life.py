"""A design's reliability over time, and its mean time to failure."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model import Chance, Component, Design, Erlang, Filling, Model, ModelError, Option, Repaired, Weibull
from ..probability.quadrature import adaptive_rule
from ..probability.scenario_set import Scenarios
from ..probability.scenarios import averaging_over, shared_unknowns, unaveraged
from ..probability.subsystems import fitted_options, is_mended_at_once
from ..probability.system import design_odds
from ..probability.units import Odds
from ..runtime.arrays import Floats
from ..solving.figures import is_uncertain
from ..solving.scoring import least_odds

_CURVE_TIMES = 41
_CURVE_MISSIONS = 2
_TOLERANCE = 1e-9
_FOR_EVER = 1e300
_MOST_SPARES = 80
_MOST_CELLS = 50_000_000


class LifeCurve(NamedTuple):
    """The odds at each of `hours`, and the mean time to failure in hours: infinite if the system may last for ever.

    Where that is None, `no_mttf` says why.
    """

    hours: Floats
    reliability: Floats
    unreliability: Floats
    mttf: float | None
    no_mttf: str = ""


def odds_over_draws(model: Model, design: Design, cases: Scenarios) -> Odds:
    """`[case]`: the system's odds in cases that fix the time, averaged over any draws. Raises `ModelError`."""
    unknowns = replace(shared_unknowns(model), schedule=None) if model.draws else None
    if not unknowns:
        return design_odds(model, design, cases)
    rule = averaging_over(unknowns, cases.take(np.array([len(cases.shares) // 2, -1])), model, [design])
    if len(cases.shares) * len(rule) * len(design) > _MOST_CELLS:
        raise ModelError("there are too many components and draws to average at each instant")
    odds = design_odds(model, design, cases.crossed(rule))
    return Odds(*(np.minimum(side.reshape(-1, len(rule)) @ rule.shares, 1.0) for side in odds))


def _at(model: Model, times: Floats) -> Scenarios:
    return replace(unaveraged(model), shares=np.ones(len(times)), times=times)


def _time_scale(option: Option) -> float:
    """About how long a unit lives, in hours."""
    life = option.life
    if isinstance(life, Erlang | Repaired):
        stages = life.shape if isinstance(life, Erlang) else 1
        return stages / float(life.rate) / option.parts if life.rate else math.inf
    if isinstance(life, Weibull):
        return life.scale
    return 0.0 if isinstance(life, Chance) and not life.works else math.inf


def _may_last(component: Component, filling: Filling) -> bool:
    fitted, need = fitted_options(component, filling), component.need(filling)
    if filling.units > need and all(is_mended_at_once(option) for option, _ in fitted):
        return True
    return sum(count for option, count in fitted if _time_scale(option) == math.inf) >= need


def _may_last_for_ever(model: Model, design: Design) -> bool:
    # Under a demand it matters which of a mixed subsystem's units are left, so those are aged instead.
    filled = (entry for entry in zip(model.components, design) if not (model.demand and entry[0].mixed))
    states = {component.name: np.array([_may_last(component, filling)]) for component, filling in filled}
    return bool(design_odds(model, design, replace(_at(model, np.array([_FOR_EVER])), states=states)).works[0])


def _panel_edges(reliability: Callable[[Floats], Floats], scale: float) -> Floats:
    """Times that double, from well within the earliest failures to where what is left no longer counts."""
    edges = scale * 2.0 ** np.arange(-40, -7)
    values = reliability(edges)
    while edges[-1] < _FOR_EVER and (
        values[-1] > 1e-10 * values[0] or edges[-1] * values[-1] > _TOLERANCE * (edges * values).max()
    ):
        later = edges[-1] * np.array([2.0, 4.0])
        edges, values = np.append(edges, later), np.append(values, reliability(later))
    if values[-1] > 1e-10 * values[0]:
        raise ModelError("it is too long to compute")
    return np.append(0.0, edges[::2])


def _mean_life(model: Model, design: Design) -> float:
    if is_uncertain(model):
        raise ModelError("with uncertain data its mean rests on the luckiest draws, and may be infinite")
    if _may_last_for_ever(model, design):
        return math.inf

    def reliability(times: Floats) -> Floats:
        return design_odds(model, design, _at(model, times)).works

    scales = (_time_scale(option) for entry in zip(model.components, design) for option, _ in fitted_options(*entry))
    shortest = min((scale for scale in scales if 0 < scale < math.inf), default=1.0)
    edges = _panel_edges(reliability, shortest)
    rule, values = adaptive_rule(lambda times: reliability(times)[:, None], edges, _TOLERANCE)
    return float(rule.weights @ values[:, 0])


def life_curve(model: Model, design: Design) -> LifeCurve:
    """The design's life up to twice the mission. A stated probability, like a switch's, holds at all times.

    Raises `ModelError` if some subsystem cannot be followed that far.
    """
    repaired = (entry for entry in zip(model.components, design) if isinstance(entry[0].options[0].life, Repaired))
    if any(filling.units - part.need(filling) > _MOST_SPARES for part, filling in repaired):
        raise ModelError("there are too many repaired spares to follow over time")
    hours = np.linspace(0.0, _CURVE_MISSIONS * (model.mission or 1.0), _CURVE_TIMES)
    least = np.outer(least_odds(model, design), hours > 0)
    works, fails = np.maximum(odds_over_draws(model, design, _at(model, hours)), least)
    try:
        return LifeCurve(hours, works, fails, _mean_life(model, design))
    except ModelError as error:
        return LifeCurve(hours, works, fails, None, error.diagnostics[0].message)
