"""Between the rows of the subsystems' tables and the fillings that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model import Design, Model
from ..probability.scenarios import scenarios_of
from ..probability.subsystems import filling_odds
from ..runtime.arrays import Floats, Ints
from .amounts import Scale
from .contents import Contents
from .problem import Tables
from .quantities import Quantities


@dataclass(frozen=True)
class Meaning:
    """The `contents` of each subsystem's rows in `tables`."""

    model: Model
    quantities: Quantities
    scales: Sequence[Scale]
    contents: Sequence[Contents]
    tables: Tables

    def expand(self, rows: Ints) -> Design:
        """What the rows hold. Continuous choices are left open."""
        own_rows = zip(self.contents, (rows - self.tables.first[:-1]).tolist())
        held = {place: fillings.at(row) for contents, row in own_rows for place, fillings in contents.fillings.items()}
        return tuple(held[place] for place in range(len(held)))

    def _use(self, place: int, design: Design, copies: int) -> Floats:
        usages, filling = self.quantities.usages[place], design[place]
        once = [usage._replace(own=None).at(filling) for usage in usages]
        amounts = [usage.at(filling) + (copies - 1) * amount for usage, amount in zip(usages, once)]
        return np.array([float(amount * scale.factor) for amount, scale in zip(amounts, self.scales)])

    def _nearest_row(self, subsystem: int, design: Design, copies: Sequence[int]) -> int:
        (use, _, fillings), model, linear = self.contents[subsystem], self.model, len(self.quantities.budgets)
        same = np.ones(len(use), np.bool_)
        for place, (counts, cold) in fillings.items():
            same &= (counts == design[place].counts).all(axis=1) & (cold == design[place].cold)
        if same.any():
            return int(same.argmax())
        amounts = np.sum([self._use(place, design, copies[place]) for place in fillings], axis=0)
        over = (use - amounts) / (abs(amounts) + 1)
        excess = np.maximum(over[:, :linear], 0).sum(axis=1) + abs(over[:, linear:]).sum(axis=1)
        fails = self.tables.fails[self.tables.first[subsystem] : self.tables.first[subsystem + 1]]
        if len(fillings) > 1 or model.demand:
            return int(np.lexsort((fails, excess > 1e-12))[0])
        place, scenarios = min(fillings), scenarios_of(model)
        own = scenarios.weights @ filling_odds(model.components[place], design[place], scenarios).fails
        is_worse = fails > own * (1 + 1e-12)
        return int(np.lexsort((np.where(is_worse, fails, -fails), is_worse, excess > 1e-12))[0])

    def locate(self, design: Design) -> Ints:
        """The rows of a design, or of the nearest that the tables hold."""
        copies = self.model.copies(design)
        own_rows = [self._nearest_row(index, design, copies) for index in range(len(self.contents))]
        return self.tables.first[:-1] + np.array(own_rows, np.int64)
