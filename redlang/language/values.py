"""Reads the numbers of one unit, each of which may be certain, uncertain or a choice."""

import math
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from ..model import Choice, Expression, Location, ModelError, Number, Operation, arithmetic
from ..model.expressions import CHOICE, value_of, variables
from ..model.system import Measure
from . import syntax
from .domains import Fault, find_fault
from .fields import Unit
from .findings import Findings
from .scope import Scope
from .units import Kind

_ZERO, _ONE = Number(Fraction(0)), Number(Fraction(1))


class Setting(NamedTuple):
    """What the rest of the model tells a component. `mission` is None if it has none, and 0 if that is broken."""

    scope: Scope
    findings: Findings
    measure: Measure
    mission: float | None
    imported_files: Collection[str]
    limits_capacity: bool


def checked(value: Fraction, what: str, kind: Kind, at: Location, zero_allowed: bool = True) -> Fraction:
    """`value`, if it is a probability or, for any other `kind`, not negative. Otherwise raises `ModelError`."""
    above, beneath = value.as_integer_ratio()
    if kind == "probability" and not 0 <= above <= beneath:
        hint = f"for a percentage, write {float(value):.12g}%" if 1 < value <= 100 else ""
        raise ModelError(f"{what} must be between 0 and 1, not {float(value):.12g}", at, hint)
    if above < 0 or not (above or zero_allowed):
        raise ModelError(f"{what} must be {'zero or more' if zero_allowed else 'more than zero'}", at)
    return value


def amount(node: syntax.Node, what: str, kind: Kind, scope: Scope, zero_allowed: bool = True) -> Fraction:
    """The value of a time, a rate or the like that is certain."""
    return checked(scope.constant(node, what, kind), what, kind, node.at, zero_allowed)


class Values:
    """Reads one unit's numbers. What is left open gathers in `open` and `choice`, and a typical value is returned."""

    def __init__(self, unit: Unit, setting: Setting) -> None:
        self.unit, self.fields, self.setting, self.scope = unit, unit.fields, setting, setting.scope
        self.open: dict[str, Expression] = {}
        self.choice: Choice | None = None

    def of(self, attribute: str, node: syntax.Node, what: str, kind: Kind, zero_allowed: bool = True) -> Fraction:
        """The value of `what`, which the model holds as `attribute`."""
        if type(node) is syntax.Numeral:
            return amount(node, what, kind, self.scope, zero_allowed)
        names = (self.unit.component, self.unit.option)
        owner = ".".join([*(name.text for name in names if name), what])
        expression = self.scope.measured(node, what, kind, owner).expression
        if isinstance(expression, Number):
            return checked(expression.value, what, kind, node.at, zero_allowed)
        self.open[attribute] = expression = self._within_range(expression, what, kind, node.at)
        try:
            return checked(value_of(expression, self.scope.draws.typical), what, kind, node.at, zero_allowed)
        except arithmetic.UndefinedError as error:
            raise ModelError(str(error), node.at) from None

    def share(self, key: str, default: Fraction) -> Fraction:
        """The value of an optional field that lies between 0 and 1."""
        return self.of(key, self.fields[key].value, key, "probability") if key in self.fields else default

    def choosable(self, attribute: str, field: syntax.Field, kind: Kind, zero_allowed: bool = True) -> Fraction:
        """The value of a field that may also be written `in low..high`."""
        what = field.name.text.lower()
        if field.upper is None:
            return self.of(attribute, field.value, what, kind, zero_allowed)
        low, high = (amount(end, what, kind, self.scope, zero_allowed) for end in (field.value, field.upper))
        units = [self.scope.measured(end, what, kind).time_power for end in (field.value, field.upper)]
        if low and units[0] != units[1]:
            hint = f"write the unit after each, as in {'1e-3 /y..0.1 /y' if kind == 'rate' else '1 y..5 y'}"
            raise ModelError("only one end of this range has a unit", field.value.at, hint)
        if low > high:
            raise ModelError(f"the range of {what} runs backwards", field.value.at, "write the lower end first")
        self.open[attribute], self.choice = CHOICE, Choice(what, low, high, field.name.at)
        return (low + high) / 2

    def _within_range(self, expression: Expression, what: str, kind: Kind, at: Location) -> Expression:
        """An uncertain value that cannot leave its range. Open-PSA's are cut off there, as its other readers do."""
        draws, used = self.scope.draws, set(variables(expression))
        allowed = (0.0, 1.0 if kind == "probability" else math.inf)
        fault = find_fault(expression, {draw: draws.support(draw.name) for draw in used}, allowed)
        if fault is None:
            return expression
        files = {draws.distributions[draw.name].location.file for draw in used}
        is_imported = files.issubset(self.setting.imported_files) and fault.value is not None
        if not is_imported or find_fault(expression, {draw: draws.bulk(draw.name) for draw in used}, allowed):
            raise _out_of_range(fault, what, kind, at)
        first = Location(min(files))
        self.setting.findings.warn("the far tails of some deviates leave their range, and are cut off there", first)
        floored = Operation("max", (_ZERO, expression))
        return Operation("min", (_ONE, floored)) if kind == "probability" else floored


def _out_of_range(fault: Fault, what: str, kind: Kind, at: Location) -> ModelError:
    if fault.value is None:
        point = ", ".join(f"{draw.name} = {value:.3g}" for draw, value in fault.point.items())
        return ModelError(f"{what} has no value for some draws, such as {point}", at)
    if fault.value > 0:
        message = f"{what} must be between 0 and 1, but this distribution can go above 1"
        return ModelError(message, at, "use uniform, triangular or beta, or cut off the tail with min(1, ...)")
    allowed = "between 0 and 1" if kind == "probability" else "zero or more"
    hint = "use a distribution that stays in range, or cut off the tail with max(...)"
    return ModelError(f"{what} must be {allowed}, but this distribution can go below 0", at, hint)
