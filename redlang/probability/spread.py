"""How far uncertain data spread a design's unreliability, from a seeded sample of all the draws."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..model import Design, Model
from ..runtime.arrays import Floats
from ..structure.build import diagram_of
from .averaging import Unknowns
from .sampling import BATCHES, confidence, quasi_random
from .scenarios import averaging_over, scenarios_of, shared_unknowns, unaveraged
from .system import design_odds

PERCENTILES = (0.05, 0.5, 0.95)
_SAMPLES = (8192, 4096, 2048, 1024, 512, 256)
_SAMPLED_CELLS = 8_000_000
_NODES_A_CELL = 100
_DEGREE = 4
_LEAST_SHARE = 0.01


@dataclass(frozen=True)
class Uncertainty:
    """Percentiles of the unreliability over the draws, and the chance that it meets the model's target, if any.

    `error` is half the widest 95% confidence interval of the three percentiles, relative to its value. `drivers` holds
    the share of the spread that each draw explains alone, largest first, down to 1%: the first-order Sobol index of the
    unreliability's rank. `values` is the sample, rising.
    """

    p05: float
    p50: float
    p95: float
    chance_of_target: float | None
    error: float
    drivers: dict[str, float]
    values: Floats = field(repr=False, compare=False)

    def curve(self, points: int = 99) -> list[tuple[float, float]]:
        """Unreliabilities, each with the chance that the true one is no greater."""
        chances = np.arange(1, points + 1) / (points + 1)
        return list(zip(np.quantile(self.values, chances).tolist(), chances.tolist()))

    def to_dict(self) -> dict[str, Any]:
        """The uncertainty as JSON data."""
        target = {} if self.chance_of_target is None else {"chance_of_target": self.chance_of_target}
        sample = {"samples": len(self.values), "relative_error": self.error, "drivers": self.drivers}
        return {"p05": self.p05, "p50": self.p50, "p95": self.p95, **target, **sample}


def _drivers(names: list[str], uniforms: Floats, values: Floats) -> dict[str, float]:
    """Projects the ranks on Legendre polynomials of each draw's own percentile, which are orthogonal."""
    from scipy.special import eval_legendre
    from scipy.stats import rankdata

    if np.ptp(values) <= 1e-12 * values.max():
        return {}
    ranks, count = rankdata(values), len(values)
    ranks = (ranks - ranks.mean()) / ranks.std()
    terms = (
        (2 * degree + 1) * (eval_legendre(degree, 2 * uniforms - 1) @ ranks / count) ** 2
        for degree in range(1, _DEGREE + 1)
    )
    shares = np.minimum(sum(terms), 1.0)
    # By chance alone, `count * share` is chi-squared; the largest of many draws must not pass for a driver.
    least = max(_LEAST_SHARE, (3 * _DEGREE + 2.5 * np.log(len(names))) / count)
    return {names[at]: round(float(shares[at]), 3) for at in np.argsort(-shares, kind="stable") if shares[at] >= least}


def uncertainty_of(model: Model, design: Design) -> Uncertainty:
    """The spread of a design of a model with draws. Each draw's unreliability is a mean over time and demand.

    Raises `ModelError` as scoring does.
    """
    used = {name for component in model.components for option in component.options for name in option.draws}
    draws = Unknowns({name: each for name, each in model.draws.items() if name in used})
    instants, schedule = unaveraged(model), shared_unknowns(model).schedule
    if schedule:
        # The instants are fitted with the draws at a few values, and then serve for all.
        tried = instants.crossed(draws.at(quasi_random(draws.dimensions, 16)))
        rule = averaging_over(Unknowns({}, schedule), tried, model, [design])
        instants = instants.crossed(rule)
    levels = scenarios_of(model).levels
    width = sum(filling.units + 1 for filling in design) + diagram_of(model).size // _NODES_A_CELL
    width *= len(instants.shares) * (1 + min(levels.top, 10_000) // _NODES_A_CELL if levels else 1)
    count = next((count for count in _SAMPLES if count * width <= _SAMPLED_CELLS), _SAMPLES[-1])
    uniforms = quasi_random(draws.dimensions, count, BATCHES)
    cases = unaveraged(model).crossed(draws.at(uniforms)).crossed(instants)
    values = np.minimum(design_odds(model, design, cases).fails.reshape(count, -1) @ instants.shares, 1.0)
    p05, p50, p95 = np.quantile(values, PERCENTILES).tolist()
    error = max(map(confidence, np.quantile(values.reshape(BATCHES, -1), PERCENTILES, axis=1)))
    chance = None if model.target is None else float((values <= float(model.target) * (1 + 1e-12)).mean())
    return Uncertainty(p05, p50, p95, chance, error, _drivers(list(draws.draws), uniforms, values), np.sort(values))
