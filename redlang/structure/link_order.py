"""Orders a network's links so that few nodes are half finished at any time."""

from collections import defaultdict
from typing import NamedTuple

from ..model import Link, Network

_GROWTH = 3.2  # about how much one more node on the frontier multiplies the number of states
_BEAM_WORK = 400_000


class _Partial(NamedTuple):
    cost: float
    placed: int
    frontier: tuple[int, ...]
    trail: tuple | None  # the last node placed, and the trail before it


def _neighbours(network: Network) -> dict[int, set[int]]:
    """The adjacency of the nodes that are joined to the terminals, whichever way the links point."""
    adjacent = defaultdict(set)
    for link in network.links:
        if link.tail != link.head:
            adjacent[link.tail].add(link.head)
            adjacent[link.head].add(link.tail)
    return {node: adjacent[node] for node in _breadth_first(adjacent, network.terminals[0])}


def _breadth_first(adjacent: dict[int, set[int]], start: int) -> list[int]:
    found, seen = [start], {start}
    for node in found:
        fresh = sorted(adjacent[node] - seen)
        found += fresh
        seen.update(fresh)
    return found


def _beam_search(adjacent: dict[int, set[int]], starts: list[int], terminals: int, width: int) -> _Partial:
    """Place nodes one at a time, keeping the `width` partial orders with the fewest estimated states."""
    around = {node: sum(1 << other for other in others) for node, others in adjacent.items()}
    beam = [_Partial(0.0, 1 << start, (start,), (start, None)) for start in starts]
    for _ in range(len(adjacent) - 1):
        best: dict[int, tuple[float, _Partial]] = {}
        for partial in beam:
            unplaced = {node: around[node] & ~partial.placed for node in partial.frontier}
            pressing = sorted(partial.frontier, key=lambda node: unplaced[node].bit_count())[:12]
            for node in {other for near in pressing for other in _lowest_bits(unplaced[near])}:
                bit = 1 << node
                placed = partial.placed | bit
                frontier = [near for near in partial.frontier if unplaced[near] != bit]
                frontier += [node] * bool(around[node] & ~placed)
                # A second terminal behind the frontier has to be tracked through it, which multiplies the states.
                states = _GROWTH ** min(len(frontier), 200) * (1 + 2 * ((placed & terminals).bit_count() > 1))
                cost = partial.cost + states
                if placed not in best or cost < best[placed][1].cost:
                    best[placed] = cost + 2 * states, _Partial(cost, placed, tuple(frontier), (node, partial.trail))
        beam = [partial for _, partial in sorted(best.values(), key=lambda entry: entry[0])[:width]]
    return beam[0]


def _lowest_bits(mask: int, most: int = 8) -> list[int]:
    found: list[int] = []
    while mask and len(found) < most:
        lowest = mask & -mask
        found.append(lowest.bit_length() - 1)
        mask ^= lowest
    return found


def _nodes_of(partial: _Partial) -> list[int]:
    nodes, trail = [], partial.trail
    while trail:
        node, trail = trail
        nodes.append(node)
    return nodes[::-1]


def _links_by(network: Network, nodes: list[int], by_later_end: bool) -> list[Link]:
    place = {node: index for index, node in enumerate(nodes)}
    links = [link for link in network.links if link.tail != link.head and link.tail in place]
    return sorted(links, key=lambda link: sorted((place[link.tail], place[link.head]), reverse=by_later_end))


def _estimated_states(links: list[Link], terminals: set[int]) -> float:
    last = {node: index for index, link in enumerate(links) for node in (link.tail, link.head)}
    frontier: set[int] = set()
    met: set[int] = set()
    total = 0.0
    for index, link in enumerate(links):
        met |= {link.tail, link.head} & terminals
        frontier |= {link.tail, link.head}
        frontier -= {node for node in (link.tail, link.head) if last[node] == index}
        total += _GROWTH ** min(len(frontier), 200) * (1 + 2 * (len(met) > 1))
    return total


def ordered_links(network: Network) -> list[Link]:
    """The links that can matter, in the best order found."""
    adjacent = _neighbours(network)
    ends = network.terminals[0], network.terminals[-1]
    sweeps = [_breadth_first(adjacent, end) for end in ends]
    starts = list(dict.fromkeys((*ends, *(sweep[-1] for sweep in sweeps))))
    terminals = set(network.terminals) if len(network.terminals) < len(adjacent) else set()
    marks = sum(1 << terminal for terminal in terminals)

    def best_of(orders: list[list[int]]) -> tuple[float, list[Link]]:
        candidates = [_links_by(network, nodes, by_later_end) for nodes in orders for by_later_end in (True, False)]
        return min(((_estimated_states(links, terminals), links) for links in candidates), key=lambda entry: entry[0])

    orders = [*sweeps, _nodes_of(_beam_search(adjacent, starts, marks, 1))]
    states, links = best_of(orders)
    # Search further only as far as a smaller diagram could repay it.
    width = int(min(states / 4, _BEAM_WORK) / (40 * len(adjacent)))
    if width > 1:
        found = [_nodes_of(_beam_search(adjacent, [start], marks, max(2, width // len(starts)))) for start in starts]
        _, links = best_of([*orders, *found, *(nodes[::-1] for nodes in found)])
    return links
