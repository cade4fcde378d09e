"""Constraints as columns: quantities that are a sum over components.

A constraint that is such a sum becomes a budget on one column. Any other is *coupled*: an expression over columns.
`>=` is turned round, and `==` becomes two limits, so every limit reads "at most".
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ..model import Component, Constraint, Expression, Filling, Model, Number, Operation, Variable
from ..model.expressions import linear_form, operate, value_at, variables


class Usage(NamedTuple):
    """One component's part in a column.

    It is the sum of: each option's rate times its count; each option's formula at its count; `whole` at the total
    count; and `own` at the total count. Only `own` counts when its count is zero.
    """

    rates: tuple[Fraction, ...]
    formulas: tuple[Expression | None, ...]
    whole: Expression | None
    own: Expression | None

    @property
    def is_linear(self) -> bool:
        """Whether the rates say it all."""
        return self.whole is None and self.own is None and not any(self.formulas)

    def at(self, filling: Filling) -> Fraction:
        """The part of a filled component."""
        counted = [*zip(self.formulas, filling.counts), (self.whole, filling.units)]
        parts = [value_at(formula, count) for formula, count in counted if formula and count]
        parts += [rate * count for rate, count in zip(self.rates, filling.counts)]
        return sum(parts, value_at(self.own, filling.units) if self.own else Fraction(0))


def _weighted_sum(terms: list[tuple[Fraction, Expression]]) -> Expression | None:
    return (
        Operation("add", tuple(Operation("mul", (Number(weight), term)) for weight, term in terms)) if terms else None
    )


@dataclass(frozen=True)
class Column:
    """A weighted sum of resource totals, and of terms that each depend on one component's unit count."""

    resources: Mapping[str, Fraction] = field(default_factory=dict)
    own: Mapping[str, list[tuple[Fraction, Expression]]] = field(default_factory=dict)

    def usage(self, component: Component) -> Usage:
        """The component's part in the column."""
        own = self.own.get(component.name, [])
        per_unit = [weight for weight, term in own if isinstance(term, Variable)]

        def rate(amounts: Mapping[str, Fraction]) -> Fraction:
            weights = self.resources.items()
            parts = [
                amounts[name] if weight == 1 else weight * amounts[name] for name, weight in weights if name in amounts
            ]
            parts += per_unit
            return sum(parts[1:], parts[0]) if parts else Fraction(0)

        def formula(formulas: Mapping[str, Expression]) -> Expression | None:
            return _weighted_sum(
                [(self.resources[name], term) for name, term in formulas.items() if name in self.resources]
            )

        return Usage(
            tuple(rate(option.per_unit) for option in component.options),
            tuple(formula(option.formulas) if option.formulas else None for option in component.options),
            formula(component.formulas),
            _weighted_sum([(weight, term) for weight, term in own if not isinstance(term, Variable)]),
        )


class Budget(NamedTuple):
    """A column's total may be at most `limit`. The objective's column has no constraint and, at first, no limit."""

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


def _column(weights: Mapping[Expression, Fraction]) -> Column | None:
    resources, own = {}, defaultdict(list)
    for term, weight in weights.items():
        variable, *others = set(variables(term))
        if others or (variable.kind == "total" and term != variable):
            return None
        if variable.kind == "total":
            resources[variable.name] = weight
        else:
            own[variable.name].append((weight, term))
    return Column(resources, dict(own))


def quantities_of(model: Model) -> Quantities:
    """The model's constraints as limits on columns. If a resource is minimised, its column is the last budget."""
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
    if model.minimize is not None:
        budgets.append(Budget(None, Column({model.minimize: Fraction(1)}), None))
    inputs = list(dict.fromkeys(variable for coupling in couplings for variable in variables(coupling.excess)))
    columns = [budget.column for budget in budgets] + [
        _column({variable: Fraction(1)}) or Column() for variable in inputs
    ]
    usages = [[column.usage(component) for column in columns] for component in model.components]
    return Quantities(budgets, couplings, inputs, usages)
