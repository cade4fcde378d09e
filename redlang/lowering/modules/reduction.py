"""A problem with fewer subsystems and the same optimum, and the way back to its rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...model import Blocks, Design, Structure
from ...model.structures import renumbered
from ...runtime.arrays import Ints
from ..problem import Problem, Rows, Scenarios, Tables
from .merging import Merger, Share, members_of
from .tables import Allowance, Module, Table

_CELLS_PER_ROW = 1000


def table_of(problem: Problem, place: int) -> Table:
    """A subsystem's table."""
    tables, rows = problem.tables, slice(*problem.tables.first[place : place + 2])
    works, fails = (tables.works[:, None], tables.fails[:, None]) if not problem.scenarios else problem.scenarios[1:]
    return Table(works[rows], fails[rows], tables.use[rows])


@dataclass(frozen=True, eq=False, repr=False)
class Reduction:
    """`problem` has one subsystem for each module of `original`. With no `contents`, the two are one.

    `contents[i]` has the places of subsystem `i`'s members and, by `[row, member]`, the original rows that it holds.
    """

    original: Problem
    problem: Problem
    contents: Sequence[tuple[Ints, Ints]] = ()

    def original_rows(self, rows: Rows) -> Ints:
        """The original problem's rows for a design of the reduced one. They use and achieve the same."""
        return _Translation(self.original, self.contents).outwards(np.asarray(rows))

    def reduced_rows(self, rows: Rows) -> Ints:
        """The reduced problem's rows for a design of the original that fits: they are as reliable, and use no more."""
        return _Translation(self.original, self.contents).inwards(np.asarray(rows))


@dataclass(frozen=True, eq=False, repr=False)
class _Translation:
    original: Problem
    contents: Sequence[tuple[Ints, Ints]]

    @cached_property
    def first(self) -> Ints:
        return np.cumsum([0, *(len(held) for _, held in self.contents)], dtype=np.int64)

    def outwards(self, rows: Ints) -> Ints:
        original = rows.copy() if not self.contents else np.empty(self.original.size, np.int64)
        for (places, held), row in zip(self.contents, rows - self.first[:-1] if self.contents else ()):
            original[places] = held[row]
        return original

    def _nearest_row(self, places: Ints, held: Ints, rows: Ints) -> int:
        same = (held == rows[places]).all(axis=1)
        if same.any():
            return int(same.argmax())
        use, linear = self.original.tables.use, self.original.limits.linear
        over = use[held].sum(axis=1) - use[rows[places]].sum(axis=0)
        excess = np.maximum(over[:, :linear], 0).sum(axis=1) + abs(over[:, linear:]).sum(axis=1)
        return len(held) - 1 - int(excess[::-1].argmin())

    def inwards(self, rows: Ints) -> Ints:
        if not self.contents:
            return rows
        return self.first[:-1] + np.array([self._nearest_row(*each, rows) for each in self.contents], np.int64)

    def expand(self, rows: Ints) -> Design:
        return self.original.design(self.outwards(rows))

    def locate(self, design: Design) -> Ints:
        return self.inwards(self.original.rows_for(design))


def _reduction(problem: Problem, structure: Structure, modules: Sequence[Module]) -> Reduction:
    weights = problem.scenarios.weights if problem.scenarios else np.ones(1)
    contents, parts = [], []
    for module in modules:
        is_leaf = module.picks is None
        order = np.arange(len(module)) if is_leaf else np.argsort(-(module.table.fails @ weights), kind="stable")
        held = module.member_rows(order)
        places = np.fromiter(held, np.int64)
        contents.append((places, problem.tables.first[places] + np.column_stack(list(held.values()))))
        parts.append([array[order] for array in module.table])
    works, fails, use = map(np.concatenate, zip(*parts))
    way = _Translation(problem, contents)
    owner = np.repeat(np.arange(len(modules), dtype=np.int64), np.diff(way.first))
    units = np.concatenate([problem.tables.units[held].sum(axis=1) for _, held in contents])
    is_ladder = np.array([len(places) == 1 and problem.tables.is_ladder[places[0]] for places, _ in contents], np.bool_)
    smaller = replace(
        problem,
        tables=Tables(way.first, owner, works @ weights, fails @ weights, units, use, is_ladder),
        structure=structure,
        expand=way.expand,
        locate=way.locate,
        scenarios=problem.scenarios and Scenarios(weights, works, fails),
        memo={},
    )
    return Reduction(problem, smaller, contents)


def _reduce(problem: Problem, blocks: Blocks, most_rows: int, stop: Ints, share: Share) -> Reduction:
    tables, linear = problem.tables, problem.limits.linear
    slack = problem.limits.budget[:linear] - np.minimum.reduceat(tables.use[:, :linear], tables.first[:-1]).sum(axis=0)
    leaves = {place: Module(table_of(problem, place), place=place) for place in range(problem.size)}
    merger = Merger(blocks, leaves, Allowance(slack, most_rows, _CELLS_PER_ROW * most_rows, stop))
    rest = merger.merge(share, keeps_top_series=True)
    numbers = [*members_of(rest), *merger.idle]
    if len(numbers) == problem.size:
        return Reduction(problem, problem)
    structure = renumbered(rest, {number: place for place, number in enumerate(numbers)})
    return _reduction(problem, structure, [merger.modules[number] for number in numbers])


def reduced(problem: Problem, most_rows: int = 300, stop: Ints | None = None, share: Share = map) -> Reduction:
    """The problem with each independent module as one subsystem, as far as its table has at most `most_rows` rows.

    Every design of the original is matched or beaten by one of the reduced problem, so bounds and proofs carry over.
    What is in series with all the rest is not merged, which would only make one long table. Setting `stop[0]` ends
    the merging early, and the result is still valid. `share` may spread independent modules over workers.
    """
    if not isinstance(problem.structure, Blocks):
        return Reduction(problem, problem)
    stop = np.zeros(1, np.int64) if stop is None else stop
    known: Reduction | None = problem.memo.get(("modules", most_rows))
    if known is None or (problem.limits.budget > known.original.limits.budget).any():
        known = _reduce(problem, problem.structure, most_rows, stop, share)
        if not stop[0]:
            problem.memo["modules", most_rows] = known
    if not known.contents:
        return Reduction(problem, problem)
    small = known.problem
    own = {name: getattr(small, name) for name in ("tables", "structure", "expand", "locate", "scenarios", "memo")}
    return Reduction(problem, replace(problem, **own), known.contents)
