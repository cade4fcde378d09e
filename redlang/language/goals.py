"""Checks constraints, targets and the objective."""

from collections.abc import Collection
from fractions import Fraction
from typing import cast

from ..model import Constraint, Expression, ModelError, Number, Target, Variable, arithmetic
from ..model.expressions import UNRELIABILITY, linear_form, operate, variables
from ..model.system import Measure, Relation
from . import syntax
from .findings import AlreadyReportedError, Findings, unknown
from .forms import Components
from .scope import Locals, Scope, unlabelled

_MEASURES = ("reliability", "unreliability", "availability", "unavailability")


def goal_names(statements: list[syntax.Statement]) -> list[syntax.Name]:
    """Every name that a constraint or the objective uses."""
    names = []
    for statement in statements:
        if isinstance(statement, syntax.Constraint):
            names += syntax.names_in(statement.left) + syntax.names_in(statement.right)
        elif isinstance(statement, syntax.Objective):
            names.append(statement.name)
    return names


def read_measure(names: list[syntax.Name], components: Collection[str], findings: Findings) -> Measure:
    """Whether the goals speak of reliability or of availability."""
    spoken = [name for name in names if name.builtin in _MEASURES and name.text not in components]
    measures = [name.builtin.removeprefix("un") for name in spoken]
    for name, measure in zip(spoken, measures):
        if measure != measures[0]:
            message = f"a model is about reliability or availability, not both (line {spoken[0].at.line} has the other)"
            findings.error(message, name.at)
    return cast(Measure, measures[0]) if measures else "reliability"


class GoalReader:
    """Resolves the names in goals: resources, `units(...)` and the measure."""

    def __init__(self, scope: Scope, components: Components, resources: Collection[str], complete: bool) -> None:
        self._scope, self._components, self._resources, self._complete = scope, components, resources, complete
        self.used: dict[str, syntax.Name] = {}

    def _resolve(self, node: syntax.Name | syntax.Call) -> Expression | None:
        if isinstance(node, syntax.Call):
            return self._units(node) if node.function.builtin == "units" else None
        is_param = node.text in self._scope.declared
        if node.builtin in _MEASURES or node.text in self._resources:
            if is_param:
                what = "a resource" if node.text in self._resources else "a built-in name"
                raise ModelError(f"'{node.text}' is both a param and {what}", node.at, "rename the param")
            if node.builtin not in _MEASURES:
                self.used.setdefault(node.text, node)
                return Variable("total", node.text)
            if node.builtin.startswith("un"):
                return UNRELIABILITY
            return operate("add", Number(Fraction(1)), operate("neg", UNRELIABILITY))
        if not is_param and node.text in self._components.places:
            raise ModelError(f"'{node.text}' is a component, not a number", node.at, f"write units({node.text})")
        if not is_param and not self._complete:
            raise AlreadyReportedError
        return None

    def _units(self, call: syntax.Call) -> Variable:
        arguments = unlabelled(call)
        if len(arguments) != 1 or not isinstance(arguments[0], syntax.Name):
            raise ModelError("units(...) takes the name of one component", call.at)
        self._components.place(arguments[0])
        return Variable("units", arguments[0].text)

    def limit(self, statement: syntax.Constraint) -> Constraint | Target:
        """A constraint, or a target if it speaks of the measure."""
        local = Locals(self._resolve, [*self._resources, *_MEASURES])
        left, right = (self._scope.value(side, local).expression for side in (statement.left, statement.right))
        try:
            constant, weights = linear_form(operate("add", left, operate("neg", right)))
        except arithmetic.UndefinedError as error:
            raise ModelError(str(error), statement.at) from None
        if UNRELIABILITY not in (*variables(left), *variables(right)):
            return Constraint(statement.name, left, cast(Relation, statement.relation), right, statement.at)
        hint = "write a target such as 'constraint reliability >= 99.9%'"
        if list(weights) != [UNRELIABILITY]:
            raise ModelError("a target compares reliability or availability with a number only", statement.at, hint)
        weight = weights[UNRELIABILITY]
        if statement.relation != ("<=" if weight > 0 else ">="):
            raise ModelError("a target can only ask for at least some reliability or availability", statement.at, hint)
        if not 0 <= -constant / weight <= 1:
            raise ModelError("a reliability or availability target must be between 0 and 1", statement.at, hint)
        return Target(statement.name, -constant / weight, UNRELIABILITY in (left, right), statement.at)

    def minimized(self, statement: syntax.Objective) -> str | None:
        """The resource to minimise, or None if the objective is the measure."""
        name = statement.name
        if name.builtin in _MEASURES:
            if statement.maximize == name.builtin.startswith("un"):
                hint = f"write 'maximize {name.builtin.removeprefix('un')}'"
                raise ModelError("this objective asks for the worst design", statement.at, hint)
            return None
        if name.text not in self._resources:
            if not self._complete:
                raise AlreadyReportedError
            raise unknown("objective" if statement.maximize else "resource", name, [*self._resources, *_MEASURES])
        if statement.maximize:
            raise ModelError(
                "only reliability or availability can be maximised", name.at, f"write 'minimize {name.text}'"
            )
        self.used.setdefault(name.text, name)
        return name.text
