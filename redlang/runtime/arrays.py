"""Array types and the small array operations that kernels share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .jit import inner

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]

# numba compiles a callee once more for each literal that it is passed. A value wrapped in these is no literal.
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
boolean: Callable[[Any], bool] = np.bool_  # type: ignore[assignment]

# `+` and `*` for hashes. Run as Python, the operators would take an overflow for a fault.
wrapping_sum: Callable[[Any, Any], Any] = np.add
wrapping_product: Callable[[Any, Any], Any] = np.multiply


@inner
def copy(source: np.ndarray, target: np.ndarray) -> None:
    """`target[:] = source`, which numba takes seconds to compile."""
    for index in range(len(source)):
        target[index] = source[index]


@inner
def same(left: np.ndarray, right: np.ndarray) -> bool:
    """Whether two arrays of one length are equal."""
    index = 0
    while index < len(left) and left[index] == right[index]:
        index += 1
    return index == len(left)


@inner
def digest(values: np.ndarray) -> int:
    """A non-negative hash of integers, for open-addressing tables."""
    mixed = int64(0)
    for index in range(len(values)):
        mixed = wrapping_product(wrapping_sum(mixed, values[index]), -7046029254386353131)
        mixed ^= mixed >> 29
    return mixed & 0x7FFFFFFFFFFFFFFF
