"""How redlang compiles with numba.

Kernels release the GIL, so worker threads really run in parallel. They are built without numba's reference counting,
which would make two threads fight over the counter of every shared array; in return they cannot allocate, and take
their workspace from the caller.

numba's own cache writes beside the source, trusts a damaged file, and misses edits to a callee in another module.
`_PrivateCache` stands in for it.
"""

import pickle
import sys
from collections.abc import Callable
from functools import cache as memoize
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.ccallback import CFunc
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.sigutils import normalize_signature

from . import cache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def _home_module(value: object) -> str | None:
    """The module that defines a global which compiled code may depend on."""
    if isinstance(value, Dispatcher):
        return value.py_func.__module__
    if isinstance(value, type) and not issubclass(value, tuple):
        return None
    return getattr(value, "__module__", None) if callable(value) else None


@memoize
def _source(module: str) -> bytes:
    """Read when the module is imported, so that an upgrade under a running process cannot mislabel old code."""
    return Path(sys.modules[module].__file__ or "").read_bytes()


@memoize
def _module_stamp(name: str) -> str:
    """Changes with the module's source, its numeric constants, and those of our modules that it draws on."""
    values = list(vars(sys.modules[name]).values())
    homes = {home for home in map(_home_module, values) if home and home != name and home.startswith("redlang.")}
    constants = [value for value in values if isinstance(value, int | float)]
    return cache.fingerprint(_source(name), constants, [_module_stamp(home) for home in sorted(homes)])


class _PrivateCache(NullCache):
    def __init__(self, identity: Callable[[], object]) -> None:
        self._identity = identity

    def _key(self, signature: Any, context: Any) -> str:
        toolchain = (sys.version, numba.__version__, np.__version__, context.codegen().magic_tuple())
        return cache.fingerprint(self._identity(), str(signature), toolchain, _OPTIONS)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Unlike numba's cache this skips `context.refresh()`: it takes half a second, and only compiling needs it.
        stored = cache.load(self._key(signature, context))
        return CompileResult._rebuild(context, *pickle.loads(stored)) if stored else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            key = self._key(tuple(compiled.signature.args), compiled.target_context)
            cache.store(key, serialize.dumps(compiled._reduce()))


def _dispatcher(function: Function, **options: bool) -> Any:
    _source(function.__module__)
    return numba.njit(**_OPTIONS, **options)(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    dispatcher = _dispatcher(function)
    dispatcher._cache = _PrivateCache(lambda: (function.__qualname__, _module_stamp(function.__module__)))
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only other kernels call; leaving out the Python wrapper saves compile time."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True))


class _CallbackCache(_PrivateCache):
    def _key(self, signature: Any, context: Any) -> str:
        return super()._key("callback", context)


def compile_callback(source: str, name: str, signature: Any) -> Any:
    """Compile generated `source` to a C function, whose `address` kernels can call without being recompiled."""
    namespace: dict[str, Any] = {"__name__": __name__}  # numba imports this module when it loads the cached code
    exec(source, namespace)
    function = namespace[name]
    # Machine code is linked by symbol, so two functions in one process must not share a name.
    function.__qualname__ = f"{name}_{cache.fingerprint(source)}"
    callback = CFunc(
        function, normalize_signature(signature), locals={}, options={"error_model": "numpy", "_nrt": False}
    )
    callback._cache = _CallbackCache(lambda: source)
    callback.compile()
    return callback
