"""The functions of the Python API. Each imports what it needs when called, so that `import redlang` stays light."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .model import Model, ModelError
from .model.display import Displayable

if TYPE_CHECKING:
    from .analysis.comparison import Comparison
    from .analysis.evaluation import Evaluation
    from .analysis.frontier import Frontier
    from .language.source import Source
    from .solving.result import Result


def model_from(source: "Source", folder: Path, params: Mapping[str, Any] | None) -> Model:
    """The checked model in `source`."""
    from .language.checker import check

    model = check(source, folder, {str(name): str(value) for name, value in (params or {}).items()})
    if any(component.redundancy and component.redundancy[1] is None for component in model.components):
        from .lowering.quantities import quantities_of
        from .lowering.ranges import check_ranges_close

        check_ranges_close(model, quantities_of(model))
    return model


def load(source: str | os.PathLike[str], params: Mapping[str, Any] | None = None) -> Model:
    """Read a `.red` file, or a shipped model by name. `params` overrides its params with numbers or expressions."""
    from .language.library import find

    return model_from(*find(os.fspath(source)), params)


def loads(text: str, params: Mapping[str, Any] | None = None) -> Model:
    """Read a model from text. A catalogue that it names is looked for from the working directory."""
    from .language.source import from_text

    return model_from(from_text(text, "<string>"), Path(), params)


def _checked(model: object) -> Model:
    if not isinstance(model, Model):
        raise ModelError(
            f"expected a model, not {type(model).__name__}", hint="read one with redlang.load or redlang.loads"
        )
    return model


def _design(model: Model, given: Any, guess_options: bool = False) -> Any:
    from .language.designs import read_design
    from .solving.result import Result

    if isinstance(given, Result):
        if given.design is None:
            raise ModelError(f"this result has no design: its status is '{given.status}'")
        given = given.design
    return None if given is None else read_design(_checked(model), given, guess_options)


def solve(
    model: Model,
    solver: str = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    start: Any = None,
    starts: int | None = None,
    workers: int = 2,
    options: Mapping[str, Any] | None = None,
    trace: bool = False,
    verify: bool = False,
    scheduler: str | None = None,
) -> "Result":
    """Find a design. On Ctrl-C it returns the best so far, with `stopped_by == "interrupted"`."""
    from .solving import solve as solving
    from .solving import verification
    from .solving.request import Request

    first = _design(model, start, guess_options=True)
    request = Request(solver, seed, time_limit, first, starts, workers, dict(options or {}), trace, scheduler)
    result = solving.solve(_checked(model), request)
    return verification.verify(result) if verify else result


def evaluate(model: Model, design: Any = None) -> "Evaluation":
    """Score a design and find its weak points.

    `design` is a sequence of unit counts, a mapping such as `{"A": 3, "pump.basic": 2}`, a result, or the path of a
    stored one. The default is the smallest design.
    """
    from .analysis.evaluation import evaluation_of

    return evaluation_of(_checked(model), _design(model, design))


def frontier(
    model: Model,
    over: str,
    *,
    to: float | None = None,
    points: int | None = None,
    solver: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    workers: int = 2,
) -> "Frontier":
    """Every design that no other beats on both reliability and the resource `over`, cheapest first."""
    from .analysis.frontier import trace_frontier
    from .solving.request import Request

    return trace_frontier(_checked(model), over, to, points, Request(solver, seed, time_limit, workers=workers))


def compare(
    model: Model,
    solvers: Sequence[str] | None = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    workers: int = 2,
    scheduler: str | None = None,
) -> "Comparison":
    """Run several backends on one model, each under the time limit."""
    from .analysis.comparison import compare_solvers
    from .solving.request import Request

    request = Request(seed=seed, time_limit=time_limit, workers=workers, scheduler=scheduler)
    return compare_solvers(_checked(model), solvers, request)


def draw(model: Model, design: Any = None) -> str:
    """The system as SVG text, with the units of `design` on it if one is given."""
    from .report.pictures import system_picture

    return system_picture(_checked(model), _design(model, design))


def _notebook_html(shown: object) -> str:
    from .report.html import notebook_html

    return notebook_html(shown)


Displayable.renderer = _notebook_html
