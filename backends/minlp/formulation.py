"""The MINLP. A binary picks each row, so the logarithm of every disjoint product is linear and their sum is convex.

Solvers' tolerances are absolute, so the unreliability is divided by a *reference*: the most that is of any interest.
"""

import math
import operator
import tempfile
from collections.abc import Callable, Sequence
from functools import cache, partial, reduce
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyomo

from redlang.model import Expression, ModelError, Number, Variable
from redlang.plugin import Problem
from redlang.runtime.arrays import Floats, Ints
from redlang.runtime.files import write_atomically
from redlang.structure.products import Term

from .couplings import AllowedTotals, allowed_totals, range_of

# Every limit is loosened by this share, so that no design which keeps one exactly is lost to a solver's rounding.
LOOSENING = 2e-7
# A factor this far below the reference, in logarithm, leaves its term no weight; smaller ones are raised to it.
_NEGLIGIBLE = 36.0
_LARGEST_COEFFICIENT = 1e4

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: sum(terms),
    "mul": lambda *factors: math.prod(factors),
    "neg": lambda value: -value,
    "inv": lambda value: value**-1,
    "pow": lambda base, power: pyomo.exp(math.log(base) * power) if isinstance(base, float) else base**power,
    "exp": pyomo.exp,
    "log": pyomo.log,
    "sqrt": pyomo.sqrt,
}


def _hazard(works: Floats, fails: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.where(fails < 0.5, -np.log1p(-fails), -np.log(works))


class Formulation:
    """The designs that keep the limits and whose unreliability is at most `reference`.

    `terms` are the disjoint products of failure, or None for a series system, whose hazards simply add.
    """

    def __init__(self, problem: Problem, terms: list[Term] | None, reference: float, by_cost: bool) -> None:
        self._problem, self._reference, self._by_cost, self._is_series = problem, reference, by_cost, terms is None
        self.model = model = pyomo.ConcreteModel("redlang")
        model.pick = pyomo.Var(range(len(problem.tables.fails)), domain=pyomo.Binary)
        model.helpers, model.rules = pyomo.VarList(), pyomo.ConstraintList()
        for subsystem in range(problem.size):
            model.rules.add(sum(model.pick[row] for row in problem.rows_of(subsystem)) == 1)
        self._add_budgets()
        self._add_couplings()
        share = self._series_share() if terms is None else self._share(terms)
        model.share = pyomo.Var(bounds=(0, 1 + LOOSENING if reference < 1 else None))
        model.rules.add(share <= model.share)
        model.objective = pyomo.Objective(expr=self._cost if by_cost else model.share)

    def _weighted(self, weights: Floats | Ints, first: int = 0) -> Any:
        return pyomo.quicksum(
            weight * self.model.pick[first + row] for row, weight in enumerate(weights.tolist()) if weight
        )

    def _helper(self, low: float, high: float, equal_to: Any, domain: Any = pyomo.Reals) -> Any:
        variable = self.model.helpers.add()
        variable.domain, variable.bounds = domain, (float(low), float(high))
        self.model.rules.add(variable == equal_to)
        return variable

    def _binary(self) -> Any:
        variable = self.model.helpers.add()
        variable.domain = pyomo.Binary
        return variable

    def _add_budgets(self) -> None:
        tables, limits = self._problem.tables, self._problem.limits
        for column in range(limits.linear):
            least = np.minimum.reduceat(tables.use[:, column], tables.first[:-1])
            room = math.floor(limits.budget[column] - least.sum())
            extra = np.minimum(tables.use[:, column] - least[tables.owner], 2 * max(0, room) + 1)
            unit = max(1.0, extra.max() / _LARGEST_COEFFICIENT)
            total = self._helper(0, math.inf, self._weighted(extra / unit))
            self.model.rules.add(total <= (room + max(0.25, LOOSENING * room * (unit > 1))) / unit)
            if column == self._problem.cost_column:
                self._cost, self._cost_unit, self._least_cost = total, unit, least.sum()

    def _extreme(self, sign: int, one: Any, other: Any) -> Any:
        """The larger of two, or with a negative sign the smaller. `scip_direct` has no `abs`, so a binary picks."""
        takes_other = self._binary()
        self.model.rules.add(sign * (2 * takes_other - 1) * (other - one) >= 0)
        return one + takes_other * (other - one)

    def _add_table(self, table: AllowedTotals) -> None:
        """A binary picks one entry. With no entries it can pick none, and there is no solution."""
        picks = [self._binary() for _ in range(max(1, len(table.entries)))]
        self.model.rules.add(pyomo.quicksum(picks) == 1)
        if not table.entries:
            self.model.rules.add(picks[0] == 0)
            return
        *values, least, most = (pyomo.quicksum(map(operator.mul, column, picks)) for column in zip(*table.entries))
        *others, last = (self._helper(0, total.values[-1], self._weighted(total.by_row)) for total in table.totals)
        for total, value in zip(others, values):
            self.model.rules.add(total == value)
        self.model.rules.add(least <= last)
        self.model.rules.add(last <= most)

    def _add_couplings(self) -> None:
        problem, linear = self._problem, self._problem.limits.linear

        @cache
        def input_for(variable: Variable) -> Any:
            column = linear + problem.quantities.inputs.index(variable)
            use = problem.tables.use[:, column] / float(problem.scales[column].factor)
            domain = pyomo.Integers if variable.kind == "units" else pyomo.Reals
            return self._helper(*range_of(problem, variable), self._weighted(use), domain)

        def translated(expression: Expression) -> Any:
            if isinstance(expression, Number):
                return float(expression.value)
            if isinstance(expression, Variable):
                return input_for(expression)
            operands = map(translated, expression.operands)
            if expression.operator in ("min", "max"):
                return reduce(partial(self._extreme, 1 if expression.operator == "max" else -1), operands)
            return _OPERATIONS[expression.operator](*operands)

        sizes = problem.limits.size[linear:].tolist()
        for coupling, table, size in zip(problem.quantities.couplings, allowed_totals(problem), sizes):
            if table is None:
                self.model.rules.add(translated(coupling.excess) / size <= LOOSENING)
            else:
                self._add_table(table)

    def _series_share(self) -> Any:
        tables = self._problem.tables
        self._hazard = -math.log1p(-self._reference) if self._reference < 1 else _NEGLIGIBLE
        in_series = np.isin(tables.owner, self._problem.diagram.order)
        return self._weighted(
            np.minimum(_hazard(tables.works, tables.fails), 2 * self._hazard) / self._hazard * in_series
        )

    def _share(self, terms: Sequence[Term]) -> Any:
        tables, shift = self._problem.tables, math.log(self._reference)
        floor = shift - _NEGLIGIBLE
        of_working = np.maximum(-_hazard(tables.works, tables.fails), floor)
        of_failing = np.maximum(-_hazard(tables.fails, tables.works), floor)
        logs: dict[tuple[int, bool], tuple[Any, float]] = {}

        def log_of(subsystem: int, failed: bool) -> tuple[Any, float]:
            if (subsystem, failed) not in logs:
                rows = self._problem.rows_of(subsystem)
                values = (of_failing if failed else of_working)[rows]
                logs[subsystem, failed] = (
                    self._helper(values.min(), values.max(), self._weighted(values, rows[0])),
                    values.min(),
                )
            return logs[subsystem, failed]

        total = 0
        for term in terms:
            factors = [
                *(log_of(place, False) for place in term.working),
                *(log_of(place, True) for place in term.failed),
            ]
            least = sum(low for _, low in factors) - shift
            total += pyomo.exp(self._helper(min(least, 0) - 1, LOOSENING, sum(log for log, _ in factors) - shift))
        return total

    def exclude(self, rows: Ints) -> None:
        """Rule out one design."""
        self.model.rules.add(sum(self.model.pick[row] for row in rows.tolist()) <= len(rows) - 1)

    def write(self, path: str) -> None:
        """Write the MINLP in AMPL's format."""
        try:
            with tempfile.TemporaryDirectory() as folder:
                self.model.write(str(draft := Path(folder, "model.nl")))
                write_atomically(Path(path), draft.read_bytes())
        except OSError as error:
            raise ModelError(f"cannot write '{path}': {error.strerror}") from None

    def rows(self, value_of: Callable[[Any], float]) -> Ints:
        """The design in a solution."""
        owned = map(self._problem.rows_of, range(self._problem.size))
        return np.array([max(rows, key=lambda row: value_of(self.model.pick[row])) for rows in owned], np.int64)

    def meaning(self, objective: float) -> float:
        """A lower bound on the objective as one on the stored cost, or on the unreliability."""
        objective = max(0.0, objective * (1 - LOOSENING))
        if self._by_cost:
            return self._least_cost + math.ceil(max(0.0, objective - 1e-6) * self._cost_unit)
        objective = max(0.0, objective - LOOSENING)
        return -math.expm1(-objective * self._hazard) if self._is_series else objective * self._reference
