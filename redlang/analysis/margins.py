"""What holds a design back: the limits that bind, and what one more unit would cost and gain."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from ..model import Component, Constraint, Design, Filling, FrequencyLimit, Model, ModelError, Option, Target, caps
from ..model.arithmetic import UndefinedError, plain
from ..model.expressions import UNRELIABILITY, Variable, linear_form, variables
from ..solving.scoring import Score, check_constraint, frequency_of
from .importance import WhatIf

# Under a limit on the frequency, only the best steps are tried: this many subsystems are scored again in all.
_MOST_RESCORED = 5_000


@dataclass(frozen=True)
class Step:
    """One unit more or fewer, in every copy. `gain` is the fall in unreliability; `breaks` indexes `model.limits`."""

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
    left_out: str | None = None
    """Why no step was tried, if none was."""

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


class _Trial(NamedTuple):
    step: Step
    place: int
    filling: Filling
    saving: float | Fraction


def _neighbours(component: Component, filling: Filling, change: int) -> Iterator[tuple[Option, Filling]]:
    for place, option in enumerate(component.options):
        count, (fewest, most) = filling.counts[place] + change, component.unit_range(option)
        may_join = filling.counts[place] or component.mixed or not filling.units
        if may_join and count >= 0 and fewest <= filling.units + change <= (caps.UNITS if most is None else most):
            counts = (*filling.counts[:place], count, *filling.counts[place + 1 :])
            waits, chosen = filling.cold or option.strategy in ("cold", "warm"), filling.chosen
            if chosen is None and (choice := option.choice):
                chosen = choice.low if choice.higher_is_better else choice.high
            yield option, Filling(counts, waits, chosen) if any(counts) else Filling(counts)


class _Stepper:
    """Tries one unit more or fewer in each subsystem of a design."""

    def __init__(self, model: Model, design: Design, score: Score, changes: WhatIf) -> None:
        self._model, self._design, self._score, self._changes = model, design, score, changes
        self._copies, self._changed = model.copies(design), list(design)
        self._weights = linear_form(model.cost)[1] if model.cost else {}
        self._one_copy = {place: dict.fromkeys(score.resources, Fraction(0)) for place in model.copied_blocks}
        members = [place for place in model.holders if not model.components[place].assembly]
        for place in members + [place for place in model.copied_blocks if place in model.holders]:
            for name in score.resources:
                self._one_copy[model.holders[place]][name] += self._use(place, name, design[place])
        self._broken = {index for index, check in enumerate(score.checks) if not check.holds}
        self._readers: dict[Variable, set[int]] = {}
        for index, limit in enumerate(model.limits):
            sides = (limit.left, limit.right) if isinstance(limit, Constraint) else ()
            for variable in [each for side in sides for each in variables(side)] if sides else [UNRELIABILITY]:
                self._readers.setdefault(variable, set()).add(index)

    def _use(self, place: int, name: str, filling: Filling) -> Fraction:
        own = self._model.components[place].use(name, filling)
        return own + filling.units * self._one_copy[place][name] if place in self._one_copy else own

    def _breaks(self, place: int, filling: Filling, moved: dict[Variable, Fraction], value: float) -> set[int]:
        """The limits that a step breaks. One on the frequency is left as it was."""
        model, touched = (
            self._model,
            {index for each in (*moved, UNRELIABILITY) for index in self._readers.get(each, ())},
        )
        totals = {name: total + moved.get(Variable("total", name), 0) for name, total in self._score.resources.items()}
        self._changed[place], broken = filling, self._broken - touched
        for index in touched:
            limit = model.limits[index]
            if isinstance(limit, Constraint):
                holds = check_constraint(model, limit, self._changed, totals).holds
            else:
                holds = value <= limit.unreliability * (1 + 1e-12) if isinstance(limit, Target) else True
            broken |= set() if holds else {index}
        self._changed[place] = self._design[place]
        return broken

    def steps(self, change: int) -> Iterator[_Trial]:
        """Every step of `change` units that the ranges allow and that has a value."""
        price, resources = self._model.failure_price, self._score.resources
        for place, (component, filling) in enumerate(zip(self._model.components, self._design)):
            for option, neighbour in _neighbours(component, filling, change):
                try:
                    own = {
                        name: self._use(place, name, neighbour) - self._use(place, name, filling) for name in resources
                    }
                    value, gain = self._changes.after(place, neighbour)
                except (UndefinedError, ModelError):
                    continue
                uses = {name: amount * self._copies[place] for name, amount in own.items()}
                moved = {Variable("total", name): amount for name, amount in uses.items() if amount}
                moved[Variable("units", component.name)] = Fraction(change)
                saving: float | Fraction = gain
                if self._model.cost:
                    saving = price * Fraction(gain) - sum(self._weights.get(each, 0) * by for each, by in moved.items())
                breaks = tuple(sorted(self._breaks(place, neighbour, moved, value)))
                yield _Trial(Step(component.name, option.name, uses, gain, value, breaks), place, neighbour, saving)

    def checked(self, trial: _Trial) -> Step:
        """The step, with any limits on the frequency that it breaks. That takes a pass over the whole design."""
        model, (step, place, filling, _) = self._model, trial
        if model.most_frequency is None:
            return step
        frequency = frequency_of(model, (*self._design[:place], filling, *self._design[place + 1 :]))
        limits = ((index, limit) for index, limit in enumerate(model.limits) if isinstance(limit, FrequencyLimit))
        broken = [index for index, limit in limits if frequency > limit.per_hour * (1 + 1e-12)]
        return replace(step, breaks=tuple(sorted([*step.breaks, *broken])))


def margins_of(model: Model, design: Design, score: Score, changes: WhatIf | None) -> Margins:
    """The margins of a scored design. Without `changes`, only the limits that are met exactly are known to bind."""
    binding = {place for place, check in enumerate(score.checks) if check.slack == 0}
    if changes is None:
        return Margins(model, frozenset(binding), None)
    stepper = _Stepper(model, design, score, changes)
    more = list(stepper.steps(1))
    trials = [*more, *stepper.steps(-1)] if model.cost else more
    trials = sorted((trial for trial in trials if trial.saving > 0), key=lambda trial: -trial.saving)
    if model.most_frequency is not None:
        trials = trials[: max(1, _MOST_RESCORED // len(design))]
    improving = list(map(stepper.checked, trials))
    binding |= {step.breaks[0] for step in improving if len(step.breaks) == 1}
    if not binding and improving and all(step.breaks for step in improving):
        binding = set(improving[0].breaks)
    best = max((trial for trial in more if trial.step.gain > 0), key=lambda trial: trial.step.gain, default=None)
    return Margins(model, frozenset(binding), stepper.checked(best) if best else None)
