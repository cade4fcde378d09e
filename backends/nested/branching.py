"""Splits the allowed rows in two, where the relaxation mixes designs that lie far apart."""

import numpy as np

from redlang.runtime.arrays import Flags

from .forest import Forest
from .multipliers import Dual


def _cut(forest: Forest, allowed: Flags, dual: Dual) -> tuple[int, int] | None:
    """A leaf, and a row of it with allowed rows both before it and from it on."""
    mixed = np.flatnonzero(dual.shares > 1e-9)
    rows, shares = np.array([dual.designs[index].rows for index in mixed]), dual.shares[mixed]
    best, cut = 0.0, None
    for one in range(len(mixed)):
        for two in range(one):
            apart = abs(forest.use[rows[one]] - forest.use[rows[two]]) @ dual.bound.weights[:-1]
            middle = (rows[one] + rows[two] + 1) // 2
            below = shares @ (rows < middle)
            score = apart * np.sqrt(abs(below * (1 - below))) * (allowed[rows[one]] & allowed[rows[two]])
            if score[leaf := int(score.argmax())] > best:
                best, cut = score[leaf], (leaf, int(middle[leaf]))
    if cut is not None:
        return cut
    counts = np.add.reduceat(allowed, forest.first[:-1], dtype=np.int64)
    leaf = int(counts.argmax())
    own = forest.first[leaf] + np.flatnonzero(allowed[slice(*forest.first[leaf : leaf + 2])])
    return (leaf, int(own[len(own) // 2])) if len(own) > 1 else None


def halves(forest: Forest, allowed: Flags, dual: Dual) -> list[Flags]:
    """Two sets of rows that share out the allowed designs; none if there is only one design."""
    if (cut := _cut(forest, allowed, dual)) is None:
        return []
    (leaf, row), lower, upper = cut, allowed.copy(), allowed.copy()
    lower[row : forest.first[leaf + 1]] = upper[forest.first[leaf] : row] = False
    return [lower, upper]
