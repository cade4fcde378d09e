"""What the rows of a subsystem's table hold and use, and which of them are worth keeping."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..model import Component, Filling, ModelError, caps
from ..runtime.arrays import Flags, Floats, Ints
from .dominance import undominated


class TooLargeError(ModelError):
    """The tables would pass a limit. A ceiling on cost may yet bring them within it."""


def too_many_rows(component: Component, what: str = "'{}' can be filled") -> TooLargeError:
    """The error for a table past the limits."""
    message = f"{what.format(component.name)} in too many ways (the limit is {caps.TABLE_ROWS:,} table rows)"
    hint = "end ranges sooner, give fewer options, or leave out 'mixed'"
    return TooLargeError(message, component.redundancy_location or component.location, hint)


class Fillings(NamedTuple):
    """One component's part in each row: `counts[row, option]`, and whether spares wait."""

    counts: Ints
    cold: Flags

    def at(self, row: int) -> Filling:
        """The filling of one row."""
        return Filling(tuple(self.counts[row].tolist()), bool(self.cold[row]))


class Contents(NamedTuple):
    """`use[row, column]`, all the units that each row holds, and the fillings of the components, by their places."""

    use: Floats
    units: Ints
    fillings: Mapping[int, Fillings]

    def take(self, rows: np.ndarray) -> "Contents":
        """Some of the rows."""
        fillings = {place: Fillings(counts[rows], cold[rows]) for place, (counts, cold) in self.fillings.items()}
        return Contents(self.use[rows], self.units[rows], fillings)


def side_by_side(parts: Sequence[Contents], picks: Sequence[Ints]) -> Contents:
    """Rows that each hold one row of every part."""
    taken = [part.take(rows) for part, rows in zip(parts, picks)]
    return Contents(
        np.sum([part.use for part in taken], axis=0),
        np.sum([part.units for part in taken], axis=0),
        {place: each for part in taken for place, each in part.fillings.items()},
    )


class Table(NamedTuple):
    """A subsystem's rows, with `works[row, scenario]` and `fails[row, scenario]`."""

    contents: Contents
    works: Floats
    fails: Floats

    def take(self, rows: np.ndarray) -> "Table":
        """Some of the rows."""
        return Table(self.contents.take(rows), self.works[rows], self.fails[rows])


class Room(NamedTuple):
    """How much of each budget a part of the system may use. Its other columns are read by coupled constraints.

    Under a limit on the frequency no row beats another, since a more reliable subsystem may fail more often.
    """

    budgets: Floats
    prunes: bool = True

    def holds(self, use: Floats) -> Flags:
        """Which rows fit."""
        return np.asarray((use[..., : len(self.budgets)] <= self.budgets).all(axis=-1))

    def fitting(self, use: Floats, units: Ints) -> Ints:
        """The rows that fit, fewest units first. If none does, one is kept, so that no table is empty."""
        rows = np.flatnonzero(self.holds(use))
        return rows[np.argsort(units[rows], kind="stable")] if len(rows) else np.zeros(1, np.int64)

    def pareto_rows(self, use: Floats, units: Ints, risks: Floats) -> Ints:
        """The rows that fit and that no other beats, given `risks[row, k]` that are each the better for being lower.

        A row is dropped only for one that is as good in every risk, takes no more of any budget, and is equal in every
        other column. That holds under `>=` and `==` too, because those are budgets on the negated amount.
        """
        rows, linear = self.fitting(use, units), len(self.budgets)
        use, risks = use[rows], risks[rows]
        if not self.prunes:
            return rows[np.argsort(risks[:, -1], kind="stable")]
        return rows[
            undominated(np.concatenate([risks[:, -1:], use[:, :linear], risks[:, :-1]], axis=1), use[:, linear:])
        ]
