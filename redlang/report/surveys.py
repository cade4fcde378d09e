"""The reports on many results: a frontier, a comparison and the study."""

from ..analysis.comparison import Comparison
from ..analysis.frontier import Frontier
from ..analysis.study import PAPER_TOTALS, Study, Tally, tally
from ..solving.contract import OPTIMALITY_GAP
from ..solving.result import Result
from .axes import linear_axis, log_axis
from .blocks import Block, Dot, Fact, Line, Plot, table
from .figures import sampling_facts
from .numbers import counted, duration, number, percent
from .wording import (
    has_alternatives,
    is_sum_minimized,
    measure_names,
    objective_heading,
    odds_text,
    status_text,
    stop_text,
    units_text,
)

STUDY_TITLE = "Kim and Kim's experiment"


def _frontier_facts(frontier: Frontier) -> list[Fact]:
    points, reach = frontier.points, f"{frontier.over} up to {number(frontier.end)}"
    proven = sum(point.status == "optimal" for point in points)
    text = f"{counted(len(points), 'point')} with {reach}, {proven:,} proven optimal."
    if not points:
        facts = [
            Fact("Frontier", f"no design {'exists' if frontier.is_complete else 'was found'} with {reach}.", "bad")
        ]
    elif frontier.is_complete:
        facts = [Fact("Frontier", f"{text} None is missing.", "good")]
    else:
        facts = [Fact("Frontier", f"{text} There may be others between them.", "caution")]
    if (target := frontier.model.target) is not None:
        met = next((point for point in points if (point.unreliability or 0) <= target * (1 + 1e-12)), None)
        reached = f"first met at {frontier.over} {number(met.resources[frontier.over])}." if met else "not met."
        facts.append(Fact("Target", f"un{frontier.model.measure} {number(target)}, {reached}"))
    facts += sampling_facts(frontier.points)
    effort = [frontier.request.solver, duration(frontier.seconds), stop_text(frontier.stopped_by)]
    facts.append(Fact("Solver", ", ".join(filter(None, effort))))
    if frontier.stopped_by == "time_limit" or proven < len(points):
        facts.append(Fact("Note", "A longer --time-limit, or fewer --points, gives each proof more time.", "caution"))
    return facts


def _frontier_plot(frontier: Frontier) -> Plot:
    """A staircase: within a budget, the best design is the nearest point to its left."""
    dots = []
    for point in frontier.points:
        cost, value = point.resources[frontier.over], point.unreliability or 0.0
        hint = f"{frontier.over} {number(cost)}: {number(value, 6)} with {units_text(point.units)}"
        dots.append(Dot(cost, value, point.status == "optimal", hint))
    targets = [] if frontier.model.target is None else [float(frontier.model.target)]
    across, up = linear_axis(dot.x for dot in dots), log_axis([*(dot.y for dot in dots), *targets])
    steps = [(each.x, dot.y) for place, dot in enumerate(dots) for each in dots[place : place + 2]]
    guides = [Line("target", [(end, target) for end in across.ends]) for target in targets]
    return Plot((frontier.over, measure_names(frontier.model)[1]), across, up, steps, dots, guides)


def frontier_blocks(frontier: Frontier) -> list[Block]:
    """A row for each point, with enough digits to tell it from the next; the plot; and what is proven."""
    values = [point.unreliability for point in frontier.points]
    digits = next(
        (digits for digits in range(6, 10) if len({number(value, digits) for value in values}) == len(values)), 10
    )
    rows = (
        [
            number(point.resources[frontier.over], 8),
            odds_text(point.reliability, point.unreliability)[0],
            odds_text(point.reliability, point.unreliability, digits)[1],
            number(point.objective, 8) * is_sum_minimized(frontier.model),
            status_text(point),
            units_text(point.units),
        ]
        for point in frontier.points
    )
    headings = [frontier.over, *measure_names(frontier.model), "Objective", "Optimal", "Units"]
    has_more = any(part.has_options or has_alternatives(part) for part in frontier.model.components)
    note = "--csv and --json say which options and values each point uses." * has_more
    plot: Block = _frontier_plot(frontier) if frontier.points else []
    return [table("Trade-off", headings, "rrrrrl", rows, note), plot, _frontier_facts(frontier)]


def _stop_facts(stopped_by: str) -> list[Fact]:
    text = stop_text(stopped_by)
    return [Fact("Note", f"{text[0].upper()}{text[1:]}.", "caution")] if text else []


def _excess(result: Result, best: Result | None) -> str:
    if best is None or best.objective is None or result.objective is None:
        return ""
    excess = result.objective - best.objective
    if excess <= OPTIMALITY_GAP * abs(best.objective):
        return "best"
    return f"+{percent(excess / abs(best.objective))}" if best.objective else "worse"


def comparison_blocks(comparison: Comparison) -> list[Block]:
    """A row for each backend."""
    model, best = comparison.model, comparison.best
    rows = (
        [
            str(result.solver),
            number(result.objective, 8) if model.minimize and result.fillings else "",
            odds_text(result.reliability, result.unreliability)[1],
            _excess(result, best),
            status_text(result),
            duration(result.seconds),
            units_text(result.units),
        ]
        for result in comparison.results
    )
    headings = ["Solver", objective_heading(model), measure_names(model)[1], "Excess", "Optimal", "Time", "Units"]
    facts = [Fact("Skipped", f"{reason.message}.") for reason in comparison.skipped.values()]
    facts += sampling_facts(comparison.results)
    if late := [str(result.solver) for result in comparison.results if result.stopped_by == "time_limit"]:
        facts.append(Fact("Time limit", f"{', '.join(late)} stopped after {comparison.request.time_limit:g} s."))
    facts += _stop_facts(comparison.stopped_by)
    return [table("Solvers", headings, "lrrrrrl", rows), facts]


def _figures(figures: Tally) -> list[str]:
    return [number(figures.A, 3), number(figures.M, 3), str(figures.O), duration(figures.T)]


def study_blocks(study: Study) -> list[Block]:
    """The paper's table, then the totals beside the paper's."""
    cells = (
        [str(cell) * (place == 0), method, *_figures(tally(trials, method))]
        for cell, trials in study.cells.items()
        for place, method in enumerate(study.methods)
    )
    key = "A and M: the mean and largest (R* - R) / R*. O: how often R* was reached. T: mean processor time."
    totals = (
        [
            method,
            *_figures(tally(study.trials, method)),
            *(str(counts.get(method, "")) for counts in (study.best_of_four, PAPER_TOTALS)),
        ]
        for method in study.methods
        if study.trials
    )
    caveat = (
        "The paper's O is of 120 other problems, two of whose networks are lost, "
        "and its R* is the optimum or the best of its four methods."
    )
    proven, count = sum(trial.optimum.is_proven for trial in study.trials), len(study.trials)
    text = f"{count} from seed {study.seed}, {proven} with a proven optimum."
    facts = [Fact("Problems", text, "good" if proven == count else "caution")]
    facts += _stop_facts(study.stopped_by)
    return [
        table("By cell", ["Cell", "Method", *"AMOT"], "llrrrr", cells, key),
        table("All cells", ["Method", *"AMOT", "Best of four", "Paper's O"], "lrrrrrr", totals, caveat),
        facts + [Fact("Failed", failure, "bad") for failure in study.failures],
    ]
