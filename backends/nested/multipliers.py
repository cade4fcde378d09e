"""Finds the Lagrange multipliers with the highest bound, by column generation. Any multipliers give a valid bound."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Floats

from .region import Design, Vertex
from .relaxation import Bound, Relaxation

_MOST_ROUNDS = 200
_MOST_PIVOTS = 200
_KEPT_VERTICES = 12
_LARGEST_EXCESS = 1e3
_LEAST_WEIGHT = 1e-9
# The search ends when it could gain no more than this share of what one leaf uses on average.
_PRECISION = 1e-3


class Dual(NamedTuple):
    """The best bound, its level, the solutions last met, and their shares in the relaxation's optimal mixture."""

    bound: Bound
    level: float
    vertices: Sequence[Vertex]
    shares: Floats


def solve_game(excess: Floats) -> tuple[float, Floats, Floats]:
    """The mixture of rows whose largest entry is least: that entry, the mixture, and the weights that prove it.

    This is the simplex method on the usual linear programme of a matrix game.
    """
    (designs, limits), shift = excess.shape, 1 - excess.min()
    tableau = np.zeros((limits + 1, designs + limits + 1))
    tableau[:-1, :designs], tableau[:-1, designs:-1], tableau[:-1, -1] = excess.T + shift, np.eye(limits), 1.0
    tableau[-1, :designs], basis = -1.0, np.arange(designs, designs + limits)
    for _ in range(_MOST_PIVOTS):
        column = tableau[:, entering := tableau[-1, :-1].argmin()]
        if column[-1] > -1e-13:
            break
        leaving = np.where(column[:-1] > 1e-11, tableau[:-1, -1] / np.maximum(column[:-1], 1e-11), np.inf).argmin()
        pivot_row = tableau[leaving] / column[leaving]
        tableau -= column[:, None] * pivot_row
        tableau[leaving], basis[leaving] = pivot_row, entering
    shares = np.zeros(designs + limits)
    shares[basis] = tableau[:-1, -1] / tableau[-1, -1]
    return 1 / tableau[-1, -1] - shift, shares[:designs], np.maximum(tableau[-1, designs:-1], 0.0)


def _normalised(multipliers: Floats, scale: Floats) -> Floats:
    shares = multipliers * scale
    return np.maximum(shares / shares.sum() if shares.sum() > 0 else 1 / len(scale), _LEAST_WEIGHT) / scale


def best_dual(
    relax: Callable[[Floats], Relaxation],
    offer: Callable[[Design], None],
    room: Floats,
    aim: int,
    start: Floats | None = None,
    known: Sequence[Vertex] = (),
) -> Dual:
    """The best bound on column `aim` of the designs within `room`, which `offer` may shrink.

    If some mixture of the designs met so far fits the room and reaches the bound, no multipliers can do better.
    Otherwise the weights that show there is none are the next to try, halfway from the best so far if that helps.
    """
    vertices, scale = list(known), np.maximum(room[:-1], 1.0)
    multipliers = _normalised(1 / scale, scale) if start is None else start
    best: tuple[float, Bound] | None = None
    last_value, is_halfway = np.inf, False
    for _ in range(_MOST_ROUNDS):
        relaxation = relax(multipliers)
        bound = relaxation.bound(edge := relaxation.critical_edge(room, aim), room)
        if best is None or bound.level(room, aim) > best[0]:
            best = bound.level(room, aim), bound
        for edges in range(max(0, edge), max(0, edge + 1) + 1):
            vertices.append(vertex := relaxation.vertex(edges))
            if vertex.is_real:
                offer(vertex.design)
        wanted = room.copy()
        wanted[aim] = max(0.0, min(best[0], room[aim]))
        sizes = np.append(np.maximum(wanted[:-1], 1.0), max(wanted[-1], 1e-300))
        excess = (
            np.minimum(np.array([vertex.design.totals for vertex in vertices]) - wanted, _LARGEST_EXCESS * sizes)
            / sizes
        )
        value, shares, weights = solve_game(excess)
        is_stuck = value >= last_value * (1 - 1e-6)
        is_precise = value <= _PRECISION / max(100, len(vertices[0].design.rows))
        if len(scale) == 1 or is_precise or (is_stuck and not is_halfway) or best[1].gap(room) < 0:
            break
        multipliers, last_value, is_halfway = _normalised(weights[:-1] / sizes[:-1], sizes[:-1]), value, not is_stuck
        if is_halfway:
            multipliers = (multipliers + _normalised(best[1].weights[:-1], sizes[:-1])) / 2
    assert best is not None
    kept = np.flatnonzero((shares > 0) | (np.arange(len(shares)) >= len(shares) - _KEPT_VERTICES))
    return Dual(best[1], best[0], [vertices[index] for index in kept], shares[kept])
