"""The functions of the Python API. Each imports what it needs when called, so that `import redlang` stays light."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .model import Model, ModelError
from .model.display import Displayable

if TYPE_CHECKING:
    from .analysis.comparison import Comparison
    from .analysis.evaluation import Evaluation
    from .analysis.frontier import Frontier
    from .analysis.sweep import Sweep
    from .language.source import Source
    from .solving.result import Result


def model_from(
    source: "Source", folder: Path, params: Mapping[str, Any] | None, tables: Mapping[str, Any] | None = None
) -> Model:
    """The checked model in `source`, whose other files lie in `folder`. Otherwise as `load`."""
    from .language.checker import check

    for name, given in (("params", params), ("tables", tables)):
        if given is not None and not isinstance(given, Mapping):
            raise ModelError(f"{name} must map names to values, but this is a {type(given).__name__}")
    model = check(source, folder, {str(name): str(value) for name, value in (params or {}).items()}, tables)
    if any(component.redundancy and component.redundancy[1] is None for component in model.components):
        from .lowering.quantities import quantities_of
        from .lowering.ranges import check_ranges_close

        check_ranges_close(model, quantities_of(model))
    return model


def load(
    source: str | os.PathLike[str], params: Mapping[str, Any] | None = None, *, tables: Mapping[str, Any] | None = None
) -> Model:
    """Read and check a model.

    Args:
        source: A `.red` file, an Open-PSA `.xml` file, or the name of a shipped model.
        params: New values for the model's params, as numbers or as expressions such as `"2 y"`.
        tables: Tables that stand in for files, by the name that the model gives after `from`. Each is a pandas
            DataFrame, a list of dicts, or a list of rows whose first holds the headings.

    Returns:
        The model. Its `warnings` list what is legal but probably not meant.

    Raises:
        ModelError: If it cannot be read or is wrong. `diagnostics` has every error, each with its place.
    """
    from .language.library import find

    return model_from(*find(os.fspath(source)), params, tables)


def loads(text: str, params: Mapping[str, Any] | None = None, *, tables: Mapping[str, Any] | None = None) -> Model:
    """Read and check a model from text. Files that it names are looked for from the working directory.

    Args:
        text: The model, in the language of `.red` files.
        params: As for `load`.
        tables: As for `load`.

    Returns:
        The model.

    Raises:
        ModelError: As `load` does.
    """
    from .language.source import from_text

    return model_from(from_text(text, "<string>"), Path(), params, tables)


def _checked(model: object) -> Model:
    if not isinstance(model, Model):
        raise ModelError(
            f"expected a model, not {type(model).__name__}", hint="read one with redlang.load or redlang.loads"
        )
    return model


def _design(model: Model, given: Any, guess_options: bool = False) -> Any:
    if given is None:
        return None
    from .language.designs import read_design
    from .solving.result import Result

    if isinstance(given, Result):
        if given.design is None:
            raise ModelError(f"this result has no design: its status is '{given.status}'")
        given = given.design
    return read_design(_checked(model), given, guess_options)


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
    """Find the best design.

    Args:
        model: What `load` or `loads` gave.
        solver: A backend's name; `redlang solvers` lists them.
        seed: One seed gives one result, whatever the number of workers, unless the time limit ends the search.
        time_limit: Seconds, not counting compilation; `math.inf` for none. By default 60 for `auto`, else none.
        start: The design to start from, in any form that `evaluate` takes.
        starts: How many starts to search from, for a backend that takes several.
        workers: The threads that share the work.
        options: The backend's own options, by name.
        trace: Whether to keep the search's moves, as the result's `trace`.
        verify: Whether to check the answer by independent routes, as the result's `verification`.
        scheduler: The address of a Dask scheduler, whose workers then share the starts.

    Returns:
        The result. Read its `status` first: `optimal` and `infeasible` are proven, `feasible` and `unknown` are not.
        At the time limit or on Ctrl-C it holds the best design so far, and `stopped_by` says which it was. Its
        `figures` has the downtime, PFD, shortfall and uncertainty, where the model has them.

    Raises:
        ModelError: If an argument is wrong, the model is past a limit on size, or the backend refuses it or fails.
    """
    from .solving import solve as solving
    from .solving import verification
    from .solving.request import Request

    first = _design(model, start, guess_options=True)
    request = Request(solver, seed, time_limit, first, starts, workers, dict(options or {}), trace, scheduler)
    result = solving.solve(_checked(model), request)
    return verification.verify(result) if verify else result


def evaluate(model: Model, design: Any = None) -> "Evaluation":
    """Score a design and find its weak points.

    Args:
        model: What `load` or `loads` gave.
        design: A sequence of unit counts, a mapping such as `{"A": 3, "pump.basic": 2, "server[*]": 2}`, a result,
            or the path of a stored one. The default is the smallest design.

    Returns:
        A result whose `status` says whether the design keeps the limits, and which also has `importance`.

    Raises:
        ModelError: If the design is not one of the model's, or the model is past a limit on size.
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
    """Find every design that no other beats on both reliability and one resource: the Pareto frontier.

    Args:
        model: What `load` or `loads` gave.
        over: The resource.
        to: Where the curve ends. The default is the model's limit on the resource.
        points: Find only this many points, spread over the range.
        solver: As for `solve`.
        seed: As for `solve`.
        time_limit: Seconds for the whole curve; by default 60.
        workers: As for `solve`.

    Returns:
        The frontier. Its `points` are results, cheapest first; `is_complete` says that by proof none is missing.

    Raises:
        ModelError: If some component does not state the resource, or as `solve` does.
    """
    from .analysis.frontier import trace_frontier
    from .solving.request import Request

    return trace_frontier(_checked(model), over, to, points, Request(solver, seed, time_limit, workers=workers))


def sweep(
    model: Model,
    over: str,
    values: str | Iterable[Any] | None = None,
    *,
    points: int | None = None,
    solver: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    workers: int = 2,
    scheduler: str | None = None,
) -> "Sweep":
    """Find the best design at each value of one param.

    Args:
        model: What `load` or `loads` gave. Its other overrides stay.
        over: The param's name; or the name with its values, as in `"budget=10..30"`.
        values: Numbers or expressions, or a range such as `"1 y..10 y"`.
        points: How many values to take from a range. The default is about twenty round numbers at most.
        solver: As for `solve`.
        seed: As for `solve`.
        time_limit: As for `solve`, and for each value.
        workers: The threads that share the values.
        scheduler: The address of a Dask scheduler, whose workers then share the values.

    Returns:
        The sweep. `points` has a result for each of its `values`, `changes` says where the design changes, and
        `one_design` is the design that loses least if it is kept throughout.

    Raises:
        ModelError: If the model has no such param or is wrong at some value, or the solver refuses it at every value.
    """
    from .analysis.sweep import run_sweep
    from .solving.request import Request

    if values is None:
        over, _, values = str(over).partition("=")
    request = Request(solver, seed, time_limit, workers=workers, scheduler=scheduler)
    return run_sweep(_checked(model), str(over).strip(), values, points, request)


def compare(
    model: Model,
    solvers: Sequence[str] | None = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    workers: int = 2,
    scheduler: str | None = None,
) -> "Comparison":
    """Run several backends on one model.

    Args:
        model: What `load` or `loads` gave.
        solvers: The backends' names; by default all that are installed.
        seed: As for `solve`.
        time_limit: Seconds for each backend; by default 10.
        workers: As for `solve`.
        scheduler: The address of a Dask scheduler, whose workers then share the backends.

    Returns:
        The comparison. `results` are in the order asked for, and `skipped` says why a backend has none.

    Raises:
        ModelError: If a name is no backend's, or every backend refuses the model.
    """
    from .analysis.comparison import compare_solvers
    from .solving.request import Request

    request = Request(seed=seed, time_limit=time_limit, workers=workers, scheduler=scheduler)
    return compare_solvers(_checked(model), solvers, request)


def draw(model: Model, design: Any = None) -> str:
    """Draw the system as a block diagram, a network or a fault tree.

    Args:
        model: What `load` or `loads` gave.
        design: A design whose units are shown, in any form that `evaluate` takes.

    Returns:
        The picture, as SVG text.

    Raises:
        ModelError: If the design is not one of the model's.
    """
    from .report.pictures import system_picture

    return system_picture(_checked(model), _design(model, design))


def _notebook_html(shown: object) -> str:
    from .report.html import notebook_html

    return notebook_html(shown)


Displayable.renderer = _notebook_html
