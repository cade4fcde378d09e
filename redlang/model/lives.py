"""What one unit is like: how it fails, and how it is repaired or tested."""

from dataclasses import dataclass
from fractions import Fraction

from .diagnostics import Location
from .structures import Blocks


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


@dataclass(frozen=True, slots=True)
class Repaired:
    """A unit that fails at `rate` per hour and is repaired in a mean of `mttr` hours, by one of `crews` if limited.

    In the steady state it has an availability. `during_mission`, its subsystem's first failure is final.
    """

    rate: Fraction
    mttr: Fraction
    crews: int | None = None
    during_mission: bool = False


@dataclass(frozen=True, slots=True)
class ProofTested:
    """A unit whose failures stay hidden until a test every `interval` hours, but for the share `coverage`."""

    rate: Fraction
    interval: Fraction
    mttr: Fraction = Fraction(0)
    coverage: Fraction = Fraction(0)
    beta_detected: Fraction = Fraction(0)


@dataclass(frozen=True, slots=True)
class Assembly:
    """A unit that is one copy of a block, whose members are other components of the model."""

    structure: Blocks
    structure_location: Location


Life = Chance | Erlang | Weibull | Repaired | ProofTested | Assembly
