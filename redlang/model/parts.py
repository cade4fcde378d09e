"""Components, the units that can fill them, and designs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from .diagnostics import Location
from .expressions import CHOICE, Expression, Variable, value_at, value_of, variables
from .lives import Assembly, Erlang, Life, Weibull
from .open_values import Choice

Strategy = Literal["active", "cold", "warm", "any"]


@dataclass(frozen=True, slots=True)
class Option:
    """One kind of unit. A component that lists no options has a single one, with no name.

    A unit is `parts` like parts in series: `life` is one part's, while `per_unit` and `formulas` are whole units'.
    With a `quorum`, the units needed depend on their count, and `need` is the fewest units that meet their own quorum.

    `open_values` holds the numbers that depend on a draw or on the `choice`, by the name of their attribute in the
    option or its life; a `Chance` has `works` or `fails`. The attribute itself then holds a typical value.
    """

    name: str | None
    life: Life
    need: int = 1
    strategy: Strategy = "active"
    switch: Fraction = Fraction(1)
    beta: Fraction = Fraction(0)
    per_unit: Mapping[str, Fraction] = field(default_factory=dict)
    formulas: Mapping[str, Expression] = field(default_factory=dict)
    parts: int = 1
    quorum: Expression | None = None
    dormancy: Fraction = Fraction(0)
    capacity: Fraction | None = None
    open_values: Mapping[str, Expression] = field(default_factory=dict)
    choice: Choice | None = None

    @property
    def draws(self) -> list[str]:
        """The uncertain values that the option depends on."""
        used = (variable for value in self.open_values.values() for variable in variables(value))
        return list(dict.fromkeys(variable.name for variable in used if variable.kind == "draw"))

    def need_of(self, units: int) -> int:
        """How many of that many units must work."""
        return self.need if self.quorum is None or not units else max(1, math.ceil(value_at(self.quorum, units)))

    def settled(self, lookup: Callable[[Variable], Fraction]) -> "Option":
        """The option with a value for each draw, and for its choice."""
        values: dict[str, Any] = {name: value_of(value, lookup) for name, value in self.open_values.items()}
        if "fails" in values:
            values["works"] = 1 - values.pop("fails")
        number = float if isinstance(self.life, Erlang | Weibull) else Fraction
        of_life: dict[str, Any] = {name: number(values.pop(name)) for name in list(values) if hasattr(self.life, name)}
        return replace(self, life=replace(self.life, **of_life), open_values={}, choice=None, **values)

    def chosen(self, value: Fraction | None) -> "Option":
        """The option with its continuous choice made. Numbers that depend on a draw stay open."""
        if self.choice is None or value is None:
            return self
        drawn = {name: each for name, each in self.open_values.items() if CHOICE not in variables(each)}
        own = {name: each for name, each in self.open_values.items() if name not in drawn}
        return replace(replace(self, open_values=own).settled(lambda _: value), open_values=drawn)

    def states(self, resource: str) -> bool:
        """Whether the option says how much of `resource` it uses. A copy of a block uses only what is inside it."""
        return resource in self.per_unit or resource in self.formulas or isinstance(self.life, Assembly)

    def use(self, resource: str, count: int, chosen: Fraction | None = None) -> Fraction:
        """What `count` of these units use."""
        if count and resource in self.formulas:
            return value_at(self.formulas[resource], count, chosen)
        return self.per_unit.get(resource, Fraction(0)) * count


@dataclass(frozen=True, slots=True)
class Filling:
    """One way to fill a component: how many units of each option, and whether spares wait cold or warm.

    `chosen` is the value of the fitted option's continuous choice, if it has one.
    """

    counts: tuple[int, ...]
    cold: bool = False
    chosen: Fraction | None = None

    @property
    def units(self) -> int:
        """The number of units of all options together."""
        return sum(self.counts)


Design = tuple[Filling, ...]


@dataclass(frozen=True, slots=True)
class Component:
    """A position in the structure.

    `redundancy` is the range of its `redundancy` statement, with None for an open end; without one it holds exactly
    `need` units. `formulas` are resources stated for the component as a whole, in the number of units of all
    its options that do not state their own.

    A block that has copies is a component too: its one option's life is an `Assembly`.
    """

    name: str
    options: tuple[Option, ...]
    location: Location
    formulas: Mapping[str, Expression] = field(default_factory=dict)
    redundancy: tuple[int, int | None] | None = None
    mixed: bool = False
    redundancy_location: Location | None = None

    @property
    def has_options(self) -> bool:
        """Whether the model names alternatives for this component."""
        return self.options[0].name is not None

    @property
    def assembly(self) -> Assembly | None:
        """The block that each unit is a copy of, if any."""
        life = self.options[0].life
        return life if isinstance(life, Assembly) else None

    def unit_range(self, option: Option) -> tuple[int, int | None]:
        """The fewest and most units allowed when filled with `option`."""
        return self.redundancy or (option.need, option.need)

    def filled_with(self, place: int, units: int, cold: bool = False) -> Filling:
        """The filling that holds `units` of the option at `place` and nothing else."""
        counts = tuple(units if other == place else 0 for other in range(len(self.options)))
        return Filling(counts, units > 0 and (cold or self.options[place].strategy in ("cold", "warm")))

    def need(self, filling: Filling) -> int:
        """How many units must work when so filled. Options that mix have one `need`."""
        return self.options[filling.counts.index(max(filling.counts))].need_of(filling.units)

    def use(self, resource: str, filling: Filling) -> Fraction:
        """What the component uses when so filled, in one copy of any block that holds it."""
        fitted = [(option, count) for option, count in zip(self.options, filling.counts) if count]
        total = sum((option.use(resource, count, filling.chosen) for option, count in fitted), Fraction(0))
        sharing = sum(count for option, count in fitted if not option.states(resource))
        if sharing and resource in self.formulas:
            total += value_at(self.formulas[resource], sharing, filling.chosen)
        return total

    def states(self, resource: str) -> bool:
        """Whether every filling has a stated use of `resource`."""
        return resource in self.formulas or all(option.states(resource) for option in self.options)

    @property
    def resources(self) -> list[str]:
        """The resources that the component or any of its options names."""
        own = (name for option in self.options for name in (*option.per_unit, *option.formulas))
        return list(dict.fromkeys((*own, *self.formulas)))
