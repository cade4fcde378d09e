"""How kernels score a pick of rows: once, or as a weighted sum over the problem's scenarios."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.jit import inner
from .evaluators import Evaluator, unreliability, unreliability_and_slopes
from .problem import Problem, Scenarios


class ScenarioSpace(NamedTuple):
    """A problem's scenarios, with one thread's room to score them. `slopes` is by scenario, then subsystem."""

    scenarios: Scenarios
    works: Floats
    fails: Floats
    slopes: Floats


def new_scenario_space(problem: Problem) -> ScenarioSpace | None:
    """None for a problem without scenarios, whose kernels are then compiled without the loops over them."""
    if problem.scenarios is None:
        return None
    slopes = np.zeros((len(problem.scenarios.weights), problem.size))
    return ScenarioSpace(problem.scenarios, np.empty(problem.size), np.empty(problem.size), slopes)


@inner
def _enter_scenario(space: ScenarioSpace, rows: Ints, scenario: int) -> float:
    """Set the probabilities that the rows have in that scenario, and return its weight."""
    for subsystem in range(len(rows)):
        space.works[subsystem] = space.scenarios.works[rows[subsystem], scenario]
        space.fails[subsystem] = space.scenarios.fails[rows[subsystem], scenario]
    return space.scenarios.weights[scenario]


@inner
def score_rows(evaluator: Evaluator, space: ScenarioSpace | None, rows: Ints, works: Floats, fails: Floats) -> float:
    """The unreliability of the design `rows`, whose probabilities in the tables are `works` and `fails`."""
    if space is None:
        return unreliability(evaluator, works, fails)
    total = 0.0
    for scenario in range(len(space.slopes)):
        weight = _enter_scenario(space, rows, scenario)
        total += weight * unreliability(evaluator, space.works, space.fails)
    return total


@inner
def score_and_slopes(
    evaluator: Evaluator, space: ScenarioSpace | None, rows: Ints, works: Floats, fails: Floats, slopes: Floats
) -> float:
    """As `score_rows`; also sets the slopes that `gain_of` reads, in `space` if there is one and else in `slopes`."""
    if space is None:
        return unreliability_and_slopes(evaluator, works, fails, slopes)
    total = 0.0
    for scenario in range(len(space.slopes)):
        weight = _enter_scenario(space, rows, scenario)
        total += weight * unreliability_and_slopes(evaluator, space.works, space.fails, space.slopes[scenario])
    return total


@inner
def gain_of(space: ScenarioSpace | None, fails: Floats, slopes: Floats, subsystem: int, old: int, new: int) -> float:
    """By how much the unreliability falls if the subsystem trades row `old` for `new`. `fails` is the tables'."""
    if space is None:
        return slopes[subsystem] * (fails[old] - fails[new])
    total = 0.0
    for scenario in range(len(space.slopes)):
        change = space.scenarios.fails[old, scenario] - space.scenarios.fails[new, scenario]
        total += space.scenarios.weights[scenario] * space.slopes[scenario, subsystem] * change
    return total
