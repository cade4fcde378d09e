"""Takes out the units that buy nothing, which a search fits only because there is room for them."""

from dataclasses import replace

import numpy as np

from ...lowering.problem import TARGET_TOLERANCE, Problem
from ...model import Model
from ..contract import Outcome
from ..stop import Stop

# What all the units taken out may add to the unreliability, as a share: a thousandth of the tolerance of a proof.
_NOTHING = 1e-12
_SHORT_RANGE = 10


def _has_long_range(model: Model) -> bool:
    ends = (component.redundancy[1] for component in model.components if component.redundancy)
    return any(end is None or end > _SHORT_RANGE for end in ends)


def trimmed(problem: Problem, outcome: Outcome, stop: Stop) -> Outcome:
    """The outcome with each subsystem cut back for as long as that changes nothing that could be seen."""
    if not _has_long_range(problem.model):
        return outcome
    rows, tables, linear = np.array(outcome.rows), problem.tables, problem.limits.linear
    reliability, unreliability = problem.odds(rows)
    allowed = min(
        unreliability + _NOTHING * min(reliability, unreliability), problem.target * (1 - 4 * TARGET_TOLERANCE)
    )
    for subsystem in range(problem.size):
        own = np.array(problem.rows_of(subsystem))
        while not stop.is_set():
            row = rows[subsystem]
            is_smaller = tables.units[own] < tables.units[row]
            own = own[is_smaller & (tables.use[own, :linear] <= tables.use[row, :linear]).all(axis=1)]
            if not len(own):
                break
            rows[subsystem] = own[tables.fails[own].argmin()]
            if problem.unreliability(rows) > allowed or not problem.is_feasible(rows):
                rows[subsystem] = row
                break
    return replace(outcome, rows=rows)
