"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood), whose whole state is one array cell.

Each task owns its state, so a seed gives the same stream on any worker.
"""

import hashlib

import numpy as np

from .arrays import Ints, wrapping_product, wrapping_sum
from .jit import inner


def stream(*seed: int) -> Ints:
    """A generator state that depends on every part of `seed`."""
    return np.frombuffer(hashlib.sha256(repr(seed).encode()).digest(), "<i8", count=1).astype(np.int64)


@inner
def uniform(state: Ints) -> float:
    """A number in [0, 1)."""
    mixed = wrapping_sum(np.uint64(state[0]), np.uint64(0x9E3779B97F4A7C15))
    state[0] = np.int64(mixed)
    mixed = wrapping_product(mixed ^ (mixed >> np.uint64(30)), np.uint64(0xBF58476D1CE4E5B9))
    mixed = wrapping_product(mixed ^ (mixed >> np.uint64(27)), np.uint64(0x94D049BB133111EB))
    return float((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inner
def below(state: Ints, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(state) * count)
