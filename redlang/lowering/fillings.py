"""One component's table: every way to fill it that could be part of a best design."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np

from ..model import Component, Option, caps
from ..probability.scenario_set import Scenarios
from ..probability.subsystems import builds_from_survivors, can_fail, filling_odds, ladder, survivors
from ..probability.units import SMALLEST
from ..probability.voting import odds_of, together
from ..runtime.arrays import Floats, Ints
from .amounts import Amounts
from .contents import Contents, Fillings, Room, Table, too_many_rows
from .counts import Counts
from .dominance import undominated
from .extremes import at_its_best, standby_modes

_PRUNE_PAST = 300


class Tally(Protocol):
    """What each partial filling of a mixed component achieves."""

    def with_option(self, option: int, most: int, rows: Ints, counts: Ints) -> Self:
        """The tally of `rows`, each with its count, of at most `most`, of one more option."""

    def take(self, rows: np.ndarray) -> Self:
        """The tally of some rows."""

    def risks(self) -> Floats:
        """`[row, k]`: a row that is as low as another in all of these stays as good, whatever is added to both."""


class _Survivors(NamedTuple):
    """`chances[row, case, j]` that `j` units work, counted up to the need."""

    component: Component
    cases: Scenarios
    chances: Floats

    def with_option(self, option: int, most: int, rows: Ints, counts: Ints) -> "_Survivors":
        added = survivors(self.component.options[option], self.cases, most).swapaxes(0, 1)
        return self._replace(chances=together(self.chances[rows], added[counts]))

    def take(self, rows: np.ndarray) -> "_Survivors":
        return self._replace(chances=self.chances[rows])

    def risks(self) -> Floats:
        return self.chances[..., :-1].cumsum(axis=-1).reshape(len(self.chances), -1)


AnyTally = TypeVar("AnyTally", bound=Tally)


def is_ladder(component: Component) -> bool:
    """Whether the rows are the unit counts in order, each as reliable as the last."""
    option = component.options[0]
    return len(component.options) == 1 and option.strategy != "any" and not (option.quorum or component.assembly)


@dataclass(frozen=True)
class Candidates:
    """The fillings open to the component at `place`, with their amounts and the room that the others leave it."""

    place: int
    component: Component
    counts: Counts
    amounts: Amounts
    room: Room

    def contents(self, counts: Ints, cold: np.ndarray) -> Contents:
        """The rows of some fillings."""
        return Contents(self.amounts.of(counts), counts.sum(axis=1), {self.place: Fillings(counts, cold)})

    def ladders(self) -> list[tuple[int, bool, range]]:
        """Each option alone, in each of its strategies, with its counts."""
        return [
            (index, cold, counts)
            for index, (option, allowed) in enumerate(zip(self.component.options, self.counts.by_option))
            if (counts := range(max(allowed.start, self.counts.total.start), min(allowed.stop, self.counts.total.stop)))
            for cold in standby_modes(option)
        ]

    def unmixed(self) -> Contents:
        """The rows of `ladders`, end to end."""
        ladders = self.ladders()
        options, modes, units = np.array([(index, cold, n) for index, cold, counts in ladders for n in counts]).T
        counts = np.zeros((len(units), len(self.component.options)), np.int64)
        counts[np.arange(len(units)), options] = units
        return self.contents(counts, modes * units > 0)

    def _undominated(self, counts: Ints, use: Floats, risks: Floats) -> Ints:
        linear, (fewest, stop) = len(self.room.budgets), (self.counts.total.start, self.counts.total.stop)
        units, shared = counts.sum(axis=1), [counts @ options for options, table in self.amounts.joint if table.any()]
        keys = [risks[:, -1], use[:, :linear], risks[:, :-1]]
        keys += [units] if stop <= sum(allowed.stop - 1 for allowed in self.counts.by_option) else []
        matched = np.column_stack([np.minimum(units, fewest), *shared, use[:, linear:]])
        return undominated(np.column_stack(keys), matched)

    def mixed(self, tally: AnyTally, prunes: bool) -> tuple[Contents, AnyTally]:
        """Add one option at a time, dropping partial fillings that cannot fit or, if it `prunes`, are beaten."""
        total, by_option, linear = self.counts.total, self.amounts.by_option, len(self.room.budgets)
        least_later = [sum((table[:, :linear].min(axis=0) for _, table in self.amounts.joint), np.zeros(linear))]
        for later in by_option[:0:-1]:
            least_later.insert(0, least_later[0] + later[:, :linear].min(axis=0))
        counts, use = np.zeros((1, len(by_option)), np.int64), np.zeros((1, by_option[0].shape[1]))
        for option, added in enumerate(by_option):
            if len(use) * len(added) * max(1, (use.shape[1] + len(by_option)) // 8) > caps.TABLE_CANDIDATES:
                raise too_many_rows(self.component)
            fits = Room(self.room.budgets - least_later[option]).holds(use[:, None] + added)
            old, new = np.nonzero(fits & (counts.sum(axis=1)[:, None] + np.arange(len(added)) < total.stop))
            if not len(old):
                return self.contents(counts[:0], np.zeros(0, np.bool_)), tally
            if len(old) * tally.take(old[:1]).risks().size > caps.TABLE_CELLS:
                raise too_many_rows(self.component)
            counts, use, tally = counts[old], use[old] + added[new], tally.with_option(option, len(added) - 1, old, new)
            counts[:, option] = new
            if prunes and len(use) > _PRUNE_PAST and option < len(by_option) - 1:
                kept = self._undominated(counts, use, tally.risks())
                counts, use, tally = counts[kept], use[kept], tally.take(kept)
        enough = counts.sum(axis=1) >= total.start
        return self.contents(counts[enough], np.zeros(enough.sum(), np.bool_)), tally.take(enough)

    def _mixed_table(self, cases: Scenarios, prunes: bool) -> Table | None:
        component, is_plain = self.component, builds_from_survivors(self.component)
        nothing = _Survivors(component, cases, survivors(component.options[0], cases, 0).swapaxes(0, 1))
        contents, alive = self.mixed(nothing, prunes and is_plain)
        if not len(contents.use):
            return None
        if is_plain:
            return Table(contents, *odds_of(alive.chances))
        fillings = map(contents.fillings[self.place].at, range(len(contents.use)))
        return Table(contents, *np.stack([filling_odds(component, filling, cases) for filling in fillings], axis=1))

    def _unmixed_table(self, cases: Scenarios) -> Table:
        options: list[Option] = [at_its_best(option) for option in self.component.options]
        parts = [
            [side[:, counts.start :].T for side in ladder(self.component, options[index], cold, cases, counts[-1])]
            for index, cold, counts in self.ladders()
        ]
        return Table(self.unmixed(), *map(np.concatenate, zip(*parts)))

    def table(self, cases: Scenarios, keeps_all: bool = False) -> Table:
        """The table, in no set order. With `keeps_all`, no row is dropped for being beaten by another.

        A continuous choice is taken at its most reliable and its cheapest, both at once, which bounds what it can do.
        """
        component = self.component
        keeps_all = keeps_all or not self.room.prunes or any(option.choice for option in component.options)
        is_mixed = component.mixed and len(component.options) > 1
        table = (is_mixed and self._mixed_table(cases, not keeps_all)) or self._unmixed_table(cases)
        if not table.fails.all():
            for row in np.flatnonzero(~table.fails.any(axis=1)).tolist():
                table.fails[row] = SMALLEST * can_fail(component, table.contents.fillings[self.place].at(row), cases)
        if is_ladder(component):
            return table
        use, units, _ = table.contents
        rows = self.room.fitting(use, units) if keeps_all else self.room.pareto_rows(use, units, table.fails)[::-1]
        if len(rows) > caps.TABLE_ROWS:
            raise too_many_rows(component)
        return table.take(rows)
