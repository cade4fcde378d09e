"""Lists designs in rising order of value, by trading one row at a time from the local minima.

From any design, improving trades lead down to a local minimum. So every design is reached through others of lower
value, and none that is still unlisted has a lower value than the least of those waiting.
"""

import math

import numpy as np

from redlang.plugin import Run
from redlang.runtime.arrays import Floats, Ints
from redlang.runtime.jit import kernel
from redlang.structure.diagram import Diagram, differentiate, outcome_probability

from ..incumbent import Incumbent
from .relaxation import Relaxation

# A trade's value is the sum of terms of both signs, none larger than the values before and after. Those err by 1e-12 at
# most. A margin only lists a few more designs, so this one is generous.
_TRADE_ROUNDING = 1e-10
_FIRST_BATCH, _LARGEST_BATCH, _TASK = 16, 1024, 32
_MEMORY = 400_000_000
_MOST_CELLS = 2_000_000
_WORK_PER_DESIGN, _WORK_PER_NODE, _WORK_PER_ROW = 5000, 3, 3


@kernel
def _trade(
    diagram: Diagram, relaxation: Relaxation, designs: Ints, by_subsystem: Floats, by_node: Floats, values: Floats
) -> None:
    """Set `values[design, row]` to the design's value if it traded for that row."""
    first, price = relaxation.first, relaxation.price
    works, fails, importance = by_subsystem[0], by_subsystem[1], by_subsystem[2]
    for design in range(len(designs)):
        rows, value = designs[design], 0.0
        for subsystem in range(len(rows)):
            works[subsystem], fails[subsystem] = relaxation.works[rows[subsystem]], relaxation.fails[rows[subsystem]]
            value += price[rows[subsystem]]
        value += outcome_probability(diagram, works, fails, by_node[0], True)
        differentiate(diagram, works, fails, by_node[0], by_node[1], importance)
        for subsystem in range(len(rows)):
            for row in range(first[subsystem], first[subsystem + 1]):
                change = (relaxation.fails[row] - fails[subsystem]) * importance[subsystem]
                values[design, row] = value + (change + price[row] - price[rows[subsystem]])


class Ascent:
    """Offers the incumbent each design that might beat it. `minima` must hold every local minimum under the ceiling."""

    def __init__(self, incumbent: Incumbent, run: Run, relaxation: Relaxation, minima: Ints) -> None:
        self._incumbent, self._run, self._relaxation, self._problem = incumbent, run, relaxation, incumbent.problem
        self._listed: list[bytes] = []
        self._seen: set[bytes] = set()
        self._trades = np.zeros((0, 2), np.int32)  # those waiting: a listed design, and the row that it trades for
        self._values = np.zeros(0)
        for start in range(0, len(minima), self._batch):
            self._list(minima[start : start + self._batch])

    @property
    def _batch(self) -> int:
        return max(1, min(_LARGEST_BATCH, _MOST_CELLS // len(self._relaxation.price)))

    @property
    def is_full(self) -> bool:
        """Whether its memory is used up."""
        return len(self._listed) * (4 * self._problem.size + 120) + 48 * len(self._values) > _MEMORY

    def _values_of(self, designs: Ints) -> Floats:
        problem, values = self._problem, np.empty((len(designs), len(self._relaxation.price)))

        def fill(start: int) -> None:
            own, workspace = (
                slice(start, start + _TASK),
                (np.zeros((3, problem.size)), np.empty((2, problem.diagram.size + 2))),
            )
            _trade(problem.diagram, self._relaxation, designs[own], *workspace, values[own])

        self._run.workers.map(fill, range(0, len(designs), _TASK))
        return values

    def _offer(self, designs: Ints, values: Floats) -> None:
        """What a design leaves of the budgets counts against it, so that few need be scored."""
        tables, multipliers = self._problem.tables, self._relaxation.multipliers
        left = self._problem.limits.budget[: len(multipliers)] - tables.use[designs, : len(multipliers)].sum(axis=1)
        bounds = np.where((left >= 0).all(axis=1), values + left @ multipliers, math.inf)
        for design in np.argsort(bounds):
            if bounds[design] > self._relaxation.ceiling(self._incumbent.cutoff):
                break
            self._incumbent.offer(designs[design].copy())

    def _list(self, designs: Ints) -> int:
        keys = [key for key in dict.fromkeys(map(bytes, designs.astype(np.int32))) if key not in self._seen]
        designs = np.frombuffer(b"".join(keys), np.int32).reshape(-1, self._problem.size).astype(np.int64)
        values, each = self._values_of(designs), np.arange(len(designs))
        own = values[each, designs[:, 0]]
        self._offer(designs, own)
        values[each[:, None], designs] = math.inf
        ceiling = self._relaxation.ceiling(self._incumbent.cutoff) * (1 + _TRADE_ROUNDING)
        design, row = np.nonzero(values <= ceiling)
        self._values = np.append(self._values, values[design, row])
        self._trades = np.vstack([self._trades, np.column_stack([design + len(self._listed), row]).astype(np.int32)])
        self._listed += keys
        self._seen.update(keys)
        self._incumbent.evaluations += len(keys)
        return len(keys)

    def step(self) -> float:
        """List one more batch, raise the incumbent's bound, and return the work that took."""
        problem, relaxation = self._problem, self._relaxation
        waiting = np.flatnonzero(self._values <= relaxation.ceiling(self._incumbent.cutoff) * (1 + _TRADE_ROUNDING))
        count = min(len(waiting), self._batch, _FIRST_BATCH + len(self._listed) // 4)
        if not count:
            self._incumbent.raise_bound(math.inf)
            return 0.0
        order = waiting[np.argpartition(self._values[waiting], count - 1)]
        parents, rows = self._trades[order[:count]].T
        self._incumbent.raise_bound(relaxation.least_unreliability(self._values.min() * (1 - _TRADE_ROUNDING)))
        self._trades, self._values = self._trades[order[count:]], self._values[order[count:]]
        designs = np.array([np.frombuffer(self._listed[parent], np.int32) for parent in parents], np.int64)
        designs[np.arange(count), problem.tables.owner[rows]] = rows
        each = _WORK_PER_NODE * problem.diagram.size + _WORK_PER_ROW * len(relaxation.price)
        return float(count * _WORK_PER_DESIGN + self._list(designs) * each + 20 * len(waiting))
