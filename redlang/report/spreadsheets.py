"""Results as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ..analysis.frontier import Frontier
from ..analysis.study import Study, tally
from ..analysis.sweep import Sweep
from ..model.arithmetic import plain
from ..model.diagnostics import printable
from ..solving.result import Result
from .sweeps import design_numbers
from .wording import fitted_with, has_alternatives, is_sum_minimized

# A column is known by its kind and its heading, since a component may have any name, such as `status`.
Cells = Mapping[tuple[str, str], object]

_KINDS = ("setting", "objective", "total", "odds", "sweep", "units", "fitted", "chosen", "figure")


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets a quote in front."""
    if not isinstance(cell, str):
        return cell
    return "'" * cell.lstrip().startswith(("=", "+", "-", "@")) + printable(cell)


def _written(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _chosen_values(point: Result) -> Iterator[tuple[tuple[str, str], object]]:
    for part, filling in zip(point.model.components, point.fillings or ()):
        for option, count in zip(part.options, filling.counts):
            if count and option.choice and filling.chosen is not None:
                yield ("chosen", f"{part.name} {option.choice.field}"), plain(filling.chosen)


def _cells(point: Result) -> Cells:
    """A result's totals, its probabilities, its status, its units, what they are, and its other figures."""
    model, figures = point.model, point.figures.to_dict()
    odds = {model.measure: point.reliability, f"un{model.measure}": point.unreliability, "status": point.status}
    filled = list(zip(model.components, point.fillings or [None] * len(model.components)))
    spread, averaging = figures.get("uncertainty", {}), figures.get("averaging", {})
    figures |= {key: spread.get(key) for key in ("p05", "p50", "p95", "chance_of_target")}
    figures["relative_error"] = averaging.get("relative_error")
    return {
        **({("objective", "objective"): point.objective} if is_sum_minimized(model) else {}),
        **{("total", name): point.resources.get(name) for name in model.resources},
        **{("odds", name): value for name, value in odds.items()},
        **{("units", part.name): filling and filling.units for part, filling in filled},
        **{
            ("fitted", f"{part.name} fitted"): filling and ", ".join(fitted_with(part, filling))
            for part, filling in filled
            if part.has_options or has_alternatives(part)
        },
        **dict(_chosen_values(point)),
        **{("figure", name): value for name, value in figures.items() if isinstance(value, int | float)},
    }


def _sheet(first: Iterable[tuple[str, str]], rows: Sequence[Cells]) -> str:
    """The columns of any row, by kind; those named `first` lead their kind."""
    columns = dict.fromkeys([*first, *(column for row in rows for column in row)])
    ordered = sorted(columns, key=lambda column: _KINDS.index(column[0]))
    return _written([[heading for _, heading in ordered], *([row.get(column) for column in ordered] for row in rows)])


def frontier_csv(frontier: Frontier) -> str:
    """A row for each point."""
    headings = _cells(Result(frontier.model, "unknown"))
    return _sheet([("total", frontier.over), *headings], list(map(_cells, frontier.points)))


def sweep_csv(sweep: Sweep) -> str:
    """A row for each value, which is in hours or per hour where it has a unit."""
    numbers, kept, rows = design_numbers(sweep), sweep.one_design, []
    for place, ((text, amount), point) in enumerate(zip(sweep.axis.settings, sweep.points)):
        own: Cells = {
            ("setting", sweep.over): text if amount is None else plain(amount),
            ("objective", "objective"): point.objective,
            ("sweep", "design"): numbers.get(place),
            ("sweep", "loss_of_one_design"): kept and kept.losses[place],
        }
        rows.append({**own, **_cells(point)})
    return _sheet([("setting", sweep.over)], rows)


def study_csv(study: Study) -> str:
    """A row for each cell and method."""
    rows = (
        [cell.n, cell.m, cell.w, cell.w + 1, len(trials), method, *tally(trials, method)]
        for cell, trials in study.cells.items()
        for method in study.methods
    )
    return _written([["n", "m", "w_from", "w_to", "problems", "method", *"AMOT"], *rows])
