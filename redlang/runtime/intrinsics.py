"""The two operations that numba's language lacks, as Python runs them. `compilation` has their machine code."""

import ctypes
from collections.abc import Callable
from typing import Any, cast

from . import cache
from .arrays import Floats, Ints
from .jit import Function, Jitted, compiler, once_compiling

_DOUBLES = ctypes.POINTER(ctypes.c_double)
_C_FORMULA = ctypes.CFUNCTYPE(ctypes.c_double, _DOUBLES, _DOUBLES)


class _Intrinsic(Jitted):
    def _new_dispatcher(self) -> Any:
        return compiler().intrinsic_dispatcher(self.function.__name__)


def _intrinsic(function: Function) -> Function:
    return cast(Function, _Intrinsic(function))


class Formula:
    """Generated source that kernels can call by `address` without being recompiled. It is never freed.

    It defines one function `name` of two arrays, which runs as Python until this process uses numba. `address` is that
    of a pointer to the function, so the machine code takes over in every evaluator that already exists.
    """

    def __init__(self, source: str, name: str) -> None:
        namespace: dict[str, Any] = {"__name__": __name__}  # numba imports this module when it loads the cached code
        exec(source, namespace)
        self.function: Callable[[Floats, Floats], float] = namespace[name]
        self._stamp = cache.fingerprint(source)
        # Machine code is linked by symbol, so two functions in one process must not share a name.
        self.function.__qualname__ = f"{name}_{self._stamp}"
        self._uncompiled = _C_FORMULA(self.function)
        self._pointer = ctypes.cast(self._uncompiled, ctypes.c_void_p)
        self.address = ctypes.addressof(self._pointer)
        _formulas[self.address] = self
        once_compiling(self._compile)

    def _compile(self) -> None:
        self._compiled = compiler().formula_callback(self.function, self._stamp)
        self._pointer.value = self._compiled.address


_formulas: dict[int, Formula] = {}


@_intrinsic
def is_raised(flag: Ints) -> bool:
    """Whether `flag[0]` is set. The load is atomic, so the optimiser cannot lift it out of a loop."""
    return bool(flag[0])


@_intrinsic
def call_formula(address: int, works: Floats, fails: Floats) -> float:
    """Call the `Formula` with that address."""
    return _formulas[address].function(works, fails)
