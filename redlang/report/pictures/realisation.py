"""Finds a network whose routes from one end to the other are given paths, with each component on one link.

One more link, from end to end, closes every path into a cycle. Sums of those cycles give a spanning tree's links and,
for each other link, the tree links on its cycle. What is left is to shape the tree so that each such set is a chain.
"""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ...model import Link, Network

Ends = dict[int, tuple[int, int]]

_RETURN = -1
_MOST_TRIES = 20_000


def _chains(paths: Iterable[frozenset[int]]) -> dict[int, frozenset[int]]:
    """For each link outside a spanning tree, the tree links that join its ends: Gauss-Jordan elimination on cycles."""
    cycles: dict[int, frozenset[int]] = {}
    for path in sorted(paths, key=lambda path: (len(path), sorted(path))):
        cycle = path | {_RETURN}
        for link in cycle & cycles.keys():
            cycle ^= cycles[link]
        if cycle:
            link = min(cycle)
            cycles = {other: known ^ cycle if link in known else known for other, known in cycles.items()}
            cycles[link] = cycle
    return {link: cycle - {link} for link, cycle in cycles.items()}


def _loose_ends(chain: frozenset[int], tree: Ends) -> list[int]:
    """Links of a tree form one chain just when two nodes meet an odd number of them."""
    meetings = Counter(node for link in chain & tree.keys() for node in tree[link])
    return [node for node, count in meetings.items() if count % 2]


def _grown(tree: Ends, link: int) -> Iterator[Ends]:
    """Every tree that gives `tree` when the link shrinks to a point: the link splits one of its nodes in two."""
    new = len(tree) + 1
    for node in range(new):
        movable = [other for other, ends in tree.items() if node in ends][1:]
        for count in range(len(movable) + 1):
            for moved in itertools.combinations(movable, count):
                yield tree | {other: (sum(tree[other]) - node, new) for other in moved} | {link: (node, new)}


def _tree(chains: Sequence[frozenset[int]]) -> Ends | None:
    """A tree in which each chain is one, by backtracking. Shrinking a link keeps chains, so every stage has them."""
    # Links that share a cycle follow one another, so that a wrong turn shows soon.
    links: list[int] = []
    while left := [chain for chain in chains if not chain <= set(links)]:
        links += sorted(min(left, key=lambda chain: (chain.isdisjoint(links), len(chain - set(links)))) - set(links))
    stages: list[Iterator[Ends]] = [iter([{}])]
    for _ in range(_MOST_TRIES):
        if (tree := next(stages[-1], None)) is None:
            stages.pop()
            if not stages:
                break
        elif all(len(_loose_ends(chain, tree)) <= 2 for chain in chains):
            if len(tree) == len(links):
                return tree
            stages.append(_grown(tree, links[len(tree)]))
    return None


def _routes(network: Network) -> Iterator[frozenset[int]]:
    import networkx

    graph = networkx.MultiDiGraph()
    for link in network.links:
        ways = [(link.tail, link.head), (link.head, link.tail)][: 1 + link.two_way]
        graph.add_edges_from((*way, link.component, {}) for way in ways)
    for route in networkx.all_simple_edge_paths(graph, *network.terminals):
        yield frozenset(component for _, _, component in route)


def _steps(path: frozenset[int], ends: Ends, node: int) -> Iterator[tuple[int, int]]:
    """Each link of the path, and the node from which the path takes it."""
    left = set(path)
    while (link := next((link for link in left if node in ends[link]), None)) is not None:
        yield link, node
        left.remove(link)
        node = sum(ends[link]) - node


def network_with(paths: frozenset[frozenset[int]]) -> Network | None:
    """A network with exactly these minimal paths, if a short search finds one. Links are one-way only if need be."""
    chains = _chains(paths)
    if not all(chains.values()) or (tree := _tree(list(chains.values()))) is None:
        return None
    ends = tree | {link: (min(loose := _loose_ends(chain, tree)), max(loose)) for link, chain in chains.items()}
    # Either end will do as the start. The one whose links are declared first reads best.
    terminals = ends.pop(_RETURN)
    start, end = sorted(terminals, key=lambda node: min(link for link in ends if node in ends[link]))
    taken = {step for path in paths for step in _steps(path, ends, start)}
    links = []
    for component, (tail, head) in sorted(ends.items()):
        tail, head = (tail, head) if (component, tail) in taken else (head, tail)
        links.append(Link(tail, head, component, (component, head) in taken))
    names = tuple({start: "in", end: "out"}.get(node, "") for node in range(len(tree) + 1))
    directed = Network(names, (None,) * len(names), tuple(links), (start, end))
    for network in (replace(directed, links=tuple(replace(link, two_way=True) for link in links)), directed):
        if Counter(itertools.islice(_routes(network), len(paths) + 1)) == Counter(paths):
            return network
    return None
