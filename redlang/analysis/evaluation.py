"""One design, scored, with its weak points. Each analysis is done when it is first asked for."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..language.designs import smallest_design
from ..model import Design, Model, ModelError
from ..probability.scenarios import scenarios_of
from ..probability.system import in_batches, is_all_coherent, subsystem_odds
from ..probability.units import SMALLEST, Odds
from ..solving.figures import finite
from ..solving.result import Result
from ..solving.scoring import Score, possible, score
from ..solving.supervisor import clock
from .cuts import Cut, SinglePoint, cuts_of, single_points_of
from .importance import Importance, WhatIf, importances, what_if
from .life import LifeCurve, life_curve
from .margins import Margins, margins_of
from .sawtooth import Sawtooth, sawtooth_of

Found = TypeVar("Found")

_NEGATION = "under negation a failure can help the system"


@dataclass(frozen=True, repr=False)
class Evaluation(Result):
    """A result that has a design, and can say where that design is weak.

    An analysis that means nothing for the model, or is too large, is empty or None, and `left_out` says why.
    """

    fillings: Design = ()
    score: Score = None  # type: ignore[assignment]

    @cached_property
    def _reasons(self) -> dict[str, str]:
        return {}

    def _attempt(self, key: str, analysis: Callable[[], Found]) -> Found | None:
        try:
            return analysis()
        except ModelError as error:
            self._reasons[key] = error.diagnostics[0].message
            return None

    @cached_property
    def subsystems(self) -> Odds:
        """Each subsystem's own mean odds, whatever its capacity. Only what cannot happen has probability zero."""
        parts = in_batches(self.model, self.fillings, scenarios_of(self.model).cases)
        means = sum(part.shares @ np.array(subsystem_odds(self.model, self.fillings, part)) for part in parts)
        return Odds(*np.clip(means, SMALLEST * possible(self.model, self.fillings), 1.0))

    @cached_property
    def _rough_changes(self) -> WhatIf | None:
        return self._attempt("next_unit", lambda: what_if(self.model, self.fillings, rough=True))

    @cached_property
    def importance(self) -> dict[str, Importance]:
        """Each component's importance measures."""
        changes = self._rough_changes
        if changes is None or changes.is_rough:
            changes = self._attempt("importance", lambda: what_if(self.model, self.fillings))
        return dict(zip(self.model.places, importances(changes))) if changes else {}

    def _has_cuts(self, key: str) -> bool:
        if self.model.demand:
            self._reasons[key] = "under a demand the system can fall short with no subsystem wholly failed"
        elif not is_all_coherent(self.model):
            self._reasons[key] = f"{_NEGATION}, so no set of failures is sure to stop it"
        return key not in self._reasons

    @cached_property
    def cuts(self) -> list[Cut]:
        """The likeliest minimal cuts, likeliest first: ten, or as many as a bounded search finds."""
        return cuts_of(self.model, self.fillings, self.subsystems) if self._has_cuts("cuts") else []

    @cached_property
    def single_points(self) -> list[SinglePoint]:
        """The subsystems whose failure alone stops the system. Those that are absent count as failed already."""
        if not self._has_cuts("single_points_of_failure"):
            return []
        return single_points_of(self.model, self.fillings, self.subsystems.works == 0)

    @cached_property
    def margins(self) -> Margins:
        """The limits that bind, and the best next unit."""
        margins = margins_of(self.model, self.fillings, self.score, self._rough_changes)
        return replace(margins, left_out=self._reasons.get("next_unit"))

    @cached_property
    def life(self) -> LifeCurve | None:
        """Reliability over time; None without lifetimes."""
        if not self.model.has_lifetimes:
            return None
        life = None
        if is_all_coherent(self.model):
            life = self._attempt("curve", lambda: life_curve(self.model, self.fillings))
        else:
            self._reasons["curve"] = f"{_NEGATION}, so it has no one time of failure"
        if life is None or life.mttf is None:
            self._reasons["mttf"] = life.no_mttf if life else self._reasons["curve"]
        return life

    @cached_property
    def sawtooth(self) -> Sawtooth | None:
        """Unavailability over time; None without proof tests."""
        return self._attempt("sawtooth", lambda: sawtooth_of(self.model, self.fillings))

    @property
    def left_out(self) -> dict[str, str]:
        """Why each figure or analysis is missing, by its JSON key. Asking does every analysis."""
        _ = self.importance, self.cuts, self.single_points, self.life, self.sawtooth
        return self.figures.left_out | self._reasons

    def to_dict(self) -> dict[str, Any]:
        """The evaluation as JSON data."""
        described, left_out = super().to_dict() | self.margins.to_dict(), self.left_out
        analyses: dict[str, Any] = {
            "importance": {
                name: {key: finite(value) for key, value in measures._asdict().items()}
                for name, measures in self.importance.items()
            },
            "cuts": [{"components": list(cut.components), "probability": cut.probability} for cut in self.cuts],
            "single_points_of_failure": [point._asdict() for point in self.single_points],
        }
        if life := self.life:
            analyses["mttf"] = finite(life.mttf)
            analyses["curve"] = [
                {"hours": hours, "reliability": works, "unreliability": fails}
                for hours, works, fails in zip(*(side.tolist() for side in life[:3]))
            ]
        if sawtooth := self.sawtooth:
            points = zip(*(side.tolist() for side in sawtooth))
            analyses["sawtooth"] = [{"hours": hours, "unavailability": fails} for hours, fails in points]
        described |= {key: analysis for key, analysis in analyses.items() if key not in left_out}
        return described | ({"left_out": left_out} if left_out else {})


def evaluation_of(model: Model, design: Design | None) -> Evaluation:
    """Score a design; by default the smallest."""
    started, design = clock(), design or smallest_design(model)
    scored = score(model, design)
    status = "infeasible" if scored.broken else "feasible"
    return Evaluation(model, status, design, scored, evaluations=1, seconds=clock() - started)  # type: ignore[arg-type]


def examined(result: Result | None) -> Evaluation | None:
    """The result as an evaluation, if it has a design."""
    if result is None or isinstance(result, Evaluation):
        return result
    return (
        Evaluation(**{entry.name: getattr(result, entry.name) for entry in fields(result)}) if result.fillings else None
    )
