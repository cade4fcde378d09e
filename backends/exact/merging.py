"""Chooses which value vectors to merge. Any choice gives a valid bound, so all of it runs in single precision.

A vector's *height* is how far its least value, over all probes, lies above the cutoff; a probe's is the same over all
vectors. What stays above the cutoff keeps no partial design alive, so a share of each height is *room* for merges.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Floats, Ints, int64
from redlang.runtime.jit import inner, kernel
from redlang.solving.executor import Threads
from redlang.solving.stop import Stop

from .pairing import LARGEST, Pairing, paired
from .singles import Singles, index_of, smallest, weigh

# Heights count in units of about the hazard that matters. What lies at or below the cutoff has this much.
_LEAST_HEIGHT = np.float32(0.2)
_TRIES = 5
# A layer that needs only this share of its vectors is merged again, more finely: in a long chain, small losses add up.
_SPARSE, _REFINEMENTS = 0.1, (1, 5, 25)
_BATCH, _PART = 512, 32
_FAR = np.float32(1000)  # a shift that keeps values from going negative, as `smallest` needs


class _Rated(NamedTuple):
    """Vectors or probes: each with its least value against the other kind, and how much of that it may lose."""

    value: Singles
    room: Singles


class _Candidates(NamedTuple):
    """From the lowest up. `probe` is the one that favours each most, and `leader` the one that it joins, or -1."""

    vectors: Singles
    rated: _Rated
    probe: Ints
    leader: Ints


class _Probes(NamedTuple):
    masses: Singles
    by_node: Singles
    rated: _Rated


class _Leaders(NamedTuple):
    """The merged vectors and their founders' probes, as `[node, leader]`, and the batch that last changed each."""

    vectors: Singles
    masses: Singles
    rated: _Rated
    changed: Ints


@inner
def _rate_merges(
    candidates: _Candidates, index: int, probes: _Probes, leaders: _Leaders, first: int, last: int, work: Singles
) -> None:
    """Set `work[0]` to the share of the room that each merge would use, judging by only two probes."""
    ours, theirs, probe = work[0, : last - first], work[1, : last - first], candidates.probe[index]
    for leader in range(len(ours)):
        ours[leader] = theirs[leader] = 0.0
    for node in range(candidates.vectors.shape[1]):
        value, mass = candidates.vectors[index, node], probes.masses[probe, node]
        values, masses = leaders.vectors[node, first:last], leaders.masses[node, first:last]
        for leader in range(len(ours)):
            drop = values[leader] - value
            drop = drop if drop > 0 else np.float32(0.0)
            ours[leader] += masses[leader] * drop
            theirs[leader] += mass * (values[leader] - drop)
    values, rooms = leaders.rated.value[first:last], leaders.rated.room[first:last]
    for leader in range(len(ours)):
        used = max(ours[leader], values[leader] - theirs[leader]) / rooms[leader]
        ours[leader] = max(used, (probes.rated.value[probe] - theirs[leader]) / probes.rated.room[probe])


@inner
def _room_used(vector: Singles, probes: _Probes, leaders: _Leaders, leader: int, work: Singles) -> float:
    """The share of the room that a merge would use, judging by every probe."""
    values, merge, is_above = work[1, : len(probes.masses)], work[2], True
    for node in range(len(vector)):
        is_above &= vector[node] >= leaders.vectors[node, leader]
        merge[node] = min(vector[node], leaders.vectors[node, leader])
    if is_above:
        return 0.0
    weigh(merge, probes.by_node, values)
    used = (leaders.rated.value[leader] - smallest(values)) / leaders.rated.room[leader]
    for probe in range(len(values)):
        values[probe] = max(
            np.float32(0.0), _FAR + (values[probe] - probes.rated.value[probe]) / probes.rated.room[probe]
        )
    return max(float(used), float(_FAR) - smallest(values))


@inner
def _best_leader(
    candidates: _Candidates,
    index: int,
    probes: _Probes,
    leaders: _Leaders,
    first: int,
    last: int,
    stretch: float,
    work: Singles,
) -> int:
    """The leader in a range that the candidate harms least, or -1 if each would use over `stretch` times its room."""
    _rate_merges(candidates, index, probes, leaders, first, last, work)
    used = work[0, : last - first]
    for _ in range(min(_TRIES, len(used))):
        least = smallest(used)
        if least > stretch:
            break
        best = index_of(used, least)
        if _room_used(candidates.vectors[index], probes, leaders, first + best, work) <= stretch:
            return first + best
        used[best] = np.inf
    return -1


@kernel
def _propose(
    candidates: _Candidates,
    start: int,
    end: int,
    probes: _Probes,
    leaders: _Leaders,
    count: int,
    stretch: float,
    work: Singles,
) -> None:
    """Find leaders for some candidates. It changes no leader, so workers can share a batch."""
    for index in range(start, end):
        candidates.leader[index] = _best_leader(candidates, index, probes, leaders, int64(0), count, stretch, work)


@kernel
def _settle(
    candidates: _Candidates,
    start: int,
    end: int,
    probes: _Probes,
    leaders: _Leaders,
    known: int,
    stretch: float,
    work: Singles,
) -> int:
    """Carry out the merges proposed for a batch, found leaders for the rest, and return the number of leaders."""
    count = known
    for index in range(start, end):
        vector, leader = candidates.vectors[index], candidates.leader[index]
        is_stale = leader >= 0 and leaders.changed[leader] == start
        if leader < 0 or (is_stale and _room_used(vector, probes, leaders, leader, work) > stretch):
            leader = _best_leader(candidates, index, probes, leaders, known * (leader < 0), count, stretch, work)
        if leader < 0:
            leader = min(count, len(leaders.changed) - 1)
            count = leader + 1
            leaders.rated.value[leader], leaders.rated.room[leader] = (
                candidates.rated.value[index],
                candidates.rated.room[index],
            )
            for node in range(len(vector)):
                leaders.masses[node, leader] = probes.masses[candidates.probe[index], node]
        for node in range(len(vector)):
            if vector[node] < leaders.vectors[node, leader]:
                leaders.vectors[node, leader], leaders.changed[leader] = vector[node], start
        candidates.leader[index] = leader
    return count


def _assigned(pairs: Pairing, cutoff: float, most: int, tolerance: float, workers: Threads, stop: Stop) -> Ints:
    """Each vector's leader. The room stretches as the leaders near `most`."""

    def rated(value: Singles) -> _Rated:
        height = np.maximum(value - np.float32(min(cutoff, LARGEST)), 0) + _LEAST_HEIGHT
        return _Rated(value, np.float32(tolerance) * height)

    order, width, room = np.argsort(pairs.vector_value), pairs.vectors.shape[1], min(len(pairs.vectors), most + _BATCH)
    candidates = _Candidates(
        pairs.vectors[order], rated(pairs.vector_value[order]), pairs.favourite[order], np.zeros(len(order), np.int64)
    )
    probes = _Probes(pairs.masses_by_node.T.copy(), pairs.masses_by_node, rated(pairs.mass_value))
    blank = np.full((width, room), np.inf, np.float32)
    leaders = _Leaders(blank, blank.copy(), _Rated(*np.ones((2, room), np.float32)), np.zeros(room, np.int64))
    work, start, count = np.empty((_BATCH // _PART, 3, max(room, width, len(pairs.mass_value))), np.float32), 0, 0
    while start < len(order) and not stop.is_set():
        end, fill = min(len(order), start + min(_BATCH, max(_PART, most // 2), _PART + start // 4)), count / most
        stretch = 1 + 4 * fill**3 / (1 - fill) if fill < 1 else np.inf
        cuts = [*range(start, end, _PART), end]
        tasks = [(candidates, *cut, probes, leaders, count, stretch, own) for cut, own in zip(pairwise(cuts), work)]
        workers.map(lambda task: _propose(*task), tasks)
        start, count = end, _settle(candidates, start, end, probes, leaders, count, stretch, work[0])
    return candidates.leader[np.argsort(order)]


def merged(
    vectors: Floats,
    masses: Floats,
    cutoff: float,
    unit: float,
    most: int,
    tolerance: float,
    workers: Threads,
    stop: Stop,
) -> Floats:
    """About `most` vectors or fewer, with each of the given ones at or above one of them."""
    pairs = paired(masses, vectors, unit, workers)
    for finer in _REFINEMENTS:
        leader = _assigned(pairs, cutoff / unit, most, tolerance / finer, workers, stop)
        if leader.max() >= _SPARSE * min(most, len(vectors)):
            break
    by_leader = np.argsort(leader)
    return np.minimum.reduceat(vectors[by_leader], np.unique(leader[by_leader], return_index=True)[1])
