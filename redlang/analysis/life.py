"""A design's reliability over time, and its mean time to failure."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model import Chance, Component, Design, Erlang, Filling, Life, Model
from ..runtime.arrays import Floats
from ..solving.scoring import least_odds, subsystem_odds
from ..structure.build import diagram_of
from ..structure.diagram import system_odds

_CURVE_TIMES = 41
_CURVE_MISSIONS = 2
_BATCH_CELLS = 5_000_000
_TOLERANCE = 1e-9
_MOST_HALVINGS = 30
_MOST_PANELS = 2000
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


class LifeCurve(NamedTuple):
    """The odds at each of `hours`, and the mean time to failure in hours: infinite if the system may last for ever."""

    hours: Floats
    reliability: Floats
    unreliability: Floats
    mttf: float


def _odds_at(model: Model, design: Design, times: Floats) -> Floats:
    """`[time]` of the reliability and the unreliability."""
    cells = max((filling.units + 1) * (part.options[0].need + 1) for part, filling in zip(model.components, design))
    batches = np.array_split(times, min(len(times), 1 + len(times) * max(cells, len(design)) // _BATCH_CELLS))
    diagram = diagram_of(model)
    return np.array(
        [system_odds(diagram, *odds) for batch in batches for odds in zip(*subsystem_odds(model, design, batch))]
    )


def _time_scale(life: Life) -> float:
    """About how long a unit lives, in hours."""
    if isinstance(life, Chance):
        return math.inf if life.works else 0.0
    if isinstance(life, Erlang):
        return life.shape / life.rate if life.rate else math.inf
    return life.scale


def _may_last(component: Component, filling: Filling) -> bool:
    fitted = zip(component.options, filling.counts)
    return sum(count for option, count in fitted if _time_scale(option.life) == math.inf) >= component.need(filling)


def _panel_edges(reliability: Callable[[Floats], Floats], scale: float) -> Floats:
    """Times that double, from well within the earliest failures to where what is left no longer counts."""
    edges = scale * 2.0 ** np.arange(-40, -7)
    values = reliability(edges)
    while edges[-1] < 1e300 and (
        values[-1] > 1e-10 * values[0] or edges[-1] * values[-1] > _TOLERANCE * (edges * values).max()
    ):
        later = edges[-1] * np.array([2.0, 4.0])
        edges, values = np.append(edges, later), np.append(values, reliability(later))
    return np.append(0.0, edges[::2])


def _integral(function: Callable[[Floats], Floats], edges: Floats) -> float:
    """Gauss-Legendre on each panel, halved until its halves agree with it. A round is one call of `function`."""

    def areas(starts: Floats, widths: Floats) -> Floats:
        times = starts[:, None] + widths[:, None] * (_NODES + 1) / 2
        return function(times.ravel()).reshape(times.shape) @ _WEIGHTS * widths / 2

    starts, widths, settled = edges[:-1], np.diff(edges), 0.0
    coarse = areas(starts, widths)
    for _ in range(_MOST_HALVINGS):
        starts, widths = np.append(starts, starts + widths / 2), np.tile(widths / 2, 2)
        fine = areas(starts, widths)
        differs = np.tile(abs(fine.reshape(2, -1).sum(axis=0) - coarse) > _TOLERANCE * (settled + fine.sum()), 2)
        settled += fine[~differs].sum()
        starts, widths, coarse = starts[differs], widths[differs], fine[differs]
        if not 0 < len(starts) < _MOST_PANELS:
            break
    return float(settled + coarse.sum())


def _mean_life(model: Model, design: Design) -> float:
    filled = list(zip(model.components, design))
    if diagram_of(model).survives(np.array([not _may_last(*entry) for entry in filled])):
        return math.inf

    def reliability(times: Floats) -> Floats:
        return _odds_at(model, design, times)[:, 0]

    scales = (_time_scale(option.life) for component in model.components for option in component.options)
    shortest = min((scale for scale in scales if 0 < scale < math.inf), default=1.0)
    return _integral(reliability, _panel_edges(reliability, shortest))


def life_curve(model: Model, design: Design) -> LifeCurve:
    """The design's life up to twice the mission. A stated probability, like a switch's, holds at all times."""
    hours = np.linspace(0.0, _CURVE_MISSIONS * (model.mission or 1.0), _CURVE_TIMES)
    works, fails = np.maximum(_odds_at(model, design, hours), np.outer(hours > 0, least_odds(model, design))).T
    return LifeCurve(hours, works, fails, _mean_life(model, design))
