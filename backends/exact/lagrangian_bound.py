"""The Lagrangian bound, in which all states of a layer must share their rows, unlike in the surrogate bound.

The budgets are relaxed into a penalty: a row of surrogate weight `w` also fails the system with probability
`1 - exp(-w)`, which adds just `w` to its hazard. A way to finish a design is then a *value vector*, of the chance of
failure or penalty from each state. A layer keeps a few, and every way to finish lies above one of them: where there
are too many, two give way to their componentwise minimum. A completion that keeps the budgets weighs no more than the
capacity. So for a partial design with probabilities `mass`, its hazard is at least
`hazard(min(mass @ vector)) - capacity`.

Which vectors to merge affects only tightness. It is judged on *probes*, the masses of promising partial designs.
"""

import math
from typing import NamedTuple

import numpy as np

from redlang.plugin import Run
from redlang.runtime.arrays import Floats, Ints

from .levels import Level
from .mass_ranges import mass_ranges, possibly_best
from .merging import merged
from .multipliers import Surrogate, ascended, polished, surrogate_of, worth_their_weight
from .pairing import paired
from .reduced_problem import ReducedProblem

_MOST_PROBES, _PROBES_PER_VECTOR = 1000, 3
_ROUGH_VECTORS = 16
_WITNESS_SHARE = 0.75
_MOST_CANDIDATES, _MOST_LAYER_CELLS, _MOST_CELLS = 100_000, 8_000_000, 20_000_000


class ValueVectors(NamedTuple):
    """`vectors[k]` for each layer, under `surrogate`. A difference of `unit` in their values is one that matters."""

    surrogate: Surrogate
    vectors: list[Floats]
    unit: float


def _penalised(level: Level, weights: Floats) -> tuple[Ints, Floats, Floats, Floats]:
    """The rows worth their weight, and their chances of working, of failing and of the penalty.

    The chances are by row, design, scenario and node, ready to broadcast.
    """
    rows = worth_their_weight(level, weights)
    own = weights[rows, None, None, None]
    works, fails = (np.exp(-own) * side[rows, None, :, None] for side in (level.works, level.fails))
    return rows, works, fails, -np.expm1(-own)


def _extended(level: Level, weights: Floats, after: Floats) -> Floats:
    """The value vectors before a level: each of its rows, followed by each vector `after` it."""
    _, works, fails, penalty = _penalised(level, weights)
    after = after.reshape(len(after), level.scenarios, level.width)
    vectors = penalty + works * after[..., level.if_works] + fails * after[..., level.if_fails]
    vectors[..., -1] = 1.0
    return vectors.reshape(-1, level.scenarios * len(level.if_works))


def _advanced(level: Level, weights: Floats, masses: Floats) -> tuple[Ints, Floats]:
    """The rows worth their weight, and the masses after the level: each of `masses`, followed by each of those rows."""
    rows, works, fails, penalty = _penalised(level, weights)
    before = masses.reshape(len(masses), level.scenarios, -1)
    up, down = np.zeros((2, level.width, level.scenarios, len(masses)))
    np.add.at(up, level.if_works, before.T)
    np.add.at(down, level.if_fails, before.T)
    after = works * up.T + fails * down.T
    after[..., -1] += penalty[..., 0] * before.sum(axis=2)
    return rows, after.reshape(-1, level.states)


def _unlike(masses: Floats) -> Ints:
    """The first of each set of like masses. Partial designs that differ only far back are alike, and one is enough."""
    shape = np.log(masses[:, :-1] / (masses[:, :-1].sum(axis=1, keepdims=True) + 1e-300) + 1e-300)
    keys = (np.round(shape) * np.sqrt(np.arange(2.5, masses.shape[1] + 1))).sum(axis=1)
    return np.sort(np.unique(keys, return_index=True)[1])


class LagrangianBound:
    """Alternates between finding the probes forwards and building the vectors backwards.

    `resolution` is the loss of hazard that matters, if that is known to be small.
    """

    def __init__(self, reduced: ReducedProblem, run: Run, resolution: float = math.inf) -> None:
        self._resolution = resolution
        self._reduced, self._stop, self._workers = reduced, run.stop, run.workers
        self._affordable = _MOST_CELLS // sum(level.states for level in reduced.levels)
        self._ranges = mass_ranges(reduced) if reduced.levels[0].scenarios > 1 else None
        self._probes: list[Floats] = []
        self._last: ValueVectors | None = None

    def _room(self, most: int, level: Level) -> int:
        """How many vectors or probes memory allows, if each is to be extended by every row of the level."""
        cells = _MOST_LAYER_CELLS // (level.scenarios * max(level.width, len(level.if_works)))
        return max(1, min(most, self._affordable, min(_MOST_CANDIDATES, cells) // len(level.fails)))

    def _build(self, surrogate: Surrogate, most: int, scale: float) -> ValueVectors | None:
        levels, vectors = self._reduced.levels, [np.tile([0.0, 1.0], (1, self._reduced.levels[0].scenarios))]
        cutoff = -math.expm1(-scale - max(0.0, surrogate.capacity[0]))
        matters = min(scale, surrogate.capacity[0] / 5, self._resolution)
        unit, tolerance = max(matters * (1 - cutoff), 1e-5 * cutoff), 0.5 * most**-0.3
        for depth in reversed(range(len(levels))):
            flat = _extended(levels[depth], surrogate.weights[depth], vectors[-1])
            if self._ranges is not None:
                flat = possibly_best(flat, *self._ranges[depth])
            room = self._room(most, levels[depth - 1])
            if not self._probes or room == 1 or (flat.shape[1] <= 3 and not flat[:, -2].any()):
                vectors.append(flat.min(axis=0, keepdims=True))
            elif len(flat) <= room and (len(flat) <= len(vectors[-1]) or self._ranges is not None):
                vectors.append(flat)
            else:
                vectors.append(
                    merged(flat, self._probes[depth], cutoff, unit, room, tolerance, self._workers, self._stop)
                )
            if self._stop.is_set():
                return None
        self._last = ValueVectors(surrogate, vectors[::-1], unit)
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

    def _probe(self, built: ValueVectors, most: int) -> Ints | None:
        """Add probes, by a beam that pays penalties and ignores budgets. Its best design, unless stopped."""
        most = max(1, min(_MOST_PROBES, _PROBES_PER_VECTOR * most, self._affordable // 3))
        probes, trail = [self._reduced.root], []
        for level, weights, vectors in zip(self._reduced.levels, built.surrogate.weights, built.vectors[1:]):
            if self._stop.is_set():
                return None
            masses = probes[-1][: self._room(most, level)]
            rows, children = _advanced(level, weights, masses)
            kept = self._promising(children, vectors, built.unit, most) if len(rows) > 1 else np.arange(len(masses))
            trail.append((rows[kept // len(masses)], kept % len(masses)))
            probes.append(children[kept])
        self._probes = [np.vstack([new, old[:most]]) for new, old in zip(probes, self._probes)] or probes
        picks, index = [], 0
        for rows, parents in reversed(trail):
            picks.append(rows[index])
            index = parents[index]
        return self._reduced.design(picks[::-1])

    def vectors(self, surrogate: Surrogate, most: int, scale: float) -> ValueVectors | None:
        """About `most` vectors a layer, for hazards of about `scale`; None if stopped."""
        if not self._reduced.is_series:
            # Probes need vectors to be judged by, and vectors need probes, so the first of each are rough.
            for rough in (1, _ROUGH_VECTORS) if self._last is None else ():
                if (built := self._build(surrogate, rough, scale)) is not None and rough == 1:
                    self._probe(built, _ROUGH_VECTORS)
            if self._last is not None:
                self._probe(self._last, most)
        return self._build(surrogate, most, scale)

    def improved_multipliers(self, multipliers: Floats, guide: Ints, scale: float, rounds: int, most: int) -> Floats:
        """Better multipliers, judged by bounds of `most` vectors."""

        def minimisers(trial: Floats) -> list[Ints]:
            built = self._build(surrogate_of(self._reduced, trial), most, scale)
            if built is None or (found := self._probe(built, most)) is None:
                return []
            return [polished(self._reduced.problem, rows, trial) for rows in (found, guide)]

        return ascended(self._reduced, multipliers, [guide], scale, rounds, minimisers)
