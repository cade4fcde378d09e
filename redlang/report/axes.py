"""Scales and ticks for plots, in the terminal and in pictures alike."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from .numbers import UNDERFLOW, number

_MOST_TICKS = 7


class Axis(NamedTuple):
    """`low` and `high` are powers of ten if the axis is logarithmic."""

    low: float
    high: float
    ticks: list[float]
    is_log: bool

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1. On a logarithmic axis, zero lies at the start."""
        place = math.log10(max(value, UNDERFLOW)) if self.is_log else value
        return min(1.0, max(0.0, (place - self.low) / (self.high - self.low)))

    @property
    def labels(self) -> list[tuple[float, str]]:
        """Each tick's share and text."""
        return [(self.share(tick), number(tick)) for tick in self.ticks]

    @property
    def ends(self) -> tuple[float, float]:
        """The values at both ends."""
        return (10.0**self.low, 10.0**self.high) if self.is_log else (self.low, self.high)

    def title(self, name: str) -> str:
        """The name, and whether the scale is logarithmic."""
        return name + " (log scale)" * self.is_log


def _round_steps(low: float, high: float, least_step: float = 0.0) -> list[float]:
    rough = max((high - low) / _MOST_TICKS, least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * (1 - 1e-9))
    return [count * step for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def _padded(low: float, high: float, margin: float) -> tuple[float, float]:
    room = margin * (high - low) if high - low > 1e-8 * abs(high) else 0.05 * abs(high) or 1.0
    return low - room, high + room


def linear_axis(values: Iterable[float], margin: float = 0.04, least_step: float = 0.0) -> Axis:
    """An axis that holds the values, with ticks at round numbers."""
    listed = list(values)
    low, high = _padded(min(listed), max(listed), margin)
    return Axis(low, high, _round_steps(low, high, least_step), False)


def log_axis(values: Iterable[float], margin: float = 0.06) -> Axis:
    """A logarithmic axis that holds the values."""
    listed = list(values)
    powers = [math.log10(max(value, UNDERFLOW)) for value in listed if value > 0] or [0.0]
    low, high = _padded(min(powers) - (0 in listed), max(powers), margin)
    if high - low > 2.5:
        ticks = [10.0**power for power in _round_steps(max(low, -300), high, 1)]
    elif high - low > 1:
        ticks = [factor * 10.0**power for power in range(math.floor(low), math.ceil(high)) for factor in (1, 2, 5)]
    else:
        ticks = _round_steps(10**low, 10**high)
    return Axis(low, high, [tick for tick in ticks if tick > 0 and low <= math.log10(tick) <= high], True)
