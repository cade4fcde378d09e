"""Constraints as columns: quantities that are a sum over components.

A constraint that is such a sum becomes a budget on one column. Any other is *coupled*: an expression over columns.
`>=` is turned round, and `==` becomes two limits, so every limit reads "at most".
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

from ..model import Component, Constraint, Expression, Filling, Model, Number, Operation, Variable
from ..model.expressions import COUNT, linear_form, operate, substituted, value_at, variables

_NOTHING = Fraction(0)


class SharedFormula(NamedTuple):
    """A formula in the units of several mixed options together. `options` marks them."""

    options: tuple[bool, ...]
    formula: Expression


class Usage(NamedTuple):
    """One component's part in a column.

    It is the sum of: each option's rate times its count; each option's formula at its count; each `shared` formula;
    and `own` at the total count. Only `own` counts when its count is zero, and only `own` is not multiplied by the
    copies of a block around the component.
    """

    rates: tuple[Fraction, ...]
    formulas: tuple[Expression | None, ...]
    shared: tuple[SharedFormula, ...] = ()
    own: Expression | None = None

    @property
    def is_linear(self) -> bool:
        """Whether the rates say it all."""
        return not self.shared and self.own is None and not any(self.formulas)

    def at(self, filling: Filling) -> Fraction:
        """The part of a filled component."""
        counted = [*zip(self.formulas, filling.counts)]
        counted += [(formula, sum(compress(filling.counts, options))) for options, formula in self.shared]
        parts = [value_at(formula, count, filling.chosen) for formula, count in counted if formula and count]
        parts += [rate * count for rate, count in zip(self.rates, filling.counts)]
        return sum(parts, value_at(self.own, filling.units) if self.own else _NOTHING)


def _weighted_sum(terms: list[tuple[Fraction, Expression]]) -> Expression | None:
    """The sum with like terms collected, which keeps bounds on it close: `30 n - 5 (n - 1)` is `25 n + 5`."""
    if not terms:
        return None
    constant, weights = linear_form(Operation("add", tuple(_scaled(*term) for term in terms)))
    parts = [_scaled(weight, term) for term, weight in weights.items()]
    parts += [Number(constant)] if constant or not parts else []
    return parts[0] if len(parts) == 1 else Operation("add", tuple(parts))


def _scaled(weight: Fraction, term: Expression) -> Expression:
    return term if weight == 1 else Operation("mul", (Number(weight), term))


@dataclass(frozen=True)
class Column:
    """A weighted sum of resource totals, and of terms that each depend on one component's unit count."""

    resources: Mapping[str, Fraction] = field(default_factory=dict)
    own: Mapping[str, list[tuple[Fraction, Expression]]] = field(default_factory=dict)

    @property
    def asks_for_more(self) -> bool:
        """Whether it comes from `>=`, so that no resource has a positive weight."""
        return all(weight < 0 for weight in self.resources.values())

    def _rate(self, amounts: Mapping[str, Fraction], rate: Fraction) -> Fraction:
        for name, weight in self.resources.items():
            if name in amounts:
                part = amounts[name] if weight == 1 else weight * amounts[name]
                rate = part if rate is _NOTHING else rate + part
        return rate

    def _terms(self, formulas: Mapping[str, Expression]) -> list[tuple[Fraction, Expression]]:
        return [(self.resources[name], formula) for name, formula in formulas.items() if name in self.resources]

    def usage(self, component: Component, is_copied: bool) -> Usage:
        """The component's part in the column. `is_copied` says that it lies in a block that has copies."""
        options, own, per_unit = component.options, self.own.get(component.name, []), _NOTHING
        if own and not is_copied:
            per_unit = sum((weight for weight, term in own if term == COUNT), _NOTHING)
            own = [(weight, term) for weight, term in own if term != COUNT]
        formulas = [self._terms(option.formulas) if option.formulas else [] for option in options]
        shared: dict[tuple[bool, ...], list[tuple[Fraction, Expression]]] = defaultdict(list)
        for name in filter(self.resources.__contains__, component.formulas):
            sharing = tuple(not option.states(name) for option in options)
            is_shared = component.mixed and sum(sharing) > 1
            for terms in [shared[sharing]] if is_shared else compress(formulas, sharing):
                terms.append((self.resources[name], component.formulas[name]))
        return Usage(
            tuple(self._rate(option.per_unit, per_unit) for option in options),
            tuple(map(_weighted_sum, formulas)),
            tuple(SharedFormula(marks, total) for marks, terms in shared.items() if (total := _weighted_sum(terms))),
            _weighted_sum(own),
        )


class Budget(NamedTuple):
    """A column's total may be at most `limit`. The objective's column has no constraint and, at first, no limit.

    A limit on the frequency has an empty column, with no constraint either, which its search fills.
    """

    constraint: Constraint | None
    column: Column
    limit: Fraction | None


class Coupling(NamedTuple):
    """`excess` may be at most zero."""

    constraint: Constraint
    excess: Expression


class Quantities(NamedTuple):
    """The budgets, the couplings, and the variables that couplings read. Columns are the budgets', then those."""

    budgets: list[Budget]
    couplings: list[Coupling]
    inputs: list[Variable]
    usages: list[list[Usage]]  # by component, then by column
    fixed_cost: Fraction = _NOTHING  # the part of the objective that no design changes


def _column(weights: Mapping[Expression, Fraction]) -> Column | None:
    resources, own = {}, defaultdict(list)
    for term, weight in weights.items():
        variable, *others = set(variables(term))
        if others or (variable.kind == "total" and term != variable):
            return None
        if variable.kind == "total":
            resources[variable.name] = weight
        else:
            own[variable.name].append((weight, substituted(term, variable, COUNT)))
    return Column(resources, dict(own))


def quantities_of(model: Model) -> Quantities:
    """The model's constraints as limits on columns. If a cost is minimised, its column is the last budget."""
    budgets, couplings = [], []
    for constraint in model.constraints:
        sides = {"<=": [(constraint.left, constraint.right)], ">=": [(constraint.right, constraint.left)]}
        for smaller, larger in sides.get(constraint.relation) or [*sides["<="], *sides[">="]]:
            excess = operate("add", smaller, operate("neg", larger))
            constant, weights = linear_form(excess)
            if column := _column(weights):
                budgets.append(Budget(constraint, column, -constant))
            else:
                couplings.append(Coupling(constraint, excess))
    if model.most_frequency is not None:
        budgets.append(Budget(None, Column(), _NOTHING))
    fixed_cost = _NOTHING
    if model.cost is not None:
        fixed_cost, weights = linear_form(model.cost)
        column = _column(weights)
        assert column is not None
        budgets.append(Budget(None, column, None))
    inputs = list(dict.fromkeys(variable for coupling in couplings for variable in variables(coupling.excess)))
    columns = [budget.column for budget in budgets] + [
        _column({variable: Fraction(1)}) or Column() for variable in inputs
    ]
    usages = [
        [column.usage(component, place in model.holders) for column in columns]
        for place, component in enumerate(model.components)
    ]
    return Quantities(budgets, couplings, inputs, usages, fixed_cost)
