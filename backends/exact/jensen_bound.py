"""A bound that does not weaken as the diagram widens. It is seldom tight, but says how far off a design can be.

The unreliability U is a sum of products, one for each failing path of the diagram. So by Jensen's inequality,

    ln U >= ln U0 + sum over subsystems of a ln(q / q0) + b ln(w / w0),

where a and b are the shares of U0, at any reference, whose paths have the subsystem failing and working. A less
reliable subsystem never makes a more reliable system, so a row may be credited with the term of any lower q. The sum is
separable, and Lagrange multipliers bound it under the budgets. The reference moves by the Frank-Wolfe method.
"""

import math

import numpy as np

from redlang.plugin import Problem
from redlang.runtime.arrays import Ints
from redlang.solving.stop import Stop

from ..search import scenarios_of
from .multipliers import Choices, best_multipliers

_MOST_ROUNDS, _LEAST_ROUNDS, _WORK = 200, 20, 4e6
_LARGEST_MULTIPLIER = 2000.0
# Logarithms stay finite between these. Raising a probability to the first adds nothing that counts.
_TINY, _ALMOST_ONE = 1e-300, 1 - 1e-9
# A term is at most 700, and is rounded by 1e-13. This allows for a million of them.
_ROUNDING = 1e-7


def jensen_bound(problem: Problem, guide: Ints, stop: Stop) -> float:
    """A bound on the unreliability of the designs that keep the budgets. The first reference is the design `guide`."""
    from redlang.solving.choices.cuts import path_shares

    tables, linear, (weights, works, fails) = problem.tables, problem.limits.linear, scenarios_of(problem)
    starts, owner = tables.first[:-1], tables.owner
    least = np.minimum.reduceat(tables.use[:, :linear], starts)
    shares = (tables.use[:, :linear] - least[owner]) / np.maximum(problem.limits.budget[:linear] - least.sum(axis=0), 1)
    # One that has nothing to choose keeps its own probabilities, as it may help the system by failing.
    is_open = np.maximum.reduceat(fails, starts) > np.minimum.reduceat(fails, starts)
    first = np.clip(fails[guide], _TINY, _ALMOST_ONE)
    reference, best = np.array([np.log1p(-first), np.log(first)]), -math.inf
    rounds = int(np.clip(_WORK / (len(weights) * (problem.diagram.size + len(owner))), _LEAST_ROUNDS, _MOST_ROUNDS))
    for done in range(rounds):
        chances = np.where(is_open, np.exp(reference), [works[guide], fails[guide]])
        total, failing, working = path_shares(problem.diagram, weights, *chances)
        if total < 1e20 * _TINY or stop.is_set():
            break
        peak = failing / np.maximum(failing + working, _TINY)
        credited = np.clip(np.minimum(fails, peak[owner]), _TINY, _ALMOST_ONE)
        logs = np.array([np.log1p(-credited), np.log(credited)])
        terms = ((np.array([working, failing]) * is_open)[:, owner] * (logs - reference[:, owner])).sum(axis=(0, 2))
        multipliers = best_multipliers(
            Choices(tables.first, terms, shares), np.zeros(linear), np.full(linear, _LARGEST_MULTIPLIER)
        )
        terms += shares @ multipliers
        rows = np.lexsort((terms, owner))[starts]
        best = max(best, math.log(total) + terms[rows].sum() - multipliers.sum())
        reference += (logs[:, rows] - reference) / (done + 5)
    bound = math.exp(min(0.0, best - _ROUNDING))
    return bound if bound > 1e20 * _TINY else 0.0
