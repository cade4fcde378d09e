"""Lower bounds on the system's risk that are sums of one term for each subsystem.

The unreliability U is a sum of products, one for each failing path of the decision diagram. Jensen's inequality gives

    ln U ≥ ln U₀ + Σ a ln(q / q₀) + b ln(w / w₀),

where a and b are the shares of U₀, at any reference q₀, whose paths have the subsystem failing and working. Subsystems
in series with all the rest need no such bound: each adds exactly -ln w to the hazard, -ln(1 - U).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ...structure.coherence import is_coherent
from ...structure.diagram import Diagram
from .cells import Cells, Space

# Chances of failing are raised to this share of U₀, in all, so that their logarithms are finite.
_FLOOR = 1e-9
_MOST_HAZARD = 50.0
_TINY = 1e-300


def path_shares(diagram: Diagram, weights: Floats, works: Floats, fails: Floats) -> tuple[float, Floats, Floats]:
    """The unreliability, and its shares in which each subsystem fails and works, by `[subsystem, scenario]`."""
    levels = [(place, slice(start, end)) for place, start, end in zip(diagram.order, diagram.first, diagram.first[1:])]
    value, mass = np.zeros((2, diagram.size + 2, len(weights)))
    value[-1], mass[0] = 1.0, weights
    for place, nodes in reversed(levels):
        value[nodes] = works[place] * value[diagram.if_works[nodes]] + fails[place] * value[diagram.if_fails[nodes]]
    failing, working = np.zeros((2, *works.shape))
    for place, nodes in levels:
        for odds, edges, shares in ((works, diagram.if_works, working), (fails, diagram.if_fails, failing)):
            passing = mass[nodes] * odds[place]
            np.add.at(mass, edges[nodes], passing)
            shares[place] = (passing * value[edges[nodes]]).sum(axis=0)
    total = float(weights @ value[0])
    return total, failing / (total or 1.0), working / (total or 1.0)


class Reference(NamedTuple):
    """Means over a blend of cells: of ln q and of w, by `[subsystem, scenario]`, and of the series' hazard."""

    log_fails: Floats
    works: Floats
    hazard: Any

    def towards(self, other: "Reference", share: float) -> "Reference":
        """The blend of two."""
        return Reference._make(ours + share * (theirs - ours) for ours, theirs in zip(self, other))


class Cut(NamedTuple):
    """Jensen's bound about one reference, at which the subsystems not in series fail with chance `rest`."""

    risk: float
    rest: float
    failing: Floats
    working: Floats
    floor: float
    at_reference: Floats


class Risk:
    """The risk is the hazard where series subsystems are set apart, and otherwise the unreliability itself."""

    def __init__(self, space: Space) -> None:
        problem = space.problem
        self._diagram, self._weights, self._size = problem.diagram, space.weights, problem.size
        # Only a subsystem with nothing to choose can help by failing, and its term is zero.
        self._is_open = (np.diff(problem.tables.first) > 1) | (space.family_of[problem.tables.first[:-1]] >= 0)
        self._in_series = np.zeros(self._size, np.bool_)
        if len(space.weights) == 1 and is_coherent(problem.model):
            self._in_series[:] = [
                not self._diagram.survives(np.arange(self._size) == each) for each in range(self._size)
            ]
        self.is_hazard = bool(self._in_series.any())

    def of(self, unreliability: float) -> float:
        """The risk at an unreliability."""
        if not self.is_hazard:
            return unreliability
        return math.inf if unreliability >= 1 else -math.log1p(-unreliability)

    def unreliability(self, risk: float) -> float:
        """The inverse of `of`, for a lower bound."""
        return -math.expm1(-max(risk, 0.0)) if self.is_hazard else min(1.0, max(risk, 0.0))

    def _hazards(self, cells: Cells) -> Floats:
        hazards = -np.log1p(-np.minimum(cells.fails[:, 0], 0.5)) - np.log(np.clip(2 * cells.works[:, 0], _TINY, 1.0))
        return np.where(self._in_series[cells.owner], np.minimum(hazards, _MOST_HAZARD), 0.0)

    def reference(self, cells: Cells, shares: Floats) -> Reference:
        """The means over a blend of cells, whose `shares` add up to 1 for each subsystem."""
        logs, works = np.log(np.maximum(cells.fails, _TINY)) * shares[:, None], cells.works * shares[:, None]
        return Reference(cells.totals(logs), cells.totals(works), self._hazards(cells) @ shares)

    def cut_at(self, reference: Reference) -> Cut:
        """The bound that is closest at a reference."""
        fails = np.minimum(np.exp(reference.log_fails), 1.0)
        fails[self._in_series] = 0.0
        works = np.where(self._is_open[:, None], 1 - fails, reference.works)
        works[self._in_series] = 1.0
        floor = max(_FLOOR * path_shares(self._diagram, self._weights, works, fails)[0] / self._size, _TINY)
        is_free = (self._is_open & ~self._in_series)[:, None]
        fails = np.where(is_free, np.clip(fails, floor, 1 - 1e-6), fails)
        works = np.where(is_free, 1 - fails, works)
        rest, failing, working = path_shares(self._diagram, self._weights, works, fails)
        failing, working = failing * is_free, working * is_free
        logs = failing * np.log(np.maximum(fails, _TINY)) + working * np.log(np.maximum(works, _TINY))
        risk = float(reference.hazard) + min(self.of(rest), _MOST_HAZARD)
        return Cut(risk, rest, failing, working, floor, logs.sum(axis=1))

    def bound(self, cut: Cut, level: float, cells: Cells) -> tuple[float, Floats]:
        """A constant and a term for each cell, whose sum is a lower bound on the risk that is closest near `level`.

        The risk is a convex function of ln U, and so lies above its tangent. A cell's term is that of its best end, or
        the term's own peak if that comes first, since a less reliable subsystem never makes a more reliable system.
        """
        hazards = self._hazards(cells)
        touch = min(cut.rest * (level / cut.risk) if cut.rest and level < math.inf else cut.rest, 1 - 1e-6)
        if min(cut.rest, touch) < 1e20 * _TINY:
            return 0.0, hazards
        slope = touch / (1 - touch) if self.is_hazard else touch
        failing, working = cut.failing[cells.owner], cut.working[cells.owner]
        peak = failing / np.maximum(failing + working, _TINY)
        fails = np.minimum(np.maximum(cells.fails, cut.floor), np.maximum(peak, cut.floor))
        logs = failing * np.log(fails) + working * np.log(np.maximum(1 - fails, 1e-16))
        raised = self._size * cut.floor / (1 - touch) * 2
        constant = self.of(touch) + slope * math.log(cut.rest / touch) - raised
        return constant, hazards + slope * (logs.sum(axis=1) - cut.at_reference[cells.owner])
