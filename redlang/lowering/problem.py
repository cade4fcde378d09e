"""The one problem form that every backend sees: pick a row of each subsystem's table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..model import Design, Location, Model, Structure
from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.jit import tiered
from ..structure.build import diagram_of
from ..structure.diagram import Diagram, outcome_probability
from ..structure.layers import Layers, layers_of
from .amounts import Scale
from .evaluators import Evaluator, EvaluatorKind, evaluator_for
from .frequency import Frequency, critical_chances
from .limits import Limits, least_loads, new_stack
from .quantities import Quantities

Rows = Sequence[int] | Ints

# A target met exactly in fractions can be missed by this much in floating point.
TARGET_TOLERANCE = 1e-12


class Tables(NamedTuple):
    """All subsystems' tables, end to end: subsystem `i` owns rows `first[i]` to `first[i + 1] - 1`.

    Within a subsystem, rows run from the least reliable to the most. `use[row, column]` holds whole numbers.
    `is_ladder[i]` says that the subsystem's rows are simply its unit counts in order.
    """

    first: Ints
    owner: Ints
    works: Floats
    fails: Floats
    units: Ints
    use: Floats
    is_ladder: Flags


class Scenarios(NamedTuple):
    """The system's unreliability is the sum over scenarios of `weights` times the structure's, with these rows.

    `works[row, scenario]` and `fails[row, scenario]` replace the tables' own, which are then only their means. A row
    that is better on average may be worse in some scenario. The weights are positive, and add up to 1.
    """

    weights: Floats
    works: Floats
    fails: Floats


@tiered()
def _loads(limits: Limits, totals: Floats, stack: Floats, loads: Floats) -> bool:
    return least_loads(limits, totals, totals, stack, loads)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A model lowered to numbers. A design is one row number for each subsystem, in the order they are declared."""

    model: Model
    tables: Tables
    limits: Limits
    target: float
    """The greatest unreliability allowed; infinite if the model has no target."""

    scales: Sequence[Scale]
    quantities: Quantities
    structure: Structure
    """When the system works, by subsystem. A subsystem is one component, or a module of several."""

    expand: Callable[[Ints], Design]
    """What one row of each subsystem holds."""

    locate: Callable[[Design], Ints]
    """The rows of a design. A filling that was dropped from its table gives way to one that is as good."""

    scenarios: Scenarios | None = None
    """If set, only a backend that declares `takes_scenarios` is given the problem."""

    contradiction: str | None = None
    """Why no design can exist, if that is plain without a search."""

    ceiling: Fraction | None = None
    """If set, the tables are only known to hold the designs that cost at most this."""

    minimizes_cost: bool = False
    """Whether the objective is the last budget's column, and not the unreliability."""

    failure_price: float = 0.0
    """If not zero, the objective is that column plus this price times the unreliability. No backend is given one."""

    frequency: Frequency | None = None
    """A limit on the failure frequency. No backend is given one."""

    memo: dict[Any, Any] = field(default_factory=dict)
    """Work that stays valid when budgets shrink; shared with the problems that `with_budget` makes."""

    def __repr__(self) -> str:
        return f"<Problem {self.model.title!r}: {self.size} subsystems, {len(self.tables.fails)} rows>"

    @property
    def size(self) -> int:
        """The number of subsystems."""
        return len(self.tables.first) - 1

    @property
    def structure_location(self) -> Location:
        """Where the model states its structure."""
        return self.model.structure_location

    @property
    def cost_column(self) -> int | None:
        """The column to minimise, or None if the objective is reliability."""
        return self.limits.linear - 1 if self.minimizes_cost else None

    @property
    def cost_scale(self) -> Scale:
        """The scale of the objective's column, in a model that minimises a cost."""
        return self.scales[self.limits.linear - 1]

    @property
    def frequency_column(self) -> int:
        """The column that is kept free for a limit on the frequency."""
        return self.limits.linear - 1 - (self.model.minimize is not None)

    @property
    def by_scenario(self) -> Scenarios:
        """The scenarios or, if there are none, the tables as a single one."""
        return self.scenarios or Scenarios(np.ones(1), self.tables.works[:, None], self.tables.fails[:, None])

    @property
    def diagram(self) -> Diagram:
        """The structure's decision diagram."""
        if "diagram" not in self.memo:
            self.memo["diagram"] = diagram_of(self)
        return self.memo["diagram"]

    @property
    def layers(self) -> Layers | None:
        """The diagram in layers, or None if that is too large."""
        if "layers" not in self.memo:
            self.memo["layers"] = layers_of(self.diagram, self.size)
        return self.memo["layers"]

    def evaluator(self, kind: EvaluatorKind = "auto") -> Evaluator:
        """An evaluator for one thread's kernels."""
        return evaluator_for(self, kind)

    def rows_of(self, subsystem: int) -> range:
        """The rows that a subsystem can take, from the least reliable to the most."""
        return range(self.tables.first[subsystem], self.tables.first[subsystem + 1])

    @cached_property
    def _smallest(self) -> Ints:
        tables, linear = self.tables, self.limits.linear
        share = np.maximum(tables.use[:, :linear], 0.0) @ (1 / self.limits.size[:linear])
        return np.lexsort((tables.fails, share, tables.units, tables.owner))[tables.first[:-1]]

    def smallest(self) -> Ints:
        """The design with the fewest units and, among those, the least use of the budgets. It may break a limit."""
        return self._smallest.copy()

    def _probability(self, rows: Rows, of_failure: bool) -> float:
        picked, diagram, value = np.asarray(rows), self.diagram, np.empty(self.diagram.size + 2)
        if self.scenarios is None:
            return outcome_probability(diagram, self.tables.works[picked], self.tables.fails[picked], value, of_failure)
        weights, works, fails = self.scenarios
        by_scenario = zip(works[picked].T.copy(), fails[picked].T.copy())
        return float(weights @ [outcome_probability(diagram, *sides, value, of_failure) for sides in by_scenario])

    def unreliability(self, rows: Rows) -> float:
        """The system's unreliability with this design."""
        return self._probability(rows, of_failure=True)

    def odds(self, rows: Rows) -> tuple[float, float]:
        """The system's reliability and unreliability with this design."""
        return self._probability(rows, of_failure=False), self._probability(rows, of_failure=True)

    def loads(self, rows: Rows) -> Floats:
        """The design's load on each limit, to be compared with `limits.budget`."""
        loads = self.tables.use[np.asarray(rows)].sum(axis=0)
        if self.limits.code is not None:
            totals, loads = loads, np.empty(len(self.limits.budget))
            _loads(self.limits, totals, new_stack(self.limits), loads)
        return loads

    def fits(self, rows: Rows) -> bool:
        """Whether the design keeps every limit on resources and units."""
        return bool((self.loads(rows) <= self.limits.budget).all())

    def is_feasible(self, rows: Rows) -> bool:
        """Whether the design fits and meets the target, if there is one."""
        if not self.fits(rows) or (self.target < 1 and self.unreliability(rows) > self.target):
            return False
        if self.frequency is None:
            return True
        picked, (limit, by_row), (weights, works, fails) = np.asarray(rows), self.frequency, self.by_scenario
        assert self.layers is not None
        parts = critical_chances(self.layers, works[picked], fails[picked]) * by_row[picked]
        return bool(parts.sum(axis=0) @ weights <= limit * (1 + TARGET_TOLERANCE))

    def stored_range(self, column: int) -> tuple[float, float]:
        """The least and the most that any pick of rows can total in a column."""
        use, starts = self.tables.use[:, column], self.tables.first[:-1]
        return float(np.minimum.reduceat(use, starts).sum()), float(np.maximum.reduceat(use, starts).sum())

    def stored_total(self, rows: Rows) -> float:
        """The design's total in the last budget's column, which is the cost in a model that minimises one."""
        return float(self.tables.use[np.asarray(rows), self.limits.linear - 1].sum())

    def stored_cost(self, rows: Rows) -> float:
        """The design's total in the cost column; 0 if the objective is reliability."""
        return 0.0 if self.cost_column is None else self.stored_total(rows)

    def objective(self, rows: Rows) -> tuple[float, float]:
        """What to minimise: the cost if the model asks for it, then the unreliability."""
        return self.value(rows) if self.failure_price else self.stored_cost(rows), self.unreliability(rows)

    def value(self, rows: Rows) -> float:
        """The objective in the model's own units, as a bound is reported."""
        if not (self.minimizes_cost or self.failure_price):
            return self.unreliability(rows)
        cost = self.true_cost(self.stored_total(rows))
        return cost + self.failure_price * self.unreliability(rows) if self.failure_price else cost

    def true_cost(self, stored: float) -> float:
        """A total of the cost column in the model's own units, as a bound is reported."""
        return float(Fraction(stored) / self.cost_scale.factor + self.quantities.fixed_cost)

    def with_budget(self, limit: int, budget: float) -> "Problem":
        """The same tables under a smaller budget for one limit."""
        budgets, sizes = self.limits.budget.copy(), self.limits.size.copy()
        if budget < budgets[limit]:
            budgets[limit] = budget
            sizes[limit] = abs(budget) if budget and limit < self.limits.linear else sizes[limit]
        return replace(self, limits=self.limits._replace(budget=budgets, size=sizes))

    def without_target(self) -> "Problem":
        """The same limits on resources and units, with any reliability allowed."""
        return replace(self, target=np.inf)

    def within_ceiling(self) -> "Problem":
        """The problem without the designs that cost more than `ceiling`, which cannot be the cheapest."""
        if self.ceiling is None or self.cost_column is None:
            return self
        return self.with_budget(self.cost_column, self.stored_limit(self.ceiling))

    def stored_limit(self, cost: Fraction) -> float:
        """The largest total of the cost column that a design within `cost` can have."""
        return self.cost_scale.budget(cost - self.quantities.fixed_cost)

    def within_cost(self, stored: float) -> "Problem":
        """The question of the most reliable design whose total in the cost column is at most `stored`."""
        return replace(self.with_budget(self.limits.linear - 1, stored), minimizes_cost=False, failure_price=0.0)

    def with_margin(self) -> "Problem":
        """The problem without the designs that keep a limit, or meet the target, only within rounding."""
        linear = self.limits.linear
        margins = [2 * scale.error for scale in self.scales[:linear]] + [*(1e-11 * self.limits.size[linear:])]
        limits = self.limits._replace(budget=self.limits.budget - margins)
        frequency = self.frequency and self.frequency._replace(limit=self.frequency.limit * (1 - 4 * TARGET_TOLERANCE))
        return replace(self, limits=limits, target=self.target * (1 - 4 * TARGET_TOLERANCE), frequency=frequency)

    def design(self, rows: Rows) -> Design:
        """What the rows hold."""
        return self.expand(np.asarray(rows))

    def rows_for(self, design: Design) -> Ints:
        """The rows of a design. A filling that was dropped from its table gives way to one that is as good."""
        return self.locate(design)
