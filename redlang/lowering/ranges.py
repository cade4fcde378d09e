"""Closes ranges: the most units that each component can hold, whatever the others do.

The reasoning is by intervals rounded outwards, so no design that meets the limits is ever cut off.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate

from ..model import Diagnostic, Expression, Model, ModelError, Number, Variable
from . import intervals
from .intervals import Interval
from .quantities import Quantities, Usage

OPEN = 10**9
_ROUNDS = 12
_MOST_PROBES = 400
_SLACK = 1e-9
_WORTH_COUPLED_REASONING = 12


def interval_of(expression: Expression, lookup: Callable[[Variable], Interval]) -> Interval:
    """Bounds on an expression, given bounds on its variables."""
    if isinstance(expression, Number):
        return (float(expression.value),) * 2
    if isinstance(expression, Variable):
        return lookup(expression)
    operator = intervals.OPERATORS.index(expression.operator)
    result, *others = (interval_of(operand, lookup) for operand in expression.operands)
    if operator >= intervals.NEG:
        return intervals.apply(operator, *result, 0.0, 0.0, False)
    for other in others:
        result = intervals.apply(operator, *result, *other, False)
    return result


def _sum(parts: Sequence[Interval]) -> Interval:
    return sum(part[0] for part in parts), sum(part[1] for part in parts)


def _hull(parts: Sequence[Interval]) -> Interval:
    return min(part[0] for part in parts), max(part[1] for part in parts)


def _scaled(rates: Interval, fewest: int, most: int) -> Interval:
    return min(rates[0] * fewest, rates[0] * most), max(rates[1] * fewest, rates[1] * most)


def _over_counts(formula: Expression | None, fewest: int, most: int, zero_is_free: bool = True) -> Interval:
    if formula is None or (most == 0 and zero_is_free):
        return 0.0, 0.0
    low, high = interval_of(formula, lambda _: (float(max(fewest, zero_is_free)), float(most)))
    if math.isnan(low):
        return -math.inf, math.inf  # Kept, so that the table meets it and says what is wrong.
    return (min(low, 0.0), max(high, 0.0)) if fewest == 0 and zero_is_free else (low, high)


class Ranges:
    """For each component, the fewest and most units with each option, narrowed by `close`."""

    def __init__(self, model: Model, quantities: Quantities) -> None:
        self._model, self._quantities = model, quantities
        declared = [[component.unit_range(option) for option in component.options] for component in model.components]
        self.fewest = [[fewest for fewest, _ in ranges] for ranges in declared]
        self.most = [[OPEN if most is None else most for _, most in ranges] for ranges in declared]
        self._rates = [[[float(rate) for rate in usage.rates] for usage in usages] for usages in quantities.usages]

    def _span(self, place: int, column: int, option: int, fewest: int, most: int) -> Interval:
        """A component's part in a column when it holds `fewest` to `most` units of one option."""
        usage: Usage = self._quantities.usages[place][column]
        rates = self._rates[place][column]
        parts = [
            _scaled((rates[option], rates[option]), fewest, most),
            _over_counts(usage.formulas[option], fewest, most),
        ]
        if self._model.components[place].mixed:
            others = [other for other in range(len(rates)) if other != option]
            spare = sum(self.most[place][other] for other in others)
            shortfall = min(spare, max(0, self.fewest[place][option] - most))
            parts.append(_scaled(_hull([(rates[other],) * 2 for other in others]), shortfall, spare))
            parts += [_over_counts(usage.formulas[other], 0, self.most[place][other]) for other in others]
            fewest, most = max(fewest, self.fewest[place][option]), max(most + spare, self.fewest[place][option])
        return _sum([*parts, _over_counts(usage.whole, fewest, most), _over_counts(usage.own, fewest, most, False)])

    def span(self, place: int, column: int) -> Interval:
        """A component's part in a column, over all its fillings."""
        fewest, most, rates = self.fewest[place], self.most[place], self._rates[place][column]
        if self._model.components[place].mixed:
            if self._quantities.usages[place][column].is_linear:
                return _scaled((min(rates), max(rates)), fewest[0], max(fewest[0], sum(most)))
            # Some option has a unit, unless the component is empty.
            fewest = [min(fewest[0], 1)] * len(most)
        options = [option for option in range(len(most)) if fewest[option] <= most[option]] or [0]
        return _hull([self._span(place, column, one, fewest[one], max(fewest[one], most[one])) for one in options])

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
                    if low == high or probes == _MOST_PROBES or (high == OPEN and fits(option, high, high)):
                        largest = high
                        break
                    middle = min(high - 1, max(low, math.isqrt(max(low, 1) * high)))
                    pending += [(low, middle), (middle + 1, high)]
                largest = pending[-1][1] if pending else fewest - 1
            self.most[place][option] = largest

    def _fits_budget(self, place: int, column: int, room: float, option: int, fewest: int, most: int) -> bool:
        return not self._span(place, column, option, fewest, most)[0] > room

    def _close_by_budget(self, column: int, limit: float) -> None:
        lows = [self.span(place, column)[0] for place in range(len(self.most))]
        before, after = [0.0, *accumulate(lows)], [0.0, *accumulate(reversed(lows))][::-1]
        for place, usages in enumerate(self._quantities.usages):
            others = before[place] + after[place + 1]
            room = limit - others + _SLACK * (abs(limit) + abs(before[place]) + abs(after[place + 1]))
            rates = self._rates[place][column]
            if not math.isfinite(room):
                continue
            if usages[column].is_linear and min(rates) >= 0:
                most = self.most[place]
                for option in [option for option, rate in enumerate(rates) if rate]:
                    most[option] = math.floor(max(-1.0, min(most[option], room / rates[option])))
            else:
                self._narrow(place, partial(self._fits_budget, place, column, room))

    def _close_by_couplings(self, headroom: Sequence[float]) -> None:
        budgets, couplings, inputs, _ = self._quantities
        columns = {variable: len(budgets) + index for index, variable in enumerate(inputs)}
        places = range(len(self.most))
        spans = {variable: [self.span(place, column) for place in places] for variable, column in columns.items()}

        def fits(place: int, others: dict[Variable, Interval], option: int, fewest: int, most: int) -> bool:
            own = {name: self._span(place, column, option, fewest, most) for name, column in columns.items()}
            totals = {name: _widened(_sum([others[name], own[name]])) for name in columns}
            excesses = (interval_of(coupling.excess, totals.__getitem__)[0] for coupling in couplings)
            return all(excess <= allowed for excess, allowed in zip(excesses, headroom))

        for place in places:
            if max(self.most[place]) > _WORTH_COUPLED_REASONING:
                others = {name: _sum(parts[:place] + parts[place + 1 :]) for name, parts in spans.items()}
                self._narrow(place, partial(fits, place, others))
                for name, column in columns.items():
                    spans[name][place] = self.span(place, column)

    def close(self, limits: Sequence[float]) -> None:
        """Narrow every range under `limits`: one for each budget, then each coupling's allowed excess."""
        budgets, couplings, _, usages = self._quantities
        independent = not couplings and all(
            usage.is_linear and min(usage.rates) >= 0 for row in usages for usage in row
        )
        for _ in range(1 if independent else _ROUNDS):
            before = [list(most) for most in self.most]
            for column in range(len(budgets)):
                self._close_by_budget(column, limits[column])
            if couplings:
                self._close_by_couplings(limits[len(budgets) :])
            if before == self.most:
                break

    def open_places(self) -> list[int]:
        """The components that could still hold any number of units."""
        return [place for place, most in enumerate(self.most) if max(most) > OPEN // 1000]


def _widened(span: Interval) -> Interval:
    return span[0] - 1e-13 * abs(span[0]), span[1] + 1e-13 * abs(span[1])


def stated_limits(quantities: Quantities) -> list[float]:
    """The limits as the model states them, in the form that `Ranges.close` takes."""
    budgets = [math.inf if budget.limit is None else float(budget.limit) for budget in quantities.budgets]
    return budgets + [0.0] * len(quantities.couplings)


def check_ranges_close(model: Model, quantities: Quantities) -> None:
    """Raise an error for each open range that neither a constraint nor a least-cost objective closes."""
    if all(component.redundancy is None or component.redundancy[1] is not None for component in model.components):
        return
    ranges, limits = Ranges(model, quantities), stated_limits(quantities)
    ranges.close(limits)
    if model.minimize is not None and ranges.open_places():
        # Any design's cost would do as the ceiling here: the question is only whether cost grows with the units.
        column = len(quantities.budgets) - 1
        limits[column] = sum(ranges.span(place, column)[0] for place in range(len(model.components)))
        if math.isfinite(limits[column]):
            ranges.close(limits)
    errors = []
    for place in ranges.open_places()[:100]:
        component = model.components[place]
        fewest = ranges.fewest[place][0]
        hint = f"end the range, as in {fewest}..{fewest + 5}, or constrain a resource that each of its units uses"
        message = f"nothing limits the number of units of '{component.name}'"
        errors.append(Diagnostic(message, component.redundancy_location, hint))
    if errors:
        raise ModelError.of([*errors, *model.warnings])
