"""Candidate variable orders for path sets and blocks. A diagram stays small when related components are close."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..model import Blocks
from .gates import uses_of

_PULLS = 40
_MOST_RANKED_AGAIN = 30
Sets = Sequence[Sequence[int]]


class Orders(NamedTuple):
    """Orders that are worked out only when asked for, the likeliest first.

    Those `for_small` diagrams are worth trying while that costs little, and those `for_hard` once the rest are slow.
    """

    usual: Iterator[list[int]]
    for_small: Iterable[list[int]] = ()
    for_hard: Iterable[list[int]] = ()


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


def for_sets(sets: Sets) -> Orders:
    """Orders for a family of paths or cuts."""

    def usual() -> Iterator[list[int]]:
        yield (closing := _closing_sets(sets))
        yield sorted(closing)
        yield _by_place_in_set(sets, closing)
        yield _pulled_together(sets, closing)

    return Orders(usual())


def _depth_first(blocks: Blocks, rank: Callable[[int], int]) -> list[int]:
    """Every component and gate, with each gate's inputs in order of `rank`."""
    seen: dict[int, None] = {}
    pending = [~(len(blocks.gates) - 1)]
    while pending:
        entry = pending.pop()
        if entry < 0 and entry not in seen:
            pending += sorted(blocks.gates[~entry].inputs, key=rank)[::-1]
        seen[entry] = None
    return list(seen)


def _components(entries: list[int]) -> list[int]:
    return [entry for entry in entries if entry >= 0]


def _supports(blocks: Blocks) -> dict[int, int]:
    """The components under each component and gate, as bits."""
    supports: dict[int, int] = {}
    for place, gate in enumerate(blocks.gates):
        under = 0
        for entry in gate.inputs:
            under |= supports[entry] if entry < 0 else supports.setdefault(entry, 1 << entry)
        supports[~place] = under
    return supports


def _nearest_first(blocks: Blocks, supports: dict[int, int]) -> list[int]:
    """Depth first, always into the input that has the fewest components left, and then the most uses."""
    uses, unplaced, order = uses_of(blocks.gates), -1, []

    def distance(entry: int) -> tuple[int, int]:
        return (supports[entry] & unplaced).bit_count(), -uses[entry]

    seen, pending = set(), [[~(len(blocks.gates) - 1)]]
    while pending:
        inputs = pending[-1]
        if not inputs:
            pending.pop()
            continue
        if len(inputs) <= _MOST_RANKED_AGAIN:
            inputs.sort(key=distance, reverse=True)
        if (entry := inputs.pop()) in seen:
            continue
        seen.add(entry)
        if entry < 0:
            pending.append(sorted(blocks.gates[~entry].inputs, key=distance)[::-1])
        else:
            order.append(entry)
            unplaced ^= supports[entry]
    return order


def _pulled_along_wires(blocks: Blocks, entries: list[int]) -> list[int]:
    gates = len(blocks.gates)
    wiring = [[gates + entry for entry in (~place, *gate.inputs)] for place, gate in enumerate(blocks.gates)]
    return [entry - gates for entry in _pulled_together(wiring, [gates + entry for entry in entries]) if entry >= gates]


def for_blocks(blocks: Blocks) -> Orders:
    """Orders for gates that all lie under the last. No one rule suits all fault trees, so these differ widely."""
    supports, written = _supports(blocks), _depth_first(blocks, lambda _: 0)
    nearest = _nearest_first(blocks, supports)

    def for_small() -> Iterator[list[int]]:
        yield _components(written)
        yield from for_sets([members for gate in blocks.gates if (members := _components(list(gate.inputs)))]).usual

    def for_hard() -> Iterator[list[int]]:
        from .cut_width import narrowed

        yield narrowed(blocks, nearest)
        yield _components(_depth_first(blocks, lambda entry: -supports[entry].bit_count()))

    def usual() -> Iterator[list[int]]:
        yield nearest
        yield _pulled_along_wires(blocks, written)

    return Orders(usual(), for_small(), for_hard())
