"""The circumstances over which a system's unreliability is averaged."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..model import Distribution
from ..runtime.arrays import Flags, Floats, Ints

# A kind of proof test: its interval, and the repair time after it.
Test = tuple[Fraction, Fraction]


class Levels(NamedTuple):
    """Levels of demand, rising, rounded up to multiples of `step`. Those from each of `starts` on make one scenario.

    `last_steps` is each level's share times the part of its last step that is really demanded.
    """

    step: Fraction
    values: Ints
    shares: Floats
    last_steps: Floats
    starts: Ints

    @property
    def top(self) -> int:
        """A capacity that meets every level."""
        return max(1, int(self.values[-1]))

    def as_one_group(self) -> "Levels":
        """The same levels in one scenario."""
        return self._replace(starts=self.starts[:1])

    @property
    def weights(self) -> Floats:
        """The share of each group of levels."""
        return np.add.reduceat(self.shares, self.starts)


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Weighted circumstances, in each of which the subsystems are independent.

    A scenario is a *case* together with a group of demand `levels`; the levels vary fastest. A case has a share, a time
    into the mission, the `ages` since the last proof test of each kind, the values of `draws`, and the `states` of
    components that are known to be up or down. An age or a draw that is not given is averaged within each subsystem.

    `error` is the estimated relative error of a weighted sum. A random sample is made of `batches` independent parts.
    """

    shares: Floats
    times: Floats
    ages: Mapping[Test, Floats] = field(default_factory=dict)
    draws: Mapping[str, Floats] = field(default_factory=dict)
    states: Mapping[str, Flags] = field(default_factory=dict)
    levels: Levels | None = None
    distributions: Mapping[str, Distribution] = field(default_factory=dict)
    steady: bool = False
    error: float = 0.0
    batches: int = 0

    def __len__(self) -> int:
        return len(self.shares) * self.groups

    @property
    def groups(self) -> int:
        """The number of scenarios in each case."""
        return 1 if self.levels is None else len(self.levels.starts)

    @property
    def is_sampled(self) -> bool:
        """Whether the cases are a random sample, so that a weighted sum proves nothing."""
        return self.batches > 0

    @cached_property
    def weights(self) -> Floats:
        """Each scenario's probability."""
        return self.shares if self.levels is None else np.outer(self.shares, self.levels.weights).ravel()

    @property
    def cases(self) -> "Scenarios":
        """The cases alone."""
        return self if self.levels is None else replace(self, levels=None)

    def at_each_level(self, by_case: np.ndarray, when_idle: Any) -> np.ndarray:
        """`[scenario, ...]` from `[case, ...]`, with `when_idle` where nothing is demanded, so nothing can fail."""
        if self.levels is None:
            return by_case
        spread = np.repeat(by_case, self.groups, axis=0)
        if self.levels.values[0] == 0:
            spread[:: self.groups] = when_idle
        return spread

    def take(self, cases: Ints | slice) -> "Scenarios":
        """Some of the cases."""
        return replace(
            self,
            shares=self.shares[cases],
            times=self.times[cases],
            ages={test: ages[cases] for test, ages in self.ages.items()},
            draws={name: values[cases] for name, values in self.draws.items()},
            states={name: states[cases] for name, states in self.states.items()},
        )

    def crossed(self, other: "Scenarios") -> "Scenarios":
        """Each case with the ages and draws of each of `other`'s, which vary faster and take precedence."""
        count, others = len(self.shares), len(other.shares)
        left, right = self.take(np.repeat(np.arange(count), others)), other.take(np.tile(np.arange(others), count))
        return replace(
            left,
            shares=left.shares * right.shares,
            ages={**left.ages, **right.ages},
            draws={**left.draws, **right.draws},
            error=self.error + other.error,
            batches=self.batches or other.batches,
        )


def weighted(shares: Floats, **values: Any) -> Scenarios:
    """Cases that hold only some `ages` or `draws`, to be crossed with others."""
    return Scenarios(shares, np.zeros(len(shares)), **values)
