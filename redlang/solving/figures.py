"""What a result says beyond its score, where the model has repair, proof tests, a demand or uncertain data."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ..model import Design, Model, ModelError, ProofTested
from ..probability.averaging import SEED, own_error
from ..probability.capacity import shortfall
from ..probability.meaningless import frequency_obstacle
from ..probability.scenarios import scenarios_of
from ..probability.spread import Uncertainty, uncertainty_of
from ..probability.system import capacities_of, in_batches
from ..probability.working import has_rates
from .scoring import Score, error_of, frequency_of

HOURS_A_YEAR = 8760
# Near this share of the time, the complex step that carries a frequency underflows.
_RAREST = 1e-250
# IEC 61508's bands for a low demand rate: the average probability of failure on demand is below each.
_SIL_CEILINGS = (1e-1, 1e-2, 1e-3, 1e-4)


def finite(value: float | None) -> float | None:
    """The value as JSON can hold it: None for infinity."""
    return value if value is not None and math.isfinite(value) else None


class Averaging(NamedTuple):
    """How an unreliability that is a mean over time or over draws was found.

    `relative_error` is an estimate for quadrature, and half a 95% confidence interval for a sample.
    """

    method: Literal["quadrature", "sample"]
    scenarios: int
    relative_error: float
    seed: int | None


@dataclass(frozen=True)
class Figures:
    """Each is None where the model does not have it. `left_out` gives the reason, by key, where a user may expect it.

    `failure_frequency` is per hour, and times are in hours. `sil` is the band that the unavailability falls in, from 1
    to 4, or 0 for none; it is not a certification. `expected_shortfall` is the mean of the demand that is not met.
    """

    failure_frequency: float | None = None
    mean_up_time: float | None = None
    mean_down_time: float | None = None
    downtime_per_year: float | None = None
    pfd: float | None = None
    risk_reduction_factor: float | None = None
    sil: int | None = None
    expected_shortfall: float | None = None
    uncertainty: Uncertainty | None = None
    averaging: Averaging | None = None
    left_out: dict[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The figures that the model has, as JSON data. One that is infinite is null."""
        described = {key: finite(value) for key, value in vars(self).items() if isinstance(value, int | float)}
        others = {
            "uncertainty": self.uncertainty and self.uncertainty.to_dict(),
            "averaging": self.averaging and self.averaging._asdict(),
            "left_out": dict(self.left_out),
        }
        return described | {key: value for key, value in others.items() if value}


def _over(above: float, beneath: float) -> float:
    return above / beneath if beneath else math.inf if above else 0.0


def _how_often(model: Model, design: Design, score: Score) -> dict[str, Any]:
    if obstacle := frequency_obstacle(model):
        raise ModelError(obstacle)
    if 0 < min(score.reliability, score.unreliability) < _RAREST:
        raise ModelError(
            f"the system is up, or down, for less than {_RAREST:g} of the time, which is too rare to count"
        )
    frequency = frequency_of(model, design) if score.frequency is None else score.frequency
    up, down = (_over(share, frequency) for share in (score.reliability, score.unreliability))
    return {"failure_frequency": frequency, "mean_up_time": up, "mean_down_time": down}


def _safety(score: Score) -> dict[str, Any]:
    pfd = score.unreliability
    # A value on the edge of a band belongs to the lower one, even if it was rounded down.
    sil = sum(pfd * (1 + 1e-12) < ceiling for ceiling in _SIL_CEILINGS)
    return {"pfd": pfd, "risk_reduction_factor": _over(1.0, pfd), "sil": sil}


def _shortfall(model: Model, design: Design) -> float:
    scenarios = scenarios_of(model)
    assert scenarios.levels is not None
    parts = in_batches(model, design, scenarios)
    return sum(float(part.shares @ shortfall(capacities_of(model, design, part), scenarios.levels)) for part in parts)


def _averaging(model: Model, design: Design, score: Score) -> Averaging:
    scenarios = scenarios_of(model)
    if scenarios.is_sampled:
        return Averaging("sample", len(scenarios.shares), score.error, SEED)
    error = error_of(model, design, score.unreliability)
    options = (option for component in model.components for option in component.options)
    return Averaging("quadrature", len(scenarios.shares), max(error, *map(own_error, options)), None)


def figures_of(model: Model, design: Design, score: Score) -> Figures:
    """The figures of a scored design. One that cannot be computed is left out, with the reason."""
    found: dict[str, Any] = {}
    left_out: dict[str, str] = {}
    is_repaired, is_tested = has_rates(model), is_proof_tested(model)
    if is_repaired or (model.demand and model.measure == "availability"):
        found["downtime_per_year"] = HOURS_A_YEAR * score.unreliability
    if is_tested:
        found |= _safety(score)
    for key, applies, compute in (
        ("failure_frequency", is_repaired, lambda: _how_often(model, design, score)),
        ("expected_shortfall", model.demand, lambda: {"expected_shortfall": _shortfall(model, design)}),
        ("uncertainty", is_uncertain(model), lambda: {"uncertainty": uncertainty_of(model, design)}),
        ("averaging", is_tested or is_uncertain(model), lambda: {"averaging": _averaging(model, design, score)}),
    ):
        try:
            found |= compute() if applies else {}
        except ModelError as error:
            left_out[key] = error.diagnostics[0].message
    return Figures(**found, left_out=left_out)


def is_proof_tested(model: Model) -> bool:
    """Whether any unit's failures stay hidden until a test."""
    return any(isinstance(option.life, ProofTested) for component in model.components for option in component.options)


def is_uncertain(model: Model) -> bool:
    """Whether any unit depends on a draw."""
    return bool(model.draws) and any(option.draws for component in model.components for option in component.options)
