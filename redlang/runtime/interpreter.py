"""Runs a kernel as plain Python, and undoes the attempt if it takes too long or meets anything unusual.

Python raises where machine code would overflow, divide by zero or leave a function's domain, so those cases end up
compiled. What remains for a kernel's author is to avoid the few operations that differ in silence: a power of a float
other than its square, `~` or `+` on two booleans, and arithmetic in single precision. Arrays must not be written by
another thread during the call, except one named `stop`.
"""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

_CALLS_BETWEEN_CHECKS = 200


class _Allowance(threading.local):
    deadline: float | None = None
    calls = 0


_allowance = _Allowance()


class Interpreted(NamedTuple):
    """Whether the kernel finished, with what answer, and the processor time that it took."""

    finished: bool
    answer: Any
    seconds: float


def is_running() -> bool:
    """Whether this thread is inside `attempt`."""
    return _allowance.deadline is not None


def check_allowance() -> None:
    """Cut this thread's attempt short, if it has one and its time is up."""
    if _allowance.deadline is not None:
        _allowance.calls += 1
        if _allowance.calls % _CALLS_BETWEEN_CHECKS == 0 and time.thread_time() > _allowance.deadline:
            raise TimeoutError


def _arrays_in(named_values: Iterable[tuple[str, Any]]) -> Iterator[np.ndarray]:
    for name, value in named_values:
        if isinstance(value, tuple):
            yield from _arrays_in(zip(getattr(value, "_fields", [name] * len(value)), value))
        elif isinstance(value, np.ndarray) and name != "stop":
            yield value


def _as_numba_returns(answer: Any) -> Any:
    if type(answer) is tuple:
        return tuple(map(_as_numba_returns, answer))
    return answer.item() if isinstance(answer, np.generic) else answer


def attempt(
    function: Callable[..., Any], arguments: tuple, named: Mapping[str, Any], most_cells: int, seconds: float
) -> Interpreted:
    """Call `function` for about `seconds` at most, if its arrays are small. Unless it finishes, they are unchanged."""
    started = time.thread_time()
    arrays = list(_arrays_in([*zip(function.__code__.co_varnames, arguments), *named.items()]))
    if sum(array.size for array in arrays) > most_cells:
        return Interpreted(False, None, 0.0)
    saved = [(array, array.copy()) for array in arrays if array.flags.writeable]
    _allowance.deadline = started + seconds
    try:
        with np.errstate(all="raise", under="ignore"):
            answer = _as_numba_returns(function(*arguments, **named))
        return Interpreted(True, answer, time.thread_time() - started)
    except (TimeoutError, ArithmeticError, ValueError, TypeError):
        for array, before in saved:
            array[...] = before
        return Interpreted(False, None, time.thread_time() - started)
    finally:
        _allowance.deadline = None
