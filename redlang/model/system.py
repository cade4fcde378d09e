"""The whole model: components, structure, limits and objective."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

from .diagnostics import Diagnostic, Location
from .display import Displayable
from .expressions import Expression, variables
from .parts import Chance, Component
from .structures import Structure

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
    """The system's unreliability may be at most `unreliability`. `as_failure` says that it was written that way."""

    name: str
    unreliability: Fraction
    as_failure: bool
    location: Location


@dataclass(frozen=True, repr=False)
class Model(Displayable):
    """A checked model. `minimize` names a resource, or is None to maximise `measure`."""

    title: str
    components: tuple[Component, ...]
    structure: Structure
    structure_location: Location
    limits: tuple[Constraint | Target, ...]
    minimize: str | None
    measure: Measure
    mission: float | None
    file: str
    source: str
    overrides: Mapping[str, str] = field(default_factory=dict)
    catalogues: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[Diagnostic, ...] = ()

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
        sides = (side for constraint in self.constraints for side in (constraint.left, constraint.right))
        used = {variable.name for side in sides for variable in variables(side) if variable.kind == "total"}
        return tuple(name for name in self.resources if name in used or name == self.minimize)

    @property
    def objective_name(self) -> str:
        """What is made as small as can be: the minimised resource, or else the unreliability or unavailability."""
        return self.minimize or f"un{self.measure}"

    @property
    def has_lifetimes(self) -> bool:
        """Whether any unit ages, so that reliability depends on time."""
        return any(not isinstance(option.life, Chance) for part in self.components for option in part.options)

    @property
    def location(self) -> Location:
        """The place to blame for a fault of the model as a whole."""
        return Location(self.file)
