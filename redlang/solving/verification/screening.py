"""Many designs at once, in floating point. It only sets aside those that miss by a wide margin."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...model import Design, Model, ModelError, Structured
from ...probability.scenarios import scenarios_of
from ...probability.subsystems import filling_odds
from ...probability.system import design_odds
from ...probability.units import Odds
from ...probability.voting import voting
from ...runtime.arrays import Flags, Floats, Ints
from ...structure.build import diagram_of
from .menus import Cap, Menu

MARGIN = 1e-11
_MOST_CELLS = 40_000_000
# What a level of a diagram, and a component of a model with a demand, cost in NumPy's overhead, as array cells.
_LEVEL_WORK, _CAPACITY_WORK = 4, 30_000


def _float(value: Fraction) -> float:
    return float(max(Fraction(-(10**300)), min(value, Fraction(10**300))))


def _outcomes(system: Structured, subsystems: Sequence[Odds], shape: tuple[int, int]) -> Odds:
    """`[design, case]`, by carrying probability down the diagram: the solvers' kernels work upwards."""
    diagram = diagram_of(system)
    mass = np.zeros((diagram.size + 2, *shape))
    mass[0] = 1.0
    for place, start, end in zip(diagram.order.tolist(), diagram.first.tolist(), diagram.first[1:].tolist()):
        for edges, chance in zip((diagram.if_works, diagram.if_fails), subsystems[place]):
            if end - start == 1:
                mass[edges[start]] += mass[start] * chance
            else:
                np.add.at(mass, edges[start:end], mass[start:end] * chance)
    return Odds(mass[-2].copy(), mass[-1].copy())


class Screen:
    """Designs are given as `picks[design, component]`: places in the components' menus."""

    def __init__(self, model: Model, menus: Sequence[Menu]) -> None:
        self.model, self.menus, self.scenarios = model, menus, scenarios_of(model)
        self.present = np.zeros((1, len(menus)), np.int64)
        self.units = [np.array([filling.units for filling in menu.fillings]) for menu in menus]
        self._odds = [np.zeros((2, len(menu.fillings), len(self.scenarios.shares))) for menu in menus]
        self._is_known = [np.zeros(len(menu.fillings), np.bool_) for menu in menus]
        each = _CAPACITY_WORK * len(menus) if model.demand else diagram_of(model).size + _LEVEL_WORK * len(menus)
        self.work = each + (len(self.scenarios.shares) - 1) * (each // 50 if model.demand else each)
        """About how many array cells one design's unreliability takes."""
        self.fits_in_memory = model.demand is not None or self.work <= _MOST_CELLS

    def design(self, picks: Ints) -> Design:
        """The fillings of one design."""
        return tuple(menu.fillings[pick] for menu, pick in zip(self.menus, picks.tolist()))

    def amounts(self, cap: Cap) -> list[Floats]:
        """By component, `[part, pick]`: what it adds to the cap by its resources in one copy, and by its count."""
        weights = [(name, _float(weight)) for name, weight in cap.totals.items()]
        found = []
        for component, menu, units in zip(self.model.components, self.menus, self.units):
            terms = np.array([[weight * _float(use[name]) for name, weight in weights] for use in menu.uses])
            # Each term is shaded down, so that rounding cannot make a design seem to pass the cap.
            parts = terms, _float(cap.units.get(component.name, Fraction(0))) * units[:, None]
            found.append(np.array([(part - MARGIN * abs(part)).sum(axis=1) for part in parts]))
        return found

    def copies(self, picks: Ints, place: int) -> Floats:
        """`[design]`: how many times a component occurs."""
        copies = np.ones(len(picks))
        while place in self.model.holders:
            place = self.model.holders[place]
            copies *= self.units[place][picks[:, place]]
        return copies

    def loads(self, amounts: Sequence[Floats], picks: Ints) -> Floats:
        """`[design]`: a little less than the sum that a cap limits."""
        total = np.zeros(len(picks))
        for place, (resources, count) in enumerate(amounts):
            own = picks[:, place] if len(count) > 1 else 0
            total += resources[own] * (self.copies(picks, place) if place in self.model.holders else 1) + count[own]
        return total

    @staticmethod
    def keeps(loads: Floats, cap: Cap) -> Flags:
        """Whether each load may be within the cap."""
        return ~(loads > _float(cap.limit) + MARGIN * abs(_float(cap.limit)))

    def _subsystem(self, place: int, picks: Ints) -> Odds:
        odds, is_known, fillings = self._odds[place], self._is_known[place], self.menus[place].fillings
        picks = picks[:1] if len(fillings) == 1 else picks
        for pick in set(picks[~is_known[picks]].tolist()):
            try:
                odds[:, pick] = filling_odds(self.model.components[place], fillings[pick], self.scenarios)
            except ModelError:
                odds[:, pick] = np.nan
            is_known[pick] = True
        return Odds(*odds[:, picks])

    def _with_demand(self, picks: Ints) -> float:
        try:
            return float(self.scenarios.shares @ design_odds(self.model, self.design(picks), self.scenarios).fails)
        except ModelError:
            return np.nan

    def unreliability(self, picks: Ints) -> Floats:
        """`[design]`; not a number where a filling is past a limit of the probability formulas."""
        model, shape = self.model, (len(picks), len(self.scenarios.shares))
        if model.demand or not len(picks):
            return np.array(list(map(self._with_demand, picks)))
        odds = [
            Odds(np.zeros(0), np.zeros(0)) if component.assembly else self._subsystem(place, picks[:, place])
            for place, component in enumerate(model.components)
        ]
        for place in model.copied_blocks:
            block, own = model.components[place], picks[:, [place]]
            assert block.assembly
            needs = np.array([block.need(filling) for filling in self.menus[place].fillings])
            odds[place] = voting(_outcomes(block.assembly, odds, shape), self.units[place][own], needs[own])
        return _outcomes(model, odds, shape).fails @ self.scenarios.shares
