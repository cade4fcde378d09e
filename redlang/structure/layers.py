"""The diagram with no edge that skips a level, so that a partial design is one vector of probabilities."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Indices, Ints
from .diagram import Diagram

_MOST_POSITIONS = 20_000_000


class Layers(NamedTuple):
    """Layer `k` holds what can remain of the system once components `order[:k]` are decided.

    Its positions are `first[k]` to `first[k + 1] - 1`, and the last two are always "works" and "fails". Edges give a
    place within the next layer. The system starts at place 0 of layer 0, and the last layer has only the outcomes.
    Every component has a level: those that cannot affect the system come last.
    """

    order: Ints
    first: Ints
    if_works: Indices
    if_fails: Indices


def layers_of(diagram: Diagram, components: int) -> Layers | None:
    """The diagram's layers, or None if they would not fit in memory."""
    order = np.concatenate([diagram.order, np.setdiff1d(np.arange(components), diagram.order)])
    live = np.unique([0, diagram.size, diagram.size + 1]).astype(np.int32)
    first, if_works, if_fails = [0], [], []
    for level in range(components):
        first.append(first[-1] + len(live))
        if first[-1] > _MOST_POSITIONS:
            return None
        # The level's own nodes have the lowest numbers of all that are live.
        start, end = diagram.first[level : level + 2] if level < len(diagram.order) else (0, 0)
        high, low = (np.concatenate([edges[start:end], live[end - start :]]) for edges in diagram[2:])
        live = np.union1d(high, low)
        if_works.append(live.searchsorted(high))
        if_fails.append(live.searchsorted(low))
    edges = (np.concatenate(side).astype(np.int32) for side in (if_works, if_fails))
    return Layers(order, np.array([*first, first[-1] + 2], np.int64), *edges)
