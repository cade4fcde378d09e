"""The best design so far."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from ...model import Choice, Design
from ...runtime.arrays import Floats, Ints
from ..board import Answer, Board
from ..contract import Outcome
from ..scoring import score
from ..stop import Stop
from .cells import Cells, Space
from .cuts import path_shares
from .local_search import LocalSearch

TOLERANCE = 1e-4
# Values are rounded to the fewest of these digits with which the design is as good, and keeps its limits.
_DIGITS = (12, 15)
# The share by which the local search stays inside each limit, so that rounding does not cross it.
_MARGINS = (1e-10, 1e-7)


def _rounded(value: float, choice: Choice, digits: int) -> Fraction:
    """A short decimal in the range, which a result file holds exactly."""
    short = Fraction(Decimal(f"{value:.{digits}g}"))
    inside = min(max(short, choice.low), choice.high)
    stored = Fraction(Decimal(f"{float(inside):.15g}"))
    if choice.low <= stored <= choice.high:
        return stored
    nudged = float(inside) * (1 + 1e-14 if stored < choice.low else 1 - 1e-14)
    return min(max(Fraction(Decimal(f"{nudged:.15g}")), choice.low), choice.high)


class Incumbent:
    """Designs are scored from the model, in fractions, before they count."""

    def __init__(self, space: Space, board: Board, stop: Stop) -> None:
        self._space, self._problem, self._board, self._stop = space, space.problem, board, stop
        self.answer, self.value, self.evaluations = Answer(space.problem, Outcome(None)), math.inf, 0

    def _cost(self, stored: Floats) -> float:
        problem = self._problem
        return problem.true_cost(float(stored[-1])) if problem.model.minimize is not None else 0.0

    def _is_promising(self, point: Cells) -> bool:
        """Whether one cell of each subsystem, at its best end, seems to keep the limits and to be a gain."""
        space, problem, totals = self._space, self._problem, point.use.sum(axis=0)
        self.evaluations += 1
        if (totals > space.budget + 1e-12 * abs(totals)).any() or not space.may_keep_couplings(point):
            return False
        unreliability = path_shares(problem.diagram, space.weights, point.works, point.fails)[0]
        price = 1.0 if problem.model.minimize is None else problem.failure_price
        value = self._cost(totals) + price * unreliability
        return unreliability <= problem.target and value + 1e-12 * abs(value) < self.value

    def offer_design(self, rows: Ints, design: Design) -> bool:
        """Keep a design if it keeps every limit and is the best yet."""
        scored = score(self._problem.model, design)
        if scored.broken or scored.objective >= self.value:
            return False
        self.answer, self.value = Answer(self._problem, Outcome(rows), design), float(scored.objective)
        self._board.keep(self.answer, (self.value, scored.unreliability))
        return True

    def offer(self, point: Cells) -> bool:
        """The same for one cell of each subsystem, at its best end."""
        if not self._is_promising(point):
            return False
        space, design = self._space, list(self._problem.design(point.row))
        for digits in _DIGITS:
            for index, value in zip(space.family_of[point.row].tolist(), point.best.tolist()):
                if index >= 0:
                    family = space.families[index]
                    design[family.place] = replace(design[family.place], chosen=_rounded(value, family.choice, digits))
            if self.offer_design(point.row, tuple(design)):
                return True
        return False

    def polish(self, rows: Ints, start: Floats) -> Cells:
        """Offer, and return, the local optimum of the rows' values that is reached from some positions."""
        space, search = self._space, LocalSearch(self._space, rows, self._stop)
        for margin in _MARGINS:
            start = search.run(start, margin)
            values = space.values(rows, start)
            point = space.cells(rows, values, values)
            if not self._is_promising(point) or self.offer(point):
                break
        self.evaluations += search.evaluations
        return point
