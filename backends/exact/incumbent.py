"""The best design and the best bound so far, shared by everything that works on one proof."""

import math
from collections.abc import Callable

from redlang.plugin import Problem
from redlang.runtime.arrays import Ints

# A design this close to the best is not looked for. It is a tenth of the gap that still counts as optimal.
TOLERANCE = 1e-10


class Incumbent:
    """For the most reliable design that keeps a problem's limits and meets its target.

    With `any_will_do`, the first such design ends the search. `on_change` is told of each new design and bound.
    """

    def __init__(self, problem: Problem, on_change: Callable[["Incumbent"], None], any_will_do: bool = False) -> None:
        self.problem, self._on_change, self._any_will_do = problem, on_change, any_will_do
        self.rows: Ints | None = None
        self.value, self.bound, self.evaluations = math.inf, 0.0, 0

    @property
    def cutoff(self) -> float:
        """Only designs whose unreliability is below this are still of interest."""
        if self.rows is not None:
            return 0.0 if self._any_will_do else self.value * (1 - TOLERANCE)
        return min(2.0, self.problem.target * (1 + 1e-11) + 5e-324)

    @property
    def is_proven(self) -> bool:
        """Whether no design of interest is left."""
        return self.bound >= self.cutoff

    def offer(self, rows: Ints | None) -> None:
        """Keep the design if it is feasible and better."""
        if rows is not None and self.problem.fits(rows):
            value = self.problem.unreliability(rows)
            if value < self.value and value <= self.problem.target:
                self.rows, self.value = rows, value
                self.bound = min(self.bound, self.cutoff)
                self._on_change(self)

    def raise_bound(self, least_open: float) -> None:
        """Record that every design has been ruled out, but for some with an unreliability of `least_open` or more."""
        if min(least_open, self.cutoff) > self.bound:
            self.bound = min(least_open, self.cutoff)
            self._on_change(self)
