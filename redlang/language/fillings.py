"""Reads what a design says of one component."""

import operator
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from numbers import Number
from typing import Any

from ..model import Choice, Component, Filling, Model, ModelError, caps
from ..model.arithmetic import UndefinedError, plain
from ..model.diagnostics import did_you_mean
from .findings import Findings
from .parser import parse_expression
from .scope import Scope
from .source import from_text
from .units import Kind

_SETTINGS = ("units", "options", "strategy")


def _count(value: Any, what: str) -> int:
    try:
        whole = isinstance(value, str) or (isinstance(value, float) and value.is_integer())
        count = int(value) if whole else operator.index(value)
    except (TypeError, ValueError):
        count = -1
    if not 0 <= count <= caps.UNITS or isinstance(value, bool):
        raise ModelError(f"the units of {what} must be a whole number from 0 to {caps.UNITS:,}, not {value!r}")
    return count


def _chosen_value(given: Any, choice: Choice, name: str) -> Fraction:
    """A value as given: a number, or text such as `99%` or `2 y`. One that an end rounds to as a float is that end."""
    what = f"the {choice.field} of '{name}'"
    if isinstance(given, bool) or not isinstance(given, str | Number):
        raise ModelError(f"{what} must be a number, not {given!r}")
    kinds: dict[str, Kind] = {"failure_rate": "rate", "mtbf": "time", "mttf": "time"}
    node = parse_expression(from_text(str(given), f"{name}.{choice.field}"))
    value = Scope({}, (), Findings()).constant(node, what, kinds.get(choice.field, "probability"))
    if choice.low <= value <= choice.high:
        return value
    for end in (choice.low, choice.high):
        if float(end) == float(value):
            return end
    message = f"{what} is given as {plain(value)}, outside its range {plain(choice.low)}..{plain(choice.high)}"
    raise ModelError(message, choice.location)


def _with_choice(component: Component, filling: Filling, entry: Mapping[str, Any]) -> Filling:
    """The filling with the value that `entry` chooses, or else the least reliable one."""
    fitted = (option.choice for option, count in zip(component.options, filling.counts) if count)
    choice = next(filter(None, fitted), None)
    for key in entry.keys() - {*_SETTINGS, choice and choice.field} if filling.units else ():
        raise ModelError(f"the design of '{component.name}' chooses {key}, but the option fitted has no such choice")
    if choice is None:
        return filling
    if choice.field not in entry:
        return replace(filling, chosen=choice.low if choice.higher_is_better else choice.high)
    return replace(filling, chosen=_chosen_value(entry[choice.field], choice, component.name))


def chosen_fields(component: Component) -> list[str]:
    """The fields whose value the component leaves to choose."""
    return list(dict.fromkeys(option.choice.field for option in component.options if option.choice))


def smallest_filling(model: Model, component: Component, units: int | None = None) -> Filling:
    """The fewest units, or `units`, of the option that uses least."""
    fillings = [
        component.filled_with(place, component.unit_range(option)[0] if units is None else units)
        for place, option in enumerate(component.options)
    ]
    fillings = [_with_choice(component, filling, {}) for filling in fillings]
    if len(fillings) == 1:
        return fillings[0]
    resources = sorted(model.limited_resources, key=lambda name: name != model.minimize)
    try:
        return min(fillings, key=lambda filling: (filling.units, [component.use(name, filling) for name in resources]))
    except UndefinedError:
        return fillings[0]


def _option_counts(component: Component, given: Any) -> tuple[int, ...]:
    names = [option.name for option in component.options if option.name is not None]
    if not isinstance(given, Mapping):
        raise ModelError(f"the options of '{component.name}' must map each name to its units")
    for name in given:
        if name not in names:
            raise ModelError(f"'{component.name}' has no option '{name}'", hint=did_you_mean(str(name), names))
    return tuple(_count(given.get(option.name, 0), f"'{component.name}.{option.name}'") for option in component.options)


def read_filling(model: Model, component: Component, entry: Any, guess_options: bool) -> Filling:
    """The filling that `entry`, a count or a mapping, describes. Raises `ModelError` if the model does not allow it."""
    name, entry = component.name, entry if isinstance(entry, Mapping) else {"units": entry}
    *keys, last = (*_SETTINGS, *chosen_fields(component))
    for key in entry.keys() - {*keys, last}:
        raise ModelError(f"the design of '{name}' has '{key}', but may only have {', '.join(keys)} and {last}")
    units = _count(entry["units"], f"'{name}'") if "units" in entry else None
    if entry.get("options"):
        filling = Filling(_option_counts(component, entry["options"]))
        if units not in (None, filling.units):
            raise ModelError(f"'{name}' is given {units} units, but its options add up to {filling.units}")
    elif units and len(component.options) > 1 and not guess_options:
        hint = f"name the option, as in {name}.{component.options[0].name}={units}"
        raise ModelError(f"'{name}' has options, so a number of units does not say what it holds", hint=hint)
    else:
        filling = smallest_filling(model, component, units)
    fitted = [option for option, count in zip(component.options, filling.counts) if count]
    if len(fitted) > 1 and not component.mixed:
        raise ModelError(f"'{name}' cannot mix options", hint="add 'mixed' to its redundancy statement")
    option = (fitted or component.options)[0]
    fewest, most = component.unit_range(option)
    if filling.units < fewest or (most is not None and filling.units > most):
        message = f"'{name}' is given {filling.units} units, outside its range {fewest}..{'' if most is None else most}"
        raise ModelError(message, component.redundancy_location or component.location)
    allowed: tuple[str, ...] = ("active", "cold") if option.strategy == "any" else (option.strategy,)
    allowed = allowed if fitted else ("active", "cold", "warm")
    strategy = entry.get("strategy", allowed[0])
    if strategy not in allowed:
        raise ModelError(f"the strategy of '{name}' can be {' or '.join(allowed)}, not {strategy!r}")
    return _with_choice(component, Filling(filling.counts, strategy != "active" and bool(fitted)), entry)
