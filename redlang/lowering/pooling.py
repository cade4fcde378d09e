"""A pool of capacity's table. Until the last step, a row is the whole distribution of what it passes."""

import heapq
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from ..model import Blocks, Component, Gate, caps
from ..probability.capacity import Capacities, all_or_nothing, copied, in_parallel, in_series, odds_at, pooled, stacked
from ..probability.pools import passed_by, uses_in
from ..probability.scenario_set import Levels, Scenarios
from ..probability.units import Odds
from ..probability.working import filling_capacities
from ..runtime.arrays import Floats, Ints
from .contents import Contents, Room, Table, side_by_side, too_many_rows
from .copies import copy_counts, multiplied
from .fillings import Candidates

_TOO_MANY = "the pool of capacity around '{}' can be filled"
_MOST_PRODUCTS = 2e10


def _rows(capacities: Capacities, rows: np.ndarray) -> Capacities:
    return Capacities(capacities.values, capacities.chances[:, rows])


def _shortfalls(capacities: Capacities) -> Floats:
    """`[row, k]`: the chance of passing less than each value, in each case. Sums and minima keep this order."""
    below = capacities.chances[:-1].cumsum(axis=0) if len(capacities.values) > 1 else 0 * capacities.chances
    return below.transpose(1, 2, 0).reshape(below.shape[1], -1)


class Flows(NamedTuple):
    """Rows, and `capacities.chances[value, row, case]`."""

    contents: Contents
    capacities: Capacities

    def __len__(self) -> int:
        return len(self.contents.use)


class _Passing(NamedTuple):
    """The tally of a mixed component of which one unit is enough."""

    component: Component
    scenarios: Scenarios
    capacities: Capacities

    def with_option(self, option: int, most: int, rows: Ints, counts: Ints) -> "_Passing":
        assert self.scenarios.levels
        fillings = (self.component.filled_with(option, count) for count in range(most + 1))
        added = stacked([filling_capacities(self.component, filling, self.scenarios) for filling in fillings])
        both = in_parallel(_rows(self.capacities, rows), _rows(added, counts), self.scenarios.levels)
        return self._replace(capacities=both)

    def take(self, rows: np.ndarray) -> "_Passing":
        return self._replace(capacities=_rows(self.capacities, rows))

    def risks(self) -> Floats:
        return _shortfalls(self.capacities)


@dataclass(frozen=True)
class Pooler:
    """Folds the members of pools. A part may use `slack` more of each budget than its least."""

    candidates: Sequence[Candidates]
    scenarios: Scenarios
    levels: Levels
    slack: Floats
    columns: int

    def _room(self, parts: Sequence[Contents]) -> Room:
        slack = self.slack if parts[0].use.shape[1] == self.columns else np.full(2 * len(self.slack), np.inf)
        least = np.sum([part.use[:, : len(slack)].min(axis=0) for part in parts], axis=0)
        return Room(slack + least, self.candidates[0].room.prunes)

    def _check(self, part: Contents, is_too_large: bool) -> None:
        if is_too_large:
            raise too_many_rows(self.candidates[min(part.fillings)].component, _TOO_MANY)

    def _pruned(self, flows: Flows, room: Room) -> Flows:
        kept = room.pareto_rows(flows.contents.use, flows.contents.units, _shortfalls(flows.capacities))
        self._check(flows.contents, len(kept) > caps.TABLE_ROWS)
        return Flows(flows.contents.take(kept), _rows(flows.capacities, kept))

    def of_table(self, table: Table) -> Flows:
        """A member that passes anything while it works."""
        return Flows(table.contents, all_or_nothing(Odds(table.works, table.fails), self.levels))

    def of_component(self, place: int) -> Flows:
        """A component that has a capacity."""
        own = self.candidates[place]
        component, cases = own.component, self.scenarios.cases
        is_mixed = component.mixed and len(component.options) > 1
        if is_mixed and all(option.need == 1 and not option.quorum for option in component.options):
            empty = filling_capacities(component, component.filled_with(0, 0), self.scenarios)
            contents, passing = own.mixed(_Passing(component, self.scenarios, stacked([empty])), own.room.prunes)
            if len(contents.use):
                return self._pruned(Flows(contents, passing.capacities), own.room)
        contents = own.table(cases, keeps_all=True).contents if is_mixed else own.unmixed()
        fillings = map(contents.fillings[place].at, range(len(contents.use)))
        each = [filling_capacities(component, filling, self.scenarios) for filling in fillings]
        return self._pruned(Flows(contents, stacked(each)), own.room)

    def of_copies(self, place: int, members: Mapping[int, Flows]) -> Flows:
        """A copied block that holds a capacity."""
        block = self.candidates[place]
        assert block.component.assembly
        one, option = (
            self._joined(self._last_parts(block.component.assembly.structure, members)),
            block.component.options[0],
        )
        counts = copy_counts(block, len(one), one.capacities.chances[:, 0].size * len(block.counts.total))
        values, chances = stacked([copied(one.capacities, n, option.need_of(n), self.levels) for n in counts])
        index, rows = np.divmod(np.arange(len(counts) * len(one)), len(one))
        contents = multiplied(block, one.contents, rows, index + counts.start)
        return self._pruned(Flows(contents, Capacities(values, chances[:, index, rows])), block.room)

    def _picks(self, parts: Sequence[Flows]) -> tuple[list[Ints], Floats, Ints]:
        """Each pick of one row from every part that fits, with its use and units."""
        lengths, contents = [len(part) for part in parts], [part.contents for part in parts]
        self._check(contents[0], math.prod(lengths) > caps.TABLE_CANDIDATES)
        picks = np.unravel_index(np.arange(math.prod(lengths)), lengths)
        use = reduce(np.add, (part.use[rows] for part, rows in zip(contents, picks)))
        units = reduce(np.add, (part.units[rows] for part, rows in zip(contents, picks)))
        fitting = self._room(contents).fitting(use, units)
        return [rows[fitting] for rows in picks], use[fitting], units[fitting]

    def _joined(self, join: "_Join") -> Flows:
        parts, function = join
        if len(parts) == 1:
            return parts[0]
        picks, contents = self._picks(parts)[0], [part.contents for part in parts]
        values = min(self.levels.top + 1, math.prod(len(part.capacities.values) for part in parts))
        self._check(contents[0], len(picks[0]) * (values * len(self.scenarios.shares)) > caps.TABLE_CELLS)
        capacities = function([_rows(part.capacities, rows) for part, rows in zip(parts, picks)])
        return self._pruned(Flows(side_by_side(contents, picks), capacities), self._room(contents))

    def _sum(self, pair: Sequence[Capacities]) -> Capacities:
        return in_parallel(pair[0], pair[1], self.levels)

    def _gate(self, gate: Gate, inputs: list[Flows]) -> "_Join":
        """A gate's last join. Those of a series or parallel gate are of two parts at a time, the smallest first."""
        if 1 < gate.need < len(inputs):
            return _Join(inputs, partial(pooled, need=gate.need, levels=self.levels))
        function = self._sum if gate.need == 1 else lambda pair: in_series(*pair)
        waiting = sorted((len(flows), index, flows) for index, flows in enumerate(inputs))
        while len(waiting) > 2:
            (_, index, one), (_, _, other) = heapq.heappop(waiting), heapq.heappop(waiting)
            both = self._joined(_Join([one, other], function))
            heapq.heappush(waiting, (len(both), index, both))
        return _Join([flows for _, _, flows in waiting], function)

    def _last_parts(self, blocks: Blocks, members: Mapping[int, Flows]) -> "_Join":
        uses = uses_in(blocks)
        if max(uses.values()) > 1 or any(place not in uses for place in members):
            return _Join(list(members.values()), lambda each: passed_by(blocks, dict(zip(members, each)), self.levels))
        flows = dict(members)
        for place, gate in enumerate(blocks.gates[:-1]):
            if ~place in uses:
                flows[~place] = self._joined(self._gate(gate, [flows[entry] for entry in gate.inputs]))
        return self._gate(blocks.gates[-1], [flows[entry] for entry in blocks.gates[-1].inputs])

    def _odds_of_sums(self, one: Capacities, other: Capacities) -> Floats:
        """`[side, row of one, row of other, scenario]`, as matrix products: no sum's distribution is ever formed."""
        levels, cases = self.levels, range(len(self.scenarios.shares))
        met = levels.values.searchsorted(one.values[:, None] + other.values, "right")
        odds = np.empty((2, one.chances.shape[1], other.chances.shape[1], len(cases), len(levels.starts)))
        for group, (start, stop) in enumerate(zip(levels.starts, [*levels.starts[1:], len(levels.values)])):
            shares, index = levels.shares[start:stop] / levels.weights[group], np.clip(met, start, stop) - start
            for side, sums in enumerate((np.append(0, shares.cumsum()), np.append(shares[::-1].cumsum()[::-1], 0))):
                for case in cases:
                    odds[side, ..., case, group] = one.chances[..., case].T @ sums[index] @ other.chances[..., case]
        return np.minimum(odds.reshape(*odds.shape[:3], -1), 1.0)

    def table(self, blocks: Blocks, members: Mapping[int, Flows]) -> Table:
        """The table of a pool, with its odds of passing the demand in each scenario."""
        parts, function = join = self._last_parts(blocks, members)
        contents, sizes = [part.contents for part in parts], [len(part.capacities.values) for part in parts]
        pairs, scenarios = math.prod(map(len, parts)), len(self.scenarios)
        is_handy = max(pairs * scenarios, math.prod(sizes)) <= caps.TABLE_CELLS // 2
        is_quick = scenarios * (math.prod(sizes) * (len(parts[0]) + 100) + pairs * sizes[-1]) <= _MOST_PRODUCTS
        if len(parts) == 2 and function == self._sum and is_handy and is_quick:
            picks, use, units = self._picks(parts)
            works, fails = self._odds_of_sums(parts[0].capacities, parts[1].capacities)[:, picks[0], picks[1]]
            kept = self._room(contents).pareto_rows(use, units, fails)[::-1]
            table = Table(side_by_side(contents, [rows[kept] for rows in picks]), works[kept], fails[kept])
        else:
            whole = self._joined(join)
            self._check(whole.contents, len(whole) * scenarios > caps.TABLE_CELLS)
            table = Table(whole.contents, *odds_at(whole.capacities, self.levels))
            table = table.take(self._room(contents).pareto_rows(*whole.contents[:2], table.fails)[::-1])
        self._check(table.contents, len(table.fails) > caps.TABLE_ROWS)
        return table


class _Join(NamedTuple):
    """Parts, and what they pass together, row by row."""

    parts: list[Flows]
    function: Callable[[Sequence[Capacities]], Capacities]
