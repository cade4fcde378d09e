"""Finds backends through their entry points, ours exactly like anyone's, and loads each only when it is asked for."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from ..model import ModelError
from ..model.diagnostics import did_you_mean
from .contract import Backend, BackendError

DEFAULT_SOLVER = "auto"


@cache
def _entries() -> dict[str, list[EntryPoint]]:
    found: dict[str, list[EntryPoint]] = {}
    for entry in entry_points(group="redlang.backends"):
        found.setdefault(entry.name, []).append(entry)
    return found


def names() -> list[str]:
    """The names of the installed backends."""
    return sorted(_entries())


def _check_exists(name: str) -> None:
    if name not in _entries():
        hint = did_you_mean(str(name), names()) or f"the solvers are {', '.join(names())}"
        raise BackendError(f"there is no solver '{name}'", hint=hint)


def listed(solvers: Sequence[str]) -> list[str]:
    """The installed backends that a list names, or a text with commas between them."""
    given = solvers.split(",") if isinstance(solvers, str) else solvers
    chosen = list(dict.fromkeys(str(name).strip() for name in given if str(name).strip()))
    for name in chosen or [""]:
        _check_exists(name)
    return chosen


def load(name: str) -> Backend:
    """A new instance of the named backend."""
    _check_exists(name)
    # A plug-in cannot take over the name of a backend that ships with redlang.
    entry = min(_entries()[name], key=lambda entry: (not entry.value.startswith("redlang."), entry.value))
    try:
        backend = entry.load()()
    except (Exception, SystemExit) as error:
        message = f"solver '{name}' ({entry.value}) cannot be loaded: {type(error).__name__}: {error}"
        raise BackendError(message, hint="reinstall or remove its package; the other solvers still work") from error
    if not isinstance(backend, Backend):
        raise BackendError(f"solver '{name}' ({entry.value}) is not a subclass of redlang.plugin.Backend")
    return backend


def working() -> Iterator[tuple[str, Backend]]:
    """Every backend that loads."""
    for name in names():
        try:
            yield name, load(name)
        except BackendError:
            continue


def read_options(name: str, backend: Backend, given: Mapping[str, Any]) -> dict[str, Any]:
    """All the backend's options, with `given` checked and in place of the defaults."""
    declared = {option.name: option for option in backend.options}
    values = {option.name: option.default for option in backend.options}
    for key, value in given.items():
        if key not in declared:
            hint = did_you_mean(str(key), declared) or f"its options are: {', '.join(declared) or 'none'}"
            raise ModelError(f"solver '{name}' has no option '{key}'", hint=hint)
        option = declared[key]
        try:
            if option.choices and str(value) not in option.choices:
                raise ValueError(f"one of {', '.join(option.choices)}")
            values[key] = option.parse(str(value))
        except ValueError as error:
            raise ModelError(
                f"'{value}' is not a value for option '{key}' of '{name}'", hint=f"expected {error}"
            ) from None
    return values
