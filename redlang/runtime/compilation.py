"""Drives numba. Only `jit.compiler` imports this, since importing numba takes longer than solving a small model."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import event
from numba.extending import intrinsic, typeof_impl

from . import cache, clock
from .jit import Jitted

_FORMULA_SIGNATURE = types.float64(types.CPointer(types.float64), types.CPointer(types.float64))
# What numba raises when a private part that we use has moved or changed.
_CHANGED = (ImportError, AttributeError, TypeError)
# The options and the intrinsics here are part of all compiled code.
_OWN_STAMP = cache.fingerprint(Path(__file__).read_bytes())


class _CompileListener(event.Listener):
    def on_start(self, _: Any) -> None:
        clock.preparing.start()
        clock.compiling.start()

    def on_end(self, _: Any) -> None:
        clock.compiling.stop()
        clock.preparing.stop()


def _options(**private: bool) -> dict[str, Any]:
    """Our options, with those of the `private` ones that this numba knows. They only save time."""
    known = {}
    with contextlib.suppress(*_CHANGED):
        from numba.core.cpu import CPUTargetOptions

        known = {name: value for name, value in private.items() if hasattr(CPUTargetOptions, name)}
    return {"error_model": "numpy", **known}


def type_of(function: Jitted, _context: Any = None) -> Any:
    """The type by which compiled code calls one of our functions."""
    return numba.typeof(function.dispatcher)


def inner_dispatcher(function: Callable[..., Any]) -> Any:
    """A function that only compiled code calls; leaving out the Python wrapper saves compile time."""
    return numba.njit(nogil=True, **_options(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True))(function)


def kernel_dispatcher(function: Callable[..., Any], stamp: str) -> Any:
    """A function that Python calls. Its machine code is kept on disk, unless this numba no longer allows that."""
    dispatcher = numba.njit(nogil=True, **_options(_nrt=False, no_cfunc_wrapper=True))(function)
    with contextlib.suppress(*_CHANGED):
        from .code_cache import attach_cache

        attach_cache(dispatcher, stamp, _OWN_STAMP)
    return dispatcher


def formula_callback(function: Callable[..., float], stamp: str) -> Any:
    """`function` compiled to a C function of two arrays, whose `address` is valid while the result is kept."""
    try:
        from .code_cache import cached_callback

        return cached_callback(function, _FORMULA_SIGNATURE, _options(_nrt=False), stamp, _OWN_STAMP)
    except _CHANGED:
        return numba.cfunc(_FORMULA_SIGNATURE, **_options())(function)


def _data(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    return context.make_array(array_type)(context, builder, array).data


@intrinsic
def _load_flag(typing_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = builder.load_atomic(_data(context, builder, flag, arguments[0]), "monotonic", 8)
        return builder.icmp_signed("!=", value, value.type(0))

    return types.boolean(flag), generate


@intrinsic
def _call_through_pointer(typing_context: Any, address: Any, works: Any, fails: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = [_data(context, builder, signature.args[place], arguments[place]) for place in (1, 2)]
        function_type = ir.FunctionType(ir.DoubleType(), [pointer.type for pointer in pointers])
        function = builder.load(builder.inttoptr(arguments[0], function_type.as_pointer().as_pointer()))
        return builder.call(function, pointers)

    return types.float64(address, works, fails), generate


def _is_raised(flag: Any) -> Any:
    return _load_flag(flag)


def _call_formula(address: Any, works: Any, fails: Any) -> Any:
    return _call_through_pointer(address, works, fails)


_INTRINSICS: dict[str, Callable[..., Any]] = {"is_raised": _is_raised, "call_formula": _call_formula}


def intrinsic_dispatcher(name: str) -> Any:
    """The machine code for the function of that name in `intrinsics`."""
    return inner_dispatcher(_INTRINSICS[name])


event.register("numba:compile", _CompileListener())
typeof_impl.register(Jitted, type_of)
# The first dispatcher makes numba's contexts, under two locks that a second thread could take in the other order.
# Making it here keeps every other thread waiting at the import.
numba.njit(_is_raised)
