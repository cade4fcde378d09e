"""A Lagrangian bound in which all places of a layer must share their rows, unlike in the budget bound.

Each row pays a toll: the system also fails with probability `1 - exp(-spend)`. A way to finish a design is then a
vector, of the chance of failure or toll from each place. A layer keeps a few such vectors, and every way to finish lies
above one of them: where there are too many, two give way to their componentwise minimum. So for a partial design with
probabilities `mass`, `hazard(min(mass @ vector)) - left` is at most the hazard of any completion that keeps the budget.

Which vectors to merge affects only tightness. It is judged on *probes*, the masses of promising partial designs.
"""

import math
from typing import NamedTuple

import numpy as np

from redlang.plugin import Run
from redlang.runtime.arrays import Floats, Ints, copy
from redlang.runtime.jit import inner, kernel

from .course import Course
from .levels import Level
from .prices import Choices, Prices, best_prices, hazard, polished, priced, worth_their_spend

_MOST_PROBES = 48
_MOST_CANDIDATES = 100_000
_PROBE_GRAIN = 0.25
_FIRST_REGION = 0.15


class Tolls(NamedTuple):
    """`vectors[k]` for each layer, at `prices`."""

    prices: Prices
    vectors: list[Floats]


class _Ranked(NamedTuple):
    """Candidates from the most promising down: each with the probe that favours it most, and its value for that."""

    vectors: Floats
    probes: Floats
    probe: Ints
    value: Floats


@inner
def _merged_value(ranked: _Ranked, leader: Floats, probe: int, candidate: int) -> float:
    """The value of two vectors' minimum, for the better of their probes."""
    one = other = 0.0
    for place in range(len(leader)):
        least = min(leader[place], ranked.vectors[candidate, place])
        one += ranked.probes[probe, place] * least
        other += ranked.probes[ranked.probe[candidate], place] * least
    return min(one, other)


@kernel
def _merge(ranked: _Ranked, floor: float, tolerance: float, leaders: Floats, founders: Ints) -> int:
    """Merge each candidate into the first leader that then keeps all but `tolerance` of its height above `floor`.

    Returns the number of leaders, or -1 if they do not fit.
    """
    count = 0
    for candidate in range(len(ranked.vectors)):
        vector, chosen, least = ranked.vectors[candidate], -1, tolerance
        for index in range(count):
            place = 0
            while place < len(vector) and leaders[index, place] <= vector[place]:
                place += 1
            if place == len(vector):
                chosen = index
                break
            own = ranked.value[founders[index]]
            loss = own - _merged_value(ranked, leaders[index], ranked.probe[founders[index]], candidate)
            if loss <= least * (own - floor):
                chosen, least = index, loss / (own - floor)
        if chosen >= 0:
            for place in range(len(vector)):
                leaders[chosen, place] = min(leaders[chosen, place], vector[place])
        elif count == len(leaders):
            return -1
        else:
            copy(vector, leaders[count])
            founders[count] = candidate
            count += 1
    return count


def _tolled(level: Level, spend: Floats) -> tuple[Ints, Floats, Floats, Floats]:
    """The rows worth their spend, and their chances of working, of failing and of paying the toll."""
    rows = worth_their_spend(spend)
    spared = np.exp(-spend[rows])
    return rows, spared * level.works[rows], spared * level.fails[rows], -np.expm1(-spend[rows])


class Toller:
    """Alternates between building the vectors backwards and finding the probes forwards."""

    def __init__(self, course: Course, run: Run) -> None:
        self._course, self._stop, self._workers = course, run.stop, run.workers
        self._probes: list[Floats] | None = None

    def _thinned(self, vectors: Floats, depth: int, most: int, tolerance: float, grain: float) -> tuple[Floats, float]:
        if self._probes is None or most == 1 or (vectors.shape[1] <= 3 and not vectors[:, -2].any()):
            return vectors.min(axis=0, keepdims=True), tolerance
        probes = self._probes[depth]
        values = vectors @ probes.T
        probe, value = values.argmin(axis=1), values.min(axis=1)
        order = np.argsort(value, kind="stable")
        ranked = _Ranked(vectors[order], probes, probe[order], value[order])
        floor = ranked.value[0] - max(grain * (1 - ranked.value[0]), 1e-14 * ranked.value[0], 1e-300)
        leaders, founders = np.empty((most, vectors.shape[1])), np.empty(most, np.int64)
        while (count := _merge(ranked, floor, tolerance, leaders, founders)) < 0:
            tolerance *= 1.6
        return leaders[:count].copy(), max(1e-4, tolerance / (1.6 if count < 0.7 * most else 1.0))

    def tolls(self, prices: Prices, most: int, scale: float) -> Tolls | None:
        """At most `most` vectors a layer, for hazards of about `scale`; None if stopped."""
        levels = self._course.levels
        vectors, tolerance = [np.array([[0.0, 1.0]])], 1e-3
        for depth in reversed(range(len(levels))):
            if self._stop.is_set():
                return None
            level, after = levels[depth], vectors[-1]
            _, works, fails, toll = (side[..., None, None] for side in _tolled(level, prices.spend[depth]))
            candidates = toll + works * after[:, level.if_works] + fails * after[:, level.if_fails]
            candidates[:, :, -1] = 1.0
            room = max(1, min(most, _MOST_CANDIDATES // min(50, len(levels[depth - 1].fails))))
            flat = candidates.reshape(-1, len(level.if_works))
            thinned, tolerance = self._thinned(flat, depth, room, tolerance, 0.1 * scale / len(levels))
            vectors.append(thinned)
        return Tolls(prices, vectors[::-1])

    def probe(self, tolls: Tolls) -> Ints:
        """Renew the probes, by a beam search that pays tolls and ignores budgets. Returns its best rows."""
        masses = np.eye(1, len(self._course.levels[0].if_works))
        self._probes, trail = [masses], []
        for level, spend, vectors in zip(self._course.levels, tolls.prices.spend, tolls.vectors[1:]):
            rows, works, fails, toll = _tolled(level, spend)
            up, down = np.zeros((2, level.width, len(masses)))
            np.add.at(up, level.if_works, masses.T)
            np.add.at(down, level.if_fails, masses.T)
            children = works[:, None, None] * up.T + fails[:, None, None] * down.T
            children[:, :, -1] += toll[:, None]
            children = children.reshape(-1, level.width)
            order = np.argsort((children @ vectors.T).min(axis=1), kind="stable")[: 8 * _MOST_PROBES]
            # Partial designs that differ only far back have like masses, and one of them is enough.
            shape = np.log(children[order, :-1] / (children[order, :-1].sum(axis=1, keepdims=True) + 1e-300) + 1e-300)
            keys = np.round(shape / _PROBE_GRAIN) @ np.sqrt(np.arange(2.5, level.width + 1))
            kept = order[np.sort(np.unique(keys, return_index=True)[1])[:_MOST_PROBES]]
            trail.append((rows[kept // len(masses)], kept % len(masses)))
            masses = children[kept]
            self._probes.append(masses)
        picks, index = [], 0
        for rows, parents in reversed(trail):
            picks.append(rows[index])
            index = parents[index]
        return np.array(picks[::-1])

    def improved_prices(self, per_unit: Floats, guide: Ints, scale: float, rounds: int, most: int) -> Floats:
        """Better prices, by cutting planes within a trust region: each design found is one plane."""
        course, problem, size = self._course, self._course.problem, np.maximum(self._course.slack, 1.0)
        centre = trial = per_unit * size / scale
        designs, region = [guide], _FIRST_REGION
        for _ in range(rounds):
            per_unit = trial * scale / size
            tolls = self.tolls(priced(course, per_unit), most, scale)
            if tolls is None:
                break
            designs += [polished(problem, rows, per_unit) for rows in (course.design(self.probe(tolls)), guide)]
            values = hazard(np.array([problem.unreliability(rows) for rows in designs])) / scale
            excess = (problem.tables.use[np.array(designs), : len(size)].sum(axis=1) - problem.limits.budget[: len(size)]) / size
            planes = Choices(np.array([0, len(values)]), values, excess + 1)
            here, there = ((values + excess @ point).min() for point in (centre, trial))
            centre, region = (trial, region) if there >= here else (centre, 0.75 * region)
            reach = region * (centre + 0.2 * centre.mean())
            trial = best_prices(planes, np.maximum(1e-6, centre - reach), centre + reach)
            if math.isclose((values + excess @ trial).min(), max(here, there), rel_tol=2e-5):
                break
        return centre * scale / size
