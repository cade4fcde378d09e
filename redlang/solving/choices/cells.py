"""A cell is a table row with an interval of its choice. It has the interval's best odds and its least use."""

from typing import NamedTuple

import numpy as np

from ...lowering.limits import least_values
from ...lowering.problem import Problem
from ...runtime.arrays import Flags, Floats, Ints
from .families import families_of

_FIRST_CELLS = 12


class Cells(NamedTuple):
    """Cells, by row and then from the least reliable to the most. `worst` and `best` are their intervals' ends.

    `works[cell, scenario]`, `fails` and `use[cell, budget]` hold at the best end, which is a real filling. No value
    in the interval uses less than `least`. The linear programme is given only the cells that are `listed`.
    """

    owner: Ints
    row: Ints
    worst: Floats
    best: Floats
    works: Floats
    fails: Floats
    use: Floats
    least: Floats
    listed: Flags

    def take(self, picked: np.ndarray) -> "Cells":
        """Some of the cells."""
        return Cells._make(field[picked] for field in self)

    @property
    def starts(self) -> Ints:
        """Each subsystem's first cell."""
        return np.flatnonzero(np.diff(self.owner, prepend=-1))

    def lowest(self, by_cell: Floats) -> Floats:
        """Each subsystem's least value."""
        return np.minimum.reduceat(by_cell, self.starts)

    def totals(self, by_cell: Floats) -> Floats:
        """Each subsystem's sum."""
        return np.add.reduceat(by_cell, self.starts)

    def first_lowest(self, by_cell: Floats, groups: Ints) -> Ints:
        """The cell with the least value in each group: of `owner`, or of `row`."""
        return np.lexsort((by_cell, groups))[np.flatnonzero(np.diff(groups, prepend=-1))]


class Space:
    """Makes and splits a problem's cells. `budget` is the most that a design may use; the objective has no limit."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.families, self.family_of = families_of(problem)
        self.weights, self._works, self._fails = problem.by_scenario
        self.budget = problem.limits.budget[: problem.limits.linear].copy()
        moved = sorted({column for family in self.families for column in family.columns})
        self.is_moved = np.isin(np.arange(len(self.budget)), moved)
        for column in moved:
            self.budget[column] = (problem.quantities.budgets[column].limit or 0) * problem.scales[column].factor
        if problem.model.minimize is not None:
            self.budget[-1] = np.inf

    def _by_family(self, rows: Ints) -> list[tuple[int, Ints]]:
        family_of = self.family_of[rows]
        return [(each, np.flatnonzero(family_of == each)) for each in np.unique(family_of[family_of >= 0]).tolist()]

    def cells(self, rows: Ints, worst: Floats, best: Floats) -> Cells:
        """The cells of some rows and intervals, none of them listed."""
        tables = self.problem.tables
        works, fails, use = self._works[rows], self._fails[rows], tables.use[rows, : len(self.budget)]
        least = use.copy()
        for index, own in self._by_family(rows):
            family, units = self.families[index], tables.units[rows[own]]
            works[own], fails[own] = family.odds(units, best[own])
            moved = np.ix_(own, np.array(family.columns, np.int64))
            use[moved] = family.least_use(units, best[own], best[own])
            least[moved] = family.least_use(units, worst[own], best[own])
        return Cells(tables.owner[rows], rows, worst, best, works, fails, use, least, np.zeros(len(rows), np.bool_))

    def may_keep_couplings(self, cells: Cells) -> bool:
        """Whether one cell of each subsystem could keep the coupled constraints, which read no choice."""
        limits, use = self.problem.limits, self.problem.tables.use[cells.row]
        if limits.code is None:
            return True
        low, high = (end.reduceat(use, cells.starts).sum(axis=0, keepdims=True) for end in (np.minimum, np.maximum))
        loads = least_values(limits.code, len(limits.budget), low, high, limits.linear)
        return bool((loads[0, limits.linear :] <= limits.budget[limits.linear :]).all())

    def positions(self, rows: Ints, values: Floats) -> Floats:
        """The positions of some rows' values; 0 where there is no choice."""
        positions = np.zeros(len(rows))
        for index, own in self._by_family(rows):
            positions[own] = self.families[index].position(values[own])
        return positions

    def values(self, rows: Ints, positions: Floats) -> Floats:
        """The inverse of `positions`."""
        values = np.zeros(len(rows))
        for index, own in self._by_family(rows):
            values[own] = self.families[index].value(positions[own])
        return values

    def ends(self, rows: Ints) -> tuple[Floats, Floats]:
        """The worst and the best value of each row's whole range."""
        ends = np.array([*((family.worst, family.best) for family in self.families), (0.0, 0.0)])[self.family_of[rows]]
        return ends[:, 0].copy(), ends[:, 1].copy()

    def all_cells(self) -> Cells:
        """A coarse grid over every row. Each range's worst end is a cell too, as it is no other cell's best end."""
        rows = np.arange(len(self.family_of))
        rows = np.repeat(rows, 1 + (self.family_of >= 0))
        worst, best = self.ends(rows)
        whole = self.cells(rows, worst, np.where(np.diff(rows, append=-1) == 0, worst, best))
        grid = self.split(whole, whole.worst != whole.best, _FIRST_CELLS)
        return grid._replace(listed=np.ones(len(grid.row), np.bool_))

    def _cut(self, cells: Cells, parents: Ints, values: Floats) -> Cells:
        """Cut cells at values, given from worst to best within each. Values that are not inside are passed over."""
        direction = np.sign(cells.best - cells.worst)[parents]
        is_inside = ((values - cells.worst[parents]) * direction > 0) & ((cells.best[parents] - values) * direction > 0)
        is_inside[1:] &= (parents[1:] != parents[:-1]) | (np.diff(values) * direction[1:] > 0)
        parents, values = parents[is_inside], values[is_inside]
        sources = np.sort(np.concatenate([np.arange(len(cells.row)), parents]))
        result, inner = cells.take(sources), np.flatnonzero(sources[1:] == sources[:-1])
        result.best[inner], result.worst[inner + 1], result.listed[inner] = values, values, False
        changed = np.union1d(inner, inner + 1)
        fresh = self.cells(result.row[changed], result.worst[changed], result.best[changed])
        result.works[changed], result.fails[changed] = fresh.works, fresh.fails
        result.use[changed], result.least[changed] = fresh.use, np.maximum(fresh.least, result.least[changed])
        return result

    def split(self, cells: Cells, marked: Flags, pieces: int) -> Cells:
        """With each marked cell in pieces of equal width."""
        parents = np.repeat(np.flatnonzero(marked), pieces - 1)
        shares, rows = np.tile(np.arange(1, pieces) / pieces, int(marked.sum())), cells.row[parents]
        start, end = self.positions(rows, cells.worst[parents]), self.positions(rows, cells.best[parents])
        return self._cut(cells, parents, self.values(rows, start + shares * (end - start)))

    def with_points(self, cells: Cells, rows: Ints, values: Floats) -> Cells:
        """With a listed cell whose best end is each row's value, where some cell holds that."""
        holds = (cells.row == rows[cells.owner]) & (
            (values[cells.owner] - cells.worst) * (cells.best - values[cells.owner]) > 0
        )
        result = self._cut(cells, np.flatnonzero(holds), values[cells.owner[holds]])
        result.listed[(result.row == rows[result.owner]) & (result.best == values[result.owner])] = True
        return result
