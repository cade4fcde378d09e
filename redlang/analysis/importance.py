"""How much each subsystem matters to a design."""

import math
from decimal import Context, Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np

from ..runtime.arrays import Flags, Floats
from ..structure.diagram import Diagram

# Every measure is a difference of probabilities, which may agree in hundreds of digits.
_DIGITS, _DIGITS_WHEN_LARGE, _NOISY_DIGITS = 700, 57, 8
_LARGE_NODES = 20_000
_LEAST_SURVIVING_SHARE = 1e-9


class Importance(NamedTuple):
    """With Q the system's unreliability, Q0 its value if the subsystem never fails, and Q1 if it always does.

    `birnbaum` is Q1 - Q0, `criticality` (Q - Q0) / Q, `risk_achievement_worth` Q1 / Q and `risk_reduction_worth`
    Q / Q0. A ratio with a zero denominator is infinite.
    """

    birnbaum: float
    criticality: float
    risk_achievement_worth: float
    risk_reduction_worth: float


def _slopes(diagram: Diagram, works: np.ndarray, fails: np.ndarray) -> tuple[Any, np.ndarray, np.ndarray]:
    """Q, each component's Q1 - Q0, and the size of the terms that cancelled in it. For floats or decimals."""
    levels = [(place, slice(*diagram.first[level : level + 2])) for level, place in enumerate(diagram.order)]
    value, mass = np.zeros((2, diagram.size + 2), works.dtype)
    value[-1] = mass[0] = 1
    for place, nodes in reversed(levels):
        value[nodes] = works[place] * value[diagram.if_works[nodes]] + fails[place] * value[diagram.if_fails[nodes]]
    slopes, sizes = np.zeros((2, len(works)), works.dtype)
    for place, nodes in levels:
        high, low, reached = diagram.if_works[nodes], diagram.if_fails[nodes], mass[nodes].copy()
        slopes[place], sizes[place] = (reached * (value[low] - value[high])).sum(), (reached * value[low]).sum()
        np.add.at(mass, high, reached * works[place])
        np.add.at(mass, low, reached * fails[place])
    return value[0], slopes, sizes


def _ratio(above: Any, beneath: Any) -> float:
    return float(above / beneath) if beneath else math.inf


def _measures(whole: Any, slope: Any, works: Any, fails: Any, noise: Any) -> Importance:
    perfect = whole - fails * slope
    perfect = perfect if perfect > noise * whole else 0
    return Importance(
        float(slope), _ratio(fails * slope, whole), _ratio(whole + works * slope, whole), _ratio(whole, perfect)
    )


def importances(diagram: Diagram, works: Floats, fails: Floats, rough: bool = False) -> list[Importance]:
    """Each component's importance.

    A large diagram uses floats if about six digits survive the differences, or if the small measures may be `rough`.
    """
    is_large = diagram.size > _LARGE_NODES
    if is_large:
        whole, slopes, sizes = _slopes(diagram, works, fails)
        share = _LEAST_SURVIVING_SHARE
        if rough or ((slopes >= share * sizes).all() and (whole - fails * slopes > share * whole).all()):
            return [
                _measures(float(whole), *entry, 0.0)
                for entry in zip(slopes.clip(0).tolist(), works.tolist(), fails.tolist())
            ]
    digits = _DIGITS_WHEN_LARGE if is_large else _DIGITS
    with localcontext(Context(prec=digits, Emin=-(10**17), Emax=10**17)):
        down = np.array([+Decimal(fail) if fail < 0.5 else 1 - Decimal(work) for work, fail in zip(works, fails)])
        whole, slopes, sizes = _slopes(diagram, 1 - down, down)
        noise = Decimal(10) ** (_NOISY_DIGITS - digits)
        slopes[slopes <= noise * sizes] = Decimal(0)
        return [_measures(Decimal(whole), slope, 1 - fail, fail, noise) for slope, fail in zip(slopes, down)]


def fatal_alone(diagram: Diagram, dead: Flags) -> list[int]:
    """The components whose failure alone stops the system, given that those marked `dead` never work."""
    _, slopes, _ = _slopes(diagram, 1.0 - dead, 1.0 * dead)
    return np.flatnonzero((slopes > 0) & ~dead).tolist()
