"""Stands in for numba's cache, which writes beside the source, trusts a damaged file and misses edits to a callee.

This takes private parts of numba. If they change, the code is compiled afresh in each run, and is still right.
"""

import contextlib
import pickle
import sys
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.ccallback import CFunc
from numba.core.compiler import CompileResult

from . import cache


def _described(kind: Any) -> Any:
    """A numba type in full: its text leaves out the names of a named tuple's fields."""
    if isinstance(kind, numba.types.BaseNamedTuple):
        return kind.instance_class.__module__, kind.instance_class.__name__, kind.fields, [*map(_described, kind)]
    return [*map(_described, kind)] if isinstance(kind, numba.types.BaseTuple) else str(kind)


class _PrivateCache(NullCache):
    """`stamp` names the function. An empty entry under that name tells later runs that it has been compiled."""

    def __init__(self, stamp: str, compiler_stamp: str) -> None:
        self._stamp, self._compiler_stamp = stamp, compiler_stamp

    def _key(self, signature: Any, context: Any) -> str:
        toolchain = (sys.version, numba.__version__, np.__version__, context.codegen().magic_tuple())
        arguments = [_described(kind) for kind in getattr(signature, "args", signature)]
        return cache.fingerprint(self._stamp, self._compiler_stamp, arguments, toolchain)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Unlike numba's cache this skips `context.refresh()`: it takes half a second, and only compiling needs it.
        with contextlib.suppress(Exception):
            if stored := cache.load(self._key(signature, context)):
                return CompileResult._rebuild(context, *pickle.loads(stored))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            if not compiled.library.has_dynamic_globals:
                cache.store(self._key(compiled.signature, compiled.target_context), serialize.dumps(compiled._reduce()))
                cache.store(self._stamp, b"")


def attach_cache(compiled: Any, stamp: str, compiler_stamp: str) -> None:
    """Give a dispatcher or a callback our cache. Raises `AttributeError` if it has none to replace."""
    if not isinstance(compiled._cache, NullCache):
        raise AttributeError("numba no longer keeps its cache in `_cache`")
    compiled._cache = _PrivateCache(stamp, compiler_stamp)


def cached_callback(
    function: Callable[..., Any], signature: Any, options: dict[str, Any], stamp: str, compiler_stamp: str
) -> Any:
    """What `numba.cfunc` gives, but by way of our cache."""
    callback = CFunc(function, (signature.args, signature.return_type), locals={}, options=options)
    attach_cache(callback, stamp, compiler_stamp)
    callback.compile()
    return callback
