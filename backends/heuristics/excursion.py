"""`ea`: Kim and Kim's Excursion Algorithm."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from redlang.lowering.lower import with_headroom
from redlang.lowering.walk import DOWN, UP
from redlang.plugin import Option, Outcome, Problem, Run, number_between
from redlang.runtime.arrays import Floats, Ints

from .excursion_loop import MOVES, ExcursionRules, explore, new_memory
from .heuristic import ALPHA, EVALUATOR, START, Attempt, Heuristic
from .move_log import new_log, pass_on

_REGIONS = {"infeasible": [UP], "feasible": [DOWN], "both": [UP, DOWN]}
_MEMORY_SIZES = (2**10, 2**14, 2**18, 2**22)


def _band_option(text: str) -> float | None:
    return None if text == "auto" else number_between(0, 100)(text)


def _largest_unit_use(problem: Problem) -> Floats:
    """For each limit, the most that one unit takes of it: among first units or, if coupled, next units."""
    tables, linear = problem.tables, problem.limits.linear
    fitted = np.where(tables.units > 0, tables.units, np.iinfo(np.int64).max)
    first_units = (fitted == np.minimum.reduceat(fitted, tables.first[:-1])[tables.owner]) & (tables.units > 0)
    largest = np.zeros(len(problem.limits.budget))
    largest[:linear] = (abs(tables.use[first_units, :linear]) / tables.units[first_units, None]).max(
        axis=0, initial=0.0
    )
    smallest = problem.smallest()
    for subsystem in range(problem.size if len(largest) > linear else 0):
        rows = smallest.copy()
        rows[subsystem] = min(rows[subsystem] + 1, tables.first[subsystem + 1] - 1)
        with np.errstate(invalid="ignore"):
            change = abs(problem.loads(rows) - problem.loads(smallest))[linear:]
        largest[linear:] = np.maximum(largest[linear:], np.nan_to_num(change, posinf=0.0))
    return largest


def _band(problem: Problem, share: float | None) -> Floats:
    return 2 * _largest_unit_use(problem) if share is None else share * problem.limits.size


class ExcursionAlgorithm(Heuristic):
    """Escapes local optima by excursions across the edge of the feasible region."""

    summary = "Kim and Kim's Excursion Algorithm"
    options = (
        Option("region", "infeasible", "where excursions go", tuple(_REGIONS)),
        Option("criterion", "sum", "how a move's shares of the limits combine", ("sum", "product")),
        Option(
            "band", None, "how far excursions go, as a share of each limit (default: two units)", parse=_band_option
        ),
        START,
        ALPHA,
        EVALUATOR,
    )
    takes_start = True
    multi_start = True
    # One search often ends short of the optimum: on the paper's own examples, from 9 starts of 20.
    default_starts = 20

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """Search in tables that go on past the limits, so that no move is missed for want of a row."""
        factors = [scale.factor for scale in problem.scales[: problem.limits.linear]]
        band = _band(problem, run.settings.options["band"])
        wide = with_headroom(
            problem, [float(Fraction(width) / factor) for width, factor in zip(band, factors + [1] * len(band))]
        )

        def narrowed(outcome: Outcome) -> Outcome:
            rows = None if outcome.rows is None else problem.rows_for(wide.design(outcome.rows))
            return replace(outcome, rows=rows if rows is not None and problem.is_feasible(rows) else None)

        start = None if run.settings.start is None else wide.rows_for(problem.design(run.settings.start))
        settings = replace(run.settings, start=start)
        return narrowed(
            super().solve(wide, replace(run, settings=settings, report=lambda found: run.report(narrowed(found))))
        )

    def maximise(self, problem: Problem, start: Ints | None, attempt: Attempt) -> Ints | None:
        """Search each region asked for in turn, until none improves on the last."""
        walk, trace, options = attempt.started(problem, start), attempt.run.trace, attempt.options
        if walk is None:
            return None
        trace.add("start", problem, best := walk.rows.copy())
        regions, band = _REGIONS[options["region"]], _band(problem, options["band"])
        turn = settled = 0
        while settled < len(regions):
            rules = ExcursionRules(band, regions[turn % len(regions)], options["criterion"] == "product")
            found = self._explore(problem, best, rules, attempt)
            settled, turn, best = settled + 1 if np.array_equal(found, best) else 1, turn + 1, found
        trace.add("stop", problem, best)
        return best

    def _explore(self, problem: Problem, start: Ints, rules: ExcursionRules, attempt: Attempt) -> Ints:
        """One search. It takes no random step, so if it outgrows its memory it is simply run again with more."""
        for capacity in _MEMORY_SIZES:
            walk, memory, log = attempt.walk(problem, start), new_memory(capacity), new_log(problem, attempt.run.trace)
            explore(walk, rules, memory, best := start.copy(), walk.loads.copy(), log)
            if memory.sizes.sum() < capacity or attempt.run.stop.is_set():
                break
        pass_on(log, MOVES, problem, attempt.run.trace)
        return best
