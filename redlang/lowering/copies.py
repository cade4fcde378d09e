"""A copied block's table: each count of copies of each design in the block's own Pareto table."""

from collections.abc import Mapping

import numpy as np

from ..model import caps
from ..probability.units import SMALLEST, Odds
from ..probability.voting import voting
from ..runtime.arrays import Floats, Ints
from . import modules
from .contents import Contents, Room, Table, side_by_side, too_many_rows
from .fillings import Candidates

_TOO_MANY = "the copied block '{}' can be designed"


def multiplied(block: Candidates, one: Contents, rows: Ints, copies: Ints) -> Contents:
    """The block with `copies` of each of some `rows` of one copy. `Amounts` says which columns copies multiply."""
    own, inside = block.contents(copies[:, None], np.zeros(len(rows), np.bool_)), one.take(rows)
    marks = block.amounts.multiplied
    use = inside.use * np.where(marks, copies[:, None], 1)
    if use.shape != own.use.shape:
        use = use[:, marks] + use[:, ~marks]
    return Contents(own.use + use, np.maximum(copies, 1) * inside.units + copies, {**inside.fillings, **own.fillings})


def copy_counts(block: Candidates, rows: int, cells_per_row: int) -> range:
    """The numbers of copies to tabulate. Raises `TooLargeError` if there are too many with that many rows of one."""
    counts = block.counts.total
    if rows * len(counts) > caps.TABLE_CANDIDATES or rows * len(counts) * cells_per_row > caps.TABLE_CELLS:
        raise too_many_rows(block.component, _TOO_MANY)
    return counts


def _one_copy(block: Candidates, members: Mapping[int, Table], room: Room, stop: Ints | None) -> Table:
    assert block.component.assembly
    tables = {}
    for index, (place, (contents, works, fails)) in enumerate(members.items()):
        # Rows are compared only if they match in the columns past the budgets, so row numbers there keep them all.
        numbers = np.outer(np.arange(len(fails)), np.arange(0 if room.prunes else len(members)) == index)
        tables[place] = modules.Table(works, fails, np.hstack([contents.use, numbers]))
    module = modules.module_table(block.component.assembly.structure, tables, room.budgets, stop=stop)
    if module is None:
        raise too_many_rows(block.component, _TOO_MANY)
    picks = module.member_rows(np.arange(len(module)))
    return Table(side_by_side([members[place].contents for place in picks], list(picks.values())), *module.table[:2])


def copies_table(block: Candidates, members: Mapping[int, Table], inner_room: Room, stop: Ints | None = None) -> Table:
    """The table of a copied block, from those of its members.

    More copies of a design are never the worse for its being more reliable, nor the dearer for its being cheaper. So
    only the Pareto table of one copy is needed.
    """
    one = _one_copy(block, members, inner_room, stop)
    counts = copy_counts(block, len(one.fails), one.fails.shape[1] + len(one.contents.fillings))
    needs = np.array([block.component.options[0].need_of(count) for count in counts])
    index, rows = np.divmod(np.arange(len(counts) * len(one.fails)), len(one.fails))
    copies, single = index + counts.start, Odds(one.works[rows], one.fails[rows])
    contents, (works, fails) = (
        multiplied(block, one.contents, rows, copies),
        voting(single, copies[:, None], needs[index, None]),
    )
    never_zero: Floats = np.where(single.fails > 0, np.maximum(fails, SMALLEST), fails)
    kept = block.room.pareto_rows(contents.use, contents.units, never_zero)
    if len(kept) > caps.TABLE_ROWS:
        raise too_many_rows(block.component, _TOO_MANY)
    return Table(contents, works, never_zero).take(kept[::-1])
