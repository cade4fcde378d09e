"""Finds the rows of a table that no other row beats."""

import numpy as np

from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.jit import tiered

_MOST_COMPARISONS = 300_000_000


@tiered(most_cells=1500)
def _mark_undominated(keys: Floats, kept: Ints, keep: Flags) -> None:
    """`keys` is sorted by its first column. Dropping rows is optional, so past a budget of work the rest are kept."""
    count = comparisons = 0
    for row in range(len(keys)):
        beaten_by = -1
        if comparisons < _MOST_COMPARISONS:
            for index in range(count - 1, -1, -1):
                comparisons += 1
                rival, column = kept[index], 1
                while column < keys.shape[1] and keys[rival, column] <= keys[row, column]:
                    column += 1
                if column == keys.shape[1]:
                    beaten_by = index
                    break
        if beaten_by < 0:
            kept[count], keep[row] = row, True
            count += 1
        else:
            # A row that has just won is likely to win again, so it moves towards the front of the scan.
            ahead = (beaten_by + count) // 2
            kept[beaten_by], kept[ahead] = kept[ahead], kept[beaten_by]


def undominated(smaller_is_better: Floats, must_match: Floats) -> Ints:
    """The rows for which no other is as good in every key and equal in `must_match`, ordered by the first key.

    Of rows that are alike in all, the earliest is kept.
    """
    keys = np.hstack([smaller_is_better, must_match, -must_match])
    order = np.lexsort(keys[:, : keys.shape[1] - must_match.shape[1]].T[::-1])
    keep = np.zeros(len(keys), np.bool_)
    _mark_undominated(np.ascontiguousarray(keys[order]), np.empty(len(keys), np.int64), keep)
    return order[keep]
