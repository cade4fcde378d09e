"""One node of the branch and bound: raise its bound until it is given up, or must be split."""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ..stop import Stop
from .branching import halves, is_one_row_each, shares_among, within_budgets
from .cells import Cells, Space
from .cuts import Cut, Reference, path_shares
from .incumbent import TOLERANCE, Incumbent
from .relaxation import ANY_RISK, Blend, Inequality, Relaxation, Sum

# A proof needs no more than the tolerance, but rows are only given up once they seem to gain less than this.
_SEEMS_NO_GAIN = 1e-7
_ROUNDS = 8
_MOST_CELLS = 4_000_000
_PIECES = 6
_NEAR = 2e-3
_STEADINESS = 0.7


class Node(NamedTuple):
    """The designs made of some cells, whose risk lies in a range. None has an objective below `bound`.

    `centre` is a running mean of recent blends. Cuts about it keep the next from swinging from side to side.
    """

    bound: float
    cells: Cells
    cuts: tuple[Cut, ...]
    centre: Reference
    risks: tuple[float, float] = ANY_RISK


class Explorer:
    """Objectives and bounds are in the relaxation's terms. `given_up` is the least bound on what it has left out."""

    def __init__(self, space: Space, relaxation: Relaxation, incumbent: Incumbent, stop: Stop) -> None:
        self._space, self._problem, self._stop = space, space.problem, stop
        self._relaxation, self._risk, self._incumbent = relaxation, relaxation.risk, incumbent
        self._polished: set[bytes] = set()
        self._explored, self.given_up = 0, math.inf

    def level(self, gain: float = 0.0) -> float:
        """The objective of a design that gains this share on the best; none past the ceiling is looked for."""
        value, ceiling = self._incumbent.value, self._problem.ceiling
        value -= gain * abs(value) if value < math.inf else 0.0
        return self._relaxation.objective(value if ceiling is None else min(value, float(ceiling)))

    def _plain_bound(self, cells: Cells, risks: tuple[float, float]) -> float:
        """The objective if each subsystem were at once at its most reliable and its cheapest."""
        problem, works, fails = self._problem, -cells.lowest(-cells.works), cells.lowest(cells.fails)
        least = path_shares(problem.diagram, self._space.weights, works, fails)[0] * (1 - 1e-12)
        if least > problem.target or self._risk.of(least) > risks[1]:
            return math.inf
        if not self._relaxation.has_cost:
            return self._risk.of(least)
        loss = problem.failure_price * max(least, self._risk.unreliability(risks[0]))
        return self._least_cost(cells) + loss

    def _least_cost(self, cells: Cells) -> float:
        return self._problem.true_cost(float(cells.lowest(cells.least[:, -1]).sum()))

    def _look_for_designs(self, cells: Cells, blend: Blend, insists: bool) -> tuple[Cells, list[Cut]]:
        """Offer designs near a blend. A local optimum is listed with its neighbours, and gives a cut."""
        space, (blended, shares) = self._space, blend[:2]
        ends = blended.starts, np.append(blended.starts[1:], len(shares)) - 1
        is_gain = sum(self._incumbent.offer(blended.take(picked)) for picked in ends) > 0
        rows = blended.row[blended.starts]
        if not (insists or (is_one_row_each(blended) and (is_gain or rows.tobytes() not in self._polished))):
            return cells, []
        self._polished.add(rows.tobytes())
        shares = shares * (blended.row == rows[blended.owner])
        positions = space.positions(blended.row, blended.best)
        point = self._incumbent.polish(rows, blended.totals(positions * shares) / blended.totals(shares))
        for step in (0.0, -_NEAR, _NEAR):
            cells = space.with_points(cells, rows, space.values(rows, space.positions(rows, point.best) + step))
        return cells, [self._risk.cut_at(self._risk.reference(point, np.ones(len(rows))))]

    def _refined(self, cells: Cells, rules: list[Inequality], multipliers: Floats, aim: float) -> tuple[Cells, Sum]:
        """Split the cells that hold the bound down, until it reaches `aim` or plainly never will."""
        while True:
            total = self._relaxation.weighted(rules, multipliers, cells)
            bound, estimate = total.bound(cells), total.estimate(cells)
            slack = 0.9 * (estimate - aim) if estimate > aim else 0.3 * min(aim - estimate, abs(estimate))
            slack = max(slack, abs(aim) * TOLERANCE / 4 if aim < math.inf else 0.0, 1e-9 * abs(total.constant))
            if bound >= aim or estimate - bound <= slack or cells.fails.size > _MOST_CELLS or self._stop.is_set():
                break
            is_loose = total.least < cells.lowest(total.at_best)[cells.owner] - slack / self._problem.size
            finer = self._space.split(cells, is_loose, _PIECES)
            if len(finer.row) == len(cells.row):
                break
            cells = finer
        cells.listed[cells.first_lowest(total.at_best, cells.row)] = True
        return cells, total

    def _bounded(self, node: Node, rules: list[Inequality], blend: Blend) -> Node | None:
        """The node with the bound that the multipliers give, and without the cells that they rule out."""
        cells, enough = node.cells, self.level(0.9 * TOLERANCE)
        if not blend.keeps_limits:
            cells, excess = self._refined(cells, rules, blend.multipliers * [each.is_limit for each in rules], 0.0)
            if excess.bound(cells) > 0:
                return None
        cells, total = self._refined(cells, rules, blend.multipliers, enough)
        bound = max(node.bound, own := total.bound(cells))
        was_polished = is_one_row_each(cells) and blend.keeps_limits
        if bound >= enough and (was_polished or total.estimate(cells) >= self.level(_SEEMS_NO_GAIN)):
            self.given_up = min(self.given_up, bound)
            return None
        is_open = own + total.least - cells.lowest(total.least)[cells.owner] < self.level()
        self.given_up = min(self.given_up, math.inf if is_open.all() else self.level())
        return self._narrowed(node._replace(bound=bound, cells=cells.take(is_open)))

    def _narrowed(self, node: Node) -> Node | None:
        if (cells := within_budgets(self._space, node.cells)) is None:
            return None
        bound = max(node.bound, self._plain_bound(cells, node.risks))
        if bound >= self.level(_SEEMS_NO_GAIN):
            self.given_up = min(self.given_up, bound)
            return None
        cells.listed[cells.starts] = cells.listed[cells.starts - 1] = True
        return node._replace(bound=bound, cells=cells, risks=self._affordable(cells, node.risks))

    def _affordable(self, cells: Cells, risks: tuple[float, float]) -> tuple[float, float]:
        """Without the risks whose price alone would make a design worse than the best."""
        price, (low, high) = self._problem.failure_price, risks
        most = self._risk.of((self.level() - self._least_cost(cells)) / price * (1 + 1e-9)) if price else high
        if not low < most < high:
            return risks
        self.given_up = min(self.given_up, self.level())
        return low, most

    def _needs_branching(self, node: Node, blend: Blend, cut: Cut) -> bool:
        """Whether the blend is a gain even by its own cut, and more cuts would raise the bound but little."""
        relaxation, level = self._relaxation, self.level(_SEEMS_NO_GAIN)
        rules = relaxation.inequalities([cut], self.level(), node.risks, blend.cells)
        constants, terms = relaxation.sides(rules, blend.cells)
        close = min(level, blend.objective + min(0.02 * abs(blend.objective), 0.5 * (level - blend.objective)))
        allowed = [1e-6 * each.size if each.is_limit else close for each in rules]
        return bool((constants + terms @ blend.shares <= allowed).all())

    def _parts(self, node: Node, blend: Blend, risk: float) -> list[Node]:
        (low, high), size = node.risks, abs(node.bound)
        matters = max(0.05 * TOLERANCE * size, 0.1 * min(self.level() - node.bound, 0.01 * size))
        if self._relaxation.loss_above_chord(node.risks, risk) > matters:
            margin = (high - low) / 8
            middle = max(0.05, 4 * low) if high == math.inf else min(max(risk, low + margin), high - margin)
            return [node._replace(risks=(middle, high)), node._replace(risks=(low, middle))]
        parts = halves(self._space, node.cells, shares_among(node.cells, blend.cells, blend.shares))
        if not parts:
            self._incumbent.offer(node.cells.take(node.cells.starts))
            self.given_up = min(self.given_up, node.bound)
        return [node._replace(cells=part) for part in parts]

    def explore(self, start: Node) -> list[Node]:
        """The nodes that hold whatever of this one may still be a gain."""
        if (node := self._narrowed(start)) is None:
            return []
        relaxation, size, reached = self._relaxation, self._problem.size, math.inf
        self._explored += 1
        for turn in range(_ROUNDS + 3 * size * (self._explored == 1 or is_one_row_each(node.cells))):
            aim = self.level() if relaxation.has_cost else min(self.level(), reached)
            rules = relaxation.inequalities(node.cuts, aim, node.risks, node.cells)
            blend = relaxation.solve(rules, node.cells)
            reference = self._risk.reference(blend.cells, blend.shares)
            cut, centre = self._risk.cut_at(reference), node.centre.towards(reference, 1 - _STEADINESS)
            reached = min(reached, cut.risk if blend.keeps_limits else math.inf)
            cells, found = self._look_for_designs(node.cells, blend, turn == 0 and is_one_row_each(node.cells))
            active = {id(each.cut) for each, weight in zip(rules, blend.multipliers) if weight}
            kept = [
                each for age, each in enumerate(node.cuts) if id(each) in active or age >= len(node.cuts) - size - 4
            ]
            added = [self._risk.cut_at(centre), cut] if cut.rest else []
            node = node._replace(cells=cells, cuts=(*kept, *found, *added) if added else node.cuts, centre=centre)
            if (node := self._bounded(node, rules, blend)) is None:
                return []
            if self._stop.is_set() or (not found and self._needs_branching(node, blend, cut)):
                break
        if self._explored.bit_count() <= 2 and not is_one_row_each(blend.cells):
            self._look_for_designs(node.cells, blend, insists=True)
        return self._parts(node, blend, cut.risk)
