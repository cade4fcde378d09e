"""Picks one listed row of each term: a multiple-choice knapsack, solved by meeting in the middle.

Use, hazard and reduced cost all add over the terms. The terms are split in two sides. Each side lists its Pareto sums
within the gap, and a k-d tree finds the best pair of those that fits.
"""

import heapq
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from redlang.plugin import Run
from redlang.runtime.arrays import Floats, Ints

from .listing import WORK_PER_ROW
from .orthants import best_pair, keep_undominated, new_tree
from .passes import GaveUpError

_MOST_CELLS = 24_000_000
_FEW_ROWS = 24
_LONG_LIST = 32
_BINS = 24
_SHARED_ROWS = 20_000


class Sums(NamedTuple):
    """Rows of totals, and their reduced costs. Row `r` adds up row `picks[i][r]` of each part, or is one term's."""

    totals: Floats
    costs: Floats
    term: int = -1
    parts: Sequence["Sums"] = ()
    picks: Sequence[Ints] = ()

    def unpick(self, row: int, rows: dict[int, int]) -> None:
        """Write each term's own row in `rows`."""
        if self.term >= 0:
            rows[self.term] = row
        for part, picks in zip(self.parts, self.picks):
            part.unpick(picks[row], rows)


def _sides(terms: Sequence[Sums], gap: float) -> tuple[list[Sums], list[Sums]]:
    """Two sides with about as many sums each, as told by histograms of reduced cost.

    Long lists go first. Of the short ones, those with the cheapest alternatives stay together: they combine freely,
    and would multiply the other side's sums as well.
    """
    sides: tuple[list[Sums], list[Sums]] = [], []
    long = sorted((term for term in terms if len(term.costs) > _LONG_LIST), key=lambda term: len(term.costs))
    short = sorted((term for term in terms if len(term.costs) <= _LONG_LIST), key=lambda term: np.sort(term.costs)[1])
    counts, sizes = [np.ones(1), np.ones(1)], [1.0, 1.0]
    while long or short:
        side = int(sizes[1] < sizes[0])
        sides[side].append(term := long.pop() if long else short.pop(-side))
        bins = np.bincount(np.rint(np.maximum(term.costs, 0.0) / gap * _BINS).astype(np.int64))
        counts[side] = np.convolve(counts[side], bins)[: _BINS + 1]
        sizes[side] = counts[side].sum()
    return sides


class _Side:
    """Adds terms up, the two shortest lists at a time."""

    def __init__(self, gap: float, room: Floats, most_work: float, stop: Ints) -> None:
        self._gap, self._room, self._most_work, self._stop = gap, room, most_work, stop
        self.work = 0.0

    def _added(self, one: Sums, two: Sums, is_last: bool) -> Sums:
        order = np.argsort(one.costs, kind="stable")
        counts = np.searchsorted(one.costs[order], self._gap - two.costs, side="right")
        pairs = int(counts.sum())
        self.work += WORK_PER_ROW * pairs
        if self.work > self._most_work or pairs * (len(self._room) + 3) > _MOST_CELLS or self._stop[0]:
            raise GaveUpError
        right = np.repeat(np.arange(len(counts)), counts)
        left = order[np.arange(pairs) - (np.cumsum(counts) - counts)[right]]
        totals = one.totals.take(left, axis=0)
        totals += two.totals.take(right, axis=0)
        if pairs > _FEW_ROWS and not is_last:
            tree = new_tree(totals, np.arange(pairs))
            kept = tree.labels[: keep_undominated(tree, pairs, self._stop)]
            totals, left, right = totals[: len(kept)], left[kept], right[kept]
        parts = [part._replace(totals=part.totals[:0].copy()) for part in (one, two)]
        return Sums(totals, one.costs[left] + two.costs[right], -1, parts, (left, right))

    def total(self, terms: Sequence[Sums]) -> Sums:
        """The sums of one row of each term, within the gap."""
        waiting = sorted((len(term.costs), index, term) for index, term in enumerate(terms))
        while len(waiting) > 1:
            (_, index, one), (_, _, two) = heapq.heappop(waiting), heapq.heappop(waiting)
            both = self._added(one, two, not waiting)
            heapq.heappush(waiting, (len(both.costs), index, both))
        return waiting[0][2] if waiting else Sums(np.zeros((1, len(self._room))), np.zeros(1))


def _best_pair(
    sums: Sequence[Sums], gap: float, room: Floats, aim: int, stop: Ints, side: int
) -> tuple[float, int, int]:
    """The best of the pairs whose row on that side has at most half the gap. Every pair within the gap has one."""
    own, other = sums[side], sums[1 - side]
    labels = np.flatnonzero(own.costs <= gap / 2 * (1 + 1e-9))
    rows = best_pair(new_tree(own.totals[labels], labels), other.totals, room, aim, stop)
    value = own.totals[rows[0], aim] + other.totals[rows[1], aim] if rows[0] >= 0 else np.inf
    return value, rows[side], rows[1 - side]


def best_picks(
    terms: Sequence[Sums], gap: float, room: Floats, aim: int, most_work: float, run: Run
) -> tuple[dict[int, int] | None, float]:
    """A row for each term, and the work it took to find them; None if no pick within the gap fits the room.

    No pick within the gap and the room is less in column `aim`. Raises `GaveUpError` past `most_work`.
    """
    share = run.workers.map if most_work > WORK_PER_ROW * _SHARED_ROWS else lambda *call: list(map(*call))
    sides = [(_Side(gap, room, most_work / 2, run.stop.flag), own) for own in _sides(terms, gap)]
    sums = share(lambda side: side[0].total(side[1]), sides)
    value, *rows = min(share(partial(_best_pair, sums, gap, room, aim, run.stop.flag), range(2)))
    work = sum(side.work for side, _ in sides)
    if run.stop.is_set():
        raise GaveUpError
    if value == np.inf:
        return None, work
    picks: dict[int, int] = {}
    for side, row in zip(sums, rows):
        side.unpick(row, picks)
    return picks, work
