"""Names compiled code by all that went into it, so that an edit to any callee or constant makes a new name."""

import inspect
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .cache import fingerprint

_PACKAGE = __name__.partition(".")[0]


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _values_used(function: FunctionType) -> list[Any]:
    """The globals that it names, and whatever it may read from those that are modules of ours."""
    names = [name for code in _codes(function.__code__) for name in code.co_names]
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    ours = [vars(value) for value in values if isinstance(value, ModuleType) and value.__name__.startswith(_PACKAGE)]
    values += [module[name] for module in ours for name in names if name in module]
    return [*values, *(cell.cell_contents for cell in function.__closure__ or ()), *(function.__defaults__ or ())]


def _described(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, int | float | str | tuple | np.generic):
        return value
    return getattr(value, "__module__", None), getattr(value, "__name__", None), getattr(value, "_fields", None)


def stamp_of(kernel: Callable[..., Any]) -> str:
    """A fingerprint of the bytecode and constants of a function, and of every function of ours that it can reach."""
    reached, parts = [inspect.unwrap(kernel)], []
    for function in reached:
        for code in _codes(function.__code__):
            constants = [constant for constant in code.co_consts if not isinstance(constant, CodeType)]
            parts.append([function.__module__, code.co_qualname, code.co_code, code.co_names, code.co_varnames])
            parts.append(constants)
        values = _values_used(function)
        parts.append([_described(value) for value in values])
        for callee in (inspect.unwrap(value) for value in values if callable(value)):
            is_ours = isinstance(callee, FunctionType) and callee.__module__.startswith((_PACKAGE, kernel.__module__))
            if is_ours and callee not in reached:
                reached.append(callee)
    return fingerprint(parts)
