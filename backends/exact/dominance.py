"""Drops the partial designs that another beats, however both are completed."""

import numpy as np

from redlang.runtime.arrays import Flags, Floats, Ints
from redlang.runtime.jit import kernel

from .levels import Level
from .partial_designs import Partials

_WIDEST_ORDERED_LAYER = 400
_WINDOW = 150


def severity_trees(levels: list[Level], is_coherent: bool) -> list[Ints | None]:
    """For the layer after each level, pairs of a state and a better one, worst first; None where that is too costly.

    One node is better than another if it fails in no case where the other works. In each scenario the pairs form a
    tree, rooted at the best node that can be reached. In a coherent system that is the one reached when everything
    works, and "works" itself is left out until then. Under negation only "works" is sure to be best.
    """
    roots = [0]
    for level in levels:
        roots.append(level.if_works[roots[-1]] if is_coherent else level.width - 2)
    trees: list[Ints | None] = [None] * len(levels)
    no_worse = np.array([[True, True], [False, True]])
    for depth in reversed(range(len(levels))):
        level, root = levels[depth], roots[depth + 1]
        rank = no_worse.sum(axis=0)
        parents = np.where(no_worse & (rank[:, None] < rank), rank[:, None], 0).argmax(axis=0)
        nodes = [node for node in np.argsort(-rank, kind="stable") if node not in (root, level.width - 2)]
        pairs = np.array([nodes, parents[nodes]], np.int64).reshape(2, 1, -1)
        trees[depth] = (pairs + level.width * np.arange(level.scenarios)[:, None]).reshape(2, -1)
        if len(level.if_works) > _WIDEST_ORDERED_LAYER:
            break
        no_worse = no_worse[level.if_works][:, level.if_works] & no_worse[level.if_fails][:, level.if_fails]
    return trees


@kernel
def mark_unbeaten(partials: Partials, tree: Ints, linear: int, keys: Floats, kept: Ints, keep: Flags) -> None:
    """Mark the partial designs that no earlier one, within a window, beats. `keys` starts as a copy of the masses.

    A completion's unreliability is a sum, with weights of zero or more, of the mass in each subtree of `tree`. So one
    beats another if it has no more mass in any subtree, no more of any budget, and equal coupled totals.
    """
    count, totals, states = 0, partials.totals, tree[0]
    for design in range(len(keys)):
        for index in range(len(states)):
            keys[design, tree[1, index]] += keys[design, states[index]]
        beaten_by = -1
        for index in range(count - 1, max(-1, count - 1 - _WINDOW), -1):
            rival, wins = kept[index], True
            for column in range(totals.shape[1]):
                mine, theirs = totals[design, column], totals[rival, column]
                wins &= theirs <= mine if column < linear else theirs == mine
            state = 0
            while wins and state < len(states):
                wins = keys[rival, states[state]] <= keys[design, states[state]]
                state += 1
            if wins:
                beaten_by = index
                break
        if beaten_by < 0:
            kept[count], keep[design] = design, True
            count += 1
        else:
            ahead = (beaten_by + count) // 2
            kept[beaten_by], kept[ahead] = kept[ahead], kept[beaten_by]
