"""The two machine operations that numba's language lacks."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

FORMULA_SIGNATURE = types.float64(types.CPointer(types.float64), types.CPointer(types.float64))


def _data(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    return context.make_array(array_type)(context, builder, array).data


def _is_raised(typing_context: Any, flag: Any) -> Any:
    """Whether `flag[0]` is set. The load is atomic, so the optimiser cannot lift it out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = builder.load_atomic(_data(context, builder, flag, arguments[0]), "monotonic", 8)
        return builder.icmp_signed("!=", value, value.type(0))

    return types.boolean(flag), generate


def _call_formula(typing_context: Any, address: Any, works: Any, fails: Any) -> Any:
    """Call the C function at `address`, of `FORMULA_SIGNATURE`, on two arrays."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = [_data(context, builder, signature.args[place], arguments[place]) for place in (1, 2)]
        function_type = ir.FunctionType(ir.DoubleType(), [pointer.type for pointer in pointers])
        return builder.call(builder.inttoptr(arguments[0], function_type.as_pointer()), pointers)

    return types.float64(address, works, fails), generate


is_raised: Callable[..., bool] = intrinsic(_is_raised)
call_formula: Callable[..., float] = intrinsic(_call_formula)
