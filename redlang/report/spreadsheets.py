"""Results as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence

from ..analysis.frontier import Frontier
from ..analysis.study import Study, tally
from ..model.diagnostics import printable
from .wording import fitted_with


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets a quote in front."""
    if not isinstance(cell, str):
        return cell
    return "'" * cell.lstrip().startswith(("=", "+", "-", "@")) + printable(cell)


def _written(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def frontier_csv(frontier: Frontier) -> str:
    """A row for each point: its totals, its odds, whether it is proven, its units, and what they are."""
    model = frontier.model
    resources = list(dict.fromkeys([frontier.over, *model.resources]))
    choices = [
        place for place, part in enumerate(model.components) if part.has_options or part.options[0].strategy == "any"
    ]
    fitted = (f"{model.components[place].name} fitted" for place in choices)
    rows: list[Sequence[object]] = [[*resources, model.measure, f"un{model.measure}", "status", *model.places, *fitted]]
    for point in frontier.points:
        assert point.fillings and point.units
        contents = (", ".join(fitted_with(model.components[place], point.fillings[place])) for place in choices)
        totals = (point.resources[name] for name in resources)
        rows.append([*totals, point.reliability, point.unreliability, point.status, *point.units, *contents])
    return _written(rows)


def study_csv(study: Study) -> str:
    """A row for each cell and method."""
    rows = (
        [cell.n, cell.m, cell.w, cell.w + 1, len(trials), method, *tally(trials, method)]
        for cell, trials in study.cells.items()
        for method in study.methods
    )
    return _written([["n", "m", "w_from", "w_to", "problems", "method", *"AMOT"], *rows])
