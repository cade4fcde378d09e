"""Builds a problem's tables and limits for given budgets."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..model import Model, caps
from ..probability.scenarios import scenarios_of
from ..runtime.arrays import Floats, Ints
from .amounts import stored_amounts
from .contents import Table, TooLargeError
from .counts import Cutter, most_copies
from .enclosures import interval_of
from .fillings import is_ladder
from .frequency import frequency_limit
from .limits import Limits, coupled_code
from .meaning import Meaning
from .problem import TARGET_TOLERANCE, Problem, Scenarios, Tables
from .quantities import Quantities
from .ranges import Ranges
from .subsystems import Tabulator, outline_of


def _coupling_sizes(quantities: Quantities, ranges: Ranges) -> list[float]:
    """Each coupling's magnitude: the larger of its sides at the least of every input."""
    least = {name: sum(ranges.lows(column)) for column, name in enumerate(quantities.inputs, len(quantities.budgets))}
    sides = [(coupling.constraint.left, coupling.constraint.right) for coupling in quantities.couplings]
    values = [[abs(interval_of(side, lambda name: (least[name],) * 2)[0]) for side in pair] for pair in sides]
    return [max((value for value in pair if 0 < value < math.inf), default=1.0) for pair in values]


def _check_cells(model: Model, cells: int) -> None:
    if cells > caps.TABLE_CELLS:
        message = f"the tables would hold more than {caps.TABLE_CELLS:,} numbers, which is the limit"
        raise TooLargeError(message, model.location, "end the ranges sooner, or use fewer constraints")


def _end_to_end(
    parts: Sequence[Table], ladders: Sequence[bool], weights: Floats, keeps_scenarios: bool
) -> tuple[Tables, Scenarios | None]:
    first = np.cumsum([0, *(len(part.fails) for part in parts)], dtype=np.int64)
    owner = np.repeat(np.arange(len(parts), dtype=np.int64), np.diff(first))
    works, fails = np.concatenate([part.works for part in parts]), np.concatenate([part.fails for part in parts])
    use = np.concatenate([part.contents.use for part in parts])
    units = np.concatenate([part.contents.units for part in parts])
    mean_works, mean_fails = (np.minimum(side @ weights, 1.0) for side in (works, fails))
    tables = Tables(first, owner, mean_works, mean_fails, units, use, np.array(ladders))
    # The system is linear in each subsystem, so if only one differs between scenarios, its mean says it all.
    differing = np.unique(owner[(fails != fails[:, :1]).any(axis=1) | (works != works[:, :1]).any(axis=1)])
    if len(weights) == 1 or (len(differing) <= 1 and not keeps_scenarios):
        return tables, None
    return tables, Scenarios(weights, np.ascontiguousarray(works), np.ascontiguousarray(fails))


def _in_order(table: Table, weights: Floats) -> Table:
    """From the least reliable row to the most."""
    means = table.fails @ weights
    return table if (means[1:] <= means[:-1]).all() else table.take(np.argsort(-means, kind="stable"))


def tabulate(
    model: Model,
    quantities: Quantities,
    ceiling: Fraction | None,
    headroom: Sequence[float] = (),
    stop: Ints | None = None,
) -> Problem:
    """The problem whose tables hold every useful design within the limits and, if given, a ceiling on cost.

    With `headroom`, unit counts go on until each limit is passed by more than that much, and then one step further.
    Raises `TooLargeError` if the tables would pass a limit.
    """
    budgets, components, scenarios = quantities.budgets, model.components, scenarios_of(model)
    limits = [budget.limit for budget in budgets]
    if ceiling is not None:
        limits[-1] = ceiling - quantities.fixed_cost
    extras = [*headroom] or [0.0] * (len(budgets) + len(quantities.couplings))
    reach = [None if limit is None else limit + Fraction(min(extra, 1e300)) for limit, extra in zip(limits, extras)]
    ranges = Ranges(model, quantities)
    ranges.close([math.inf if limit is None else float(limit) for limit in reach] + extras[len(budgets) :])
    cutter = Cutter(model, scenarios, quantities, ranges)
    counts = [cutter.counts(place, bool(headroom) and is_ladder(part)) for place, part in enumerate(components)]
    rows = sum(len(each) for row in counts for each in row.by_option)
    _check_cells(model, rows * (len(quantities.usages[0]) + 2 + 2 * len(scenarios.shares)))
    copies = most_copies(model, lambda block: max(1, counts[block].total.stop - 1))
    amounts, scales = stored_amounts(model, quantities, counts, copies, reach)

    budget = np.array([math.inf if limit is None else scale.budget(limit) for scale, limit in zip(scales, limits)])
    outline, tabulator = outline_of(model), Tabulator(model, scenarios, counts, amounts, budget)
    ladders = [isinstance(each, int) and is_ladder(components[each]) for each in outline.subsystems]
    parts, cells = [], 0
    for subsystem, in_order in zip(outline.subsystems, ladders):
        table = tabulator.table(subsystem, stop)
        _check_cells(model, cells := cells + 2 * table.fails.size + table.contents.use.size)
        parts.append(table if in_order else _in_order(table, scenarios.weights))
    keeps_scenarios = model.has_choices or model.most_frequency is not None
    tables, by_scenario = _end_to_end(parts, ladders, scenarios.weights, keeps_scenarios)

    largest = np.maximum.reduceat(abs(tables.use[:, : len(budgets)]), tables.first[:-1]).sum(axis=0)
    sizes = [
        float(min(abs(limit * scale.factor), Fraction(10**300))) if limit else max(1.0, most)
        for limit, scale, most in zip(limits, scales, largest)
    ]
    if model.minimize is not None:
        budget[-1] = largest[-1]
    couplings = _coupling_sizes(quantities, ranges)
    all_limits = Limits(
        np.append(budget, [0.0] * len(couplings)),
        np.array(sizes + couplings),
        len(budgets),
        coupled_code(quantities, scales),
    )
    meaning = Meaning(model, quantities, scales, [part.contents for part in parts], tables)
    return Problem(
        model,
        tables,
        all_limits,
        math.inf if model.target is None else float(model.target) * (1 + TARGET_TOLERANCE),
        scales,
        quantities,
        outline.structure,
        meaning.expand,
        meaning.locate,
        by_scenario,
        ceiling=ceiling,
        minimizes_cost=model.minimize is not None and not model.failure_price,
        failure_price=float(model.failure_price),
        frequency=frequency_limit(model, outline.subsystems, meaning.contents),
    )
