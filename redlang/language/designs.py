"""Reads a design as users give it: a list of counts, named counts, or a stored result."""

import json
import operator
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..model import Component, Design, Filling, Model, ModelError, caps
from ..model.arithmetic import UndefinedError
from ..model.diagnostics import did_you_mean
from .source import read_file

RESULT_SCHEMA = 1
_ENTRY = re.compile(r'\s*((?:"[^"]*"|[^=,"])+?)\s*=\s*([^,]*?)\s*(?:,|$)')


def _count(value: Any, what: str) -> int:
    try:
        whole = isinstance(value, str) or (isinstance(value, float) and value.is_integer())
        count = int(value) if whole else operator.index(value)
    except (TypeError, ValueError):
        count = -1
    if not 0 <= count <= caps.UNITS or isinstance(value, bool):
        raise ModelError(f"the units of {what} must be a whole number from 0 to {caps.UNITS:,}, not {value!r}")
    return count


def _smallest_filling(model: Model, component: Component, units: int | None = None) -> Filling:
    """The fewest units, or `units`, of the option that uses least."""
    fillings = [
        component.filled_with(place, component.unit_range(option)[0] if units is None else units)
        for place, option in enumerate(component.options)
    ]
    resources = sorted(model.limited_resources, key=lambda name: name != model.minimize)
    try:
        return min(fillings, key=lambda filling: (filling.units, [component.use(name, filling) for name in resources]))
    except UndefinedError:
        return fillings[0]


def smallest_design(model: Model) -> Design:
    """Every component at the start of its range."""
    return tuple(_smallest_filling(model, component) for component in model.components)


def _option_counts(component: Component, given: Any) -> tuple[int, ...]:
    names = [option.name for option in component.options if option.name is not None]
    if not isinstance(given, Mapping):
        raise ModelError(f"the options of '{component.name}' must map each name to its units")
    for name in given:
        if name not in names:
            raise ModelError(f"'{component.name}' has no option '{name}'", hint=did_you_mean(str(name), names))
    return tuple(_count(given.get(option.name, 0), f"'{component.name}.{option.name}'") for option in component.options)


def _filling(model: Model, component: Component, entry: Any, guess_options: bool) -> Filling:
    name, entry = component.name, entry if isinstance(entry, Mapping) else {"units": entry}
    for key in entry.keys() - {"units", "options", "strategy"}:
        raise ModelError(f"the design of '{name}' has '{key}', but may only have units, options and strategy")
    units = _count(entry["units"], f"'{name}'") if "units" in entry else None
    if entry.get("options"):
        filling = Filling(_option_counts(component, entry["options"]))
        if units not in (None, filling.units):
            raise ModelError(f"'{name}' is given {units} units, but its options add up to {filling.units}")
    elif units and len(component.options) > 1 and not guess_options:
        hint = f"name the option, as in {name}.{component.options[0].name}={units}"
        raise ModelError(f"'{name}' has options, so a number of units does not say what it holds", hint=hint)
    else:
        filling = _smallest_filling(model, component, units)
    fitted = [option for option, count in zip(component.options, filling.counts) if count]
    if len(fitted) > 1 and not component.mixed:
        raise ModelError(f"'{name}' cannot mix options", hint="add 'mixed' to its redundancy statement")
    option = (fitted or component.options)[0]
    fewest, most = component.unit_range(option)
    if filling.units < fewest or (most is not None and filling.units > most):
        message = f"'{name}' is given {filling.units} units, outside its range {fewest}..{'' if most is None else most}"
        raise ModelError(message, component.redundancy_location or component.location)
    allowed = ("active", "cold") if option.strategy == "any" or not fitted else (option.strategy,)
    strategy = entry.get("strategy", allowed[0])
    if strategy not in allowed:
        raise ModelError(f"the strategy of '{name}' can be {' or '.join(allowed)}, not {strategy!r}")
    return replace(filling, cold=strategy == "cold" and bool(fitted))


def _split_key(model: Model, key: str) -> tuple[str, str | None]:
    """`pump.basic` as a component and an option; a name may itself hold dots."""
    if key in model.places:
        return key, None
    key = key.replace('"', "")
    for end in range(len(key), 0, -1):
        if key[:end] in model.places and key[end : end + 1] in ("", "."):
            return key[:end], key[end + 1 :] or None
    name = key.partition(".")[0]
    raise ModelError(f"the design names '{name}', which is not a component", hint=did_you_mean(name, model.places))


def _by_component(model: Model, pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        name, part = _split_key(model, str(key))
        if part is not None and part != "strategy":
            holder, fields = entries.setdefault(name, {}).setdefault("options", {}), {part: value}
        else:
            holder, fields = entries.setdefault(name, {}), {part or "units": value}
            fields = dict(value) if isinstance(value, Mapping) else fields
        if holder.keys() & fields.keys():
            raise ModelError(f"the design gives '{key}' twice")
        holder.update(fields)
    return entries


def _stored(path: Path) -> Mapping[str, Any]:
    source = read_file(path)
    try:
        stored = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise ModelError(f"this is not JSON: {error.msg}", source.location(error.lineno, error.colno)) from None
    except (RecursionError, ValueError):
        stored = None
    if not isinstance(stored, dict) or not isinstance(stored.get("design"), dict):
        raise ModelError("this file holds no design", source.location(1, 1), "save one with 'redlang run MODEL --json'")
    if stored.get("schema", RESULT_SCHEMA) != RESULT_SCHEMA:
        message = f"this result has schema {stored['schema']}, which this release cannot read"
        raise ModelError(message, source.location(1, 1), "upgrade redlang")
    return stored["design"]


def _from_text(model: Model, text: str) -> Any:
    if re.fullmatch(r"[-+\d\s,.()\[\]]*", text):
        return text.strip("()[] ,").replace(",", " ").split()
    if text.lower().endswith(".json") or "=" not in text:
        return Path(text)
    if _ENTRY.sub("", text).strip():
        raise ModelError(f"cannot read the design '{text}'", hint="write 3,2,1 or A=3,pump.basic=2")
    return _by_component(model, _ENTRY.findall(text))


def read_design(model: Model, given: Any, guess_options: bool = False) -> Design:
    """The design that `given` describes. Components that a named design leaves out stay at their smallest.

    With `guess_options`, a bare count for a component with options means the option that uses least.
    """
    if isinstance(given, str):
        given = _from_text(model, given)
    if isinstance(given, Path):
        given, path = _stored(given), given
        if missing := [name for name in model.places if name not in given]:
            raise ModelError(f"the design in '{path}' says nothing of '{missing[0]}'; is it from another model?")
    if isinstance(given, Mapping):
        entries = _by_component(model, given.items())
        listed = [entries.get(component.name, {}) for component in model.components]
    elif isinstance(given, Iterable):
        listed = list(given)
    else:
        raise ModelError(f"a design is a list of unit counts or a mapping from names to counts, not {given!r}")
    if len(listed) != len(model.components):
        names = ", ".join(list(model.places)[:12]) + ", ..." * (len(model.places) > 12)
        message = f"the design has {len(listed)} counts, but the model has {len(model.components)} components"
        raise ModelError(message, hint=f"give one for each of {names}")
    return tuple(_filling(model, component, entry, guess_options) for component, entry in zip(model.components, listed))


def design_to_dict(model: Model, design: Design) -> dict[str, dict[str, Any]]:
    """The design as results store it, which `read_design` takes back."""
    described: dict[str, dict[str, Any]] = {}
    for component, filling in zip(model.components, design):
        entry = described[component.name] = {"units": filling.units}
        if component.has_options:
            entry["options"] = {option.name: count for option, count in zip(component.options, filling.counts) if count}
        if component.has_options or component.options[0].strategy != "active":
            entry["strategy"] = "cold" if filling.cold else "active"
    return described
