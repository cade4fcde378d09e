"""The report on where a design is weak."""

from ..analysis.evaluation import Evaluation
from ..analysis.life import LifeCurve
from .axes import linear_axis, log_axis
from .blocks import Block, Fact, Line, Plot, Table, table
from .families import family_of, folded, members_text, names_text
from .numbers import counted, number
from .wording import odds_text

_MOST_NAMES = 20
_HOURS_A_YEAR = 8760
_CURVE_STEP = 5


def _importance_table(design: Evaluation) -> Table:
    ranked = sorted(design.importance.items(), key=lambda entry: -entry[1].criticality)
    cells = ((name, *(number(value, 4) for value in measures)) for name, measures in ranked)
    groups = folded(cells, lambda row: (family_of(row[0]), *row[1:]))
    rows = ([members_text([row[0] for row in group]), *group[0][1:]] for group in groups)
    note = (
        f"RAW: un{design.model.measure} rises this many times with the subsystem failed. "
        "RRW: it falls this many times with the subsystem perfect."
    )
    return table(
        "Importance", ["Component", "Birnbaum", "Criticality", "RAW", "RRW"], "lrrrr", rows, note, of_components=True
    )


def _single_points(design: Evaluation) -> list[Fact]:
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
    return facts + [Fact("Vital, but with spares", ", ".join(spared) + f" and {more:,} more" * (more > 0))] * bool(
        spared
    )


def life_plot(life: LifeCurve, mission: float | None) -> Plot:
    """Unreliability over time, with the mission marked."""
    hours, values = life.hours[1:].tolist(), life.unreliability[1:].tolist()
    across, up = linear_axis([0, *hours], 0), log_axis(values)
    end = Line("end of mission", [(mission or 0.0, value) for value in up.ends])
    return Plot(("Hours", "Unreliability"), across, up, list(zip(hours, values)), guides=[end])


def _life_blocks(design: Evaluation) -> list[Block]:
    life = design.life
    if life is None:
        reason = "not computed: a Weibull standby cannot be followed that far to the stated accuracy."
        return [[Fact("Mean time to failure", reason, "caution")]] if design.model.has_lifetimes else []
    mean = f"{number(life.mttf, 6)} h ({number(life.mttf / _HOURS_A_YEAR, 3)} years)"
    if life.mttf == float("inf"):
        mean = "infinite: units that do not age can keep the system working."
    shown = list(zip(*life[:3]))[_CURVE_STEP::_CURVE_STEP]
    rows = ([number(hours, 6), *odds_text(works, fails)] for hours, works, fails in shown)
    curve = table("Over time", ["Hours", "Reliability", "Unreliability"], "rrr", rows)
    return [curve, [Fact("Mean time to failure", mean)]]


def weak_point_blocks(design: Evaluation) -> list[Block]:
    """Importance, the likeliest cuts, single points of failure, and life."""
    rows = ([names_text(cut.components), number(cut.probability, 4)] for cut in design.cuts)
    cuts = table("Likeliest minimal cuts", ["Subsystems", "All have failed"], "lr", rows)
    return [_importance_table(design), cuts, _single_points(design), *_life_blocks(design)]
