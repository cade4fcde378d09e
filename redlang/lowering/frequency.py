"""A limit on how often the system fails: each subsystem's frequency, times the chance that it is critical."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model import Blocks, Design, Gate, Model, caps
from ..probability.pools import Pool
from ..probability.scenarios import scenarios_of
from ..probability.system import design_frequency
from ..probability.working import filling_frequency
from ..runtime.arrays import Floats
from ..structure.layers import Layers
from .contents import Contents, TooLargeError


class Frequency(NamedTuple):
    """The system may fail `limit` times an hour. A subsystem fails `by_row[row, scenario]` times."""

    limit: float
    by_row: Floats


def _row_frequencies(model: Model, subsystem: int | Pool, contents: Contents, any_design: Design) -> list[Floats]:
    """A pool or a copied block is scored as a system of its own, a row at a time."""
    scenarios, rows, first = scenarios_of(model), range(len(contents.use)), model.components[min(contents.fillings)]
    if len(contents.fillings) == 1 and model.demand is None:
        (fillings,) = contents.fillings.values()
        return [filling_frequency(first, fillings.at(row), scenarios) for row in rows]
    if len(rows) * len(any_design) > caps.FREQUENCY_FILLINGS:
        message = f"under a limit on failure_frequency, the part around '{first.name}' has too many designs to score"
        message += f"; the limit is {caps.FREQUENCY_FILLINGS // len(any_design):,} in a model of this size"
        raise TooLargeError(message, first.location, "end its ranges sooner, or leave the limit out of the search")
    alone = subsystem.structure if isinstance(subsystem, Pool) else Blocks((Gate(1, (subsystem,)),))
    system, design, found = replace(model, structure=alone), list(any_design), []
    for row in rows:
        for place, fillings in contents.fillings.items():
            design[place] = fillings.at(row)
        found.append(design_frequency(system, tuple(design), scenarios))
    return found


def frequency_limit(model: Model, subsystems: Sequence[int | Pool], contents: Sequence[Contents]) -> Frequency | None:
    """The model's limit, if it has one, for tables with these contents."""
    if model.most_frequency is None:
        return None
    held = {place: fillings.at(0) for own in contents for place, fillings in own.fillings.items()}
    any_design = tuple(held[place] for place in range(len(held)))
    by_row = [row for each, own in zip(subsystems, contents) for row in _row_frequencies(model, each, own, any_design)]
    return Frequency(float(model.most_frequency), np.array(by_row))


def has_room_for_pairs(layers: Layers | None, scenarios: int) -> bool:
    """Whether `critical_chances` fits in memory."""
    return layers is not None and int(np.diff(layers.first).max()) ** 2 * scenarios <= caps.TABLE_CELLS


def critical_chances(layers: Layers, works: Floats, fails: Floats) -> Floats:
    """`[subsystem, scenario]`, as the odds are: the chance that the system works with it and fails without it.

    This is Birnbaum's importance as a sum of products, with no differences. So where `works` and `fails` are both lower
    bounds, it is one too. `apart[a, b]` is the chance that position `a` of a layer leads to working and `b` to failing.
    """
    spans = [slice(start, end) for start, end in zip(layers.first, layers.first[1:-1])]
    levels = [(place, layers.if_works[span], layers.if_fails[span]) for place, span in zip(layers.order, spans)]
    reached = [np.zeros((width, works.shape[1])) for width in np.diff(layers.first)]
    reached[0][0] = 1.0
    for (place, up, down), mass, following in zip(levels, reached, reached[1:]):
        np.add.at(following, up, mass * works[place])
        np.add.at(following, down, mass * fails[place])
    apart, chances = np.zeros((2, 2, works.shape[1])), np.zeros(works.shape)
    apart[0, 1] = 1.0
    for (place, up, down), mass in reversed(list(zip(levels, reached))):
        chances[place] = (mass * apart[up, down]).sum(axis=0)
        apart = works[place] * apart[up[:, None], up] + fails[place] * apart[down[:, None], down]
    return chances
