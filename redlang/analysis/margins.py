"""What holds a design back: the limits that bind, and what one more unit would cost and gain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..model import Component, Design, Filling, Model, Option, Target, caps
from ..model.arithmetic import UndefinedError, plain
from ..probability.subsystems import filling_odds, mission_times
from ..solving.scoring import Score, check_constraint
from .importance import Importance


@dataclass(frozen=True)
class Step:
    """One unit more or fewer. `gain` is the fall in unreliability; `breaks` holds places in `model.limits`."""

    component: str
    option: str | None
    uses: dict[str, Fraction]
    gain: float
    unreliability: float
    breaks: tuple[int, ...]


@dataclass(frozen=True)
class Margins:
    """`next_unit` gains the most of all that the ranges allow, whether or not it keeps the limits.

    A limit binds if it is met exactly, or if it alone rules out a step of one unit that would improve the objective.
    If no limit does, those bind that rule out the best such step together.
    """

    model: Model
    binding: frozenset[int]
    next_unit: Step | None

    def to_dict(self) -> dict[str, Any]:
        """The margins as JSON data."""
        step, names = self.next_unit, [limit.name for limit in self.model.limits]
        described = step and {
            "component": step.component,
            "option": step.option,
            "resources": {name: plain(amount) for name, amount in step.uses.items()},
            "gain": step.gain,
            "unreliability": step.unreliability,
            "breaks": [names[place] for place in step.breaks],
        }
        return {"binding": [names[place] for place in sorted(self.binding)], "next_unit": described}


def _neighbours(component: Component, filling: Filling, change: int) -> Iterator[tuple[Option, Filling]]:
    for place, option in enumerate(component.options):
        count, (fewest, most) = filling.counts[place] + change, component.unit_range(option)
        may_join = filling.counts[place] or component.mixed or not filling.units
        if may_join and count >= 0 and fewest <= filling.units + change <= (caps.UNITS if most is None else most):
            counts = (*filling.counts[:place], count, *filling.counts[place + 1 :])
            yield option, Filling(counts, any(counts) and (filling.cold or option.strategy == "cold"))


def _steps(model: Model, design: Design, score: Score, importance: Sequence[Importance], change: int) -> Iterator[Step]:
    times, changed = mission_times(model.mission), list(design)
    for place, (component, filling) in enumerate(zip(model.components, design)):
        for option, neighbour in _neighbours(component, filling, change):
            try:
                uses = {name: component.use(name, neighbour) - component.use(name, filling) for name in score.resources}
            except UndefinedError:
                continue
            before, after = (filling_odds(component, each, times) for each in (filling, neighbour))
            fall = before.fails[0] - after.fails[0] if before.fails[0] < 0.5 else after.works[0] - before.works[0]
            birnbaum, _, _, reduction = importance[place]
            value = float(score.unreliability / reduction + birnbaum * after.fails[0])
            changed[place], totals = neighbour, {name: score.resources[name] + uses[name] for name in uses}
            breaks = tuple(
                index
                for index, limit in enumerate(model.limits)
                if (
                    value > limit.unreliability * (1 + 1e-12)
                    if isinstance(limit, Target)
                    else not check_constraint(model, limit, changed, totals).holds
                )
            )
            yield Step(component.name, option.name, uses, float(birnbaum * fall), value, breaks)
        changed[place] = filling


def margins_of(model: Model, design: Design, score: Score, importance: Sequence[Importance]) -> Margins:
    """The margins of a scored design."""
    gaining = sorted(
        (step for step in _steps(model, design, score, importance, 1) if step.gain > 0), key=lambda step: -step.gain
    )
    improving = gaining
    if (cost := model.minimize) is not None:
        savings = (step for step in _steps(model, design, score, importance, -1) if step.uses[cost] < 0)
        improving = sorted(savings, key=lambda step: step.uses[cost])
    binding = {place for place, check in enumerate(score.checks) if check.slack == 0}
    binding |= {step.breaks[0] for step in improving if len(step.breaks) == 1}
    if not binding and improving and all(step.breaks for step in improving):
        binding = set(improving[0].breaks)
    return Margins(model, frozenset(binding), gaining[0] if gaining else None)
