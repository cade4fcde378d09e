"""Reads a design as users give it: a list of counts, named counts, or a stored result."""

import json
import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from ..model import Design, Model, ModelError
from .fillings import chosen_fields, read_filling, smallest_filling
from .names import Families, Suggestions
from .source import read_file

RESULT_SCHEMA = 1
_INDICES = re.compile(r"(.*?)\[([-0-9*, ]+)\]", re.DOTALL)
_ENTRY = re.compile(r'\s*((?:"[^"]*"|\[[-0-9*, ]+\]|[^=,"])+?)\s*=\s*([^,]*?)\s*(?:,|$)')


def smallest_design(model: Model) -> Design:
    """Every component at the start of its range."""
    return tuple(smallest_filling(model, component) for component in model.components)


def _named_by(model: Model, families: Families, text: str) -> list[str]:
    """The component of that name, or the members of a family as in `link[1, *]`."""
    if text in model.places:
        return [text]
    indexed = _INDICES.fullmatch(text)
    indices = [index.strip() for index in indexed[2].split(",")] if indexed else []
    if not indexed or not all(re.fullmatch(r"\*|-?[0-9]{1,18}", index) for index in indices):
        return []
    return families.matching(indexed[1], tuple(None if index == "*" else int(index) for index in indices))


def _split_key(model: Model, families: Families, key: str) -> tuple[list[str], str | None]:
    """`pump.basic` as components and what follows their name; a name may itself hold dots."""
    if key in model.places:
        return [key], None
    key = key.replace('"', "")
    for end in range(len(key), 0, -1):
        if key[end : end + 1] in ("", ".") and (names := _named_by(model, families, key[:end])):
            return names, key[end + 1 :] or None
    name = key.partition(".")[0]
    hint = Suggestions(model.places).hint(name)
    raise ModelError(f"the design names '{name}', which is not a component", hint=hint)


def _entries(model: Model, pairs: Iterable[tuple[list[str], str | None, Any, str]]) -> dict[str, dict[str, Any]]:
    entries: dict[str, dict[str, Any]] = {}
    for names, part, value, key in pairs:
        for name in names:
            component, holder = model.components[model.places[name]], entries.setdefault(name, {})
            is_option = any(option.name == part for option in component.options if part != "strategy")
            if part is not None and (is_option or part not in ("strategy", "units", *chosen_fields(component))):
                holder = holder.setdefault("options", {})
            fields = deepcopy(dict(value)) if isinstance(value, Mapping) and part is None else {part or "units": value}
            if not isinstance(holder, dict) or holder.keys() & fields.keys():
                raise ModelError(f"the design gives '{key}' twice")
            holder.update(fields)
    return entries


def _by_component(model: Model, pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    """What the pairs say of each component. What is said of one member overrides what is said of its family."""
    families = Families(model.places)
    split = [(*_split_key(model, families, str(key)), value, str(key)) for key, value in pairs]
    entries = _entries(model, (entry for entry in split if len(entry[0]) > 1))
    for name, own in _entries(model, (entry for entry in split if len(entry[0]) == 1)).items():
        overridden = ("units", "options") if own.keys() & {"units", "options"} else ()
        entries[name] = {key: value for key, value in entries.get(name, {}).items() if key not in overridden} | own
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
    return tuple(
        read_filling(model, component, entry, guess_options) for component, entry in zip(model.components, listed)
    )


def design_to_dict(model: Model, design: Design) -> dict[str, dict[str, Any]]:
    """The design as results store it, which `read_design` takes back."""
    described: dict[str, dict[str, Any]] = {}
    for component, filling in zip(model.components, design):
        entry = described[component.name] = {"units": filling.units}
        fitted = [option for option, count in zip(component.options, filling.counts) if count]
        if component.has_options:
            entry["options"] = {option.name: count for option, count in zip(component.options, filling.counts) if count}
        if component.has_options or component.options[0].strategy != "active":
            waiting = "warm" if any(option.strategy == "warm" for option in fitted) else "cold"
            entry["strategy"] = waiting if filling.cold else "active"
        if filling.chosen is not None:
            entry |= {option.choice.field: float(filling.chosen) for option in fitted if option.choice}
    return described
