"""A limit on how often the system fails: each subsystem's frequency, times the chance that it is critical."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model import FrequencyLimit, Model, ModelError
from ..probability.scenarios import scenarios_of
from ..probability.working import filling_frequency
from ..runtime.arrays import Floats
from ..structure.layers import Layers
from .contents import Contents


class Frequency(NamedTuple):
    """The system may fail `limit` times an hour. A subsystem fails `by_row[row]` times."""

    limit: float
    by_row: Floats


def refuse_frequency(model: Model, feature: str) -> ModelError:
    """The error for a limit on the frequency beside a feature that the search cannot combine with it."""
    limit = next(limit for limit in model.limits if isinstance(limit, FrequencyLimit))
    message = f"a limit on failure_frequency cannot be optimised together with {feature}"
    return ModelError(
        message, limit.location, "leave the limit out of the search, and check designs with 'redlang eval'"
    )


def frequency_limit(model: Model, contents: Sequence[Contents], has_scenarios: bool) -> Frequency | None:
    """The model's limit, if it has one, for tables with one component each."""
    if model.most_frequency is None:
        return None
    scenarios = scenarios_of(model)
    if has_scenarios or len(scenarios) > 1:
        raise refuse_frequency(model, "proof tests or uncertain values that several components share")
    by_row = [
        filling_frequency(model.components[place], fillings.at(row), scenarios)[0]
        for own in contents
        for place, fillings in own.fillings.items()
        for row in range(len(own.use))
    ]
    return Frequency(float(model.most_frequency), np.array(by_row))


def critical_chances(layers: Layers, works: Floats, fails: Floats) -> Floats:
    """For each subsystem, the chance that the system works with it and fails without it.

    This is Birnbaum's importance as a sum of products, with no differences. So where `works` and `fails` are both lower
    bounds, it is one too. `apart[a, b]` is the chance that position `a` of a layer leads to working and `b` to failing.
    """
    edges = [
        (layers.if_works[start:end], layers.if_fails[start:end]) for start, end in zip(layers.first, layers.first[1:-1])
    ]
    reached = [np.eye(1, len(edges[0][0]))[0]]
    for place, (up, down), width in zip(layers.order, edges, np.diff(layers.first[1:])):
        reached.append(
            np.bincount(up, reached[-1] * works[place], width) + np.bincount(down, reached[-1] * fails[place], width)
        )
    apart, chances = np.array([[0.0, 1.0], [0.0, 0.0]]), np.zeros(len(works))
    for place, (up, down), mass in reversed(list(zip(layers.order, edges, reached))):
        chances[place] = mass @ apart[up, down]
        apart = works[place] * apart[up[:, None], up] + fails[place] * apart[down[:, None], down]
    return chances
