"""Components, the units that can fill them, and designs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from .diagnostics import Location
from .expressions import Expression, value_at


@dataclass(frozen=True, slots=True)
class Chance:
    """A unit that works with a stated probability: a reliability or an availability."""

    works: Fraction


@dataclass(frozen=True, slots=True)
class Erlang:
    """A life of `shape` exponential stages, each with `rate` per hour; one stage is the exponential life."""

    shape: int
    rate: float


@dataclass(frozen=True, slots=True)
class Weibull:
    """A Weibull life; `scale` is in hours."""

    shape: float
    scale: float


Life = Chance | Erlang | Weibull
Strategy = Literal["active", "cold", "any"]


@dataclass(frozen=True, slots=True)
class Option:
    """One kind of unit. A component that lists no options has a single one, with no name."""

    name: str | None
    life: Life
    need: int = 1
    strategy: Strategy = "active"
    switch: Fraction = Fraction(1)
    beta: Fraction = Fraction(0)
    per_unit: Mapping[str, Fraction] = field(default_factory=dict)
    formulas: Mapping[str, Expression] = field(default_factory=dict)

    def states(self, resource: str) -> bool:
        """Whether the option says how much of `resource` it uses."""
        return resource in self.per_unit or resource in self.formulas

    def use(self, resource: str, count: int) -> Fraction:
        """What `count` of these units use."""
        if count and resource in self.formulas:
            return value_at(self.formulas[resource], count)
        return self.per_unit.get(resource, Fraction(0)) * count


@dataclass(frozen=True, slots=True)
class Filling:
    """One way to fill a component: how many units of each option, and whether spares wait cold."""

    counts: tuple[int, ...]
    cold: bool = False

    @property
    def units(self) -> int:
        """The number of units of all options together."""
        return sum(self.counts)


Design = tuple[Filling, ...]


@dataclass(frozen=True, slots=True)
class Component:
    """A position in the structure.

    `redundancy` is the range of its `redundancy` statement, with None for an open end; without one it holds exactly
    `need` units. `formulas` are resources stated for the component as a whole, in its total number of units.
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

    def unit_range(self, option: Option) -> tuple[int, int | None]:
        """The fewest and most units allowed when filled with `option`."""
        return self.redundancy or (option.need, option.need)

    def filled_with(self, place: int, units: int, cold: bool = False) -> Filling:
        """The filling that holds `units` of the option at `place` and nothing else."""
        counts = tuple(units if other == place else 0 for other in range(len(self.options)))
        return Filling(counts, units > 0 and (cold or self.options[place].strategy == "cold"))

    def need(self, filling: Filling) -> int:
        """How many units must work when so filled. Options that mix have one `need`."""
        return self.options[filling.counts.index(max(filling.counts))].need

    def use(self, resource: str, filling: Filling) -> Fraction:
        """What the component uses when so filled."""
        if resource in self.formulas:
            return value_at(self.formulas[resource], filling.units) if filling.units else Fraction(0)
        fitted = zip(self.options, filling.counts)
        return sum((option.use(resource, count) for option, count in fitted if count), Fraction(0))

    def states(self, resource: str) -> bool:
        """Whether every filling has a stated use of `resource`."""
        return resource in self.formulas or all(option.states(resource) for option in self.options)

    @property
    def resources(self) -> list[str]:
        """The resources that the component or any of its options names."""
        own = (name for option in self.options for name in (*option.per_unit, *option.formulas))
        return list(dict.fromkeys((*own, *self.formulas)))
