"""The best design at each value of one param, and what keeping one design throughout would lose (its regret)."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from ..model import Diagnostic, Model, ModelError
from ..model.arithmetic import plain
from ..model.display import Displayable
from ..solving import registry
from ..solving.figures import finite
from ..solving.gather import gather
from ..solving.progress import Progress
from ..solving.request import Request
from ..solving.result import Result, heading_of
from ..solving.solve import solve
from ..solving.stop import Stop, StoppedBy
from ..solving.supervisor import clock
from .sweep_designs import Crossing, Kept, Stored, break_even, kept_at, loss, model_at
from .sweep_values import Setting, Values, values_of

MOST_KEPT = 40


class Change(NamedTuple):
    """The best design differs between the points at two places, in these components.

    `break_even` is the value between them, if one was found, at which the later design takes over from the earlier.
    """

    before: int
    after: int
    components: list[str]
    break_even: str | None = None


@dataclass(frozen=True, repr=False)
class Sweep(Displayable):
    """`points` has a result for each of `values`. `designs` are the best designs, in the order they appear."""

    model: Model
    request: Request
    over: str
    axis: Values
    points: list[Result]
    changes: list[Change]
    designs: list[Kept]
    stopped_by: StoppedBy
    seconds: float = 0.0

    def __repr__(self) -> str:
        return f"<Sweep over {self.over}: {len(self.points)} values, {len(self.changes)} changes>"

    @property
    def values(self) -> list[str]:
        """The param's values, as `--set` takes them."""
        return [setting.text for setting in self.axis.settings]

    @property
    def one_design(self) -> Kept | None:
        """Of the designs that keep the limits wherever any does, the one whose worst loss is least (minimax regret)."""
        return min((kept for kept in self.designs if not kept.fails_at), key=lambda kept: kept.worst_loss, default=None)

    def _kept_to_dict(self, kept: Kept) -> dict[str, Any]:
        values = self.values
        return {
            "design": kept.design,
            "best_at": [values[place] for place in kept.best_at],
            "fails_at": [values[place] for place in kept.fails_at],
            "objectives": kept.objectives,
            "losses": list(map(finite, kept.losses)),
            "worst_loss": finite(kept.worst_loss),
        }

    def to_dict(self) -> dict[str, Any]:
        """The sweep as JSON data."""
        values, one_design = self.values, self.one_design
        return heading_of(self.model) | {
            "over": self.over,
            "stopped_by": self.stopped_by,
            "seconds": self.seconds,
            "points": [
                {"value": None if amount is None else plain(amount), **point.to_dict()}
                for (_, amount), point in zip(self.axis.settings, self.points)
            ],
            "changes": [
                {"from": values[before], "to": values[after], "components": names, "break_even": value}
                for before, after, names, value in self.changes
            ],
            "designs": list(map(self._kept_to_dict, self.designs)),
            "one_design": one_design and self._kept_to_dict(one_design),
        }


def _is_taken(model: Model, name: str, text: str) -> bool:
    try:
        return bool(model_at(model, name, text))
    except ModelError:
        return False


def _solved(request: Request, model: Model, stop: Stop) -> Result | Diagnostic:
    try:
        return solve(model, request, parent=stop)
    except ModelError as error:
        return error.diagnostics[0]


def _improved(point: Result, kept: Iterable[Result | None]) -> Result:
    """A search that proved nothing may have missed a design that was found at another value."""
    best = min(filter(None, kept), key=lambda result: result.objective or 0.0, default=None)
    if point.is_proven or best is None or (point.fillings and not loss(point, best)):
        return point
    note = "This design was found at another value of the sweep."
    return replace(point, status="feasible", fillings=best.fillings, score=best.score, notes=(*point.notes, note))


def _distinct_designs(points: Sequence[Result]) -> list[Stored]:
    """The designs that were found; of very many, some spread evenly from the first to the last."""
    found = list({repr(design): design for point in points if (design := point.design)}.values())
    if len(found) <= MOST_KEPT:
        return found
    return [found[place * (len(found) - 1) // (MOST_KEPT - 1)] for place in range(MOST_KEPT)]


def _regrets(points: list[Result], request: Request, progress: Progress) -> tuple[list[Result], list[Kept], StoppedBy]:
    designs = _distinct_designs(points)
    progress.activity, progress.done = "keeping each design", 0
    task, models = partial(kept_at, designs), [point.model for point in points]
    scores, stopped_by = gather(task, models, request.workers, None, progress)
    if stopped_by != "finished":
        return points, [], stopped_by
    points = list(map(_improved, points, scores.values()))
    kept, chosen = [], [point.design for point in points]
    for design, own in zip(designs, zip(*scores.values())):
        best_at = [place for place, each in enumerate(chosen) if each == design]
        fails_at = [place for place, each in enumerate(chosen) if each and own[place] is None]
        objectives = [result and result.objective for result in own]
        kept.append(Kept(design, best_at, objectives, list(map(loss, own, points)), fails_at))
    return points, [each for each in kept if each.best_at], stopped_by


def _changes(points: Sequence[Result]) -> list[Change]:
    """Where the design changes, passing over the values that have none."""
    found = [(place, design) for place, point in enumerate(points) if (design := point.design)]
    return [
        Change(before, after, [name for name in old | new if old.get(name) != new.get(name)])
        for (before, old), (after, new) in itertools.pairwise(found)
        if old != new
    ]


def _with_break_evens(sweep: Sweep, progress: Progress) -> Sweep:
    positions, designs = sweep.axis.positions, [point.design or {} for point in sweep.points]
    if positions is None or len(sweep.changes) > MOST_KEPT:
        return sweep
    crossings = [
        Crossing((positions[before], positions[after]), sweep.axis.unit, (designs[before], designs[after]))
        for before, after, *_ in sweep.changes
    ]
    progress.activity, progress.done = "break-even values", 0
    task = partial(break_even, sweep.model, sweep.over)
    values, stopped_by = gather(task, crossings, sweep.request.workers, None, progress)
    changes = [change._replace(break_even=values.get(place)) for place, change in enumerate(sweep.changes)]
    return replace(sweep, changes=changes, stopped_by=stopped_by)


def run_sweep(
    model: Model,
    over: str,
    given: str | Iterable[Any],
    most_points: int | None,
    request: Request,
    progress: Progress | None = None,
) -> Sweep:
    """Solve the model at each value, one value a worker. The request's time limit is for each.

    A value at which the solver refuses the model gets the status `unknown`, with the reason as its note. Raises
    `ModelError` if the model cannot be read at some value, or is refused at all of them.
    """
    started, progress = clock(), progress or Progress()
    registry.load(request.solver)
    axis = values_of(given, most_points, partial(_is_taken, model, over))
    models = [model_at(model, over, setting.text) for setting in axis.settings]
    each = replace(request, scheduler=None, workers=max(1, request.workers // len(models)))
    answers, stopped_by = gather(partial(_solved, each), models, request.workers, request.scheduler, progress)
    refusals = [answer for answer in answers.values() if isinstance(answer, Diagnostic)]
    if len(refusals) == len(models):
        raise ModelError.of(refusals[:1])
    settings: list[Setting] = [axis.settings[place] for place in answers]
    points = [
        answer
        if isinstance(answer, Result)
        else Result(models[place], "unknown", request=each, notes=(answer.message,))
        for place, answer in answers.items()
    ]
    designs: list[Kept] = []
    if stopped_by == "finished":
        points, designs, stopped_by = _regrets(points, request, progress)
    sweep = Sweep(model, request, over, axis._replace(settings=settings), points, _changes(points), designs, stopped_by)
    if stopped_by == "finished":
        sweep = _with_break_evens(sweep, progress)
    if sweep.stopped_by == "finished" and any(point.stopped_by == "time_limit" for point in points):
        sweep = replace(sweep, stopped_by="time_limit")
    return replace(sweep, seconds=clock() - started)
