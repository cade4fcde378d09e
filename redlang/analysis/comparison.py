"""Several backends on one model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..model import Diagnostic, Model, ModelError
from ..model.display import Displayable
from ..solving import registry
from ..solving.contract import BackendError
from ..solving.gather import gather
from ..solving.progress import Progress
from ..solving.request import Request
from ..solving.result import Result, heading_of
from ..solving.solve import solve
from ..solving.stop import Stop, StoppedBy

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True, repr=False)
class Comparison(Displayable):
    """`results` in the order asked for. `skipped` says why a backend has none."""

    model: Model
    request: Request
    results: list[Result]
    skipped: dict[str, Diagnostic]
    stopped_by: StoppedBy

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(str(result.solver) for result in self.results)}>"

    @property
    def best(self) -> Result | None:
        """The result with the best design; a proven one, if there is a tie."""
        found = [result for result in self.results if result.fillings]
        return min(found, key=lambda one: (one.status != "optimal", one.objective, one.unreliability), default=None)

    def to_dict(self) -> dict[str, Any]:
        """The comparison as JSON data."""
        return {
            **heading_of(self.model),
            "stopped_by": self.stopped_by,
            "results": [result.to_dict() for result in self.results],
            "skipped": [{"solver": name, "reason": reason.message} for name, reason in self.skipped.items()],
        }


def _attempt(model: Model, request: Request, name: str, stop: Stop) -> Result | Diagnostic:
    try:
        return solve(model, replace(request, solver=name, scheduler=None), parent=stop)
    except BackendError as error:
        return error.diagnostics[0]


def compare_solvers(
    model: Model, solvers: Sequence[str] | None, request: Request, progress: Progress | None = None
) -> Comparison:
    """Each backend's result under the request's time limit. On one machine they take turns, so their times compare."""
    if solvers is None:
        names = [name for name in registry.names() if name != registry.DEFAULT_SOLVER]
    else:
        names = registry.listed(solvers)
    if request.time_limit is None:
        request = replace(request, time_limit=DEFAULT_SECONDS)
    answers, stopped_by = gather(partial(_attempt, model, request), names, 1, request.scheduler, progress)
    results = [answer for answer in answers.values() if isinstance(answer, Result)]
    skipped = {names[index]: answer for index, answer in answers.items() if isinstance(answer, Diagnostic)}
    if skipped and not results and stopped_by == "finished":
        raise ModelError.of(skipped.values())
    return Comparison(model, request, results, skipped, stopped_by)
