"""The branch and bound over cells."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...lowering.problem import Problem
from ...model import Design
from ...runtime.arrays import Floats
from ..board import Answer, Board
from ..contract import Outcome
from ..stop import Stop
from .branching import halves, is_one_row_each, within_budgets
from .cells import Cells, Space
from .cuts import Cut, Risk, path_shares
from .incumbent import Incumbent
from .relaxation import Blend, Inequality, Relaxation, Sum

TOLERANCE = 1e-4
# A proof needs no more than the tolerance, but rows are only given up once they seem to gain less than this.
_SEEMS_NO_GAIN = 1e-7
_ROUNDS_WITH_OPEN_ROWS = 6
_ROUNDS_WITH_FIXED_ROWS = 20
_MOST_CELLS = 4_000_000
_MOST_WAITING_CELLS = 2_000_000
_PIECES = 6
_NEAR = 2e-3


class _Node(NamedTuple):
    """No design made of these cells has an objective below `bound`."""

    bound: float
    cells: Cells
    cuts: tuple[Cut, ...]


class _Search:
    """Objectives and bounds are in the relaxation's terms."""

    def __init__(self, problem: Problem, board: Board, stop: Stop) -> None:
        self._problem, self._board, self._stop = problem, board, stop
        self._space = space = Space(problem)
        self._risk = Risk(space)
        self._relaxation, self.incumbent = Relaxation(space, self._risk), Incumbent(space, board, stop)
        self._polished: set[bytes] = set()

    def _level(self, gain: float) -> float:
        """The objective of a design that gains this share on the best; none past the ceiling is looked for."""
        value, ceiling = self.incumbent.value, self._problem.ceiling
        value -= gain * abs(value) if value < math.inf else 0.0
        return self._relaxation.objective(value if ceiling is None else min(value, float(ceiling)))

    def _plain_bound(self, cells: Cells) -> float:
        """The objective if each subsystem were at once at its most reliable and its cheapest."""
        problem, works, fails = self._problem, -cells.lowest(-cells.works), cells.lowest(cells.fails)
        least = path_shares(problem.diagram, self._space.weights, works, fails)[0] * (1 - 1e-12)
        if least > problem.target:
            return math.inf
        if not self._relaxation.has_cost:
            return self._risk.of(least)
        return problem.true_cost(float(cells.lowest(cells.least[:, -1]).sum())) + problem.failure_price * least

    def _look_for_designs(self, cells: Cells, shares: Floats, insists: bool) -> tuple[Cells, list[Cut]]:
        """Offer designs near a blend. A local optimum is listed with its neighbours, and gives a cut."""
        space, blend = self._space, cells.take(shares > 0)
        ends = blend.starts, np.append(blend.starts[1:], len(blend.row)) - 1
        is_gain = sum(self.incumbent.offer(blend.take(picked)) for picked in ends) > 0
        rows = cells.row[cells.first_lowest(-shares, cells.owner)]
        is_new = rows.tobytes() not in self._polished
        if not (is_one_row_each(blend) and (is_new or is_gain or insists)):
            return cells, []
        self._polished.add(rows.tobytes())
        start = np.add.reduceat(space.positions(blend.row, blend.best) * shares[shares > 0], blend.starts)
        point = self.incumbent.polish(rows, start)
        for step in (0.0, -_NEAR, _NEAR):
            cells = space.with_points(cells, rows, space.values(rows, space.positions(rows, point.best) + step))
        return cells, [self._risk.cut_at(point, np.ones(len(rows)))]

    def _refined(
        self, cells: Cells, inequalities: list[Inequality], multipliers: Floats, aim: float
    ) -> tuple[Cells, Sum]:
        """Split the cells that hold the bound down, until it reaches `aim` or plainly never will."""
        while True:
            total = self._relaxation.weighted(inequalities, multipliers, cells)
            bound, estimate = total.bound(cells), total.estimate(cells)
            slack = 0.9 * (estimate - aim) if estimate > aim else 0.3 * min(aim - estimate, abs(estimate))
            slack = max(slack, abs(aim) * TOLERANCE / 4 if aim < math.inf else 0.0, 1e-9 * abs(total.constant))
            if bound >= aim or estimate - bound <= slack or cells.fails.size > _MOST_CELLS or self._stop.is_set():
                return cells, total
            is_loose = total.least < cells.lowest(total.at_best)[cells.owner] - slack / self._problem.size
            finer = self._space.split(cells, is_loose, _PIECES)
            if len(finer.row) == len(cells.row):
                return cells, total
            cells = finer

    def _cannot_keep_limits(self, cells: Cells, inequalities: list[Inequality], blend: Blend) -> tuple[Cells, bool]:
        """Whether a weighted sum of the limits alone is broken by every design."""
        multipliers = blend.multipliers * [each.is_limit for each in inequalities]
        cells, total = self._refined(cells, inequalities, multipliers, 0.0)
        cells.listed[cells.first_lowest(total.at_best, cells.row)] = True
        return cells, total.bound(cells) > 0

    def _is_beaten_by_blend(self, cells: Cells, shares: Floats, cut: Cut) -> bool:
        """Whether the blend is a gain even by its own cut, so that only branching can raise the bound enough."""
        blend = cells.take(shares > 0)
        inequalities = self._relaxation.inequalities([cut], self._level(0.0), blend)
        constants, terms = self._relaxation.sides(inequalities, blend)
        allowed = [1e-6 * each.size if each.is_limit else self._level(_SEEMS_NO_GAIN) for each in inequalities]
        return bool((constants + terms @ shares[shares > 0] < allowed).all())

    def _explore(self, node: _Node) -> tuple[float, list[_Node]]:
        """The bound on the node's designs that are given up, and the nodes that hold the rest."""
        (bound, whole, cuts), relaxation, given_up = node, self._relaxation, math.inf
        for turn in range(_ROUNDS_WITH_FIXED_ROWS):
            if (cells := within_budgets(self._space, whole)) is None:
                return given_up, []
            bound, is_fixed = max(bound, self._plain_bound(cells)), is_one_row_each(cells)
            if bound >= self._level(_SEEMS_NO_GAIN):
                return min(given_up, bound), []
            cells.listed[cells.starts] = cells.listed[cells.starts - 1] = True
            inequalities = relaxation.inequalities(cuts, self._level(0.0), cells)
            blend = relaxation.solve(inequalities, cells)
            blended, shares = cells.take(blend.shares > 0), blend.shares[blend.shares > 0]
            active = {id(each.cut) for each, weight in zip(inequalities, blend.multipliers) if weight}
            cut = self._risk.cut_at(blended, shares)
            cells, more = self._look_for_designs(cells, blend.shares, is_fixed and turn == 0)
            recent = len(cuts) - self._problem.size - 4
            cuts = (*(each for age, each in enumerate(cuts) if id(each) in active or age >= recent), *more, cut)
            if not blend.keeps_limits:
                cells, is_impossible = self._cannot_keep_limits(cells, inequalities, blend)
                if is_impossible:
                    return given_up, []
            enough = self._level(0.9 * TOLERANCE)
            cells, total = self._refined(cells, inequalities, blend.multipliers, enough)
            bound = max(bound, own := total.bound(cells))
            was_polished = is_fixed and blend.keeps_limits
            if bound >= enough and (was_polished or total.estimate(cells) >= self._level(_SEEMS_NO_GAIN)):
                return min(given_up, bound), []
            cells.listed[cells.first_lowest(total.at_best, cells.row)] = True
            is_open = own + total.least - cells.lowest(total.least)[cells.owner] < self._level(0.0)
            if not is_open.all():
                given_up = min(given_up, self._level(0.0))
            whole = cells.take(is_open)
            is_last = turn >= _ROUNDS_WITH_OPEN_ROWS - 1 and not is_fixed
            if is_last or self._stop.is_set() or (not more and self._is_beaten_by_blend(blended, shares, cut)):
                break
        if len(whole.starts) < self._problem.size:
            return given_up, []
        parts = halves(self._space, whole, _shares_among(whole, blended, shares))
        if not parts:
            self.incumbent.offer(whole.take(whole.starts))
        return given_up if parts else min(given_up, bound), [_Node(bound, part, cuts) for part in parts]

    def _outcome(self, bound: float, is_over: bool) -> Outcome:
        value, outcome = self.incumbent.value, self.incumbent.answer.outcome
        proven = is_over and bound >= self._level(TOLERANCE)
        least = min(self._relaxation.value(bound), value)
        stated = least if math.isfinite(least) else None
        return replace(
            outcome, proven=proven, bound=stated, evaluations=self.incumbent.evaluations, tolerance=TOLERANCE
        )

    def run(self) -> Answer:
        """Dive until there is a design, then take the lowest bound first while memory allows."""
        cells = self._space.all_cells()
        first_cut = self._risk.cut_at(cells, 1 / np.bincount(cells.owner)[cells.owner])
        pending, given_up = [_Node(-math.inf, cells, (first_cut,))], math.inf
        while pending and not self._stop.is_set():
            dives = (
                self.incumbent.value == math.inf or sum(node.cells.fails.size for node in pending) > _MOST_WAITING_CELLS
            )
            turn = -1 if dives else min(reversed(range(len(pending))), key=lambda index: pending[index].bound)
            bound, parts = self._explore(pending.pop(turn))
            pending, given_up = pending + parts, min(given_up, bound)
            so_far = self._outcome(min([given_up, *(node.bound for node in pending)]), False)
            self._board.offer(self._problem, replace(so_far, rows=None))
        outcome = self._outcome(min([given_up, *(node.bound for node in pending)]), True)
        return self.incumbent.answer._replace(outcome=outcome)


def _shares_among(cells: Cells, blended: Cells, shares: Floats) -> Floats:
    """A blend's shares, each given to the nearest cell that is left."""
    among = np.zeros(len(cells.row))
    for owner, row, value, share in zip(blended.owner, blended.row, blended.best, shares):
        own = np.flatnonzero(cells.owner == owner)
        among[own[np.lexsort((abs(cells.best[own] - value), abs(cells.row[own] - row)))[0]]] += share
    return among


def best_choices(problem: Problem, start: Design | None, board: Board, stop: Stop) -> Answer:
    """The best design with its values, proven to `TOLERANCE` unless `stop` is set first."""
    search = _Search(problem, board, stop)
    if start is not None:
        search.incumbent.offer_design(problem.rows_for(start), start)
    return search.run()
