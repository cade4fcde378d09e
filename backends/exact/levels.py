"""The problem as a row of decisions, with each independent module collapsed into one."""

from typing import NamedTuple

import numpy as np

from redlang.lowering.dominance import undominated
from redlang.model import Blocks
from redlang.plugin import Problem
from redlang.runtime.arrays import Floats, Indices, Ints

from ..search import scenarios_of

_LONGEST_MODULE = 8
_WIDEST_MODULE_LAYER = 200
_MOST_MAPS = 12
_MOST_COMBINATIONS = 20_000


class Level(NamedTuple):
    """One decision: a subsystem, or a module of several. Rows run from the least reliable on average to the most.

    The edges lead from one layer to the next, which has `width` nodes. Row `r` gives `rows[r]` to `members`.
    `works` and `fails` are by row and scenario. A layer has one *state* for each scenario and node, in that order.
    """

    if_works: Indices
    if_fails: Indices
    width: int
    works: Floats
    fails: Floats
    use: Floats
    members: Ints
    rows: Ints

    def take(self, kept: np.ndarray) -> "Level":
        """The level with only some of its rows."""
        return self._replace(works=self.works[kept], fails=self.fails[kept], use=self.use[kept], rows=self.rows[kept])

    @property
    def scenarios(self) -> int:
        """Their number."""
        return self.fails.shape[1]

    @property
    def states(self) -> int:
        """The number of states in the layer after it."""
        return self.scenarios * self.width

    @property
    def is_in_series(self) -> bool:
        """Whether all that is left of the system fails with this level."""
        return len(self.if_works) == 3 and self.if_fails[0] == self.width - 1


def _module_length(levels: list[Level]) -> int:
    """How many of the last levels form the shortest module that is worth tabulating, or 0.

    Levels form a module when, whatever works among them, they lead from their first layer to their last in one of just
    two ways: the module works, or it fails.
    """
    last = levels[-1]
    maps = {edges.tobytes(): edges for edges in (last.if_works, last.if_fails)}
    combinations = last.fails.size
    for length in range(2, min(len(levels), _LONGEST_MODULE) + 1):
        level = levels[-length]
        combinations *= len(level.fails)
        too_wide = max(level.width, len(level.if_works)) > _WIDEST_MODULE_LAYER
        # Merging what is in series with all the rest would only make one long table.
        if too_wide or combinations > _MOST_COMBINATIONS or len(maps) > _MOST_MAPS or level.is_in_series:
            return 0
        composed = (later[edges] for later in maps.values() for edges in (level.if_works, level.if_fails))
        maps = {edges.tobytes(): edges for edges in composed}
        if len(maps) == 2:
            return length
    return 0


def _collapsed(module: list[Level], weights: Floats, linear: int) -> Level:
    """One level for a module, holding the combinations of rows that no other beats."""
    picks = np.indices([len(level.fails) for level in module]).reshape(len(module), -1)
    start = np.arange(len(module[0].if_works), dtype=np.int32)
    ways, if_works, if_fails = {start.tobytes(): np.ones((picks.shape[1], len(weights)))}, start, start
    for level, pick in zip(module, picks):
        before, ways = ways, {}
        for way, chance in before.items():
            for edges, probability in ((level.if_works, level.works), (level.if_fails, level.fails)):
                onward = edges[np.frombuffer(way, np.int32)].tobytes()
                ways[onward] = ways.get(onward, 0.0) + chance * probability[pick]
        if_works, if_fails = level.if_works[if_works], level.if_fails[if_fails]
    works, fails = ways[if_works.tobytes()], ways[if_fails.tobytes()]
    use = np.sum([level.use[pick] for level, pick in zip(module, picks)], axis=0)
    kept = undominated(np.column_stack([fails, use[:, :linear]]), use[:, linear:])[::-1]
    kept = kept[np.argsort(-(fails[kept] @ weights), kind="stable")]
    members = np.concatenate([level.members for level in module])
    rows = np.hstack([level.rows[pick[kept]] for level, pick in zip(module, picks)])
    return Level(if_works, if_fails, module[-1].width, works[kept], fails[kept], use[kept], members, rows)


def is_coherent(problem: Problem) -> bool:
    """Whether it is plain that no failure can help the system. If not, that still holds for all that have a choice."""
    return not (isinstance(problem.structure, Blocks) and problem.structure.has_negation)


def levels_of(problem: Problem) -> list[Level]:
    """The problem's levels in diagram order, with modules collapsed from the innermost outwards."""
    if "levels" not in problem.memo:
        assert problem.layers is not None
        (order, first, if_works, if_fails), tables = problem.layers, problem.tables
        weights, works, fails = scenarios_of(problem)
        levels: list[Level] = []
        for depth, subsystem in enumerate(order):
            edges, owned = slice(*first[depth : depth + 2]), slice(*tables.first[subsystem : subsystem + 2])
            width, rows = int(first[depth + 2] - first[depth + 1]), np.arange(owned.start, owned.stop)[:, None].copy()
            table = works[owned], fails[owned], tables.use[owned]
            levels.append(Level(if_works[edges], if_fails[edges], width, *table, order[depth : depth + 1], rows))
            while is_coherent(problem) and (length := _module_length(levels)):
                levels[-length:] = [_collapsed(levels[-length:], weights, problem.limits.linear)]
        problem.memo["levels"] = levels
    return problem.memo["levels"]
