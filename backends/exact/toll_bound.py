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
from redlang.runtime.arrays import Floats, Ints

from .course import Course
from .levels import Level
from .merging import merged
from .pairing import paired
from .prices import Choices, Prices, best_prices, hazard, polished, priced, worth_their_spend

_MOST_PROBES, _PROBES_PER_VECTOR = 1000, 3
_WITNESS_SHARE = 0.75
_MOST_CANDIDATES, _MOST_LAYER_CELLS, _MOST_CELLS = 100_000, 8_000_000, 20_000_000
_FIRST_REGION = 0.15


class Tolls(NamedTuple):
    """`vectors[k]` for each layer, at `prices`. A difference of `unit` in their values is one that matters."""

    prices: Prices
    vectors: list[Floats]
    unit: float


def _tolled(level: Level, spend: Floats) -> tuple[Ints, Floats, Floats, Floats]:
    """The rows worth their spend, and their chances of working, of failing and of paying the toll."""
    rows = worth_their_spend(spend)
    spared = np.exp(-spend[rows])
    return rows, spared * level.works[rows], spared * level.fails[rows], -np.expm1(-spend[rows])


def _unlike(masses: Floats) -> Ints:
    """The first of each set of like masses. Partial designs that differ only far back are alike, and one is enough."""
    shape = np.log(masses[:, :-1] / (masses[:, :-1].sum(axis=1, keepdims=True) + 1e-300) + 1e-300)
    keys = (np.round(shape) * np.sqrt(np.arange(2.5, masses.shape[1] + 1))).sum(axis=1)
    return np.sort(np.unique(keys, return_index=True)[1])


class Toller:
    """Alternates between finding the probes forwards and building the vectors backwards."""

    def __init__(self, course: Course, run: Run) -> None:
        self._course, self._stop, self._workers = course, run.stop, run.workers
        self._affordable = _MOST_CELLS // sum(level.width for level in course.levels)
        self._probes: list[Floats] = []
        self._last: Tolls | None = None

    def _room(self, most: int, level: Level) -> int:
        """How many vectors or probes memory allows, if each is to be extended by every row of the level."""
        cells = _MOST_LAYER_CELLS // max(level.width, len(level.if_works))
        return max(1, min(most, self._affordable, min(_MOST_CANDIDATES, cells) // len(level.fails)))

    def _build(self, prices: Prices, most: int, scale: float) -> Tolls | None:
        levels, vectors = self._course.levels, [np.array([[0.0, 1.0]])]
        cutoff = -math.expm1(-scale - max(0.0, prices.left[0]))
        unit, tolerance = max(min(scale, prices.left[0] / 5) * (1 - cutoff), 1e-5 * cutoff), 0.5 * most**-0.3
        for depth in reversed(range(len(levels))):
            level, after = levels[depth], vectors[-1]
            _, works, fails, toll = (side[..., None, None] for side in _tolled(level, prices.spend[depth]))
            candidates = toll + works * after[:, level.if_works] + fails * after[:, level.if_fails]
            candidates[:, :, -1] = 1.0
            flat, room = candidates.reshape(-1, len(level.if_works)), self._room(most, levels[depth - 1])
            if not self._probes or room == 1 or (flat.shape[1] <= 3 and not flat[:, -2].any()):
                vectors.append(flat.min(axis=0, keepdims=True))
            else:
                vectors.append(
                    merged(flat, self._probes[depth], cutoff, unit, room, tolerance, self._workers, self._stop)
                )
            if self._stop.is_set():
                return None
        self._last = Tolls(prices, vectors[::-1], unit)
        return self._last

    def _promising(self, masses: Floats, vectors: Floats, unit: float, most: int) -> Ints:
        """The best masses, best first: those that suit some vector best of all, then others that are unlike."""
        pairs = paired(masses, vectors, unit, self._workers)
        order, is_witness = np.argsort(pairs.mass_value), np.zeros(len(masses), np.bool_)
        is_witness[pairs.favourite] = True
        is_kept = is_witness[order] & (is_witness[order].cumsum() <= _WITNESS_SHARE * most)
        others = _unlike(masses[order[: 4 * most]])
        is_kept[others[~is_kept[others]][: most - is_kept.sum()]] = True
        return order[is_kept]

    def _probe(self, tolls: Tolls, most: int) -> Ints | None:
        """Add probes, by a beam search that pays tolls and ignores budgets. Returns its best design unless stopped."""
        most = max(1, min(_MOST_PROBES, _PROBES_PER_VECTOR * most, self._affordable // 3))
        probes, trail = [np.eye(1, len(self._course.levels[0].if_works))], []
        for level, spend, vectors in zip(self._course.levels, tolls.prices.spend, tolls.vectors[1:]):
            if self._stop.is_set():
                return None
            (rows, works, fails, toll), masses = _tolled(level, spend), probes[-1][: self._room(most, level)]
            up, down = np.zeros((2, level.width, len(masses)))
            np.add.at(up, level.if_works, masses.T)
            np.add.at(down, level.if_fails, masses.T)
            children = works[:, None, None] * up.T + fails[:, None, None] * down.T
            children[:, :, -1] += toll[:, None]
            children = children.reshape(-1, level.width)
            kept = self._promising(children, vectors, tolls.unit, most)
            trail.append((rows[kept // len(masses)], kept % len(masses)))
            probes.append(children[kept])
        self._probes = [np.vstack([new, old[:most]]) for new, old in zip(probes, self._probes)] or probes
        picks, index = [], 0
        for rows, parents in reversed(trail):
            picks.append(rows[index])
            index = parents[index]
        return self._course.design(picks[::-1])

    def tolls(self, prices: Prices, most: int, scale: float) -> Tolls | None:
        """About `most` vectors a layer, for hazards of about `scale`; None if stopped."""
        if self._last is not None and not self._course.is_series:
            self._probe(self._last, most)
        return self._build(prices, most, scale)

    def improved_prices(self, per_unit: Floats, guide: Ints, scale: float, rounds: int, most: int) -> Floats:
        """Better prices, by cutting planes within a trust region: each design found is one plane."""
        course, problem, size = self._course, self._course.problem, np.maximum(self._course.slack, 1.0)
        centre = trial = per_unit * size / scale
        designs, region = [guide], _FIRST_REGION
        for _ in range(rounds):
            per_unit = trial * scale / size
            tolls = self._build(priced(course, per_unit), most, scale)
            if tolls is None or (found := self._probe(tolls, most)) is None:
                break
            designs += [polished(problem, rows, per_unit) for rows in (found, guide)]
            values = hazard(np.array([problem.unreliability(rows) for rows in designs])) / scale
            excess = (
                problem.tables.use[np.array(designs), : len(size)].sum(axis=1) - problem.limits.budget[: len(size)]
            ) / size
            planes = Choices(np.array([0, len(values)]), values, excess + 1)
            here, there = ((values + excess @ point).min() for point in (centre, trial))
            centre, region = (trial, region) if there >= here else (centre, 0.75 * region)
            reach = region * (centre + 0.2 * centre.mean())
            trial = best_prices(planes, np.maximum(1e-6, centre - reach), centre + reach)
            if math.isclose((values + excess @ trial).min(), max(here, there), rel_tol=2e-5):
                break
        return centre * scale / size
