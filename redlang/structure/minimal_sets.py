"""Minimal cuts and paths, read from the diagram only as far as they are asked for.

They describe only a coherent system, in which no failure helps: call `coherence.require_coherent` first.
"""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from ..model import caps
from ..runtime.arrays import Floats
from ..runtime.jit import tiered
from .diagram import Diagram

_MOST_STEPS = 2_000_000
_IMPOSSIBLE = 1e6  # the surprise of a failure that cannot happen: large, but still ordered


class TooManyError(Exception):
    """Listing the sets would take too long."""


@tiered()
def _least_surprise(diagram: Diagram, surprise: Floats, least: Floats) -> None:
    """For each node, the least total surprise of failures that lead from it to "fails"."""
    for level in range(len(diagram.order) - 1, -1, -1):
        for node in range(diagram.first[level], diagram.first[level + 1]):
            least[node] = min(
                least[diagram.if_works[node]], surprise[diagram.order[level]] + least[diagram.if_fails[node]]
            )


def _unwound(chain: tuple | None) -> tuple[int, ...]:
    members = []
    while chain:
        member, chain = chain
        members.append(member)
    return tuple(sorted(members))


def likeliest_cuts(diagram: Diagram, fails: Floats, most_steps: int = _MOST_STEPS) -> Iterator[tuple[int, ...]]:
    """Minimal cuts in order of falling probability, by best-first search. Raises `TooManyError` after `most_steps`.

    A partial cut carries, for each member, the node it would have reached had that member worked. If one of those
    meets the cut's own node, the member makes no difference and nothing further on is minimal.
    """
    with np.errstate(divide="ignore"):
        surprise = np.minimum(-np.log(fails), _IMPOSSIBLE)
    size = diagram.size
    least = np.zeros(size + 2)
    least[size] = np.inf
    _least_surprise(diagram, surprise, least)
    level_of, if_works, if_fails = diagram.node_levels().data, diagram.if_works.data, diagram.if_fails.data
    order, costs, ahead, age = diagram.order.tolist(), surprise.tolist(), least.data, itertools.count(0, -1)
    queue: list[tuple[float, int, float, int, set[int], tuple | None]] = [(0.0, 0, 0.0, 0, set(), None)]
    for _ in range(most_steps):
        if not queue:
            return
        _, _, spent, node, shadows, chain = heapq.heappop(queue)
        level, caught_up = level_of[node], set()
        for shadow in shadows:
            while level_of[shadow] < level:
                shadow = if_works[shadow]
            caught_up.add(shadow)
        caught_up.discard(size)
        if node in caught_up or node == size:
            continue
        if node == size + 1:
            yield _unwound(chain)
            continue
        high, low, component = if_works[node], if_fails[node], order[level]
        # Rounded, so that sums which differ only by rounding tie, and the newest of them is followed to its end.
        if high != size:
            heapq.heappush(queue, (round(spent + ahead[high], 9), next(age), spent, high, caught_up, chain))
        after = {if_fails[shadow] if level_of[shadow] == level else shadow for shadow in caught_up} | {high}
        spent += costs[component]
        heapq.heappush(queue, (round(spent + ahead[low], 9), next(age), spent, low, after, (component, chain)))
    raise TooManyError


def minimal_cuts(diagram: Diagram) -> list[tuple[int, ...]]:
    """All minimal cuts, shortest first. Raises `TooManyError`."""
    cuts = list(
        itertools.islice(likeliest_cuts(diagram, np.ones(diagram.order.max(initial=0) + 1)), caps.LISTED_SETS + 1)
    )
    if len(cuts) > caps.LISTED_SETS:
        raise TooManyError
    return sorted(cuts, key=lambda cut: (len(cut), cut))


def minimal_paths(diagram: Diagram) -> list[tuple[int, ...]]:
    """All minimal paths, shortest first. Raises `TooManyError`."""
    return minimal_cuts(diagram.dual())
