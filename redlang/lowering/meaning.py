"""Between the rows of components' tables and the fillings that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model import Design, Filling, Model
from ..probability.subsystems import filling_odds, mission_times
from ..runtime.arrays import Ints
from .amounts import Scale
from .fillings import Table
from .quantities import Quantities


@dataclass(frozen=True)
class Meaning:
    """One table for each component; `first` is where each begins when they are laid end to end."""

    model: Model
    quantities: Quantities
    scales: Sequence[Scale]
    tables: Sequence[Table]
    first: Ints

    def expand(self, rows: Ints) -> Design:
        """What the rows hold."""
        return tuple(table.filling(row) for table, row in zip(self.tables, (rows - self.first[:-1]).tolist()))

    def _nearest_row(self, place: int, filling: Filling) -> int:
        table, component, linear = self.tables[place], self.model.components[place], len(self.quantities.budgets)
        same = (table.counts == filling.counts).all(axis=1) & (table.cold == filling.cold)
        if same.any():
            return int(same.argmax())
        fails = filling_odds(component, filling, mission_times(self.model.mission)).fails[0]
        excess = np.zeros(len(table.fails))
        for column, usage in enumerate(self.quantities.usages[place]):
            amount = float(usage.at(filling) * self.scales[column].factor)
            over = table.use[:, column] - amount
            excess += (np.maximum(over, 0) if column < linear else abs(over)) / (abs(amount) + 1)
        return int(np.lexsort((-table.fails, table.fails > fails * (1 + 1e-12), excess > 1e-12))[0])

    def locate(self, design: Design) -> Ints:
        """The rows of a design, or of the nearest that the tables hold."""
        return self.first[:-1] + np.fromiter(map(self._nearest_row, range(len(design)), design), np.int64)
