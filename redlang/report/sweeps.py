"""The report on a sweep."""

import math
from collections.abc import Iterator, Sequence

from ..analysis.sweep import Change, Sweep
from ..analysis.sweep_designs import Kept
from ..solving.result import Result
from .axes import linear_axis, log_axis
from .blocks import Block, Dot, Fact, Line, Plot, table
from .families import family_of, folded, members_text, runs_of
from .figures import sampling_facts
from .numbers import counted, duration, number, percent
from .wording import (
    filling_text,
    measure_names,
    objective_heading,
    objective_noun,
    odds_text,
    status_text,
    stop_text,
    units_text,
)

_MOST_DIFFERENCES = 8


def design_numbers(sweep: Sweep) -> dict[int, int]:
    """For the place of each point, the number of its design among `sweep.designs`, from 1."""
    return {place: count for count, kept in enumerate(sweep.designs, 1) for place in kept.best_at}


def _values_text(sweep: Sweep, places: Sequence[int]) -> str:
    runs = ([sweep.values[place] for place in run] for run in runs_of(places))
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def _loss_text(loss: float) -> str:
    return f"+{percent(loss)}" if loss < 0.99 else f"{number(1 + loss, 3)} times" if loss < math.inf else "unbounded"


def _point_rows(sweep: Sweep) -> Iterator[list[str]]:
    numbers = design_numbers(sweep)
    for place, (value, point) in enumerate(zip(sweep.values, sweep.points)):
        yield [
            value,
            number(point.objective, 8) if sweep.model.minimize and point.fillings else "",
            odds_text(point.reliability, point.unreliability)[1],
            status_text(point),
            str(numbers.get(place, "")),
            units_text(point.units),
        ]


def _held(result: Result, name: str) -> str:
    place = result.model.places.get(name)
    assert result.fillings
    return "none" if place is None else filling_text(result.model.components[place], result.fillings[place])


def _differences(sweep: Sweep, change: Change) -> str:
    before, after = sweep.points[change.before], sweep.points[change.after]
    steps = ((name, f"{_held(before, name)} -> {_held(after, name)}") for name in change.components)
    groups = list(folded(steps, lambda step: (family_of(step[0]), step[1]), 2))
    texts = [f"{members_text([name for name, _ in group])} {group[0][1]}" for group in groups[:_MOST_DIFFERENCES]]
    more = sum(map(len, groups[_MOST_DIFFERENCES:]))
    return "; ".join(texts) + f"; and {more:,} more" * (more > 0)


def _worst_text(sweep: Sweep, kept: Kept) -> str:
    if not kept.worst_loss:
        return "none"
    return f"{_loss_text(kept.worst_loss)} at {sweep.values[kept.losses.index(kept.worst_loss)]}"


def _one_design_fact(sweep: Sweep) -> Fact:
    kept = sweep.one_design
    if kept is None:
        return Fact("One design", "none of these fits the model and keeps its limits at every value.", "caution")
    name = f"design {sweep.designs.index(kept) + 1} ({units_text(sweep.points[kept.best_at[0]].units)})"
    if not kept.worst_loss:
        return Fact("One design", f"{name} is as good as the best at every value that has a design.", "good")
    worst = kept.losses.index(kept.worst_loss)
    own, best = (number(value, 7) for value in (kept.objectives[worst], sweep.points[worst].objective))
    text = f"of these, {name} loses least if kept throughout. At worst, with {sweep.over} = {sweep.values[worst]}, "
    return Fact("One design", f"{text}its {objective_noun(sweep.model)} is {own} against {best}.")


def _facts(sweep: Sweep) -> list[Fact]:
    proven, changes = sum(point.is_proven for point in sweep.points), len(sweep.changes)
    text = f"{counted(len(sweep.points), 'value')} of {sweep.over}, {proven:,} with a proof. "
    if any(point.fillings for point in sweep.points):
        text += f"The design {('never changes', 'changes once', f'changes {changes:,} times')[min(changes, 2)]}."
        text += " Without a proof, a change may be the search's doing." * (changes > 0 and proven < len(sweep.points))
        facts = [Fact("Sweep", text, "good" if proven == len(sweep.points) else "caution")]
    else:
        facts = [Fact("Sweep", text + "None has a design.", "bad")]
    facts += [_one_design_fact(sweep)] if sweep.designs else []
    facts += sampling_facts(sweep.points)
    effort = [sweep.request.solver, duration(sweep.seconds), stop_text(sweep.stopped_by)]
    noted: dict[str, list[int]] = {}
    for place, point in enumerate(sweep.points):
        for note in point.notes if point.status != "infeasible" else ():
            noted.setdefault(note, []).append(place)
    notes = [Fact("Note", f"At {_values_text(sweep, places)}: {note}", "caution") for note, places in noted.items()]
    return [*facts, Fact("Solver", ", ".join(filter(None, effort))), *notes[:_MOST_DIFFERENCES]]


def _plot(sweep: Sweep) -> Block:
    """The best objective, and that of the one design. A cost that never changes gives way to the unreliability."""
    model, positions, unit = sweep.model, sweep.axis.positions, sweep.axis.unit
    title = sweep.over + f" ({unit})" * bool(unit) if positions else f"{sweep.over} (place in the list)"
    across = positions or [float(place) for place in range(1, len(sweep.points) + 1)]
    is_of_cost = model.minimize is not None and len({point.objective for point in sweep.points} - {None}) > 1
    heights = [point.objective if is_of_cost else point.unreliability for point in sweep.points]
    dots = sorted(
        Dot(x, y, point.is_proven, f"{sweep.over} = {value}: {units_text(point.units)}")
        for x, y, value, point in zip(across, heights, sweep.values, sweep.points)
        if y is not None
    )
    if len(dots) < 2:
        return []
    guides = []
    if (kept := sweep.one_design) and kept.worst_loss and (is_of_cost or model.minimize is None):
        own = sorted((x, y) for x, y in zip(across, kept.objectives) if y is not None)
        guides.append(Line(f"design {sweep.designs.index(kept) + 1} throughout", own))
    shown = [*(dot.y for dot in dots), *(y for guide in guides for _, y in guide.points)]
    is_whole = all(x == round(x) for x in across)
    return Plot(
        (title, objective_heading(model) if is_of_cost else measure_names(model)[1]),
        log_axis(across, 0.04) if positions and sweep.axis.is_wide else linear_axis(across, least_step=is_whole),
        linear_axis(shown) if is_of_cost else log_axis(shown),
        [(dot.x, dot.y) for dot in dots],
        dots,
        guides,
    )


def sweep_blocks(sweep: Sweep) -> list[Block]:
    """A row for each value, the plot, the changes, what each design would lose, and the conclusion."""
    model, values = sweep.model, sweep.values
    headings = [sweep.over, objective_heading(model), measure_names(model)[1], "Optimal", "Design", "Units"]
    changes = (
        [values[each.before], values[each.after], each.break_even or "", _differences(sweep, each)]
        for each in sweep.changes
    )
    kept = (
        [str(count), _values_text(sweep, each.best_at), _worst_text(sweep, each), _values_text(sweep, each.fails_at)]
        for count, each in enumerate(sweep.designs, 1)
        if len(sweep.designs) > 1
    )
    note = f"A loss compares the {objective_noun(model)} with that of the best design at the same value."
    between = "Only those two designs are compared between the values; a third may be better there."
    between *= any(each.break_even for each in sweep.changes)
    return [
        table("Best designs", headings, "rrrrrl", _point_rows(sweep)),
        _plot(sweep),
        table("Where the design changes", ["From", "To", "Break-even", "Change"], "rrrl", changes, between),
        table("Keeping one design", ["Design", "Best at", "Worst loss", "Ruled out at"], "rlll", kept, note),
        _facts(sweep),
    ]
