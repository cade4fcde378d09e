"""Closes ranges: the most units that each component can hold, whatever the others do.

The reasoning is by intervals rounded outwards, so no design that meets the limits is ever cut off.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate

from ..model import Diagnostic, Expression, Model, ModelError, Variable, caps
from .enclosures import ANYTHING, hull, interval_of
from .intervals import Interval
from .quantities import Quantities
from .spans import choice_interval, formulas_of, multiples, option_span, own_span, resource_span, total

OPEN = 10**9
_ROUNDS = 12
_MOST_PROBES = 400
_SLACK = 1e-9
_WORTH_COUPLED_REASONING = 12


class Ranges:
    """For each component, the fewest and most units with each option, narrowed by `close`."""

    def __init__(self, model: Model, quantities: Quantities) -> None:
        self._model, self._quantities = model, quantities
        declared = [[component.unit_range(option) for option in component.options] for component in model.components]
        self.fewest = [[fewest for fewest, _ in ranges] for ranges in declared]
        self.most = [[OPEN if most is None else most for _, most in ranges] for ranges in declared]
        self._rates = [[[float(rate) for rate in usage.rates] for usage in usages] for usages in quantities.usages]
        self._may_be_absent: set[int | None] = set()
        for block in reversed(model.copied_blocks):
            if self.fewest[block][0] == 0 or model.holders.get(block) in self._may_be_absent:
                self._may_be_absent.add(block)

    def _span(self, place: int, column: int, option: int, fewest: int, most: int) -> Interval:
        """A component's part in a column when it holds `fewest` to `most` units of one option."""
        usage, component = self._quantities.usages[place][column], self._model.components[place]
        parts = [option_span(usage, option, fewest, most, choice_interval(component.options[option]))]
        if not component.mixed:
            return total([*parts, own_span(usage, fewest, most)])
        rates, limits, required = self._rates[place][column], self.most[place], self.fewest[place][option]
        others = [other for other in range(len(rates)) if other != option]
        spare = sum(max(0, limits[other]) for other in others)
        shortfall = min(spare, max(0, required - most))
        parts.append(multiples(hull(*((rates[other],) * 2 for other in others)), shortfall, spare))
        parts += [resource_span(usage.formulas[other], 0, max(0, limits[other])) for other in others]
        least, greatest = max(fewest, required), max(most + spare, required)
        for sharing, formula in usage.shared:
            parts.append(resource_span(formula, least if all(sharing) else fewest * sharing[option], greatest))
        return total([*parts, own_span(usage, least, greatest)])

    def span(self, place: int, column: int) -> Interval:
        """A component's part in a column, over all its fillings, in one copy of any block around it."""
        fewest, most, rates = self.fewest[place], self.most[place], self._rates[place][column]
        is_linear = self._quantities.usages[place][column].is_linear
        if self._model.components[place].mixed:
            if is_linear:
                return multiples((min(rates), max(rates)), fewest[0], max(fewest[0], sum(most)))
            # Some option has a unit, unless the component is empty.
            fewest = [min(fewest[0], 1)] * len(most)
        options = [option for option in range(len(most)) if fewest[option] <= most[option]] or [0]
        counts = [(one, fewest[one], max(fewest[one], most[one])) for one in options]
        if is_linear:
            return hull(*(multiples((rates[one],) * 2, low, high) for one, low, high in counts))
        return hull(*(self._span(place, column, *each) for each in counts))

    def _own_span(self, place: int, column: int) -> Interval:
        fewest = min(self.fewest[place])
        return own_span(self._quantities.usages[place][column], fewest, max(fewest, sum(self.most[place])))

    def least_resources(self, place: int, column: int) -> float:
        """A lower bound on the part that copies multiply, which is all but the terms in the number of units."""
        usage, options = self._quantities.usages[place][column], self._model.components[place].options
        if usage.own is None:
            return self.span(place, column)[0]
        most = max(*self.fewest[place], sum(self.most[place]))
        lows = [option_span(usage, one, 0, most, choice_interval(option))[0] for one, option in enumerate(options)]
        return sum(lows) + sum(resource_span(formula, 0, most)[0] for _, formula in usage.shared)

    def copy_rates(self, column: int) -> dict[int, float] | None:
        """For each copied block, the least that one copy uses; None if copies could lower the column."""
        holders = self._model.holders
        least = {place: self.least_resources(place, column) for place in holders}
        if any(amount < 0 for amount in least.values()):
            return None
        rates = dict.fromkeys(self._model.copied_blocks, 0.0)
        for place, amount in least.items():
            rates[holders[place]] += amount
        for block in filter(holders.__contains__, self._model.copied_blocks):
            rates[holders[block]] += rates[block] * self.fewest[block][0]
        return rates

    def lows(self, column: int) -> list[float]:
        """Lower bounds on the components' parts in the system's total. What a block holds is counted once at most."""
        holders = self._model.holders
        if holders and self.copy_rates(column) is None:
            return [-math.inf if place in holders else self.span(place, column)[0] for place in range(len(self.most))]
        return [
            (self._own_span if holders.get(place) in self._may_be_absent else self.span)(place, column)[0]
            for place in range(len(self.most))
        ]

    def _narrow(self, place: int, fits: Callable[[int, int, int], bool]) -> None:
        """Lower each option's most to the largest count that `fits(option, fewest, most)` does not rule out."""
        for option, most in enumerate(self.most[place]):
            fewest = 1 if self._model.components[place].mixed else self.fewest[place][option]
            pending, largest = [(fewest, most)] if fewest <= most else [], min(most, fewest - 1)
            for probes in range(_MOST_PROBES + 1):
                if not pending:
                    break
                low, high = pending.pop()
                if fits(option, low, high):
                    if low == high or probes == _MOST_PROBES or fits(option, high, high):
                        largest = high
                        break
                    middle = min(high - 1, max(low, math.isqrt(max(low, 1) * high)))
                    pending += [(low, middle), (middle + 1, high)]
                largest = pending[-1][1] if pending else fewest - 1
            self.most[place][option] = largest

    def _fits_budget(
        self, place: int, column: int, room: float, per_copy: float, option: int, low: int, high: int
    ) -> bool:
        return not self._span(place, column, option, low, high)[0] + per_copy * low > room

    def _is_counted_while_absent(self, place: int) -> bool:
        """Whether a constraint reads the component's units, which cost nothing if its block has no copies."""
        is_optional = self._model.holders.get(place) in self._may_be_absent
        return is_optional and any(usage.own for usage in self._quantities.usages[place])

    def _close_by_budget(self, column: int, limit: float) -> None:
        lows, copy_rates = self.lows(column), self.copy_rates(column)
        if copy_rates is None:
            return
        before, after = [0.0, *accumulate(lows)], [0.0, *accumulate(reversed(lows))][::-1]
        for place, usages in enumerate(self._quantities.usages):
            others = before[place] + after[place + 1]
            room = limit - others + _SLACK * (abs(limit) + abs(before[place]) + abs(after[place + 1]))
            usage, rates, per_copy = usages[column], self._rates[place][column], copy_rates.get(place, 0.0)
            uses_resources = per_copy or any(rates) or any(usage.formulas) or usage.shared
            if not math.isfinite(room) or (uses_resources and self._is_counted_while_absent(place)):
                continue
            if place not in self._may_be_absent:
                room += per_copy  # The first copy is among the others.
            if usage.is_linear and min(rates) >= 0:
                most = self.most[place]
                for option, rate in enumerate(rates):
                    if rate + per_copy:
                        most[option] = math.floor(max(-1.0, min(most[option], room / (rate + per_copy))))
            else:
                self._narrow(place, partial(self._fits_budget, place, column, room, per_copy))

    def _close_by_couplings(self, headroom: Sequence[float]) -> None:
        budgets, couplings, inputs = self._quantities[:3]
        columns = {variable: len(budgets) + index for index, variable in enumerate(inputs)}
        places, holders = range(len(self.most)), self._model.holders
        spans = {variable: [self.span(place, column) for place in places] for variable, column in columns.items()}
        for variable, column in columns.items():
            if holders and variable.kind == "total":
                for place, low in enumerate(self.lows(column)):
                    spans[variable][place] = (low, ANYTHING[1]) if place in holders else spans[variable][place]

        def fits(place: int, others: dict[Variable, Interval], option: int, fewest: int, most: int) -> bool:
            own = {name: self._span(place, column, option, fewest, most) for name, column in columns.items()}
            totals = {name: _widened(total([others[name], own[name]])) for name in columns}
            excesses = (interval_of(coupling.excess, totals.__getitem__)[0] for coupling in couplings)
            return all(excess <= allowed for excess, allowed in zip(excesses, headroom))

        for place in places:
            if max(self.most[place]) > _WORTH_COUPLED_REASONING and place not in holders:
                others = {name: total(parts[:place] + parts[place + 1 :]) for name, parts in spans.items()}
                self._narrow(place, partial(fits, place, others))
                for name, column in columns.items():
                    spans[name][place] = self.span(place, column)

    def close(self, limits: Sequence[float]) -> None:
        """Narrow every range under `limits`: one for each budget, then each coupling's allowed excess."""
        budgets, couplings, _, usages = self._quantities[:4]
        independent = not couplings and all(
            usage.is_linear and min(rates) >= 0 for row in zip(usages, self._rates) for usage, rates in zip(*row)
        )
        for _ in range(1 if independent else _ROUNDS):
            before = [list(most) for most in self.most]
            for column in range(len(budgets)):
                if limits[column] < math.inf:
                    self._close_by_budget(column, limits[column])
            if couplings:
                self._close_by_couplings(limits[len(budgets) :])
            if before == self.most:
                break

    def open_places(self) -> list[int]:
        """The components that could still hold any number of units."""
        return [place for place, most in enumerate(self.most) if max(most) == OPEN]

    def growth(self, place: int, column: int, option: int) -> float:
        """The least by which the column grows, from as many units of an option as a table holds to countless ones."""
        usage, entry = self._quantities.usages[place][column], self._model.components[place].options[option]
        ends = choice_interval(entry)
        rises = (min(_rise(formula, end) for end in ends) for formula in formulas_of(usage, option))
        return self._rates[place][column][option] * OPEN + sum(rises)


def _rise(formula: Expression, chosen: float) -> float:
    """A steep formula overflows within a table's counts, and is then measured from a smaller one."""
    far, *near = (resource_span(formula, count, count, (chosen, chosen)) for count in (OPEN, caps.UNITS, 100, 2))
    return far[0] - next((high for _, high in near if high < math.inf), math.inf)


def _widened(span: Interval) -> Interval:
    return span[0] - 1e-13 * abs(span[0]), span[1] + 1e-13 * abs(span[1])


def stated_limits(quantities: Quantities) -> list[float]:
    """The limits as the model states them, in the form that `Ranges.close` takes."""
    budgets = [math.inf if budget.limit is None else float(budget.limit) for budget in quantities.budgets]
    return budgets + [0.0] * len(quantities.couplings)


def check_ranges_close(model: Model, quantities: Quantities) -> None:
    """Raise an error for each open range whose units neither a constraint nor a minimised cost counts against.

    That a limit would allow a million units is no error: the table stops where more no longer matter.
    """
    if all(component.redundancy is None or component.redundancy[1] is not None for component in model.components):
        return
    ranges = Ranges(model, quantities)
    ranges.close(stated_limits(quantities))
    unlimited = [
        (place, option)
        for place in ranges.open_places()
        for option, most in enumerate(ranges.most[place])
        if most == OPEN
    ]
    endless = list(unlimited)
    for column in range(len(quantities.budgets) if unlimited else 0):
        copy_rates = ranges.copy_rates(column)
        growth = {(place, option): ranges.growth(place, column, option) for place, option in endless}
        # What one open range frees, another could take without end.
        if copy_rates is not None and not any(amount < -1 for amount in growth.values()):
            unlimited = [entry for entry in unlimited if not growth[entry] + copy_rates.get(entry[0], 0.0) > 0]
    errors = []
    for place in list(dict(unlimited))[:100]:
        component = model.components[place]
        fewest = ranges.fewest[place][0]
        hint = f"end the range, as in {fewest}..{fewest + 5}, or constrain a resource that each of its units uses"
        message = f"nothing limits the number of units of '{component.name}'"
        errors.append(Diagnostic(message, component.redundancy_location, hint))
    if errors:
        raise ModelError.of([*errors, *model.warnings])
