"""Splits a region in two, where its relaxation mixes solutions that lie far apart."""

from collections import defaultdict
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Floats, Ints

from .forest import Forest
from .hulls import Hulls
from .multipliers import Dual
from .region import Region, Window

# The halves overlap, so that rounding cannot put a design outside both.
_OVERLAP = 1e-11
# Fixing a leaf removes it from the cores as well, so a window must promise more.
_LEAF_WEIGHT = 0.5
_FEWEST_ALIKE = 4


class Split(NamedTuple):
    """Regions that share out all designs worth having. `breaks_ties` if its gain is in the cores, not in the bound."""

    halves: tuple[Region, ...]
    breaks_ties: bool = False


class Brancher:
    """Chooses among three kinds of split: of a count of like terms, of a gate's unreliability, and of a leaf's rows."""

    def __init__(self, forest: Forest) -> None:
        self._forest = forest

    @cached_property
    def _families(self) -> list[Ints]:
        """The leaves that are terms and have the same table, where they are many."""
        forest, found = self._forest, defaultdict(list)
        for start, end in forest.nodes.rows[forest.terms[~forest.is_tree]]:
            key = forest.use[start:end].tobytes(), forest.fails[start:end].tobytes()
            found[key].append(np.searchsorted(forest.first, start))
        return [np.array(leaves) for leaves in found.values() if len(leaves) >= _FEWEST_ALIKE]

    def _by_rows(self, region: Region, lower: Ints, upper: Ints, cut: int) -> tuple[Region, ...]:
        """The leaves `lower` keep only their rows before `cut`, or the leaves `upper` only those from it on."""
        first, halves = self._forest.first, [region.allowed.copy(), region.allowed.copy()]
        for leaf in lower:
            halves[0][first[leaf] + cut : first[leaf + 1]] = False
        for leaf in upper:
            halves[1][first[leaf] : first[leaf] + cut] = False
        return tuple(region._replace(allowed=half) for half in halves if np.logical_or.reduceat(half, first[:-1]).all())

    def _by_count(self, region: Region, rows: Ints, shares: Floats) -> tuple[Region, ...] | None:
        """Like terms can swap rows, so they may as well be in order. One leaf's cut then bounds a count."""
        best, found, first = 0.0, None, self._forest.first
        for leaves in self._families:
            own = rows[:, leaves] - first[leaves]
            for cut in np.unique(own)[1:]:
                counts = (own < cut).sum(axis=1)
                mean = float(shares @ counts)
                score, index = float(shares @ abs(counts - mean)), min(int(mean), len(leaves) - 1)
                allowed = region.allowed[first[leaves[index]] : first[leaves[index] + 1]]
                if score > max(best, 1e-6) and allowed[:cut].any() and allowed[cut:].any():
                    best, found = score, (leaves[: index + 1], leaves[index:], int(cut))
        return None if found is None else self._by_rows(region, *found)

    def _best_leaf(self, region: Region, rows: Ints, shares: Floats, multipliers: Floats) -> tuple[float, int, int]:
        """The leaf whose use differs most within the mixture: by how much, the leaf, and where to cut its rows."""
        forest, allowed = self._forest, region.allowed
        counts = np.add.reduceat(allowed, forest.first[:-1], dtype=np.int64)
        leaf = int(counts.argmax())
        own = np.flatnonzero(allowed[slice(*forest.first[leaf : leaf + 2])])
        best = 0.0, leaf, int(own[len(own) // 2]) if len(own) > 1 else -1
        for one, two in combinations(rows, 2):
            middle = (one + two + 1) // 2
            below = shares @ (rows < middle)
            apart = abs(forest.use[one] - forest.use[two]) @ multipliers * (allowed[one] & allowed[two])
            scores = _LEAF_WEIGHT * apart * np.sqrt(abs(below * (1 - below)))
            if scores[leaf := int(scores.argmax())] > best[0]:
                best = float(scores[leaf]), leaf, int(middle[leaf] - forest.first[leaf])
        return best

    def _best_gate(self, hulls: Hulls, fails: Floats, shares: Floats) -> tuple[float, int, float]:
        """The gate whose hull sags most beneath the mixture: by how much, the gate, and its unreliability halfway."""
        best, mean = (0.0, -1, 0.0), shares @ fails
        differs = fails.max(axis=0) > fails.min(axis=0) * (1 + 1e-6)
        for node in np.flatnonzero(differs & (self._forest.nodes.width > 0)):
            own = slice(*hulls.ends[node])
            spend, rising = hulls.spend[own], hulls.fails[own][::-1]
            spends = np.interp(fails[:, node], rising, spend[::-1])
            sag = float(shares @ spends - np.interp(mean[node], rising, spend[::-1]))
            if sag > best[0]:
                halfway = (spends.min() + spends.max() + 2 * shares @ spends) / 4
                cut = float(np.interp(halfway, spend, hulls.fails[own]))
                if fails[:, node].min() * (1 + 1e-7) < cut < fails[:, node].max() * (1 - 1e-7):
                    best = sag, int(node), cut
        return best

    def split(self, region: Region, dual: Dual, hulls: Hulls) -> Split | None:
        """A split, given the hulls under the dual's multipliers; None if the region has only one design."""
        mixed = np.flatnonzero(dual.shares > 1e-9)
        vertices, shares = [dual.vertices[index] for index in mixed.tolist()], dual.shares[mixed]
        rows = np.array([vertex.design.rows for vertex in vertices])
        apart, leaf, row = self._best_leaf(region, rows, shares, dual.bound.weights[:-1])
        sag, node, fails = self._best_gate(hulls, np.array([vertex.fails for vertex in vertices]), shares)
        if sag > apart:
            windows = Window(node, most=fails * (1 + _OVERLAP)), Window(node, least=fails * (1 - _OVERLAP))
            return Split(tuple(region._replace(windows=(*region.windows, window)) for window in windows))
        if (halves := self._by_count(region, rows, shares)) is not None:
            return Split(halves, breaks_ties=True)
        return None if row < 0 else Split(self._by_rows(region, np.array([leaf]), np.array([leaf]), row))
