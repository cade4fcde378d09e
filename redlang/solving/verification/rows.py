"""Checks a sample of the lowered tables' rows against the model, by scoring the designs that hold them."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ...lowering.problem import Problem
from ...runtime.arrays import Ints
from ..scoring import UNDERFLOW, Score, score

_MOST_DESIGNS, _MOST_ROWS = 40, 4_000
_TOLERANCE = 1e-9


def sampled_rows(problem: Problem, seed: int) -> Iterator[Ints]:
    """Designs that hold as many different rows as they can. Half are changed in few places, and so keep the limits."""
    chance, first = np.random.default_rng(seed % 2**63), problem.tables.first
    sizes, smallest = np.diff(first), problem.smallest()
    count = max(2, min(_MOST_DESIGNS, _MOST_ROWS // len(problem.model.components)))
    offsets = chance.integers(sizes)
    for turn in range(min(count // 2, int(sizes.max()))):
        yield first[:-1] + (offsets + turn * np.maximum(1, sizes // (count // 2))) % sizes
    others = np.setdiff1d(np.arange(first[-1]), smallest)
    yield smallest
    for group in np.array_split(chance.permutation(others)[: count // 2 * (1 + problem.size // 20)], count // 2):
        if len(group):
            rows = smallest.copy()
            rows[problem.tables.owner[group]] = group
            yield rows


def _amount_faults(problem: Problem, rows: Ints, scored: Score) -> Iterator[str]:
    checks, loads = dict(zip(map(id, problem.model.limits), scored.checks)), problem.loads(rows)
    budgets = zip(problem.quantities.budgets, problem.scales, loads, problem.limits.budget)
    for (constraint, column, _), scale, load, budget in (each for each in budgets if each[0].constraint):
        check = checks[id(constraint)]
        # Amounts that settle a limit by themselves may be stored as less extreme ones.
        if check.slack is None or not check.holds or column.asks_for_more or abs(budget) >= 2**51:
            continue
        slack = (Fraction(budget) - Fraction(load)) / scale.factor
        if abs(slack - check.slack) > (scale.error + 1) / scale.factor:
            yield f"the slack {float(slack):.12g} in '{check.name}', where the model gives {float(check.slack):.12g}"
    is_kept = all(checks[id(constraint)].holds for constraint in problem.model.constraints)
    if not is_kept or scored.cost is None:
        yield from ["a broken limit, where the model finds none"] * (is_kept and not problem.fits(rows))
    elif problem.ceiling is None or scored.cost <= problem.ceiling:
        scale, cost = problem.scales[problem.limits.linear - 1], problem.true_cost(loads[problem.limits.linear - 1])
        if not math.isclose(cost, scored.cost, rel_tol=_TOLERANCE, abs_tol=scale.error / scale.factor):
            yield f"the cost {cost:.12g}, where the model gives {float(scored.cost):.12g}"


def row_fault(problem: Problem, rows: Ints) -> str | None:
    """How the tables and the model disagree about a design, if they do."""
    design = problem.design(rows)
    scored, stored = score(problem.model, design), problem.unreliability(rows)
    faults = list(_amount_faults(problem, rows, scored))
    if not math.isclose(stored, scored.unreliability, rel_tol=_TOLERANCE, abs_tol=UNDERFLOW):
        faults.append(f"the un{problem.model.measure} {stored:.12g}, where the model gives {scored.unreliability:.12g}")
    units = ",".join(str(filling.units) for filling in design[:20]) + ",..." * (len(design) > 20)
    return f"the tables give the design {units} {faults[0]}" if faults else None
