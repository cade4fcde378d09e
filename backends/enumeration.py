"""`enumerate`: scores every design that keeps the limits. It uses no bound, so it can check those that do."""

import math
from typing import NamedTuple

import numpy as np

from redlang.lowering.evaluators import Evaluator
from redlang.lowering.problem import Tables
from redlang.lowering.row_scores import ScenarioSpace, new_scenario_space, score_rows
from redlang.plugin import Backend, Option, Outcome, Problem, Run, Settings, Stop, number_between
from redlang.runtime.arrays import Flags, Floats, Ints, copy
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import tiered

from .completions import Completions, can_complete, completions_of
from .heuristics.heuristic import EVALUATOR

_SAMPLE = 400
_MOST_CANDIDATES = 200_000
_TASK_WORK = 3e6
_MOST_TASKS = 2000
_DEFAULT_WORK = 3e11  # designs times diagram nodes: a few minutes
_PADDING = 16  # keeps two threads' small arrays off one cache line


class _Scratch(NamedTuple):
    rows: Ints
    works: Floats
    fails: Floats
    totals: Floats
    best: Ints


@tiered()
def _mark_viable(completions: Completions, filled: int, totals: Floats, viable: Flags) -> None:
    for index in range(len(totals)):
        viable[index] = can_complete(completions, filled, totals[index])


def _children(problem: Problem, completions: Completions, subsystem: int, totals: Floats) -> tuple[Ints, Ints, Floats]:
    """The viable ways to add a subsystem to partial designs: the parent, the row, and the new totals."""
    rows = np.array(problem.rows_of(subsystem), np.int64)
    parents, added = np.repeat(np.arange(len(totals)), len(rows)), np.tile(rows, len(totals))
    extended, viable = totals[parents] + problem.tables.use[added], np.empty(len(parents), np.bool_)
    _mark_viable(completions, subsystem + 1, extended, viable)
    return parents[viable], added[viable], extended[viable]


def _estimated_designs(problem: Problem) -> float:
    """The size of the search's widest level, from a random sample carried down the tree."""
    completions = completions_of(problem.tables.first, problem.tables.use, problem.limits)
    random, totals = np.random.default_rng(0), np.zeros((1, problem.tables.use.shape[1]))
    count = widest = 1.0
    for subsystem in range(problem.size):
        kept = max(1, min(_SAMPLE, _MOST_CANDIDATES // len(problem.rows_of(subsystem))))
        sample = totals if len(totals) <= kept else totals[random.choice(len(totals), kept, replace=False)]
        _, _, totals = _children(problem, completions, subsystem, sample)
        count *= len(totals) / len(sample)
        widest = max(widest, count)
        if count == 0 or widest > 1e30:
            break
    return widest


def _work_per_design(problem: Problem) -> int:
    if problem.scenarios is None:
        return 30 + problem.diagram.size
    return 30 + len(problem.scenarios.weights) * (problem.size + problem.diagram.size)


def _prefixes(problem: Problem, wanted: float) -> Ints:
    """Partial designs that share the search out. They depend on the problem alone, not on the workers."""
    completions = completions_of(problem.tables.first, problem.tables.use, problem.limits)
    prefixes, totals = np.empty((1, 0), np.int64), np.zeros((1, problem.tables.use.shape[1]))
    for subsystem in range(problem.size - 1):
        if not 0 < len(prefixes) < wanted or len(prefixes) * len(problem.rows_of(subsystem)) > _MOST_CANDIDATES:
            break
        parents, added, totals = _children(problem, completions, subsystem, totals)
        prefixes = np.column_stack([prefixes[parents], added])
    return prefixes


@tiered()
def _search(
    tables: Tables,
    completions: Completions,
    evaluator: Evaluator,
    scenarios: ScenarioSpace | None,
    scratch: _Scratch,
    prefix: Ints,
    goal: Floats,
    stop: Ints,
) -> int:
    """Score every completion of `prefix`, and return how many there were.

    `goal` holds the cost column or -1, the target, and the cost and unreliability of `scratch.best`.
    """
    rows, works, fails, totals, best = scratch
    size, cost_column, target, scored = len(rows), int(goal[0]), goal[1], 0
    depth, rows[0] = 0, (prefix[0] if len(prefix) else tables.first[0]) - 1
    while depth >= 0 and not is_raised(stop):
        row = rows[depth] = rows[depth] + 1
        if row > (prefix[depth] if depth < len(prefix) else tables.first[depth + 1] - 1):
            depth -= 1
            continue
        for column in range(totals.shape[1]):
            totals[depth + 1, column] = totals[depth, column] + tables.use[row, column]
        if not can_complete(completions, depth + 1, totals[depth + 1]):
            continue
        works[depth], fails[depth] = tables.works[row], tables.fails[row]
        if depth + 1 < size:
            depth += 1
            rows[depth] = (prefix[depth] if depth < len(prefix) else tables.first[depth]) - 1
            continue
        scored += 1
        value = score_rows(evaluator, scenarios, rows, works, fails)
        cost = totals[size, cost_column] if cost_column >= 0 else 0.0
        if value <= target and (cost < goal[2] or (cost == goal[2] and value < goal[3])):
            goal[2], goal[3] = cost, value
            copy(rows, best)
    return scored


class _Found(NamedTuple):
    cost: float
    unreliability: float
    rows: Ints
    scored: int


def _padded(length: int, kind: type) -> np.ndarray:
    return np.zeros(length + 2 * _PADDING, kind)[_PADDING : _PADDING + length]


def _search_all(problem: Problem, run: Run, prefixes: Ints, stop: Stop) -> _Found:
    tables, size, columns = problem.tables, problem.size, problem.tables.use.shape[1]
    totals = _padded((size + 1) * columns, np.float64).reshape(size + 1, columns)
    scratch = _Scratch(
        _padded(size, np.int64), _padded(size, np.float64), _padded(size, np.float64), totals, problem.smallest()
    )
    completions = completions_of(tables.first, tables.use, problem.limits)
    evaluator, scenarios = problem.evaluator(run.settings.options["evaluator"]), new_scenario_space(problem)
    goal = np.array([-1 if problem.cost_column is None else problem.cost_column, problem.target, math.inf, math.inf])
    scored = sum(
        _search(tables, completions, evaluator, scenarios, scratch, prefix, goal, stop.flag) for prefix in prefixes
    )
    return _Found(goal[2], goal[3], scratch.best, scored)


class Enumeration(Backend):
    """Complete enumeration, pruned only by the limits."""

    summary = "Scores every design that keeps the limits; for small models"
    options = (
        Option(
            "max_designs",
            None,
            "refuse more designs than this (default: a few minutes' worth)",
            parse=number_between(1),
        ),
        EVALUATOR,
    )
    proves = True
    takes_scenarios = True
    verifier_rank = 20

    def _designs(self, problem: Problem) -> float:
        key = ("designs", problem.limits.budget.tobytes())
        if key not in problem.memo:
            problem.memo[key] = _estimated_designs(problem.within_ceiling())
        return problem.memo[key]

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        """See `Backend.refusal`."""
        most = settings.options["max_designs"] or _DEFAULT_WORK / _work_per_design(problem)
        designs = self._designs(problem)
        if designs <= most:
            return None
        size = f"about {designs:.0e}" if designs <= 1e30 else "more than 1e+30"
        return f"it is too large to enumerate, with {size} designs against a limit of {most:.0e} (-o max_designs)"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """See `Backend.solve`."""
        tasks = min(_MOST_TASKS, math.ceil(self._designs(problem) * _work_per_design(problem) / _TASK_WORK))
        within = problem.within_ceiling()
        prefixes = _prefixes(within, tasks)
        shares = np.array_split(prefixes, max(1, min(tasks, len(prefixes))))
        answers: dict[int, _Found] = {}
        leader, scored = (math.inf, math.inf), 0
        for index, found in run.workers.each(
            lambda share, stop: _search_all(within, run, share, stop), shares, run.stop
        ):
            answers[index], scored = found, scored + found.scored
            if found[:2] < leader:
                leader = found[:2]
                run.report(Outcome(found.rows, evaluations=scored))
        best = None
        for _, found in sorted(answers.items()):
            if found[:2] < (best[:2] if best else (math.inf, math.inf)):
                best = found
                run.trace.add("improve", problem, found.rows)
        return Outcome(best and best.rows, proven=not run.stop.is_set(), evaluations=scored)
