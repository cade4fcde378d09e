"""Drops the value vectors that are best for no partial design, judging by the range of each state's probability.

Scenarios keep about their own weights whatever the design. So of two vectors that are each lower in some scenarios, one
is mostly lower in sum for every partial design, and the other can go without the loss that a merge would bring.
"""

import numpy as np

from redlang.runtime.arrays import Floats

from .reduced_problem import ReducedProblem

# Each side of the comparison is a sum of products with no subtraction, and errs by far less than this.
_ROUNDING = 1e-9
_MOST_RIVALS = 6


def mass_ranges(reduced: ReducedProblem) -> list[Floats]:
    """For the layer before each level, the least and the most probability that each state can have."""
    ranges = [np.vstack([reduced.root, reduced.root])]
    for level in reduced.levels[:-1]:
        before, after = ranges[-1].reshape(2, level.scenarios, -1), np.zeros((level.width, level.scenarios, 2))
        for edges, chances in ((level.if_works, level.works), (level.if_fails, level.fails)):
            ends = np.array([chances.min(axis=0), chances.max(axis=0)])[..., None]
            moved = np.where(level.if_works == level.if_fails, 0.5, ends) * before
            np.add.at(after, edges, moved.T)
        ranges.append(np.minimum(after.T, reduced.root.reshape(level.scenarios, -1)[:, :1]).reshape(2, -1))
    return ranges


def possibly_best(vectors: Floats, least: Floats, most: Floats) -> Floats:
    """The vectors, but for some that a kept one beats for all masses between `least` and `most`."""
    vectors = vectors[np.argsort(vectors @ (least + most))]
    for rival in range(_MOST_RIVALS):
        if rival + 1 >= len(vectors):
            break
        above = vectors[rival + 1 :] - vectors[rival]
        is_beaten = np.maximum(above, 0) @ least * (1 - _ROUNDING) >= np.maximum(-above, 0) @ most
        vectors = vectors[np.append(np.ones(rival + 1, np.bool_), ~is_beaten)]
    return vectors
