"""Candidate variable orders for path sets and blocks. A diagram stays small when related components are close."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..model import Blocks

_PULLS = 40
Sets = Sequence[Sequence[int]]


def _incidence(sets: Sets) -> tuple[np.ndarray, np.ndarray]:
    members = np.fromiter((member for group in sets for member in group), np.int64)
    return members, np.repeat(np.arange(len(sets)), [len(group) for group in sets])


def _pulled_together(sets: Sets, order: list[int]) -> list[int]:
    """Move each variable to the centre of its sets, repeatedly: FORCE, by Aloul, Markov and Sakallah."""
    members, owners = _incidence(sets)
    sizes, current = np.bincount(owners), np.array(order)
    position = np.zeros(current.max() + 1)
    degree = np.maximum(1, np.bincount(members, minlength=len(position)))
    for _ in range(_PULLS):
        position[current] = np.arange(len(current))
        centres = np.bincount(owners, position[members]) / sizes
        pull = np.bincount(members, centres[owners], len(position)) / degree
        current = current[np.argsort(pull[current], kind="stable")]
    return current.tolist()


def _by_place_in_set(sets: Sets, order: list[int]) -> list[int]:
    """People and programs tend to write a path from the source to the sink."""
    members, _ = _incidence(sets)
    places = np.concatenate([(np.arange(len(group)) + 0.5) / len(group) for group in sets])
    mean = np.bincount(members, places) / np.maximum(1, np.bincount(members))
    return sorted(order, key=mean.__getitem__)


def _closing_sets(sets: Sets) -> list[int]:
    """Always finish the begun set that has the fewest variables left, so that few sets are open at once."""
    sets_of = defaultdict(list)
    for place, group in enumerate(sets):
        for member in group:
            sets_of[member].append(place)
    left = [len(group) for group in sets]
    queue = sorted(
        (1, len(group), min(len(sets_of[member]) for member in group), place) for place, group in enumerate(sets)
    )
    order: dict[int, None] = {}
    while queue and len(order) < len(sets_of):
        fresh = [member for member in sets[heapq.heappop(queue)[-1]] if member not in order]
        for member in sorted(fresh, key=lambda member: len(sets_of[member])):
            order[member] = None
            for place in sets_of[member]:
                left[place] -= 1
                heapq.heappush(queue, (0, left[place], -len(order), place))
    return list(order)


def for_sets(sets: Sets) -> Iterator[list[int]]:
    """Orders for a family of paths or cuts, the likeliest first."""
    closing = _closing_sets(sets)
    yield closing
    yield sorted(closing)
    yield _by_place_in_set(sets, closing)
    yield _pulled_together(sets, closing)


def for_blocks(blocks: Blocks) -> Iterator[list[int]]:
    """Depth first, which keeps a block's components together; then the same pulled towards shared components."""
    depth: list[int] = []
    for gate in blocks.gates:
        depth.append(1 + max((depth[~entry] for entry in gate.inputs if entry < 0), default=0))
    seen: dict[int, None] = {}
    pending = [~place for place in range(len(blocks.gates))]
    while pending:
        entry = pending.pop()
        if entry not in seen and entry < 0:
            # A very deep input goes last, where the steps of its gate need not copy it.
            inputs = sorted(blocks.gates[~entry].inputs, key=lambda inner: inner < 0 and depth[~inner] > 16)
            pending += reversed(inputs)
        seen[entry] = None
    yield [entry for entry in seen if entry >= 0]

    gates = len(blocks.gates)
    wiring = [[gates + entry for entry in (~place, *gate.inputs)] for place, gate in enumerate(blocks.gates)]
    yield [entry - gates for entry in _pulled_together(wiring, [gates + entry for entry in seen]) if entry >= gates]
    leaves = [members for gate in blocks.gates if (members := [entry for entry in gate.inputs if entry >= 0])]
    yield from for_sets(leaves)
