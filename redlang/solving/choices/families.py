"""The rows that share one continuous choice, and what they are like at any of its values."""

import numpy as np

from ...lowering.limits import least_values, postfix_code
from ...lowering.problem import Problem
from ...lowering.refusals import depends_on_choice
from ...lowering.spans import choice_interval
from ...lowering.subsystems import outline_of
from ...model import Expression, Number, Operation
from ...model.expressions import CHOICE, COUNT
from ...probability.choices import ladder_at
from ...probability.scenarios import scenarios_of
from ...probability.units import Odds
from ...runtime.arrays import Floats, Ints

# A range that reaches 0, or a probability of 1, is spread by ratio down to this share of itself, and evenly below.
_NEAREST_SHARE = 1e-9
_HUGE = 1e100


class Family:
    """The rows of one option of one component, in one strategy. `columns` are the budgets that its choice moves.

    A value's *position* is its logarithm or, for a probability, its logit, and rises with reliability.
    """

    def __init__(self, problem: Problem, place: int, option: int, cold: bool) -> None:
        self.place, self._cold = place, cold
        self._component, self._scenarios = problem.model.components[place], scenarios_of(problem.model)
        self._option = self._component.options[option]
        assert self._option.choice
        self.choice = self._option.choice
        self._low, self._high = low, high = choice_interval(self._option)
        self.worst, self.best = (low, high) if self.choice.higher_is_better else (high, low)
        self._sign = 1 if self.choice.higher_is_better else -1
        self._is_probability = self.choice.field.endswith("bility")
        self._below, self._above = _NEAREST_SHARE * high * (low == 0), _NEAREST_SHARE * (1 - low) * (high == 1)

        usages = problem.quantities.usages[place][: problem.limits.linear]
        self.columns = [column for column, usage in enumerate(usages) if depends_on_choice(usage, option)]
        amounts: list[Expression] = []
        for column in self.columns:
            usage = usages[column]
            terms = (Operation("mul", (Number(usage.rates[option]), COUNT)), usage.formulas[option], usage.own)
            total = Operation("add", tuple(term for term in terms if term is not None))
            amounts.append(Operation("mul", (Number(problem.scales[column].factor), total)))
        self._code = postfix_code(amounts, [COUNT, CHOICE])

    def position(self, values: Floats) -> Floats:
        """Where some values lie."""
        odds = (values + self._below) / (1 - values + self._above if self._is_probability else 1.0)
        return self._sign * np.log(odds)

    def value(self, positions: Floats) -> Floats:
        """The values at some positions."""
        odds = np.exp(self._sign * positions)
        values = (odds * (1 + self._above) - self._below) / (1 + odds) if self._is_probability else odds - self._below
        return np.clip(values, self._low, self._high)

    def odds(self, units: Ints, values: Floats) -> Odds:
        """`[entry, scenario]`: the subsystem's odds with each count at its value."""
        distinct, index = np.unique(values, return_inverse=True)
        works, fails = ladder_at(self._component, self._option, self._cold, self._scenarios, int(units.max()), distinct)
        return Odds(works[index, :, units], fails[index, :, units])

    def least_use(self, units: Ints, one_end: Floats, other_end: Floats) -> Floats:
        """`[entry, column]`: a lower bound on the stored amounts of each count, for values between two ends."""
        low, high = (np.column_stack([units, end(one_end, other_end)]) for end in (np.minimum, np.maximum))
        return np.clip(least_values(self._code, len(self.columns), low, high), -_HUGE, _HUGE)


def families_of(problem: Problem) -> tuple[list[Family], Ints]:
    """The problem's families, and each row's family; -1 for a row with nothing to choose."""
    first, components = problem.tables.first, problem.model.components
    places = outline_of(problem.model).subsystems
    open_places = {
        subsystem: place
        for subsystem, place in enumerate(places)
        if isinstance(place, int) and any(option.choice for option in components[place].options)
    }
    numbers: dict[tuple[int, int, bool], int] = {}
    family_of = np.full(first[-1], -1, np.int64)
    for offset in range(max(len(problem.rows_of(subsystem)) for subsystem in open_places)):
        rows = np.minimum(first[:-1] + offset, first[1:] - 1)
        design = problem.design(rows)
        for subsystem, place in open_places.items():
            filling = design[place]
            option = filling.counts.index(max(filling.counts))
            if filling.units and components[place].options[option].choice:
                family_of[rows[subsystem]] = numbers.setdefault((place, option, filling.cold), len(numbers))
    return [Family(problem, *key) for key in numbers], family_of
