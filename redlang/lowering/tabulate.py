"""Builds a problem's tables and limits for given budgets."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..model import Component, Model, ModelError, Option, caps
from ..probability.subsystems import ladder, limiting_unreliability, mission_times
from ..runtime.arrays import Floats
from .amounts import Amounts, stored_amounts
from .fillings import is_ladder, standby_modes, table_of
from .limits import Limits, coupled_code
from .meaning import Meaning
from .problem import TARGET_TOLERANCE, Problem, Tables
from .quantities import Quantities, Usage
from .ranges import Ranges, interval_of, stated_limits

_SHORT_LADDER = 64


def _only_costs(usages: Sequence[Usage], budgets: int) -> bool:
    """Whether taking a unit away can never break a limit."""
    never_negative = all(usage.is_linear and min(usage.rates) >= 0 for usage in usages)
    return never_negative and not any(any(usage.rates) for usage in usages[budgets:])


def _last_useful_count(model: Model, component: Component, option: Option, most: int) -> int:
    """The count, up to `most`, past which more units change no digit of any result."""
    # With a target to meet at least cost, what is far below the target is not worth a unit.
    negligible = 1e-17 * float(model.target or 0) / len(model.components) if model.minimize else 0.0
    modes, times = standby_modes(option), mission_times(model.mission)
    floors = np.array([[limiting_unreliability(option, cold, model.mission)] for cold in modes])
    reach = _SHORT_LADDER // 4
    while reach <= min(most, caps.UNITS):
        reach = min(2 * reach, caps.UNITS + 1)
        fails = np.array([ladder(component, option, cold, times, reach).fails[0] for cold in modes])
        spent = (fails <= floors * (1 + 4e-16) + negligible).all(axis=0)[option.need :]
        if spent.any():
            return min(most, option.need + int(spent.argmax()))
    return most


def _counts(model: Model, quantities: Quantities, ranges: Ranges, place: int, beyond: int) -> tuple[list[range], range]:
    """The counts to tabulate for each option of a component, and in total."""
    component, fewest, most = model.components[place], ranges.fewest[place], list(ranges.most[place])
    declared = [component.unit_range(option)[1] for option in component.options]
    for index, option in enumerate(component.options):
        if beyond and is_ladder(component) and most[index] != declared[index]:
            most[index] += beyond
        if most[index] > _SHORT_LADDER and _only_costs(quantities.usages[place], len(quantities.budgets)):
            most[index] = max(fewest[index], _last_useful_count(model, component, option, most[index]))
    if max(most) > caps.UNITS:
        message = f"more than {caps.UNITS:,} units of '{component.name}' would fit, which is the limit"
        raise ModelError(message, component.redundancy_location, f"end its range, as in {fewest[0]}..{fewest[0] + 9}")
    if all(high < low for low, high in zip(fewest, most)):
        most[0] = fewest[0]  # No filling fits; one is kept, so that the table is not empty.
    if not component.mixed:
        counts = [range(low, high + 1) if high >= low else range(0) for low, high in zip(fewest, most)]
        return counts, range(min(each.start for each in counts if each), max(each.stop for each in counts))
    total = sum(max(0, high) for high in most)
    return [range(max(0, high) + 1) for high in most], range(fewest[0], min(total, declared[0] or total) + 1)


def _least_use(component: Component, amounts: Amounts, counts: Sequence[range], total: range, budgets: int) -> Floats:
    """A lower bound on the component's part in each budget."""
    by_total = amounts.by_total[:, :budgets]
    by_option = [table[:, :budgets] for table in amounts.by_option]
    if not component.mixed:
        parts = [
            (table + by_total[: len(table)])[allowed.start :] for table, allowed in zip(by_option, counts) if allowed
        ]
        return np.concatenate(parts).min(axis=0)
    least = np.array([table.min(axis=0) for table in by_option])
    first_unit = [table[1:].min(axis=0) - low for table, low in zip(by_option, least) if len(table) > 1 and total.start]
    return by_total[total.start :].min(axis=0) + least.sum(axis=0) + (np.min(first_unit, axis=0) if first_unit else 0)


def _coupling_sizes(quantities: Quantities, ranges: Ranges, components: int) -> list[float]:
    """Each coupling's magnitude: the larger of its sides at the least of every input."""
    columns = enumerate(quantities.inputs, len(quantities.budgets))
    least = {name: sum(ranges.span(place, column)[0] for place in range(components)) for column, name in columns}
    sides = [(coupling.constraint.left, coupling.constraint.right) for coupling in quantities.couplings]
    values = [[abs(interval_of(side, lambda name: (least[name],) * 2)[0]) for side in pair] for pair in sides]
    return [max((value for value in pair if 0 < value < math.inf), default=1.0) for pair in values]


def tabulate(model: Model, quantities: Quantities, ceiling: Fraction | None, headroom: Sequence[float] = ()) -> Problem:
    """The problem whose tables hold every useful design within the limits and, if given, a ceiling on cost.

    With `headroom`, unit counts go on until each limit is passed by more than that much, and then one step further.
    """
    budgets, components = quantities.budgets, model.components
    limits = [ceiling if budget.limit is None else budget.limit for budget in budgets]
    reach = stated_limits(quantities)
    if ceiling is not None:
        reach[len(budgets) - 1] = float(ceiling)
    ranges = Ranges(model, quantities)
    ranges.close([limit + extra for limit, extra in zip(reach, headroom)] or reach)
    allowed = [_counts(model, quantities, ranges, place, int(bool(headroom))) for place in range(len(components))]
    counts, totals = [each for each, _ in allowed], [total for _, total in allowed]
    if sum(len(each) for row in counts for each in row) * (len(quantities.usages[0]) + 4) > caps.TABLE_CELLS:
        message = f"the tables would hold more than {caps.TABLE_CELLS:,} numbers, which is the limit"
        raise ModelError(message, model.location, "end the ranges sooner, or use fewer constraints")
    amounts, scales = stored_amounts(components, quantities.usages, counts, totals)

    budget = np.array([math.inf if limit is None else scale.budget(limit) for scale, limit in zip(scales, limits)])
    least = np.array([_least_use(*entry, len(budgets)) for entry in zip(components, amounts, counts, totals)])
    rooms = budget - least.sum(axis=0) + least
    fillings = [table_of(*entry, model.mission) for entry in zip(components, counts, amounts, rooms)]
    _, _, works, fails, use = ([table[field] for table in fillings] for field in range(5))
    first = np.cumsum([0, *map(len, fails)], dtype=np.int64)
    units = np.concatenate([table.counts.sum(axis=1) for table in fillings])
    ladders = np.array([is_ladder(component) for component in components])
    owner = np.repeat(np.arange(len(components), dtype=np.int64), np.diff(first))
    tables = Tables(first, owner, np.concatenate(works), np.concatenate(fails), units, np.concatenate(use), ladders)

    largest = np.maximum.reduceat(abs(tables.use[:, : len(budgets)]), first[:-1]).sum(axis=0)
    sizes = [
        float(min(abs(limit * scale.factor), Fraction(10**300))) if limit else max(1.0, most)
        for limit, scale, most in zip(limits, scales, largest)
    ]
    if model.minimize is not None:
        budget[-1] = largest[-1]
    couplings = _coupling_sizes(quantities, ranges, len(components))
    all_limits = Limits(
        np.append(budget, [0.0] * len(couplings)),
        np.array(sizes + couplings),
        len(budgets),
        coupled_code(quantities, scales),
    )
    target = math.inf if model.target is None else float(model.target) * (1 + TARGET_TOLERANCE)
    meaning = Meaning(model, quantities, scales, fillings, first)
    return Problem(
        model,
        tables,
        all_limits,
        target,
        scales,
        quantities,
        model.structure,
        meaning.expand,
        meaning.locate,
        ceiling=ceiling,
    )
