"""Folds the tables of a few members into the Pareto table of the module that they make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model import Blocks, Location, Structure
from ...runtime.arrays import Floats, Ints
from ...structure.build import diagram_of
from ...structure.layers import Layers, layers_of
from ..dominance import undominated
from .convolution import dense_points, is_dense
from .staircase import MOST_INPUTS, keep_hull, new_space, pareto_points

_POINTS_PER_ROW = 4
_BOXES_PER_CELL = 100


class Table(NamedTuple):
    """`works[row, scenario]`, `fails[row, scenario]` and `use[row, column]`."""

    works: Floats
    fails: Floats
    use: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Module:
    """A table, and the way back: row `r` holds row `picks[r, i]` of `members[i]`. A leaf has a `place` instead."""

    table: Table
    members: Sequence["Module"] = ()
    picks: Ints | None = None
    place: int = -1

    def __len__(self) -> int:
        return len(self.table.use)

    def within(self, room: Floats) -> "Module":
        """The module without the rows that pass `room` in their first columns. One is kept if all do."""
        assert self.picks is not None
        fits = np.asarray((self.table.use[:, : len(room)] <= room).all(axis=1))
        fits[0] |= not fits.any()
        return Module(Table(*(array[fits] for array in self.table)), self.members, self.picks[fits])

    def member_rows(self, rows: Ints) -> dict[int, Ints]:
        """For each leaf's place, the row of its own table that each of `rows` holds."""
        found, waiting = {}, [(self, np.asarray(rows))]
        while waiting:
            module, own = waiting.pop()
            if module.picks is None:
                found[module.place] = own
            else:
                waiting += zip(module.members, module.picks[own].T)
        return found


class Allowance(NamedTuple):
    """What a fold may take.

    The first `len(slack)` columns are budgets, of which a module may use `slack` more than its least. No table may
    have more than `rows` rows, and no step may work on more than `cells` numbers. Setting `stop[0]` ends the work.
    With `steepest`, a table of one cost keeps only its lower convex hull, up to that cost for a unit of unreliability.
    """

    slack: Floats
    rows: int
    cells: int
    stop: Ints
    steepest: float | None = None


class _Part(NamedTuple):
    structure: Structure
    structure_location: Location


@lru_cache(maxsize=256)
def _layers(structure: Structure, members: int) -> Layers | None:
    return layers_of(diagram_of(_Part(structure, Location(""))), members)


def _edges(layers: Layers, level: int) -> tuple[np.ndarray, np.ndarray]:
    positions = slice(*layers.first[level : level + 2])
    return layers.if_works[positions], layers.if_fails[positions]


def _step(layers: Layers, level: int, below: Floats, member: Table, rows: Ints) -> Floats:
    """`[row, position, scenario]`: the chance of an outcome from each position of a layer, given the next layer's."""
    if_works, if_fails = _edges(layers, level)
    return member.works[rows, None] * below[:, if_works] + member.fails[rows, None] * below[:, if_fails]


def _outcome(which: int, rows: int, scenarios: int) -> Floats:
    """The last layer's chances of working (0) or of failing (1)."""
    return np.broadcast_to(np.eye(2)[which][:, None], (rows, 2, scenarios))


def _picks_by_layers(layers: Layers, tables: Sequence[Table], allowance: Allowance) -> Ints | None:
    """Add one member at a time, from the diagram's last level to its first.

    The module's unreliability is a sum of the chances of failing from a layer's positions, with weights that are not
    negative. So a partial pick is dropped for one that is as good at every position and in every budget.
    """
    linear, scenarios = len(allowance.slack), tables[0].fails.shape[1]
    fails, use = _outcome(1, 1, scenarios), np.zeros((1, tables[0].use.shape[1]))
    room, trail = allowance.slack, []
    for level in reversed(range(len(tables))):
        member, width = tables[layers.order[level]], layers.first[level + 1] - layers.first[level]
        if len(use) * len(member.use) * (width * scenarios + use.shape[1]) > allowance.cells or allowance.stop[0]:
            return None
        room = room + member.use[:, :linear].min(axis=0)
        fits = (use[:, None, :linear] + member.use[:, :linear] <= room).all(axis=2)
        fits[0, 0] |= not fits.any()  # One row is kept, so that no table is empty.
        old, new = np.nonzero(fits)
        fails, use = _step(layers, level, fails[old], member, new), use[old] + member.use[new]
        undecided = fails[:, : max(1, width - 2)].reshape(len(use), -1)
        kept = undominated(np.hstack([undecided, use[:, :linear]]), use[:, linear:])
        if len(kept) > allowance.rows * (_POINTS_PER_ROW if level else 1):
            return None
        fails, use = fails[kept], use[kept]
        trail.append((old[kept], new[kept]))
    rows, picks = np.arange(len(use)), np.empty((len(use), len(tables)), np.int64)
    for place, (old, new) in zip(layers.order, reversed(trail)):
        rows, picks[:, place] = old[rows], new[rows]
    return picks


def worth_their_cost(table: Table) -> Ints:
    """The rows that fail less than every cheaper row, cheapest first."""
    order = np.lexsort((table.fails[:, 0], table.use[:, 0]))
    fails = table.fails[order, 0]
    return order[np.append(True, fails[1:] < np.minimum.accumulate(fails)[:-1])]


def _sparse_points(need: int, costs: list[Floats], fails: list[Floats], allowance: Allowance) -> Sequence[Ints] | None:
    lengths = [len(own) for own in costs]
    ends = np.cumsum([(0, length) for length in lengths]).reshape(-1, 2)
    capacity = _POINTS_PER_ROW * min(allowance.rows, math.prod(lengths))
    space = new_space(capacity, _BOXES_PER_CELL * allowance.cells, allowance.stop)
    room = max(0.0, float(allowance.slack[0]))
    count = pareto_points(need, ends, np.concatenate(costs), np.concatenate(fails), room, space)
    return np.unravel_index(space.code[:count], lengths, order="F") if count > 0 else None


def _picks_by_staircase(need: int, tables: Sequence[Table], allowance: Allowance) -> Ints | None:
    """The same for one gate, one budget and one scenario, without looking at every pick."""
    rows = [worth_their_cost(table) for table in tables]
    costs = [table.use[own, 0] - table.use[own[0], 0] for table, own in zip(tables, rows)]
    fails = [table.fails[own, 0] for table, own in zip(tables, rows)]
    points: Sequence[Ints] | None
    if is_dense(costs):
        points = dense_points(need, costs, fails, max(0.0, allowance.slack[0]), allowance.stop)
    else:
        points = _sparse_points(need, costs, fails, allowance)
    if points is None or len(points[0]) > allowance.rows or allowance.stop[0]:
        return None
    return np.column_stack([own[picked] for own, picked in zip(rows, points)])


def _lone_gate_need(structure: Structure, members: int) -> int | None:
    """The structure's `need`, if it is one k-out-of-n gate that has each of a few members once."""
    if not isinstance(structure, Blocks) or len(structure.gates) > 1 or structure.has_negation:
        return None
    gate = structure.gates[0]
    return gate.need if 0 < gate.need <= members == len(gate.inputs) <= MOST_INPUTS else None


def folded(structure: Structure, members: Sequence[Module], allowance: Allowance) -> Module | None:
    """The module that `members` make, which `structure` numbers from 0; None if it passes the allowance.

    Rows run from the least reliable to the most, by their mean over the scenarios. A row is dropped only if it cannot
    fit, or for one that is as reliable in every scenario, takes no more of any budget, and matches in other columns.
    """
    tables, layers = [member.table for member in members], _layers(structure, len(members))
    if layers is None:
        return None
    scenarios, need = tables[0].fails.shape[1], _lone_gate_need(structure, len(members))
    if need and scenarios == len(allowance.slack) == tables[0].use.shape[1] == 1:
        picks = _picks_by_staircase(need, tables, allowance)
    else:
        picks = _picks_by_layers(layers, tables, allowance)
    if picks is None:
        return None
    works, fails = (_outcome(which, len(picks), scenarios) for which in range(2))
    for level, place in reversed(list(enumerate(layers.order))):
        works, fails = (_step(layers, level, side, tables[place], picks[:, place]) for side in (works, fails))
    use = np.sum([table.use[rows] for table, rows in zip(tables, picks.T)], axis=0)
    order = np.argsort(-fails[:, 0].sum(axis=1), kind="stable")
    if allowance.steepest is not None:
        order = worth_their_cost(Table(works[:, 0], fails[:, 0], use))
        order = order[: keep_hull(use[:, 0].copy(), fails[:, 0, 0].copy(), allowance.steepest, order)]
    table = Table(np.minimum(works[order, 0], 1.0), np.minimum(fails[order, 0], 1.0), use[order])
    return Module(table, members, picks[order].astype(np.int32))
