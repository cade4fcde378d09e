"""Narrows a set of cells, and splits it in two where its relaxation blends most."""

import numpy as np

from ...runtime.arrays import Flags, Floats
from .cells import Cells, Space


def within_budgets(space: Space, cells: Cells) -> Cells | None:
    """Without the cells that break a budget whatever the others are; None if no design is left."""
    while len(cells.starts) == space.problem.size:
        least = cells.lowest(cells.least)
        totals = least.sum(axis=0) - least[cells.owner] + cells.least
        # Amounts that a choice moves are not whole numbers, so their sums are rounded.
        rounding = 1e-13 * (abs(least).sum(axis=0) + abs(cells.least)) * space.is_moved
        fits = (totals - rounding <= space.budget).all(axis=1)
        if fits.all():
            return cells if space.may_keep_couplings(cells) else None
        cells = cells.take(fits)
    return None


def is_one_row_each(cells: Cells) -> bool:
    """Whether every subsystem's cells are of one row."""
    return np.count_nonzero(np.diff(cells.row)) + 1 == len(cells.starts)


def _side(cells: Cells, keys: Floats, shares: Floats, weights: Floats) -> Flags | None:
    """Mark one side of the mean of `keys`, in the subsystem where they spread most about it."""
    means = cells.totals(keys * shares)
    is_spread = np.maximum.reduceat(np.where(shares > 0, keys, -np.inf), cells.starts) > cells.lowest(
        np.where(shares > 0, keys, np.inf)
    )
    if not is_spread.any():
        return None
    spreads = cells.totals(abs(keys - means[cells.owner]) * shares)
    subsystem = np.where(is_spread, spreads * weights, -1.0).argmax()
    own = cells.owner == subsystem
    blended = keys[own & (shares > 0)]
    return own & (keys > np.clip(means[subsystem], blended.min(), np.nextafter(blended.max(), -np.inf)))


def halves(space: Space, cells: Cells, shares: Floats) -> list[Cells]:
    """Two sets that hold every design between them, the likelier last; none if each subsystem is down to one value.

    Blended rows are parted first, then rows that are still open, then blended values, and last the widest interval.
    """
    even = 1 / np.bincount(cells.owner)[cells.owner]
    rows, ones = cells.row.astype(np.float64), np.ones(space.problem.size)
    side = _side(cells, rows, shares, ones)
    if side is None:
        side = _side(cells, rows, even, ones)
    if side is None:
        positions = space.positions(cells.row, cells.best)
        widths = np.maximum.reduceat(positions, cells.starts) - cells.lowest(space.positions(cells.row, cells.worst))
        side = _side(cells, positions, 0.9 * shares + 0.1 * even, ones)
        if widths.max() > 0 and (side is None or widths[cells.owner[side.argmax()]] < widths.max() / 1000):
            finer = space.split(cells, cells.owner == widths.argmax(), 2)
            if len(finer.row) > len(cells.row) or side is None:
                cells, shares = finer, 1 / np.bincount(finer.owner)[finer.owner]
                side = _side(cells, space.positions(cells.row, cells.best), shares, widths)
    if side is None:
        return []
    others = cells.owner != cells.owner[side.argmax()]
    return [cells.take(part | others) for part in sorted([~side & ~others, side], key=lambda part: shares @ part)]


def shares_among(cells: Cells, blended: Cells, shares: Floats) -> Floats:
    """The shares of a blend of cells, each given to the nearest of these."""
    among = np.zeros(len(cells.row))
    for owner, row, value, share in zip(blended.owner, blended.row, blended.best, shares):
        own = np.flatnonzero(cells.owner == owner)
        among[own[np.lexsort((abs(cells.best[own] - value), abs(cells.row[own] - row)))[0]]] += share
    return among
