"""One subsystem's table: every way to fill it that could be part of a best design."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model import Component, Filling, ModelError, Option, caps
from ..probability.subsystems import SMALLEST, ladder, mission_times, never_fails, odds_of, survivors, together
from ..runtime.arrays import Flags, Floats, Ints
from .amounts import Amounts
from .dominance import undominated

_PRUNE_PAST = 300


class Table(NamedTuple):
    """Rows from the least reliable to the most. With one option and one strategy, they are the counts in order."""

    counts: Ints
    cold: Flags
    works: Floats
    fails: Floats
    use: Floats

    def filling(self, row: int) -> Filling:
        """What a row holds."""
        return Filling(tuple(self.counts[row].tolist()), bool(self.cold[row]))

    def take(self, rows: np.ndarray) -> "Table":
        """The table of some of the rows."""
        return Table(*(array[rows] for array in self))


def standby_modes(option: Option) -> list[bool]:
    """For each strategy that the option allows, whether it is cold."""
    return {"active": [False], "cold": [True], "any": [False, True]}[option.strategy]


def is_ladder(component: Component) -> bool:
    """Whether a unit count says all there is to say about the component."""
    return len(component.options) == 1 and component.options[0].strategy != "any"


def too_many_rows(component: Component) -> ModelError:
    """The error for a table past the limits."""
    message = f"'{component.name}' can be filled in too many ways (the limit is {caps.TABLE_ROWS:,} table rows)"
    hint = "end its range sooner, give it fewer options, or leave out 'mixed'"
    return ModelError(message, component.redundancy_location or component.location, hint)


def _unmixed(component: Component, counts: Sequence[range], amounts: Amounts, times: Floats) -> Table:
    parts = []
    for place, (option, allowed) in enumerate(zip(component.options, counts)):
        for cold in standby_modes(option) if allowed else []:
            units = np.arange(allowed.start, allowed.stop)
            works, fails = ladder(component, option, cold, times, allowed.stop - 1)
            held = np.zeros((len(units), len(counts)), np.int64)
            held[:, place] = units
            use = amounts.by_option[place][units] + amounts.by_total[units]
            parts.append(Table(held, cold & (units > 0), works[0, units], fails[0, units], use))
    return parts[0] if len(parts) == 1 else Table(*map(np.concatenate, zip(*parts)))


def _mixed(component: Component, counts: Sequence[range], amounts: Amounts, times: Floats, room: Floats) -> Table:
    """Add one option at a time, dropping partial fillings that cannot fit or that another beats."""
    assert component.redundancy is not None
    fewest, most, budgets = component.redundancy[0], len(amounts.by_total) - 1, len(room)
    total_matters = amounts.by_total.any() or most < sum(allowed.stop - 1 for allowed in counts)
    least_later = [amounts.by_total[fewest:, :budgets].min(axis=0)]
    for later in amounts.by_option[:0:-1]:
        least_later.insert(0, least_later[0] + later[:, :budgets].min(axis=0))
    held, units = np.zeros((1, len(counts)), np.int64), np.zeros(1, np.int64)
    use, alive = np.zeros((1, amounts.by_total.shape[1])), survivors(component.options[0], times, 0)[0]
    for place, (option, added) in enumerate(zip(component.options, amounts.by_option)):
        if len(units) * len(added) * max(1, (option.need + use.shape[1] + len(counts)) // 8) > caps.TABLE_CANDIDATES:
            raise too_many_rows(component)
        fits = (use[:, None, :budgets] + added[:, :budgets] <= room - least_later[place]).all(axis=2)
        old, new = np.nonzero(fits & (units[:, None] + np.arange(len(added)) <= most))
        held, units, use = held[old], units[old] + new, use[old] + added[new]
        held[:, place] = new
        alive = together(alive[old], survivors(option, times, len(added) - 1)[0, new])
        if len(units) > _PRUNE_PAST and place < len(counts) - 1:
            keys = np.column_stack(
                [alive[:, -2::-1].cumsum(axis=1)[:, -1], alive[:, :-2].cumsum(axis=1), use[:, :budgets]]
            )
            matched = np.column_stack(
                [units if amounts.by_total.any() else np.minimum(units, fewest), use[:, budgets:]]
            )
            kept = undominated(np.column_stack([keys, units]) if total_matters else keys, matched.astype(np.float64))
            held, units, use, alive = held[kept], units[kept], use[kept], alive[kept]
    table = Table(held, np.zeros(len(units), np.bool_), *odds_of(alive), use + amounts.by_total[units])
    return table.take(units >= fewest)


def table_of(
    component: Component, counts: Sequence[range], amounts: Amounts, room: Floats, mission: float | None
) -> Table:
    """The component's table, given the counts allowed for each option and the `room` left for it in each budget.

    A row is dropped only for one that is as reliable, takes no more of any budget, and is equal in every column that
    a coupled constraint reads. That holds under `>=` and `==` too, because those are budgets on the negated amount.
    """
    times = mission_times(mission)
    table = _mixed(component, counts, amounts, times, room) if component.mixed else None
    if table is None or not len(table.fails):
        fewest = component.redundancy[0] if component.mixed and component.redundancy else 0
        table = _unmixed(component, [range(max(fewest, each.start), each.stop) for each in counts], amounts, times)
    if not table.fails.all():
        certain = np.array([never_fails(option, mission) for option in component.options])
        needs = np.array([option.need for option in component.options])[table.counts.argmax(axis=1)]
        table.fails[(table.fails == 0) & (table.counts @ certain < needs)] = SMALLEST
    if is_ladder(component):
        return table
    fits = (table.use[:, : len(room)] <= room).all(axis=1)
    table = table.take(np.flatnonzero(fits) if fits.any() else np.arange(1))
    table = table.take(np.argsort(table.counts.sum(axis=1), kind="stable"))
    keys = np.column_stack([table.fails, table.use[:, : len(room)]])
    table = table.take(undominated(keys, table.use[:, len(room) :])[::-1])
    if len(table.fails) > caps.TABLE_ROWS:
        raise too_many_rows(component)
    return table
