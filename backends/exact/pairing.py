"""Every mass against every value vector, in single precision. It guides heuristics, and no bound rests on it."""

from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Floats, Ints
from redlang.runtime.jit import kernel
from redlang.solving.executor import Threads

from .singles import Singles, index_of, smallest, weigh

LARGEST, _SMALLEST = 1e9, 1e-12
_TASK_PRODUCTS = 500_000


class Pairing(NamedTuple):
    """Masses and vectors, scaled so that their products count in units, with each one's least product.

    `favourite` is the mass that gives each vector its least.
    """

    masses_by_node: Singles
    vectors: Singles
    mass_value: Singles
    vector_value: Singles
    favourite: Ints


@kernel
def _scale(values: Floats, factors: Floats, scaled: Singles) -> None:
    for row in range(len(values)):
        for node in range(len(factors)):
            scaled[row, node] = max(_SMALLEST, min(values[row, node] * factors[node], LARGEST))


@kernel
def _pair(pairs: Pairing, start: int, end: int, mass_value: Singles, products: Singles) -> None:
    for index in range(start, end):
        weigh(pairs.vectors[index], pairs.masses_by_node, products)
        pairs.vector_value[index] = smallest(products)
        pairs.favourite[index] = index_of(products, pairs.vector_value[index])
        for mass in range(len(products)):
            mass_value[mass] = products[mass] if products[mass] < mass_value[mass] else mass_value[mass]


def paired(masses: Floats, vectors: Floats, unit: float, workers: Threads) -> Pairing:
    """The pairing, for differences of about `unit`."""
    size, scaled = masses.max(axis=0) + 1e-300, np.empty(masses.shape, np.float32)
    _scale(masses, 1 / size, scaled)
    factors, count = np.minimum(size / max(unit, 1e-300), 1e300), len(vectors)
    values = np.full(len(masses), np.inf, np.float32)
    pairs = Pairing(
        scaled.T.copy(),
        np.empty(vectors.shape, np.float32),
        values,
        np.empty(count, np.float32),
        np.empty(count, np.int64),
    )
    step = 1 + _TASK_PRODUCTS // len(masses)

    def pair_from(start: int) -> Singles:
        end, own = min(start + step, count), values.copy()
        _scale(vectors[start:end], factors, pairs.vectors[start:end])
        _pair(pairs, start, end, own, np.empty_like(own))
        return own

    return pairs._replace(mass_value=np.min(workers.map(pair_from, range(0, count, step)), axis=0))
