"""Values that a model leaves open: uncertain data, and continuous choices."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from .diagnostics import Location

Family = Literal["lognormal", "normal", "uniform", "triangular", "gamma", "beta", "histogram"]


@dataclass(frozen=True, slots=True)
class Distribution:
    """An uncertain value, in hours or per hour where it has a unit.

    | `family` | `parameters` |
    |---|---|
    | lognormal, normal | The mean and standard deviation: of the logarithm, and of the value |
    | uniform, triangular | Low and high; low, mode and high |
    | gamma, beta | Shape and rate; a and b |
    | histogram | The lowest edge, then each bin's upper edge and weight |
    """

    family: Family
    parameters: tuple[float, ...]
    location: Location


@dataclass(frozen=True, slots=True)
class Choice:
    """`field in low..high`: the solver picks the value, in hours or per hour where it has a unit."""

    field: str
    low: Fraction
    high: Fraction
    location: Location

    @property
    def higher_is_better(self) -> bool:
        """Whether a higher value makes the unit more reliable."""
        return self.field in ("reliability", "availability", "mtbf", "mttf")
