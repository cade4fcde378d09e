"""A sweep's designs at values other than their own: what keeping one would lose, and where two break even."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..language.designs import read_design
from ..model import Model, ModelError
from ..solving.contract import OPTIMALITY_GAP
from ..solving.result import Result
from ..solving.scoring import score
from ..solving.stop import Stop
from .sweep_values import written

Stored = dict[str, dict[str, Any]]

_HALVINGS = 10
_MOST_COMPONENTS = 200


class Kept(NamedTuple):
    """One of the best designs, kept at every value.

    `objectives` holds its objective at each point, or None where it does not fit the model or breaks a limit. `losses`
    holds how much that exceeds the best there, as a share of the best; None too where no design was found.
    """

    design: Stored
    best_at: list[int]
    objectives: list[float | None]
    losses: list[float | None]
    fails_at: list[int]

    @property
    def worst_loss(self) -> float:
        """The greatest of the losses."""
        return max((loss for loss in self.losses if loss is not None), default=0.0)


def model_at(model: Model, name: str, text: str) -> Model:
    """The model with one more override. Raises `ModelError`, naming the value."""
    if model.reread is None:
        raise ModelError("this model was not read from text, so it has no params")
    try:
        return model.reread({**model.overrides, name: text})
    except ModelError as error:
        found = (replace(each, message=f"with {name} = {text}: {each.message}") for each in error.diagnostics)
        raise ModelError.of(found) from None


def kept_at(designs: Sequence[Stored], model: Model, stop: Stop) -> list[Result | None]:
    """Each design scored by this model; None if it is not one of the model's, or breaks a limit."""

    def scored(stored: Stored) -> Result | None:
        try:
            design = read_design(model, stored)
            result = Result(model, "feasible", design, own := score(model, design))
        except ModelError:
            return None
        return None if own.broken else result

    return [scored(each) if each.keys() == model.places.keys() and not stop.is_set() else None for each in designs]


def loss(kept: Result | None, best: Result) -> float | None:
    """How much the kept design's objective exceeds the best, as a share of it."""
    if kept is None or kept.objective is None or best.objective is None:
        return None
    excess = kept.objective - best.objective
    if excess <= OPTIMALITY_GAP * abs(best.objective):
        return 0.0
    return excess / abs(best.objective) if best.objective else math.inf


class Crossing(NamedTuple):
    """Two neighbouring values, in `unit`, and the design that is best at each."""

    ends: tuple[float, float]
    unit: str
    designs: tuple[Stored, Stored]


def break_even(model: Model, name: str, crossing: Crossing, stop: Stop) -> str | None:
    """The value at which the second design takes over from the first, by bisection, as `--set` takes it.

    None if that is at either end, if neither design keeps the limits somewhere on the way, if the model takes no values
    between, or if it is too large to read so often.
    """
    if len(model.components) > _MOST_COMPONENTS or model.has_choices:
        return None
    near, far = crossing.ends
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        try:
            first, second = kept_at(crossing.designs, model_at(model, name, written(middle, crossing.unit)), stop)
        except ModelError:
            return None
        if first is None and second is None:
            return None
        is_first_better = first is not None and (second is None or _rank(first) <= _rank(second))
        near, far = (middle, far) if is_first_better else (near, middle)
    if near == crossing.ends[0] or far == crossing.ends[1]:
        return None
    return written(round((near + far) / 2, -math.ceil(math.log10(abs(far - near)))), crossing.unit)


def _rank(result: Result) -> tuple[float, float]:
    return result.objective or 0.0, result.unreliability or 0.0
