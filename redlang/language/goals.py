"""Checks constraints, targets and the objective, and says which measure the model is about."""

from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import NamedTuple, cast

from ..model import Constraint, Expression, FrequencyLimit, Location, ModelError, Number, Operation, Target, Variable
from ..model.arithmetic import UndefinedError
from ..model.expressions import UNRELIABILITY, linear_form, operate, variables
from ..model.system import Measure, Relation
from . import syntax
from .fields import MEASURES, RATES, Unit
from .findings import AlreadyReportedError, Findings
from .names import Names, Suggestions
from .scope import Locals, Scope, unlabelled
from .units import HOURS

# A resource or a param may have one of these names, and then keeps it.
_FIGURES = ("failure_frequency", "downtime_per_year")
_OF_AVAILABILITY = ("pfd", *_FIGURES)
_FREQUENCY = Variable("unreliability", "failure_frequency")
_DOWNTIME = operate("mul", Number(HOURS["y"]), UNRELIABILITY)


class Objective(NamedTuple):
    """The fields of a `Model` that have these names."""

    minimize: str | None = None
    cost_sum: Expression | None = None
    failure_price: Fraction = Fraction(0)


def _implied_measure(units: Iterable[Unit], has_mission: bool) -> Measure:
    """The measure of a model whose goals name none: availability, if that is what its units give."""
    gives_availability = gives_reliability = False
    for unit in units:
        fields = unit.fields
        if "test_interval" in fields:
            return "availability"
        is_repaired = "mttr" in fields
        gives_availability |= (
            "availability" in fields or "unavailability" in fields or (is_repaired and not has_mission)
        )
        if not gives_reliability:
            chance = fields.get("reliability") or fields.get("unreliability")
            is_certain = chance and isinstance(chance.value, syntax.Numeral) and chance.value.text in ("0", "1")
            ages = not is_repaired and any(key in fields for key in (*RATES, "lifetime"))
            gives_reliability = ages or bool(chance and not is_certain)
    return "availability" if gives_availability and not gives_reliability else "reliability"


def read_measure(
    names: list[syntax.Name], resources: Collection[str], units: Iterable[Unit], has_mission: bool, findings: Findings
) -> Measure:
    """Whether the model is about reliability or availability, given the `names` in its goals."""
    spoken = [
        name
        for name in names
        if name.builtin in MEASURES or (name.builtin in _OF_AVAILABILITY and name.text not in resources)
    ]
    measures: list[Measure] = ["reliability" if "reliability" in name.builtin else "availability" for name in spoken]
    for name, measure in zip(spoken, measures):
        if measure != measures[0]:
            message = f"a model is about reliability or availability, not both (line {spoken[0].at.line} has the other)"
            findings.error(message, name.at)
    return measures[0] if measures else _implied_measure(units, has_mission)


def _linear(expression: Expression, at: Location) -> tuple[Fraction, dict[Expression, Fraction]]:
    try:
        return linear_form(expression)
    except UndefinedError as error:
        raise ModelError(str(error), at) from None


class GoalReader:
    """Resolves the names in goals: resources, `units(...)` and the measures. `used` gathers the resources."""

    def __init__(self, scope: Scope, names: Names, resources: Collection[str], complete: bool) -> None:
        self._scope, self._names, self._resources, self._complete = scope, names, resources, complete
        self._locals = Locals(self._resolve, [*resources, *MEASURES])
        self.used: dict[str, syntax.Name] = {}

    def _resolve(self, node: syntax.Name | syntax.Call) -> Expression | None:
        if isinstance(node, syntax.Call):
            return self._units(node) if node.function.builtin == "units" else None
        is_param = node.text in self._scope.declared
        if node.builtin in MEASURES or node.text in self._resources:
            if is_param:
                what = "a resource" if node.text in self._resources else "a built-in name"
                raise ModelError(f"'{node.text}' is both a param and {what}", node.at, "rename the param")
            if node.builtin not in MEASURES:
                self.used.setdefault(node.text, node)
                return Variable("total", node.text)
            if node.builtin.startswith("un"):
                return UNRELIABILITY
            return operate("add", Number(Fraction(1)), operate("neg", UNRELIABILITY))
        if is_param:
            return None
        if node.builtin == "downtime_per_year":
            return _DOWNTIME
        if node.builtin in _OF_AVAILABILITY:
            return UNRELIABILITY if node.builtin == "pfd" else _FREQUENCY
        if node.text in self._names.places:
            raise ModelError(f"'{node.text}' is a component, not a number", node.at, f"write units({node.text})")
        if not self._complete:
            raise AlreadyReportedError
        return None

    def _units(self, call: syntax.Call) -> Expression:
        arguments = unlabelled(call)
        listed = [argument for argument in arguments if isinstance(argument, syntax.Name)]
        if not listed or len(listed) < len(arguments):
            raise ModelError("units(...) takes the names of components", call.at)
        members = {name.text: self._names.place(name) for entry in listed for name in self._names.members(entry)}
        causes = self._names.causes if any(map(self._names.is_all, listed)) else []
        counts = tuple(Variable("units", name) for name in dict.fromkeys([*members, *causes]))
        return counts[0] if len(counts) == 1 else Operation("add", counts)

    def limit(self, statement: syntax.Constraint) -> Constraint | Target | FrequencyLimit:
        """A constraint, or a limit on the measure or on the failure frequency."""
        name, at = statement.label.text if statement.label else statement.text, statement.at
        sides = [self._scope.certain(side, "a constraint", self._locals) for side in (statement.left, statement.right)]
        left, right = (side.expression for side in sides)
        try:
            constant, weights = linear_form(operate("add", left, operate("neg", right)))
        except UndefinedError as error:
            raise ModelError(str(error), at) from None
        used = {*variables(left), *variables(right)}
        if UNRELIABILITY not in used and _FREQUENCY not in used:
            return Constraint(name, left, cast(Relation, statement.relation), right, at)
        quantity = _FREQUENCY if _FREQUENCY in used else UNRELIABILITY
        weight = weights.get(quantity, Fraction(0))
        is_upper = statement.relation == ("<=" if weight > 0 else ">=")
        if quantity == _FREQUENCY:
            is_time = _FREQUENCY in (left, right) and any(side.time_power > 0 for side in sides)
            if list(weights) != [quantity] or not is_upper or is_time or -constant / weight < 0:
                hint = "write a limit such as 'constraint failure_frequency <= 0.1 /y'"
                raise ModelError("failure_frequency can only be held at or below a rate", at, hint)
            return FrequencyLimit(name, -constant / weight, at)
        hint = "a target reads 'reliability >= 99.9%' or 'unreliability <= 1e-3', and likewise for availability"
        if list(weights) != [quantity]:
            raise ModelError("a target compares reliability or availability with a number only", at, hint)
        if not is_upper:
            raise ModelError("a target can only ask for at least some reliability or availability", at, hint)
        if not 0 <= -constant / weight <= 1:
            raise ModelError("a reliability or availability target must be between 0 and 1", at, hint)
        for written, side in ((statement.left, left), (statement.right, right)):
            if isinstance(written, syntax.Name) and side == _DOWNTIME:
                return Target(name, -constant / weight, True, at, HOURS["y"])
        return Target(name, -constant / weight, UNRELIABILITY in (left, right), at)

    def _named_objective(self, name: syntax.Name, statement: syntax.Objective) -> Objective:
        word = "unavailability" if name.builtin == "pfd" and name.text not in self._resources else name.builtin
        if word in MEASURES:
            if statement.maximize == word.startswith("un"):
                hint = f"write 'maximize {word.removeprefix('un')}'"
                raise ModelError("this objective asks for the worst design", statement.at, hint)
            return Objective()
        if name.text not in self._resources:
            if not self._complete:
                raise AlreadyReportedError
            kind = "objective" if statement.maximize else "resource"
            if word == "units":
                raise ModelError("units needs the components to count", name.at, "write units(all), or units(A, B)")
            raise Suggestions(()).unknown(kind, name, self._locals.names)
        if statement.maximize:
            message = "only reliability or availability can be maximised"
            raise ModelError(message, name.at, f"write 'minimize {name.text}'")
        self.used.setdefault(name.text, name)
        return Objective(name.text)

    def objective(self, statement: syntax.Objective) -> Objective:
        """What is minimised; nothing, if the objective is the measure."""
        node = statement.value
        if isinstance(node, syntax.Name) and (node.builtin not in _FIGURES or node.text in self._resources):
            return self._named_objective(node, statement)
        expression = self._scope.certain(node, "the objective", self._locals).expression
        used = set(variables(expression))
        if _FREQUENCY in used:
            raise ModelError("failure_frequency can be limited by a constraint, but is no objective", node.at)
        constant, weights = _linear(operate("neg", expression) if statement.maximize else expression, node.at)
        if not used or not all(isinstance(term, Variable) for term in weights):
            message = "the objective must be a sum of resources, units(...) and a price on failure, each times a number"
            raise ModelError(message, node.at, "a formula in one component's units can be a resource: cost(n) = ...")
        price = weights.pop(UNRELIABILITY, Fraction(0))
        if price < 0:
            hint = "put the price on unreliability or unavailability"
            raise ModelError("this objective rewards failure", node.at, hint)
        if used == {UNRELIABILITY}:
            return Objective()
        if statement.maximize:
            hint = "write it as a cost, as in 'minimize cost + 1e6 * unreliability'"
            raise ModelError("only reliability or availability can be maximised", node.at, hint)
        if isinstance(expression, Variable) and expression.kind == "total":
            return Objective(expression.name)
        terms = [Operation("mul", (Number(weight), term)) for term, weight in weights.items()]
        return Objective(
            statement.text, Operation("add", (*terms, Number(constant))) if terms else Number(constant), price
        )
