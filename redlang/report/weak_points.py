"""The report on where a design is weak."""

import math

from ..analysis.evaluation import Evaluation
from ..analysis.life import LifeCurve
from .axes import linear_axis, log_axis
from .blocks import Block, Fact, Line, Plot, Table, table
from .families import family_of, folded, members_text, names_text
from .figures import left_out_facts
from .numbers import counted, number, time_text
from .wording import odds_text, part_noun

_MOST_NAMES = 20
_CURVE_STEP = 5


def _importance_table(design: Evaluation) -> Table:
    model = design.model
    ranked = sorted(design.importance.items(), key=lambda entry: -entry[1].criticality)
    # A fault tree's design table leaves most events out, so their probabilities stand here.
    chances = dict(zip(model.places, design.subsystems.fails.tolist())) if model.is_fault_tree else {}
    cells = (
        (name, number(chances[name], 4) if chances else "", *(number(value, 4) for value in measures))
        for name, measures in ranked
    )
    groups = folded(cells, lambda row: (family_of(row[0]), *row[1:]))
    rows = ([members_text([row[0] for row in group]), *group[0][1:]] for group in groups)
    note = (
        f"RAW: un{model.measure} rises this many times with the subsystem failed. "
        "RRW: it falls this many times with the subsystem perfect."
    )
    note += " Within copies, the measures are of one copy's subsystem." * bool(model.holders)
    headings = [part_noun(model), "Probability", "Birnbaum", "Criticality", "RAW", "RRW"]
    return table("Importance", headings, "lrrrrr", rows, note, of_components=True)


def _single_points(design: Evaluation) -> list[Fact]:
    if left_out := left_out_facts(design.left_out, "single_points_of_failure"):
        return left_out
    if design.reliability == 0:
        return [Fact("Single points of failure", "the system cannot work at all with this design.", "bad")]
    bare = [point.component for point in design.single_points if not point.spares]
    groups = list(
        folded((each for each in design.single_points if each.spares), lambda each: (family_of(each[0]), each[1]))
    )
    spared = [
        f"{members_text([point.component for point in group])} ({counted(group[0].spares, 'spare')})"
        for group in groups[:_MOST_NAMES]
    ]
    more = sum(map(len, groups[_MOST_NAMES:]))
    if bare:
        facts = [Fact("Single points of failure", f"{names_text(bare)}: one unit's failure stops the system.", "bad")]
    else:
        facts = [Fact("Single points of failure", "none: no one unit's failure stops the system.", "good")]
    if spared:
        facts.append(Fact("Vital, but with spares", ", ".join(spared) + f" and {more:,} more" * (more > 0)))
    return facts


def life_plot(life: LifeCurve, mission: float | None) -> Plot:
    """Unreliability over time, with the mission marked."""
    hours, values = life.hours[1:].tolist(), life.unreliability[1:].tolist()
    across, up = linear_axis([0, *hours], 0), log_axis(values)
    end = Line("end of mission", [(mission or 0.0, value) for value in up.ends])
    return Plot(("Hours", "Unreliability"), across, up, list(zip(hours, values)), guides=[end])


def _life_blocks(design: Evaluation) -> list[Block]:
    life = design.life
    facts = left_out_facts(design.left_out, "mttf")
    if life is None:
        return [facts or left_out_facts(design.left_out, "curve")]
    if life.mttf == math.inf:
        facts = [Fact("Mean time to failure", "infinite: units that do not age can keep the system working.")]
    elif life.mttf is not None:
        facts = [Fact("Mean time to failure", time_text(life.mttf))]
    shown = list(zip(*life[:3]))[_CURVE_STEP::_CURVE_STEP]
    rows = ([number(hours, 6), *odds_text(works, fails)] for hours, works, fails in shown)
    curve = table("Over time", ["Hours", "Reliability", "Unreliability"], "rrr", rows)
    return [curve, facts]


def weak_point_blocks(design: Evaluation) -> list[Block]:
    """Importance, the likeliest cuts, single points of failure, and life."""
    rows = ([names_text(cut.components), number(cut.probability, 4)] for cut in design.cuts)
    headings = ["Events", "Probability"] if design.model.is_fault_tree else ["Subsystems", "All have failed"]
    cuts = table("Likeliest minimal cuts", headings, "lr", rows)
    facts = [*left_out_facts(design.left_out, "sawtooth", "importance", "cuts"), *_single_points(design)]
    return [_importance_table(design), cuts, facts, *_life_blocks(design)]
