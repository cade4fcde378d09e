"""A network as stars: the links that meet at each node, and the order in which the search takes them."""

import math
from typing import NamedTuple

import numpy as np

from redlang.model import Network
from redlang.plugin import Problem
from redlang.runtime.arrays import Flags, Floats, Ints
from redlang.structure.layers import Layers, layers_of
from redlang.structure.network_sweep import network_diagram

STRENGTHS = 1024
# At the greatest strength a star is taken never to fail. It then has this share of the hazard that matters.
_NEGLIGIBLE = 1e-4
# A layer has a node for each way to join the open stars: up to 116,000 for ten of them.
_MOST_OPEN_STARS = 10


class Stars(NamedTuple):
    """Stars are numbered in the order of the search, which takes the subsystems in `order`. The last is the root.

    `ends[subsystem]` are its two stars, and `strength[row]` is what it adds to each. A star's *strength* is minus the
    logarithm of its chance of being cut off, in whole steps and rounded up, and `hazards[star, strength]` is what it
    then adds to the bound.

    `finished[depth]` is how many stars are finished with that depth, if a new one is and the undecided links still
    connect all the others; or else 0.
    """

    order: Ints
    first: Ints
    ends: Ints
    strength: Ints
    hazards: Floats
    finished: Ints


def is_plain(network: Network, size: int) -> bool:
    """Whether each of the `size` subsystems is just one two-way link, and nothing else in the network can fail."""
    plain = [link for link in network.links if link.two_way and link.tail != link.head]
    needed = [network.components_of(link) for link in plain if link.component is not None]
    return len(needed) == len(network.links) and sorted(needed) == [[place] for place in range(size)]


def _turns(problem: Problem, ends: Ints, network: Network) -> Ints:
    """Each node's turn. Clusters of cheap links come together, from the outskirts in, so that weak cuts show early."""
    tables, linear, nodes = problem.tables, problem.limits.linear, len(network.nodes)
    use = tables.use[:, :linear] @ (1 / problem.limits.size[:linear])
    dearness = np.maximum.reduceat(use, tables.first[:-1]) - np.minimum.reduceat(use, tables.first[:-1])
    nearness = np.zeros((nodes, nodes))
    np.add.at(nearness, tuple(ends.T), (dearness + 1e-9) ** -2)
    nearness += nearness.T
    total = nearness.sum(axis=1) + 1e-300
    root = max(network.terminals, key=lambda node: total[node])
    taken, waiting, pull = [], [node for node in range(nodes) if node != root], np.zeros(nodes)
    while waiting:
        taken.append(max(waiting, key=lambda node: (pull[node] / total[node], -total[node])))
        waiting.remove(taken[-1])
        pull += nearness[taken[-1]]
    return np.argsort([*taken, root])


def _connected_from(ends: Ints, stars: int) -> Flags:
    """For each star, whether the links among it and the later ones connect them all."""
    part, found = np.arange(stars), np.zeros(stars, np.bool_)
    for star in reversed(range(stars)):
        part[np.isin(part, part[ends[ends[:, 0] == star, 1]])] = star
        found[star] = (part[star:] == star).all()
    return found


def stars_of(problem: Problem, network: Network, scale: float) -> Stars:
    """The stars of a plain network, for hazards of about `scale`."""
    tables, nodes, ends = problem.tables, len(network.nodes), np.empty((problem.size, 2), np.int64)
    for link in network.links:
        ends[link.component] = link.tail, link.head
    if "turns" not in problem.memo:
        problem.memo["turns"] = _turns(problem, ends, network)
    turn = problem.memo["turns"]
    ends = np.sort(turn[ends], axis=1)
    order = np.lexsort(ends.T[::-1])
    following = np.append(ends[order[1:], 0], 0)
    finished = np.where((following > ends[order, 0]) & _connected_from(ends, nodes)[following], following, 0)

    step = -math.log(_NEGLIGIBLE * min(1.0, scale)) / (STRENGTHS - 1)
    steps = np.ceil(-np.log(np.maximum(tables.fails, 1e-320)) / step * (1 + 1e-12))
    strength = np.minimum(steps, STRENGTHS - 1).astype(np.int64)
    hazards = -np.log1p(-np.minimum(np.exp(-step * np.arange(STRENGTHS)), 1 - 1e-15))
    hazards[-1] = 0.0
    counts = np.isin(np.arange(nodes), turn[list(network.terminals)])
    counts[-1] = False
    return Stars(order, tables.first, ends, strength, np.outer(counts, hazards), finished)


def layers_by_star(problem: Problem, network: Network, stars: Stars) -> Layers | None:
    """The diagram in the order of the search; None if it may be too wide, or some link cannot matter."""
    if "layers by star" not in problem.memo:
        lower, upper, layers = *stars.ends.T, None
        widest = max(len(set(upper[(lower <= star) & (upper > star)])) for star in range(len(stars.hazards)))
        if widest <= _MOST_OPEN_STARS:
            link_of = {link.component: link for link in network.links}
            diagram = network_diagram(network, [link_of[subsystem] for subsystem in stars.order])
            layers = layers_of(diagram, problem.size) if np.array_equal(diagram.order, stars.order) else None
        problem.memo["layers by star"] = layers
    return problem.memo["layers by star"]
