"""The Lagrangian bound on the designs made of some cells.

A linear programme, in which each subsystem may blend its listed cells, only suggests the multipliers. The bound is
then added up over all the cells, and holds for any multipliers that are not negative, whatever the solver's errors.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from ...runtime.arrays import Floats
from .cells import Cells, Space
from .cuts import Cut, Risk

# What it costs the programme to pass a limit by its whole size, against an objective near 1.
_PENALTY = 1e4
_LARGEST_ENTRY = 1e5
_ROUNDING = 1e-13

ANY_RISK = (0.0, math.inf)


class Inequality(NamedTuple):
    """`constant + by_risk × cut + by_use · use` is at most 0, for a limit, or at most the objective."""

    is_limit: bool
    size: float
    constant: float
    by_use: Floats
    by_risk: float = 0.0
    cut: Cut | None = None
    level: float = math.inf


class Sum(NamedTuple):
    """A constant, and a term for each cell: the least in its interval, and that at its best end."""

    constant: float
    least: Floats
    at_best: Floats

    def bound(self, cells: Cells) -> float:
        """The least total of one cell from each subsystem, less what rounding could have added."""
        terms = cells.lowest(self.least)
        return self.constant + float(terms.sum()) - _ROUNDING * (abs(self.constant) + float(abs(terms).sum()))

    def estimate(self, cells: Cells) -> float:
        """The least total at best ends. No splitting of cells can raise the bound past it."""
        return self.constant + float(cells.lowest(self.at_best).sum())


class Blend(NamedTuple):
    """The programme's solution: the cells that have a share, each inequality's multiplier, and the objective."""

    cells: Cells
    shares: Floats
    multipliers: Floats
    objective: float
    keeps_limits: bool


class Relaxation:
    """The objective here is the model's own, but for the unreliability, which is taken as its risk."""

    def __init__(self, space: Space) -> None:
        self._space, self.risk, self._problem = space, Risk(space), space.problem
        self.has_cost = self._problem.model.minimize is not None

    def objective(self, value: float) -> float:
        """A value of the model's objective in these terms."""
        return value if self.has_cost else self.risk.of(value)

    def value(self, objective: float) -> float:
        """The inverse of `objective`."""
        return objective if self.has_cost else self.risk.unreliability(objective)

    def _chord(self, risks: tuple[float, float]) -> tuple[float, float]:
        """The price of failure at the least of some risks, and a slope from there that it never falls below.

        The unreliability is concave in the hazard, and so lies above the chord between two of its values.
        """
        (low, high), price = risks, self._problem.failure_price
        if not self.risk.is_hazard:
            return 0.0, price
        return price * self.risk.unreliability(low), price * math.exp(-low) * -math.expm1(low - high) / (high - low)

    def loss_above_chord(self, risks: tuple[float, float], risk: float) -> float:
        """How much of the price of failure the relaxation misses at one risk, for want of a narrower range."""
        (least, slope), risk = self._chord(risks), min(max(risk, risks[0]), risks[1])
        loss = self._problem.failure_price * self.risk.unreliability(risk)
        return loss - least - slope * (risk - risks[0]) if self.risk.is_hazard else 0.0

    def inequalities(
        self, cuts: Sequence[Cut], best: float, risks: tuple[float, float], cells: Cells
    ) -> list[Inequality]:
        """The limits and the lower bounds on the objective in a range of risk, closest for designs near `best`."""
        problem, budget = self._problem, self._space.budget
        units, nothing = np.eye(len(budget)), np.zeros(len(budget))
        typical = abs(cells.lowest(cells.use)).sum(axis=0)
        found = [
            Inequality(True, abs(limit) or typical[column] or 1.0, -limit, units[column])
            for column, limit in enumerate(budget.tolist())
            if limit < math.inf
        ]
        if (allowed := min(self.risk.of(problem.target), risks[1])) < math.inf:
            size = allowed or cuts[-1].risk or 1.0
            found += [Inequality(True, size, -allowed, nothing, 1.0, cut, allowed) for cut in cuts]
        if not self.has_cost:
            level = min(best, allowed)
            size = (level if level < math.inf else cuts[-1].risk) or 1.0
            return found + [Inequality(False, size, 0.0, nothing, 1.0, cut, level) for cut in cuts]
        fixed, by_use = float(problem.quantities.fixed_cost), units[-1] / float(problem.cost_scale.factor)
        size = (abs(best) if best < math.inf else 0.0) or float(typical @ by_use) or 1.0
        least, slope = self._chord(risks)
        at_no_risk = fixed + least - slope * risks[0]
        for cut in cuts if slope else ():
            found.append(Inequality(False, size, at_no_risk, by_use, slope, cut, min(cut.risk, risks[1])))
        return [*found, Inequality(False, size, fixed + least, by_use)]

    def weighted(self, inequalities: Sequence[Inequality], multipliers: Floats, cells: Cells) -> Sum:
        """The weighted sum of the inequalities' left sides."""
        constant, terms, by_use = 0.0, np.zeros(len(cells.row)), np.zeros(cells.use.shape[1])
        for each, weight in zip(inequalities, multipliers.tolist()):
            if weight:
                constant, by_use = constant + weight * each.constant, by_use + weight * each.by_use
                if each.cut is not None:
                    offset, risks = self.risk.bound(each.cut, each.level, cells)
                    constant, terms = constant + weight * each.by_risk * offset, terms + weight * each.by_risk * risks
        return Sum(constant, terms + cells.least @ by_use, terms + cells.use @ by_use)

    def sides(self, inequalities: Sequence[Inequality], cells: Cells) -> tuple[Floats, Floats]:
        """Each left side's constant, and `[inequality, cell]` at the cells' best ends."""
        sums = [self.weighted([each], np.ones(1), cells) for each in inequalities]
        return np.array([each.constant for each in sums]), np.array([each.at_best for each in sums])

    def solve(self, inequalities: Sequence[Inequality], cells: Cells) -> Blend:
        """The best blend of the listed cells. If the solver fails, any blend will do, with no use of the limits."""
        listed, count = cells.take(cells.listed), int(cells.listed.sum())
        is_limit = np.array([each.is_limit for each in inequalities])
        sizes = np.array([each.size for each in inequalities])
        constants, terms = self.sides(inequalities, listed)
        # Each subsystem's least term moves into the constant, so that large entries are positive and can be clipped.
        lowest = np.minimum.reduceat(terms, listed.starts, axis=1)
        entries = np.minimum((terms - lowest[:, listed.owner]) / sizes[:, None], _LARGEST_ENTRY)
        room = np.clip(-(constants + lowest.sum(axis=1)) / sizes, -_LARGEST_ENTRY, _LARGEST_ENTRY)
        found = linprog(
            np.append(np.zeros(count), [1.0, _PENALTY]),
            A_ub=np.column_stack([entries, is_limit - 1.0, 0.0 - is_limit]),
            b_ub=room,
            A_eq=coo_array((np.ones(count), (listed.owner, np.arange(count))), (self._problem.size, count + 2)),
            b_eq=np.ones(self._problem.size),
            bounds=np.column_stack([np.append(np.zeros(count), [-np.inf, 0.0]), np.full(count + 2, np.inf)]),
            method="highs-ds",
            options={"presolve": False, "primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
        )
        with np.errstate(all="ignore"):  # Sizes near underflow give multipliers that no float holds.
            multipliers = np.maximum(-found.ineqlin.marginals, 0.0) / sizes if found.success else 0.0 * sizes
            multipliers /= multipliers[~is_limit].sum()
        if not (np.isfinite(multipliers).all() and multipliers.any()):
            any_blend = cells.take(cells.starts), np.ones(self._problem.size)
            return Blend(*any_blend, np.eye(len(sizes))[-1], math.inf, False)
        is_blended = found.x[:count] > 1e-9
        blended, shares = listed.take(is_blended), found.x[:count][is_blended]
        objective, keeps_limits = found.x[-2] * sizes[-1], bool(found.x[-1] <= 1e-9)
        return Blend(blended, shares / blended.totals(shares)[blended.owner], multipliers, objective, keeps_limits)
