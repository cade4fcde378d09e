"""One design, scored, with its weak points. Each analysis is done when it is first asked for."""

import contextlib
import itertools
import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..language.designs import smallest_design
from ..model import Design, Model, ModelError
from ..probability.subsystems import SMALLEST, Odds
from ..solving.result import Result
from ..solving.scoring import Score, possible, score, subsystem_odds
from ..solving.supervisor import clock
from ..structure.build import diagram_of
from ..structure.minimal_sets import TooManyError, likeliest_cuts
from .importance import Importance, fatal_alone, importances
from .life import LifeCurve, life_curve
from .margins import Margins, margins_of

_CUTS = 10
_CUT_STEPS = 300_000


class Cut(NamedTuple):
    """A minimal cut, and the probability that all its subsystems have failed."""

    components: tuple[str, ...]
    probability: float


class SinglePoint(NamedTuple):
    """A subsystem whose failure alone stops the system. With no spares, one unit's failure does."""

    component: str
    spares: int


def _all_of(chances: list[float]) -> float:
    return max(math.prod(chances), SMALLEST * all(chances))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


@dataclass(frozen=True, repr=False)
class Evaluation(Result):
    """A result that has a design, and can say where that design is weak."""

    fillings: Design = ()
    score: Score = None  # type: ignore[assignment]

    @cached_property
    def subsystems(self) -> Odds:
        """Each subsystem's own odds. Only what cannot happen has probability zero."""
        odds = np.vstack(subsystem_odds(self.model, self.fillings))
        return Odds(*np.maximum(odds, SMALLEST * possible(self.model, self.fillings)))

    @cached_property
    def importance(self) -> dict[str, Importance]:
        """Each component's importance measures."""
        return dict(zip(self.model.places, importances(diagram_of(self.model), *self.subsystems)))

    @cached_property
    def cuts(self) -> list[Cut]:
        """The likeliest minimal cuts, likeliest first: ten, or as many as a bounded search finds."""
        fails, names, found = self.subsystems.fails, list(self.model.places), []
        with contextlib.suppress(TooManyError):
            for cut in itertools.islice(likeliest_cuts(diagram_of(self.model), fails, _CUT_STEPS), _CUTS):
                found.append(Cut(tuple(names[place] for place in cut), _all_of(fails[list(cut)].tolist())))
        return found

    @cached_property
    def single_points(self) -> list[SinglePoint]:
        """The subsystems whose failure alone stops the system. Those that are absent count as failed already."""
        found = []
        for place in fatal_alone(diagram_of(self.model), self.subsystems.works == 0):
            component, filling = self.model.components[place], self.fillings[place]
            found.append(SinglePoint(component.name, filling.units - component.need(filling)))
        return found

    @cached_property
    def margins(self) -> Margins:
        """The limits that bind, and the best next unit."""
        return margins_of(
            self.model, self.fillings, self.score, importances(diagram_of(self.model), *self.subsystems, rough=True)
        )

    @cached_property
    def life(self) -> LifeCurve | None:
        """Reliability over time; None without lifetimes, or if a standby's life cannot be computed that far."""
        with contextlib.suppress(ModelError):
            return life_curve(self.model, self.fillings) if self.model.has_lifetimes else None
        return None

    def to_dict(self) -> dict[str, Any]:
        """The evaluation as JSON data."""
        described = super().to_dict() | self.margins.to_dict()
        described["importance"] = {
            name: {key: _finite(value) for key, value in measures._asdict().items()}
            for name, measures in self.importance.items()
        }
        described["cuts"] = [{"components": list(cut.components), "probability": cut.probability} for cut in self.cuts]
        described["single_points_of_failure"] = [point._asdict() for point in self.single_points]
        if life := self.life:
            described["mttf"] = _finite(life.mttf)
            described["curve"] = [
                {"hours": hours, "reliability": works, "unreliability": fails}
                for hours, works, fails in zip(*(side.tolist() for side in life[:3]))
            ]
        return described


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
