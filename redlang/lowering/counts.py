"""The unit counts to tabulate. A long range stops where more units no longer matter.

A subsystem's unreliability moves the system's by no more than it moves itself. So once a ladder is within `d` of the
floor that it falls towards, taking the further units out of any design costs at most `d` for each copy of it.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ..model import Model, Option, caps
from ..probability.repair import is_chain
from ..probability.scenario_set import Scenarios
from ..probability.subsystems import ladder, limiting_unreliability
from ..probability.system import structure_odds
from ..probability.units import SMALLEST
from ..runtime.arrays import Floats
from .contents import TooLargeError
from .enclosures import slope_of
from .extremes import copies_ladder, extreme_odds, least_unreliability, longest_ladder, standby_modes
from .quantities import Quantities
from .ranges import Ranges
from .spans import never_falls

_SHORT_LADDER = 64
# The share of the objective that all the cuts together may cost: a tenth of the tolerance on a target.
_NEGLIGIBLE = 1e-13


class Counts(NamedTuple):
    """The counts of each option of a component, and of all together."""

    by_option: list[range]
    total: range


def most_copies(model: Model, most: Callable[[int], int]) -> list[int]:
    """The most times that each component can occur, given the `most` copies of each block."""
    within: dict[int | None, int] = {None: 1}
    for place in reversed(model.copied_blocks):
        within[place] = within[model.holders.get(place)] * most(place)
    return [within[model.holders.get(place)] for place in range(len(model.components))]


class Cutter:
    """Finds each component's counts within closed `ranges`."""

    def __init__(self, model: Model, scenarios: Scenarios, quantities: Quantities, ranges: Ranges) -> None:
        self._model, self._scenarios, self._quantities, self._ranges = model, scenarios, quantities, ranges
        self._cases = scenarios.cases
        # The ranges are closed, so what holds of a whole column is worked out once.
        self._copy_rates, self._least_total = cache(ranges.copy_rates), cache(lambda column: sum(ranges.lows(column)))

    @cached_property
    def _least_unreliability(self) -> float:
        return least_unreliability(self._model, self._scenarios, self._ranges.fewest, self._ranges.most)

    @cached_property
    def _copies(self) -> list[int]:
        return most_copies(self._model, lambda block: min(caps.UNITS, max(1, self._ranges.most[block][0])))

    @cached_property
    def _harmless_columns(self) -> set[int]:
        """The columns in which using less can break no limit: the budgets, and inputs that no coupling falls with."""
        budgets, couplings, inputs = self._quantities[:3]
        columns = {variable: len(budgets) + index for index, variable in enumerate(inputs)}
        spans = {variable: (self._least_total(column), math.inf) for variable, column in columns.items()}
        return set(range(len(budgets))) | {
            column
            for variable, column in columns.items()
            if all(slope_of(coupling.excess, spans.__getitem__, variable)[0] >= 0 for coupling in couplings)
        }

    def _only_costs(self, place: int, option: int, fewest: int, most: int) -> bool:
        """Whether taking one of the option's units away can never break a limit, or raise the cost."""
        for column, usage in enumerate(self._quantities.usages[place]):
            is_copied = place in self._model.holders or self._model.components[place].assembly
            if usage.is_linear and not usage.rates[option] and not is_copied:
                continue
            if column not in self._harmless_columns or not never_falls(usage, option, fewest, most):
                return False
            if is_copied and self._copy_rates(column) is None:
                return False
        return True

    def _negligible(self, place: int, option: int) -> float:
        """How much unreliability may be given up at one option of one component."""
        model, matters = self._model, self._least_unreliability
        if model.most_frequency is not None:
            return 0.0
        if model.minimize is not None:
            column = len(self._quantities.budgets) - 1
            target, usage = float(model.target or 1), self._quantities.usages[place][column]
            if model.failure_price:
                least_cost = self._least_total(column) + float(self._quantities.fixed_cost)
                matters = min(target, matters + least_cost / float(model.failure_price)) if least_cost >= 0 else 0.0
            elif (
                usage.rates[option] > 0
                or self._ranges.growth(place, column, option) > 0
                or self._has_dear_copies(place)
            ):
                matters = target  # The units cost something, so only the target could call for them.
        return (
            _NEGLIGIBLE * matters / (len(model.components) * len(model.components[place].options) * self._copies[place])
        )

    def _has_dear_copies(self, place: int) -> bool:
        return (self._copy_rates(len(self._quantities.budgets) - 1) or {}).get(place, 0.0) > 0

    def _passing_all(self, option: Option) -> Option | None:
        """The option as one that works only while it passes the highest demand, if that can be stated."""
        demand = self._model.demand
        if demand is None or not option.capacity:
            return option
        need = max(option.need, math.ceil(demand.levels[-1] / option.capacity))
        return replace(option, need=need) if need <= caps.NEED and not is_chain(option, False) else None

    def _excess(self, place: int, index: int) -> Callable[[int], Floats] | None:
        """For a number of units, `[mode, n]`: how far the mean unreliability lies above its floor up to there."""
        model, cases, ranges = self._model, self._cases, self._ranges
        component = model.components[place]
        option = self._passing_all(component.options[index])
        if option is None or option.quorum or option.choice or (component.assembly and model.demand):
            return None
        if component.assembly:
            worst = structure_odds(component.assembly, extreme_odds(model, cases, ranges.fewest, ranges.most, False))
            return lambda most: cases.shares[None] @ copies_ladder(option, worst, range(most + 1)).fails
        floors = {cold: limiting_unreliability(option, cold, cases)[:, None] for cold in standby_modes(option)}
        return lambda most: np.array(
            [
                cases.shares @ np.maximum(ladder(component, option, cold, cases, most).fails - floor * (1 + 4e-16), 0.0)
                for cold, floor in floors.items()
            ]
        )

    def _last_useful_count(self, place: int, option: int, fewest: int, most: int) -> int:
        entry = self._model.components[place].options[option]
        need, reach, last_probe = entry.need, _SHORT_LADDER // 4, min(most, longest_ladder(entry))
        if (excess := self._excess(place, option)) is None:
            return most
        negligible = max(self._negligible(place, option), SMALLEST)
        while reach < last_probe:
            reach = min(2 * reach, last_probe)
            spent = excess(reach).max(axis=0)[need:] <= negligible
            if spent.any():
                last = min(most, max(fewest, need + int(spent.argmax())))
                return last if self._only_costs(place, option, last, most) else most
        return most

    def counts(self, place: int, beyond: int = 0) -> Counts:
        """A component's counts. Where a limit ends them, they go on for `beyond` more.

        Raises `TooLargeError` if more units would fit and matter than a table can hold.
        """
        component, fewest, most = (
            self._model.components[place],
            self._ranges.fewest[place],
            list(self._ranges.most[place]),
        )
        declared = [component.unit_range(option)[1] for option in component.options]
        for index in range(len(most)):
            most[index] += beyond * (most[index] != declared[index])
            if most[index] > _SHORT_LADDER:
                most[index] = self._last_useful_count(place, index, fewest[index], most[index])
        if max(most) > caps.UNITS:
            message = f"more than {caps.UNITS:,} units of '{component.name}' would fit, which is the limit"
            hint = f"end its range, as in {fewest[0]}..{fewest[0] + 9}"
            raise TooLargeError(message, component.redundancy_location, hint)
        if all(high < low for low, high in zip(fewest, most)):
            most[0] = fewest[0]  # No filling fits; one is kept, so that the table is not empty.
        if not component.mixed:
            counts = [range(low, high + 1) if high >= low else range(0) for low, high in zip(fewest, most)]
            return Counts(counts, range(min(each.start for each in counts if each), max(each.stop for each in counts)))
        total = sum(max(0, high) for high in most)
        return Counts(
            [range(max(0, high) + 1) for high in most], range(fewest[0], min(total, declared[0] or total) + 1)
        )
