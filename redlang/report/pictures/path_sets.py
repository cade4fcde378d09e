"""Finds the diagram that a list of paths or cuts came from: nested blocks, or else a network such as the bridge."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator

from ...model import Blocks, Cuts, Gate, Network, Paths
from .realisation import network_with

Sets = frozenset[frozenset[int]]

_MOST_SETS, _MOST_MEMBERS = 2000, 60


def _minimal(sets: Iterable[frozenset[int]]) -> Sets:
    kept: list[frozenset[int]] = []
    for members in sorted(set(sets), key=len):
        if not any(smaller <= members for smaller in kept):
            kept.append(members)
    return frozenset(kept)


def _groups(members: Iterable[int], pairs: Iterable[tuple[int, int]]) -> list[frozenset[int]]:
    """The members that the pairs join, directly or not."""
    group_of = {member: frozenset([member]) for member in members}
    for one, other in pairs:
        if other not in group_of[one]:
            joined = group_of[one] | group_of[other]
            group_of.update(dict.fromkeys(joined, joined))
    return sorted(set(group_of.values()), key=min)


def _splits(sets: Sets) -> Iterator[tuple[list[Sets], bool]]:
    """Ways to split the sets into parts with no member in common, and whether a set takes from every part or one."""
    counts = Counter(member for members in sets for member in members)
    together = Counter(pair for members in sets for pair in itertools.combinations(sorted(members), 2))
    yield [frozenset(own for own in sets if own <= group) for group in _groups(counts, together)], False
    # Where sets take from every part in all ways, members of different parts occur independently.
    pairs = itertools.combinations(sorted(counts), 2)
    tied = (pair for pair in pairs if together[pair] * len(sets) != counts[pair[0]] * counts[pair[1]])
    parts = [frozenset(own & group for own in sets) for group in _groups(counts, tied)]
    if math.prod(map(len, parts)) == len(sets):
        yield parts, True


def _nested(sets: Sets, is_paths: bool, gates: list[Gate]) -> int | None:
    """Add gates that name each member once, and return the input that stands for them; None if there are none."""

    def gate(size: int, inputs: list[int]) -> int:
        gates.append(Gate(size if is_paths else len(inputs) - size + 1, tuple(inputs)))
        return ~(len(gates) - 1)

    members, size = sorted(frozenset[int]().union(*sets)), min(map(len, sets))
    if len(members) == 1:
        return members[0]
    if len(sets) == math.comb(len(members), size) and size == max(map(len, sets)):
        return gate(size, members)
    for parts, takes_every_part in _splits(sets):
        if len(parts) > 1:
            inputs = [entry for part in parts if (entry := _nested(part, is_paths, gates)) is not None]
            return gate(len(parts) if takes_every_part else 1, inputs) if len(inputs) == len(parts) else None
    return None


def _paths_of(cuts: Sets) -> Sets:
    """The least sets that meet every cut, by Berge's method; none if there are too many."""
    paths = frozenset([frozenset[int]()])
    for cut in sorted(cuts, key=sorted):
        paths = _minimal(path if path & cut else path | {member} for path in paths for member in cut)
        if len(paths) > _MOST_SETS // 4:
            return frozenset()
    return paths


def _listed(structure: Paths | Cuts) -> Blocks:
    """Paths are series in parallel, and cuts are parallels in series."""
    is_paths, count = isinstance(structure, Paths), len(structure.sets)
    gates = [Gate(len(members) if is_paths else 1, members) for members in structure.sets]
    return Blocks((*gates, Gate(1 if is_paths else count, tuple(~place for place in range(count)))))


def diagram_behind(structure: Paths | Cuts) -> Blocks | Network:
    """A structure that works in just the same states, with each component once if one is found; else the list."""
    is_paths, gates = isinstance(structure, Paths), list[Gate]()
    if len(structure.sets) > _MOST_SETS or len(set().union(*structure.sets)) > _MOST_MEMBERS:
        return _listed(structure)
    sets = _minimal(map(frozenset, structure.sets))
    if (whole := _nested(sets, is_paths, gates)) is not None:
        return Blocks(tuple(gates) or (Gate(1, (whole,)),))
    paths = sets if is_paths else _paths_of(sets)
    return (paths and network_with(paths)) or _listed(structure)
