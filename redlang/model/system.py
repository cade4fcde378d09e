"""The whole model: components, structure, limits and objective."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

from .diagnostics import Diagnostic, Location
from .display import Displayable
from .expressions import Expression, Variable, variables
from .lives import Erlang, Repaired, Weibull
from .open_values import Distribution
from .parts import Component, Design
from .structures import Cause, Structure, components_in

Relation = Literal["<=", ">=", "=="]
Measure = Literal["reliability", "availability"]


@dataclass(frozen=True, slots=True)
class Constraint:
    """`left relation right`, over resource totals and unit counts."""

    name: str
    left: Expression
    relation: Relation
    right: Expression
    location: Location


@dataclass(frozen=True, slots=True)
class Target:
    """The system's unreliability may be at most `unreliability`. `as_failure` says that it was written that way.

    `scale` turns that into what was written: the hours of a year, for a limit on the downtime.
    """

    name: str
    unreliability: Fraction
    as_failure: bool
    location: Location
    scale: Fraction = Fraction(1)


@dataclass(frozen=True, slots=True)
class FrequencyLimit:
    """The system may fail at most `per_hour` times an hour."""

    name: str
    per_hour: Fraction
    location: Location


@dataclass(frozen=True, slots=True)
class Demand:
    """The levels that the system must pass, rising, and the share of the time that each holds. Shares add up to 1."""

    levels: tuple[Fraction, ...]
    shares: tuple[Fraction, ...]
    location: Location


@dataclass(frozen=True, repr=False)
class Model(Displayable):
    """A checked model.

    `minimize` is the objective as written, or None to maximise `measure`. Unless it names one resource, its value is
    `cost_sum + failure_price * unreliability`.

    Blocks that have copies follow the other `components`; `structure` names them, and not what is inside them. The
    `causes` are worked into `structure`, and `structure_as_written` is what it was before.
    """

    title: str
    components: tuple[Component, ...]
    structure: Structure
    structure_location: Location
    limits: tuple[Constraint | Target | FrequencyLimit, ...]
    minimize: str | None
    measure: Measure
    mission: float | None
    file: str
    source: str
    overrides: Mapping[str, str] = field(default_factory=dict)
    catalogues: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[Diagnostic, ...] = ()
    cost_sum: Expression | None = None
    failure_price: Fraction = Fraction(0)
    demand: Demand | None = None
    draws: Mapping[str, Distribution] = field(default_factory=dict)
    causes: tuple[Cause, ...] = ()
    structure_as_written: Structure | None = None
    is_fault_tree: bool = False
    reread: Callable[[Mapping[str, str]], "Model"] | None = field(default=None, compare=False)
    """Reads the same text and tables again, with other overrides."""

    def __repr__(self) -> str:
        return f"<Model {self.title!r}: {len(self.components)} components>"

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """The limits on resources and unit counts."""
        return tuple(limit for limit in self.limits if isinstance(limit, Constraint))

    @cached_property
    def target(self) -> Fraction | None:
        """The greatest unreliability that the model allows, if it says."""
        return min((limit.unreliability for limit in self.limits if isinstance(limit, Target)), default=None)

    @cached_property
    def most_frequency(self) -> Fraction | None:
        """The greatest failure frequency that the model allows, if it says."""
        return min((limit.per_hour for limit in self.limits if isinstance(limit, FrequencyLimit)), default=None)

    @property
    def cost(self) -> Expression | None:
        """The weighted sum of totals and unit counts that is minimised, without any price on failure."""
        return None if self.minimize is None else self.cost_sum or Variable("total", self.minimize)

    @cached_property
    def holders(self) -> dict[int, int]:
        """For each component inside a copied block, the place of the innermost such block."""
        blocks = ((place, component.assembly) for place, component in enumerate(self.components))
        return {member: place for place, block in blocks if block for member in components_in(block.structure)}

    @cached_property
    def copied_blocks(self) -> tuple[int, ...]:
        """The places of the blocks that have copies, each after those inside it."""
        inside: dict[int | None, list[int]] = {}
        for place, component in enumerate(self.components):
            if component.assembly:
                inside.setdefault(self.holders.get(place), []).append(place)
        outermost_first = inside.get(None, [])
        for place in outermost_first:
            outermost_first += inside.get(place, [])
        return tuple(reversed(outermost_first))

    def copies(self, design: Design) -> list[int]:
        """How many times each component occurs in the system: the product of the copies of the blocks around it."""
        within: dict[int | None, int] = {None: 1}
        for place in reversed(self.copied_blocks):
            within[place] = within[self.holders.get(place)] * design[place].units
        return [within[self.holders.get(place)] for place in range(len(self.components))]

    @cached_property
    def has_choices(self) -> bool:
        """Whether any value is a continuous choice."""
        return any(option.choice for component in self.components for option in component.options)

    @cached_property
    def places(self) -> dict[str, int]:
        """Each component's place in `components`, by name."""
        return {component.name: place for place, component in enumerate(self.components)}

    @cached_property
    def resources(self) -> tuple[str, ...]:
        """The resources that every component states, and so have a system total."""
        named = self.components[0].resources
        return tuple(name for name in named if all(component.states(name) for component in self.components))

    @cached_property
    def limited_resources(self) -> tuple[str, ...]:
        """The resources that a constraint or the objective uses."""
        sides = [side for constraint in self.constraints for side in (constraint.left, constraint.right)]
        sides += [self.cost] if self.cost else []
        used = {variable.name for side in sides for variable in variables(side) if variable.kind == "total"}
        return tuple(name for name in self.resources if name in used)

    @property
    def objective_name(self) -> str:
        """What is made as small as can be: the minimised resource, or else the unreliability or unavailability."""
        return self.minimize or f"un{self.measure}"

    @property
    def has_lifetimes(self) -> bool:
        """Whether any unit ages, so that reliability depends on time."""
        lives = (option.life for component in self.components for option in component.options)
        return any(
            isinstance(life, Erlang | Weibull) or (isinstance(life, Repaired) and life.during_mission) for life in lives
        )

    @property
    def location(self) -> Location:
        """The place to blame for a fault of the model as a whole."""
        return Location(self.file)
