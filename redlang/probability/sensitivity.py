"""What becomes of a design when one subsystem changes, for all subsystems from one pass over the decision diagram.

In each case the system's unreliability is linear in a subsystem's: `perfect + slope * fails`.
"""

from collections.abc import Callable
from decimal import Context, Decimal, localcontext
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..model import Design, Filling, Model, ModelError, Structured
from ..runtime.arrays import Floats
from ..structure.build import diagram_of
from ..structure.diagram import Diagram
from .scenarios import scenarios_of
from .subsystems import filling_odds
from .system import structure_odds, subsystem_odds
from .units import Odds
from .voting import binomial, voting

# A slope is a difference of probabilities, which may agree in hundreds of digits.
_DIGITS, _DIGITS_WHEN_LARGE, _NOISY_DIGITS = 700, 57, 8
_FLOAT_NOISE = 1e-14
_LEAST_SURVIVING_SHARE = 1e-9
# Sizes are nodes times cases.
_LARGE, _MOST_IN_DECIMALS, MOST_CELLS = 20_000, 500_000, 30_000_000
_NEARLY_LINEAR = 1e-8

_decimals = np.frompyfunc(lambda value: +Decimal(value), 1, 1)


class Conditional(NamedTuple):
    """With Q the system's unreliability, Q0 its value if a subsystem never fails, and Q1 if it always does.

    `slope` is Q1 - Q0 and `risk` is Q - Q0. All are floats, or all decimals, whose ratios survive underflow.
    """

    whole: Any
    perfect: Any
    failed: Any
    slope: Any
    risk: Any


class Change(NamedTuple):
    """The system's unreliability after a change, and how far it fell."""

    unreliability: float
    gain: float


class _Line(NamedTuple):
    """`[case]`: an unreliability as `perfect + slope * fails` of something inside, and the size of what cancelled."""

    perfect: Any
    slope: Any
    cancelled: Any


def slopes_in(diagram: Diagram, works: np.ndarray, fails: np.ndarray) -> tuple[Any, np.ndarray, np.ndarray]:
    """Q, each level's Q1 - Q0, and the size of what cancelled in it, from `[level, ...]` floats or decimals."""
    value, mass = np.zeros((2, diagram.size + 2, *works.shape[1:]), works.dtype)
    value[-1] = mass[0] = 1
    levels = [slice(*diagram.first[level : level + 2]) for level in range(len(diagram.order))]
    for level, nodes in reversed(list(enumerate(levels))):
        value[nodes] = works[level] * value[diagram.if_works[nodes]] + fails[level] * value[diagram.if_fails[nodes]]
    slopes, sizes = np.zeros((2, *works.shape), works.dtype)
    for level, nodes in enumerate(levels):
        high, low, reached = diagram.if_works[nodes], diagram.if_fails[nodes], mass[nodes].copy()
        slopes[level], sizes[level] = (reached * (value[low] - value[high])).sum(0), (reached * value[low]).sum(0)
        np.add.at(mass, high, reached * works[level])
        np.add.at(mass, low, reached * fails[level])
    return value[0], slopes, sizes


def _fall(before: Odds, after: Odds) -> Floats:
    return np.where(before.fails < 0.5, before.fails - after.fails, after.works - before.works)


class Sensitivity:
    """A design of a model without a demand. Raises `ModelError` if it has too many cases for its size.

    A large one uses floats if about six digits survive the differences, or if the small slopes may be `rough`.
    """

    def __init__(self, model: Model, design: Design, rough: bool = False) -> None:
        self._model, self._design, self._cases = model, design, scenarios_of(model)
        blocks = {
            place: block for place in reversed(model.copied_blocks) if (block := model.components[place].assembly)
        }
        self._systems: dict[int | None, Structured] = {None: model}
        self._systems.update(blocks.items())
        count = len(self._cases)
        size = count * sum(diagram_of(system).size for system in self._systems.values())
        if count > 1 and size + count * len(design) > MOST_CELLS:
            raise ModelError(f"the structure is too large to follow every component through {count:,} scenarios")
        self._odds = subsystem_odds(model, design, self._cases)
        self._one_copy = {place: structure_odds(block, self._odds) for place, block in blocks.items()}
        self.is_rough = False
        if size > _LARGE:
            self._trace(np.asarray, _FLOAT_NOISE)
            self.is_rough = rough
            if rough or self._keeps_digits() or (count > 1 and size > _MOST_IN_DECIMALS):
                return
        digits = _DIGITS_WHEN_LARGE if size > _LARGE else _DIGITS
        with localcontext(Context(prec=digits, Emin=-(10**17), Emax=10**17)):
            self._trace(_decimals, Decimal(10) ** (_NOISY_DIGITS - digits))

    def _trace(self, number: Callable[[Floats], np.ndarray], noise: Any) -> None:
        """Find each subsystem's line within its block, and by the chain rule within the system, as in one copy."""
        works, fails = (number(side.T) for side in self._odds)
        if works.dtype == object:
            fails = np.where(self._odds.fails.T < 0.5, fails, 1 - works)
            works = 1 - fails
        self._within, self._overall = (_Line(*np.zeros((3, *works.shape), works.dtype)) for _ in range(2))
        wholes = {}
        for holder, system in self._systems.items():
            diagram = diagram_of(system)
            places = diagram.order
            wholes[holder], slopes, sizes = slopes_in(diagram, works[places], fails[places])
            self._within.slope[places] = np.where(abs(slopes) > noise * sizes, slopes, 0)
            self._within.cancelled[places] = sizes
        holders = [self._model.holders.get(place) for place in range(len(works))]
        whole = np.array([wholes[holder] for holder in holders])
        perfect = whole - fails * self._within.slope
        self._within.perfect[:] = np.where(perfect > noise * whole, perfect, 0)
        members: dict[int | None, list[int]] = {holder: [] for holder in self._systems}
        for place, holder in enumerate(holders):
            members[holder].append(place)
        for holder, places_inside in members.items():
            offset, scale = (0, 1) if holder is None else self._line_of_one_copy(holder, number)
            for overall, within in zip(self._overall, self._within):
                overall[places_inside] = scale * within[places_inside]
            self._overall.perfect[places_inside] += offset
        shares, (perfect, slope, cancelled) = number(self._cases.shares), self._overall
        failed = wholes[None] + works * slope if (slope < 0).any() else perfect + slope
        failed = np.where(failed > noise * wholes[None], failed, 0)
        whole = wholes[None] @ shares
        self._cancelled = cancelled @ shares
        means = ((each @ shares).tolist() for each in (perfect, failed, slope, fails * slope))
        self.conditionals = [Conditional(whole, *each) for each in zip(*means)]

    def _others(self, block: int) -> tuple[Floats, Floats]:
        """`[case]`: the chances that too few of a block's other copies work, whatever one does; and that it decides."""
        filling = self._design[block]
        need, one = self._model.components[block].need(filling), self._one_copy[block]
        if filling.units < need:
            return np.ones_like(one.works), np.zeros_like(one.works)
        others = binomial(one, filling.units - 1)
        return others[:, : need - 1].sum(axis=1), others[:, need - 1]

    def _line_of_one_copy(self, block: int, number: Callable[[Floats], np.ndarray]) -> tuple[Any, Any]:
        too_few, decides = map(number, self._others(block))
        perfect, slope = self._overall.perfect[block], self._overall.slope[block]
        return perfect + slope * too_few, slope * decides

    def _keeps_digits(self) -> bool:
        share = _LEAST_SURVIVING_SHARE
        return all(
            abs(each.slope) >= share * abs(cancelled) and each.perfect > share * each.whole
            for each, cancelled in zip(self.conditionals, self._cancelled)
        )

    @cached_property
    def _floats(self) -> _Line:
        return _Line(*(np.asarray(each, np.float64) for each in self._within))

    def after(self, place: int, filling: Filling) -> Change:
        """The system with one subsystem filled anew, in every copy. Raises `ModelError` past a limit."""
        model, lines = self._model, self._floats
        component = model.components[place]
        if component.assembly:
            odds = voting(self._one_copy[place], filling.units, component.need(filling))
        else:
            odds = filling_odds(component, filling, self._cases)
        fall = _fall(Odds(self._odds.works[:, place], self._odds.fails[:, place]), odds)
        while True:
            fails, fall = lines.perfect[place] + lines.slope[place] * odds.fails, lines.slope[place] * fall
            if place not in model.holders:
                return Change(max(0.0, float(self._cases.shares @ fails)), float(self._cases.shares @ fall))
            place = model.holders[place]
            one, copies = self._one_copy[place], self._design[place]
            changed = Odds((one.works + fall).clip(0.0), fails.clip(0.0))
            odds = voting(changed, copies.units, model.components[place].need(copies))
            # A small change would be lost in the difference, so the derivative stands in for it.
            is_small = abs(fall) < _NEARLY_LINEAR * np.minimum(*one)
            large = _fall(Odds(self._odds.works[:, place], self._odds.fails[:, place]), odds)
            fall = np.where(is_small, copies.units * self._others(place)[1] * fall, large)
