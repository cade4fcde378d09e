"""Rules of quadrature. Every weight is positive, so a tiny integral keeps its relative accuracy."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats

_PANEL_NODES = 12
_MOST_HALVINGS = 30
_MOST_PANELS = 2000
# Integrals smaller than this have no digits to compare.
_UNDERFLOW = 1e-290


class Rule(NamedTuple):
    """Where to evaluate a function, and what each value weighs."""

    nodes: Floats
    weights: Floats


def relative_error(found: Floats, reference: Floats) -> float:
    """The largest relative difference between two arrays of non-negative numbers."""
    return float((abs(found - reference) / np.maximum(reference, _UNDERFLOW)).max(initial=0.0))


def _gauss(centres: Floats, couplings: Floats) -> Rule:
    """The Gauss rule of the orthogonal polynomials with this three-term recurrence (Golub and Welsch).

    The weights come from the polynomials' values, since eigenvectors would lose the small ones.
    """
    nodes = np.linalg.eigvalsh(np.diag(centres) + np.diag(couplings, -1))
    before, current, squares = np.zeros_like(nodes), np.ones_like(nodes), np.ones_like(nodes)
    with np.errstate(over="ignore", invalid="ignore"):
        for centre, previous, coupling in zip(centres, [0.0, *couplings], couplings):
            before, current = current, ((nodes - centre) * current - previous * before) / coupling
            squares += current**2
    weights = np.nan_to_num(1 / squares)
    return Rule(nodes.astype(np.float64), weights / (weights.sum() or 1.0))


@lru_cache(maxsize=1024)
def uniform_rule(size: int, points: float = np.inf) -> Rule:
    """The Gauss rule for the mean over the midpoints of `points` equal parts of [0, 1], or over all of it."""
    if points <= size:
        return Rule((np.arange(points) + 0.5) / points, np.full(int(points), 1 / points))
    degrees = np.arange(1.0, size)
    return _gauss(np.full(size, 0.5), degrees * np.sqrt((1 - (degrees / points) ** 2) / (16 * degrees**2 - 4)))


def gauss_rules(fine: Rule, sizes: Sequence[int]) -> Iterator[Rule]:
    """Rules of rising sizes that give polynomials the same mean as `fine` does, by the Lanczos process."""
    basis, centres = [np.sqrt(fine.weights / fine.weights.sum())], []
    couplings: list[float] = []
    for size in range(1, min(sizes[-1], len(fine.nodes) - 1) + 1):
        following = fine.nodes * basis[-1]
        centres.append(following @ basis[-1])
        if size in sizes:
            yield _gauss(np.array(centres), np.array(couplings))
        known = np.array(basis)
        for _ in range(2):
            following -= known @ following @ known
        couplings.append(float(np.linalg.norm(following)))
        if not 0 < couplings[-1] < np.inf:
            return
        basis.append(following / couplings[-1])


def adaptive_rule(function: Callable[[Floats], Floats], edges: Floats, tolerance: float) -> tuple[Rule, Floats]:
    """Gauss-Legendre on each panel between `edges`, halved until its halves agree with it.

    `function` gives `[point, k]` non-negative values, and is called once a round. Returns a rule that integrates all
    `k` to about the relative `tolerance`, and the values at its nodes.
    """
    unit = uniform_rule(_PANEL_NODES)

    def panels(starts: Floats, widths: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        nodes, weights = starts[:, None] + np.outer(widths, unit.nodes), np.outer(widths, unit.weights)
        values = function(nodes.ravel()).reshape(*nodes.shape, -1)
        return nodes, weights, values, np.einsum("pn,pnk->pk", weights, values)

    starts, widths = edges[:-1], np.diff(edges)
    coarse, kept = panels(starts, widths), []
    settled = np.zeros(coarse[-1].shape[1])
    for _ in range(_MOST_HALVINGS):
        starts, widths = np.append(starts, starts + widths / 2), np.tile(widths / 2, 2)
        fine = panels(starts, widths)
        halves = fine[-1].reshape(2, *coarse[-1].shape).sum(axis=0)
        differs = (abs(halves - coarse[-1]) > tolerance * (settled + halves.sum(axis=0)) + _UNDERFLOW).any(axis=1)
        settled += halves[~differs].sum(axis=0)
        unsettled = np.tile(differs, 2)
        kept.append([part[~unsettled] for part in fine])
        starts, widths = starts[unsettled], widths[unsettled]
        coarse = tuple(part[unsettled] for part in fine)
        if not 0 < len(starts) < _MOST_PANELS:
            break
    nodes, weights, values, _ = map(np.concatenate, zip(*kept, coarse))
    return Rule(nodes.ravel(), weights.ravel()), values.reshape(nodes.size, -1)
