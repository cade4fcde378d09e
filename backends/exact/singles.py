"""The single-precision loops in which the Lagrangian bound spends its time, written so that they vectorise."""

import numpy as np
from numpy.typing import NDArray

from redlang.runtime.jit import inner

Singles = NDArray[np.float32]


@inner
def smallest(values: Singles) -> float:
    """The least of some values, none negative. Their bits order as they do, and a minimum of integers vectorises."""
    least = np.int32(0x7F800000)
    for index in range(len(values)):
        least = min(least, np.float32(values[index]).view(np.int32))
    return float(np.int32(least).view(np.float32))


@inner
def index_of(values: Singles, value: float) -> int:
    """Where a value first stands."""
    index = 0
    while index + 1 < len(values) and values[index] != value:
        index += 1
    return index


@inner
def weigh(weights: Singles, rows: Singles, total: Singles) -> None:
    """`total[:] = weights @ rows`, four rows at a time so that the total is stored less often."""
    for column in range(len(total)):
        total[column] = 0.0
    rest = len(rows) % 4
    for row in range(rest):
        weight, own = weights[row], rows[row]
        for column in range(len(total)):
            total[column] += weight * own[column]
    for row in range(rest, len(rows), 4):
        a, b, c, d = weights[row], weights[row + 1], weights[row + 2], weights[row + 3]
        one, two, three, four = rows[row], rows[row + 1], rows[row + 2], rows[row + 3]
        for column in range(len(total) if a + b + c + d else 0):
            total[column] += (a * one[column] + b * two[column]) + (c * three[column] + d * four[column])
