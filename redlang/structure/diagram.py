"""The binary decision diagram (BDD): the disjoint-product sum with its common factors shared."""

from typing import NamedTuple

import numpy as np

from ..model import ModelError, caps
from ..runtime.arrays import Floats, Indices, Ints, int64
from ..runtime.jit import inner, tiered

WORKS, FAILS = -1, -2


class Diagram(NamedTuple):
    """A reduced ordered binary decision diagram.

    Level `k` tests component `order[k]` at nodes `first[k]` to `first[k + 1] - 1`; a component that cannot affect the
    system has no level. Node 0 is the root, and edges lead to higher numbers. The last two numbers, `size` and
    `size + 1`, are the outcomes "works" and "fails". So a system that always works has no nodes, and one that always
    fails has a single node, with both edges to "fails".
    """

    order: Ints
    first: Ints
    if_works: Indices
    if_fails: Indices

    @property
    def size(self) -> int:
        """The number of nodes, without the two outcomes."""
        return len(self.if_works)

    @property
    def is_constant(self) -> bool:
        """Whether the system always works, or always fails."""
        return not self.size or bool(self.if_works[0] == self.if_fails[0])

    def node_levels(self) -> Ints:
        """Each node's level; the outcomes lie one past the last."""
        return np.repeat(np.arange(len(self.order) + 1), [*np.diff(self.first), 2])

    def dual(self) -> "Diagram":
        """The system whose paths are this one's cuts."""
        if not self.size:
            return always_failing(0)
        swapped = np.arange(self.size + 2, dtype=np.int32)
        swapped[-2:] = self.size + 1, self.size
        return Diagram(self.order, self.first, swapped[self.if_fails], swapped[self.if_works])

    def survives(self, failed: np.ndarray) -> bool:
        """Whether the system works when exactly the components marked in `failed` have failed."""
        state = failed.astype(np.float64)
        return outcome_probability(self, 1.0 - state, state, np.empty(self.size + 2), True) == 0.0


def always_working() -> Diagram:
    """The diagram of a system that never fails."""
    return Diagram(np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int32))


def always_failing(component: int) -> Diagram:
    """The diagram of a system that never works. Its root must test something, and tests `component`."""
    return Diagram(np.array([component], np.int64), np.arange(2), np.array([2], np.int32), np.array([2], np.int32))


def too_large() -> ModelError:
    """The error for a structure whose diagram passes the limit."""
    return ModelError(
        f"the structure is too entangled: its decision diagram passes the limit of {caps.DIAGRAM_NODES:,} nodes",
        hint="model its parts apart, or leave out its weakest connections; blocks and networks fare better than paths",
    )


@tiered()
def _merge_equal_nodes(first: Ints, children: Indices, renamed: Indices, table: Indices, counts: Ints) -> int:
    """Number the distinct nodes from the bottom up, from 2, leaving their children's numbers in `children`.

    A node that is dropped gets `children[node, 0] = -1`.
    """
    total = 2
    for level in range(len(first) - 2, -1, -1):
        mask = 3
        while mask < 2 * (first[level + 1] - first[level]):
            mask = 2 * mask + 1
        for slot in range(mask + 1):
            table[slot] = -1
        for node in range(first[level + 1] - 1, first[level] - 1, -1):
            for branch in range(2):
                child = children[node, branch]
                children[node, branch] = renamed[child] if child >= 0 else child + 2
            high, low = children[node, 0], children[node, 1]
            slot = ((int64(high) * 2654435761 + int64(low) * 40503) >> 7) & mask
            while table[slot] >= 0 and (children[table[slot], 0] != high or children[table[slot], 1] != low):
                slot = (slot + 1) & mask
            if high == low or table[slot] >= 0:
                renamed[node] = high if high == low else renamed[table[slot]]
                children[node, 0] = -1
            else:
                table[slot], renamed[node] = node, total
                total += 1
                counts[level] += 1
    return total


def reduced(order: Ints, first: Ints, children: Indices) -> Diagram:
    """The diagram of levelled nodes that may repeat each other, all reached from node 0.

    `children[node]` holds where it leads if its component works and if it fails: a later node, `WORKS` or `FAILS`.
    It is used as workspace.
    """
    counts = np.zeros(len(order), np.int64)
    table = np.empty(4 * int(np.diff(first).max(initial=1)) + 4, np.int32)
    renamed = np.empty(len(children), np.int32)
    total = _merge_equal_nodes(first, children, renamed, table, counts)
    if len(children) and renamed[0] == FAILS + 2:
        return always_failing(int(order.max(initial=0)))
    edges = np.int32(total - 1) - children[children[:, 0] >= 0]
    used = counts > 0
    return Diagram(order[used], np.cumsum([0, *counts[used]], dtype=np.int64), edges[:, 0].copy(), edges[:, 1].copy())


@tiered()
def outcome_probability(diagram: Diagram, works: Floats, fails: Floats, value: Floats, of_failure: bool) -> float:
    """The probability that the system fails, or that it works; `value` is left holding it for every node.

    Only products and sums of non-negative numbers are taken, so a tiny probability keeps all its digits.
    """
    order, first, if_works, if_fails = diagram
    value[len(if_works)] = 0.0 if of_failure else 1.0
    value[len(if_works) + 1] = 1.0 if of_failure else 0.0
    for level in range(len(order) - 1, -1, -1):
        up, down = works[order[level]], fails[order[level]]
        for node in range(np.uint32(first[level]), np.uint32(first[level + 1])):
            value[node] = up * value[np.uint32(if_works[node])] + down * value[np.uint32(if_fails[node])]
    return value[0]


def system_odds(diagram: Diagram, works: Floats, fails: Floats) -> tuple[float, float]:
    """The system's reliability and unreliability, each computed directly."""
    value = np.empty(diagram.size + 2)
    return outcome_probability(diagram, works, fails, value, False), outcome_probability(
        diagram, works, fails, value, True
    )


@inner
def differentiate(diagram: Diagram, works: Floats, fails: Floats, value: Floats, mass: Floats, slopes: Floats) -> None:
    """Set the size of each component's Birnbaum importance, from the node values that `outcome_probability` left.

    The system is linear in each component, so the slope gives the exact effect of any change to one of them. The sign
    is dropped: it is positive for every component that cannot help the system by failing.
    """
    order, first, if_works, if_fails = diagram
    for node in range(len(if_works) + 2):
        mass[node] = 0.0
    mass[0] = 1.0
    for level in range(len(order)):
        up, down, slope = works[order[level]], fails[order[level]], 0.0
        for node in range(np.uint32(first[level]), np.uint32(first[level + 1])):
            high, low, reached = np.uint32(if_works[node]), np.uint32(if_fails[node]), mass[node]
            slope += reached * (value[low] - value[high])
            mass[high] += reached * up
            mass[low] += reached * down
        slopes[order[level]] = abs(slope)
