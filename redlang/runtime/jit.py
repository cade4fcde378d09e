"""The decorators for code that numba compiles. numba itself is imported only once something has to run compiled.

Kernels release the GIL, so worker threads really run in parallel. They are built without numba's reference counting,
which would make two threads fight over the counter of every shared array; in return they cannot allocate, and take
their workspace from the caller.
"""

import os
import sys
from collections.abc import Callable
from functools import cached_property, update_wrapper
from types import ModuleType
from typing import Any, TypeVar, cast

from . import cache, interpreter
from .clock import standing_still
from .stamps import stamp_of

Function = TypeVar("Function", bound=Callable[..., Any])

# How long a tiered kernel may run as Python, in all: about what loading its machine code from the cache would take.
_SECONDS_BEFORE_NUMBA, _SECONDS_AFTER_NUMBA = 0.25, 0.02
# With REDLANG_COMPILE=always, small models exercise the machine code too.
_ALWAYS_COMPILE = os.environ.get("REDLANG_COMPILE") == "always"

_waiting_for_numba: list[Callable[[], None]] = []


def _next_waiting() -> Callable[[], None] | None:
    try:
        return _waiting_for_numba.pop()
    except IndexError:
        return None


def compiler() -> ModuleType:
    """The module that drives numba, imported at the first call."""
    with standing_still():
        from . import compilation

        while (action := _next_waiting()) is not None:
            action()
    return compilation


def once_compiling(action: Callable[[], None]) -> None:
    """Do `action` as soon as this process uses numba, which may be now or never."""
    _waiting_for_numba.append(action)
    if "numba" in sys.modules:
        compiler()


class Jitted:
    """A function that kernels call as machine code, and Python calls as it is written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        interpreter.check_allowance()
        return self.function(*arguments, **named)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def _new_dispatcher(self) -> Any:
        return compiler().inner_dispatcher(self.function)

    @property
    def dispatcher(self) -> Any:
        """numba's version of the function."""
        # A lock here could deadlock with numba's own. Of two threads that race, both keep the first one's.
        return vars(self).get("_dispatcher") or vars(self).setdefault("_dispatcher", self._new_dispatcher())

    @property
    def _numba_type_(self) -> Any:
        """Lets a plug-in's own compiled code call this before any of ours has run."""
        return compiler().type_of(self)


class _Kernel(Jitted):
    def __init__(self, function: Callable[..., Any], most_cells: int | None = None) -> None:
        super().__init__(function)
        self._most_cells = None if _ALWAYS_COMPILE else most_cells
        self._seconds_as_python = 0.0

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if interpreter.is_running():
            return super().__call__(*arguments, **named)
        if (most_cells := self._most_cells) is not None and (seconds := self._seconds_left()) > 0:
            trial = interpreter.attempt(self.function, arguments, named, most_cells, seconds)
            self._seconds_as_python += trial.seconds
            if trial.finished:
                return trial.answer
        self._most_cells = None
        return self.dispatcher(*arguments, **named)

    def _seconds_left(self) -> float:
        """Cached machine code is used at once if numba is loaded, and soon if it is not."""
        if "numba" in sys.modules:
            return 0.0 if self._was_compiled_before else _SECONDS_AFTER_NUMBA - self._seconds_as_python
        return (_SECONDS_AFTER_NUMBA if self._was_compiled_before else _SECONDS_BEFORE_NUMBA) - self._seconds_as_python

    @cached_property
    def _stamp(self) -> str:
        return stamp_of(self.function)

    @cached_property
    def _was_compiled_before(self) -> bool:
        return cache.load(self._stamp) is not None

    def _new_dispatcher(self) -> Any:
        return compiler().kernel_dispatcher(self.function, self._stamp)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    return cast(Function, _Kernel(function))


def tiered(most_cells: int = 30_000) -> Callable[[Function], Function]:
    """A `kernel` that runs as Python until compiling it would pay, which spares small models seconds of waiting.

    It and its callees must give the same results either way; `interpreter` says what that takes.

    Args:
        most_cells: It is compiled as soon as its arrays hold more than this together. A loop that calls no `inner`
            function cannot be cut short, so choose a size at which such loops take only milliseconds.
    """

    def decorate(function: Function) -> Function:
        return cast(Function, _Kernel(function, most_cells))

    return decorate


def inner(function: Function) -> Function:
    """Compile a function for kernels to call. Called from Python, it runs as Python."""
    return cast(Function, Jitted(function))
