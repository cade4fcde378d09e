"""The Lagrangian relaxation: the design with the least weighted sum of its totals, which are its use and its hazard."""

from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Floats, Ints

from .forest import Forest, hazard
from .passes import Passes
from .region import Design, Region, Vertex

# Sums here have no cancellation that `magnitude` does not count, so rounding moves them by a few hundred parts in 1e16.
_ROUNDING = 1e-13
_HEAVIEST = 1e295
# Where the budgets do not bind, the hazard outweighs them until they move the bound by no more than this share.
_SLACK_SHARE = 1e-11
# A tangent nearer to certain failure would be too steep for rounding.
_MOST_TANGENT = 1 - 1e-4


class Bound(NamedTuple):
    """No allowed design has `weights @ totals` below `least`. What it has more is its reduced cost.

    Term `i` has a weighted sum of at least `floors[i]`, and a reduced cost of at least its spend plus
    `intercepts[i] + gains[i] * fails`.
    """

    weights: Floats
    least: float
    magnitude: float
    floors: Floats
    intercepts: Floats
    gains: Floats

    def gap(self, room: Floats) -> float:
        """The most reduced cost that a design with totals within `room` can have."""
        most = float(self.weights @ room)
        return most - self.least + _ROUNDING * (self.magnitude + abs(most)) + 1e-300

    def level(self, room: Floats, aim: int, gap: float = 0.0) -> float:
        """The total in column `aim` up to which all designs that fit the other columns are within the gap."""
        others = room.copy()
        others[aim] = 0.0
        spare = gap - self.gap(others)
        if self.weights[aim] == 0:
            return np.inf if spare > 0 else -np.inf
        return spare / float(self.weights[aim]) * (1 - 2 * _ROUNDING)


class Relaxation:
    """The terms' hulls under given multipliers. Taking their edges by rising slope gives ever more reliable designs.

    It reads `passes.hulls`, so it is of no use after the next inside pass.
    """

    def __init__(self, forest: Forest, passes: Passes, multipliers: Floats, region: Region) -> None:
        self._forest, self._passes, self.multipliers = forest, passes, multipliers
        hulls, self._windows = passes.inside(multipliers, region), region.windows
        self._starts, ends = hulls.ends[forest.terms].T
        self._first = np.append(0, np.cumsum(ends - self._starts))
        self._term = np.repeat(np.arange(len(ends)), ends - self._starts)
        vertices = np.arange(len(self._term)) + (self._starts - self._first[:-1])[self._term]
        self._spend, self._fails, self._slope = hulls.spend[vertices], hulls.fails[vertices], hulls.slope[vertices]
        self._is_tree = forest.is_tree
        self._hazard = np.where(self._is_tree[self._term], hazard(self._fails), self._fails)
        edges = np.flatnonzero(self._slope)
        dearer, safer = self._spend[edges] - self._spend[edges - 1], self._fails[edges - 1] - self._fails[edges]
        # A difference of hazards would cancel where an edge is nearly flat.
        works = np.maximum(1 - self._fails[edges - 1], 2.0**-53)
        safer = np.where(self._is_tree[self._term[edges]], np.log1p(safer / works), safer)
        slopes = dearer / np.maximum(safer, dearer / _HEAVIEST + 5e-324)
        order = np.argsort(slopes, kind="stable")
        self._edge_terms, self._slopes = self._term[edges[order]], slopes[order]
        self._hull_slopes = self._slope[edges[order]]
        self._dearer, self._safer = dearer[order], safer[order]

    def _picks(self, edges: int) -> Ints:
        return np.bincount(self._edge_terms[:edges], minlength=len(self._starts))

    def vertex(self, edges: int) -> Vertex:
        """The solution that takes that many edges."""
        picks, passes = self._picks(edges), self._passes
        rows, points = passes.traced(passes.hulls, self._starts + picks)
        fails = passes.hulls.fails[points]
        is_real = all(least < fails[node] < most or fails[node] == least == 0 for node, most, least in self._windows)
        use = (
            np.ones(len(rows)) @ self._forest.use.take(rows, axis=0)
            if is_real
            else passes.mixed_use(self._starts + picks)
        )
        return Vertex(Design(rows, np.append(use, self._hazard[self._first[:-1] + picks].sum())), fails, is_real)

    def critical_edge(self, room: Floats, aim: int) -> int:
        """The edge that passes the weighted budgets or, for least cost, that meets the target.

        It is -1 if that is so before any edge, and the number of edges if it is not so after all.
        """
        if aim == len(room) - 1:
            spare = self.multipliers @ room[:-1] * (1 + _ROUNDING) - self._spend[self._first[:-1]].sum()
            return int(np.searchsorted(np.cumsum(self._dearer), spare, side="right")) if spare >= 0 else -1
        spare = room[-1] - self._hazard[self._first[1:] - 1].sum()
        return (
            len(self._safer) - int(np.searchsorted(np.cumsum(self._safer[::-1]), spare, side="right")) - int(spare >= 0)
        )

    def steepest(self, edge: int) -> float:
        """The greatest slope of the terms' hulls, up to that edge and with it."""
        return float(self._hull_slopes[: edge + 1].max(initial=0.0))

    def _hazard_weight(self, edge: int, room: Floats) -> float:
        if edge < len(self._slopes):
            return float(self._slopes[edge]) if edge >= 0 else 0.0
        least, spend = float(self._hazard[self._first[1:] - 1].sum()), float(self.multipliers @ abs(room[:-1])) + 1e-9
        return min(_HEAVIEST, max(self._slopes.max(initial=0.0), spend / (_SLACK_SHARE * least + 5e-324)))

    def _tangents(self, edge: int, weight: float) -> Floats:
        """The unreliability of each term at which its spend and weighted hazard are least, along its hull's edges."""
        vertices = self._first[:-1] + self._picks(max(0, edge))
        following = np.where(vertices + 1 < self._first[1:], self._slope.take(vertices + 1, mode="clip"), np.inf)
        with np.errstate(all="ignore"):
            fails = np.fmin(np.fmax(self._fails[vertices], 1 - weight / self._slope[vertices]), 1 - weight / following)
        before, after = np.maximum(vertices - 1, self._first[:-1]), np.minimum(vertices + 1, self._first[1:] - 1)
        fails = np.minimum(np.maximum(fails, self._fails[after]), self._fails[before])
        return np.where(self._is_tree, np.minimum(fails, _MOST_TANGENT), 0.0)

    def bound(self, edge: int, room: Floats) -> Bound:
        """The bound with the hazard weighed by that edge's slope.

        A tree's hazard is convex in its unreliability, so it lies above any tangent, and a tangent is linear.
        """
        weight = self._hazard_weight(edge, room)
        touches = self._tangents(edge, weight)
        gains = weight / (1 - touches)
        lowest = np.minimum.reduceat(self._spend + gains[self._term] * self._fails, self._first[:-1])
        floors = lowest + (weight * hazard(touches) - gains * touches)
        magnitude = float(lowest.sum() + gains @ touches)
        return Bound(np.append(self.multipliers, weight), float(floors.sum()), magnitude, floors, -lowest, gains)
