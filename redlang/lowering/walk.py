"""A design that kernels change one subsystem at a time, with its totals and slopes kept up to date."""

from typing import NamedTuple

import numpy as np

from ..runtime import chance
from ..runtime.arrays import Floats, Ints, int64
from ..runtime.jit import inner
from .evaluators import Evaluator, EvaluatorKind
from .limits import Limits, least_loads, new_stack
from .problem import Problem, Rows, Tables
from .row_scores import ScenarioSpace, gain_of, new_scenario_space, score_and_slopes, score_rows

# Typed constants: numba would compile a function again for each plain literal.
UP = int64(1)
DOWN = int64(-1)

_MOST_FOR_SINGLE_STEPS = 1000
_NEARLY_BEST = 0.9


class Walk(NamedTuple):
    """One thread's current design and workspace. `trial_loads` holds the loads of the move last tried.

    `works` and `fails` are the tables' own, and so only means if there are `scenarios`. `score`, `score_with_slopes`
    and `gain` are exact either way.
    """

    tables: Tables
    limits: Limits
    evaluator: Evaluator
    rows: Ints
    works: Floats
    fails: Floats
    slopes: Floats
    totals: Floats
    loads: Floats
    trial_totals: Floats
    trial_loads: Floats
    stack: Floats
    steps: Ints
    evaluations: Ints
    random: Ints
    stop: Ints
    scenarios: ScenarioSpace | None


def new_walk(problem: Problem, rows: Rows, kind: EvaluatorKind, seed: tuple[int, ...], stop: Ints) -> Walk:
    """A walk that stands at `rows`; kernels return early once `stop[0]` is set."""
    tables, limits, picked = problem.tables, problem.limits, np.array(rows, np.int64)
    totals, loads = tables.use[picked].sum(axis=0), problem.loads(picked)
    return Walk(
        tables=tables,
        limits=limits,
        evaluator=problem.evaluator(kind),
        rows=picked,
        works=tables.works[picked],
        fails=tables.fails[picked],
        slopes=np.zeros(problem.size),
        totals=totals,
        loads=loads.copy(),
        trial_totals=totals.copy(),
        trial_loads=loads.copy(),
        stack=new_stack(limits),
        steps=np.empty(len(tables.fails), np.int64),
        evaluations=np.zeros(1, np.int64),
        random=chance.stream(*seed),
        stop=stop,
        scenarios=new_scenario_space(problem),
    )


@inner
def nearly_best(walk: Walk) -> float:
    """The share of the best merit at which other steps are taken along with the best; above 1 if none are.

    Scoring a large design again after each single step would take time in the square of its size.
    """
    return 2.0 if len(walk.rows) <= _MOST_FOR_SINGLE_STEPS else _NEARLY_BEST


@inner
def take(walk: Walk, row: int) -> bool:
    """Give `row` to its subsystem; whether the design then fits."""
    use, subsystem = walk.tables.use, walk.tables.owner[row]
    for column in range(len(walk.totals)):
        walk.totals[column] += use[row, column] - use[walk.rows[subsystem], column]
    walk.rows[subsystem] = row
    walk.works[subsystem], walk.fails[subsystem] = walk.tables.works[row], walk.tables.fails[row]
    return least_loads(walk.limits, walk.totals, walk.totals, walk.stack, walk.loads)


@inner
def replaced_by(walk: Walk, row: int) -> int:
    """The row that `row` would take the place of."""
    return walk.rows[walk.tables.owner[row]]


@inner
def would_fit(walk: Walk, row: int) -> bool:
    """Whether the design would fit with that row; sets `trial_loads`."""
    use, old = walk.tables.use, replaced_by(walk, row)
    for column in range(len(walk.totals)):
        walk.trial_totals[column] = walk.totals[column] + use[row, column] - use[old, column]
    return least_loads(walk.limits, walk.trial_totals, walk.trial_totals, walk.stack, walk.trial_loads)


@inner
def fits(walk: Walk) -> bool:
    """Whether the design keeps every limit."""
    holds = True
    for limit in range(len(walk.loads)):
        holds &= walk.loads[limit] <= walk.limits.budget[limit]
    return holds


@inner
def share(walk: Walk, direction: int) -> float:
    """What the move last tried adds to the loads (`UP`) or takes off them (`DOWN`), summed as shares of each limit."""
    total = 0.0
    for limit in range(len(walk.loads)):
        total += max(0.0, direction * (walk.trial_loads[limit] - walk.loads[limit])) / walk.limits.size[limit]
    return total


@inner
def go_to(walk: Walk, rows: Ints) -> None:
    """Stand at another design."""
    for subsystem in range(len(rows)):
        if rows[subsystem] != walk.rows[subsystem]:
            take(walk, rows[subsystem])


@inner
def score(walk: Walk) -> float:
    """The design's unreliability."""
    walk.evaluations[0] += 1
    return score_rows(walk.evaluator, walk.scenarios, walk.rows, walk.works, walk.fails)


@inner
def score_with_slopes(walk: Walk) -> float:
    """The design's unreliability; also sets `slopes`, which `gain` reads."""
    walk.evaluations[0] += 1
    return score_and_slopes(walk.evaluator, walk.scenarios, walk.rows, walk.works, walk.fails, walk.slopes)


@inner
def gain(walk: Walk, row: int) -> float:
    """By how much that row would lower the unreliability."""
    subsystem = walk.tables.owner[row]
    return gain_of(walk.scenarios, walk.tables.fails, walk.slopes, subsystem, walk.rows[subsystem], row)


@inner
def steps_from(tables: Tables, row: int, direction: int, found: Ints, count: int) -> int:
    """Append to `found[:count]` the rows one step from `row`, and return the new count.

    A step up is to a more reliable row with at most one more unit, or the fewest more that help. With one option
    that is the paper's +1. A step down mirrors it.
    """
    subsystem = tables.owner[row]
    end = tables.first[subsystem + 1] if direction == UP else tables.first[subsystem] - 1
    nearest = row + direction
    while nearest != end and tables.fails[nearest] == tables.fails[row]:
        nearest += direction
    if nearest != end and tables.is_ladder[subsystem]:
        end = nearest + direction
    reach = 1 << 62
    for other in range(nearest, end, direction):
        reach = min(reach, direction * (tables.units[other] - tables.units[row]))
    for other in range(nearest, end, direction):
        if direction * (tables.units[other] - tables.units[row]) <= max(reach, 1):
            found[count] = other
            count += 1
    return count


@inner
def all_steps(walk: Walk, direction: int, found: Ints) -> int:
    """Put in `found` every subsystem's steps, and return their number."""
    count = int64(0)
    for subsystem in range(len(walk.rows)):
        count = steps_from(walk.tables, walk.rows[subsystem], direction, found, count)
    return count


@inner
def random_step(walk: Walk, subsystem: int, direction: int) -> int:
    """One of the subsystem's steps, each as likely as another; -1 if it has none."""
    count = steps_from(walk.tables, walk.rows[subsystem], direction, walk.steps, int64(0))
    return walk.steps[chance.below(walk.random, count)] if count else -1
