"""The report on a design in service and under uncertain data: how often, how long, how short, and how sure."""

import math
from collections.abc import Iterable, Iterator, Mapping

from ..analysis.evaluation import Evaluation
from ..probability.scenarios import scenarios_of
from ..probability.spread import Uncertainty
from ..solving.figures import HOURS_A_YEAR, Figures
from ..solving.result import Result
from .axes import linear_axis, log_axis
from .blocks import Block, Fact, Line, Plot
from .numbers import counted, number, percent, rounded, time_text, upper_bound
from .wording import measure_names

_MOST_DIGITS, _FEWEST_DIGITS = 12, 3
_MOST_DRIVERS = 8
_LABELS = {
    "failure_frequency": "Failures",
    "expected_shortfall": "Shortfall",
    "uncertainty": "Percentiles",
    "averaging": "Averaging",
    "cuts": "Minimal cuts",
    "single_points_of_failure": "Single points of failure",
    "next_unit": "Best next unit",
    "mttf": "Mean time to failure",
    "curve": "Over time",
    "sawtooth": "PFD over time",
}


def left_out_facts(left_out: Mapping[str, str], *keys: str) -> list[Fact]:
    """The reason for each of the keys that is left out."""
    return [
        Fact(_LABELS.get(key, key.capitalize()), f"not given: {left_out[key].rstrip('.')}.")
        for key in keys
        if key in left_out
    ]


def sound_digits(figures: Figures) -> int:
    """How many digits of the unreliability are worth showing, given the error of its average."""
    error = figures.averaging.relative_error if figures.averaging else 0.0
    return max(_FEWEST_DIGITS, min(_MOST_DIGITS, math.ceil(-math.log10(error)))) if error else _MOST_DIGITS


def _safety_facts(figures: Figures) -> Iterator[Fact]:
    if figures.sil is None:
        return
    factor = rounded(figures.risk_reduction_factor or 0.0, 4)
    yield Fact("PFDavg", f"{number(figures.pfd, 4)}, a risk reduction factor of {factor}")
    if figures.sil:
        yield Fact("SIL band", f"{figures.sil}, in low demand mode. A band is not a certification.")
    else:
        yield Fact("SIL band", "none: SIL 1 needs a PFDavg below 0.1.", "caution")


def _service_facts(result: Result) -> Iterator[Fact]:
    figures, is_of_availability = result.figures, result.model.measure == "availability"
    if is_of_availability and figures.sil is None:
        hours = HOURS_A_YEAR * (result.unreliability or 0.0)
        if result.model.demand:
            yield Fact("Downtime", f"{number(hours, 6)} h a year with the demand not met (LOLE)")
        else:
            yield Fact("Downtime", f"{time_text(hours, 'h')} a year")
    if (short := figures.expected_shortfall) is not None:
        energy = f", or {number(short * HOURS_A_YEAR, 7)} a year in demand x hours (EENS)" * is_of_availability
        yield Fact("Shortfall", f"{number(short, 6)} on average{energy}")
    if (frequency := figures.failure_frequency) is not None:
        yield Fact("Failures", f"{number(frequency * HOURS_A_YEAR, 4)} a year ({number(frequency, 4)} /h)")
    if figures.failure_frequency and figures.mean_up_time and figures.mean_down_time:
        yield Fact("Mean times", f"up {time_text(figures.mean_up_time)}, down {time_text(figures.mean_down_time)}")


def _spread_facts(spread: Uncertainty, measure: str) -> Iterator[Fact]:
    low, median, high = (number(value, 3) for value in (spread.p05, spread.p50, spread.p95))
    draws = counted(len(spread.values), "draw")
    error = f"each within {percent(spread.error, 2)}, from {draws}"
    yield Fact("Percentiles", f"un{measure} {low} at 5%, {median} at 50%, {high} at 95% ({error})")
    if (chance := spread.chance_of_target) is not None:
        # A sample cannot show that anything is certain.
        share = percent(chance) if 0 < chance < 1 else "all" if chance else "none"
        yield Fact("Target met", f"in {share} of the draws", "caution" if chance < 0.5 else "plain")
    if drivers := [f"{name} ({share:.0%})" for name, share in spread.drivers.items()]:
        more = len(drivers) - _MOST_DRIVERS
        yield Fact("Spread due to", ", ".join(drivers[:_MOST_DRIVERS]) + f" and {more:,} more" * (more > 0))


def averaging_facts(figures: Figures) -> list[Fact]:
    """How an unreliability that is a mean was found, and its error."""
    if (found := figures.averaging) is None:
        return left_out_facts(figures.left_out, "averaging")
    if found.method == "sample":
        text = f"a sample of {found.scenarios:,} with seed {found.seed}: within {percent(found.relative_error, 2)}"
        return [Fact("Averaging", f"{text}, with 95% confidence.", "caution")]
    error = upper_bound(max(found.relative_error, 10.0**-_MOST_DIGITS), 1)
    return [Fact("Averaging", f"by quadrature, with an estimated relative error of {error}.")]


def sampling_facts(results: Iterable[Result]) -> list[Fact]:
    """For a table of results whose unreliabilities are means of a sample, the largest error among them."""
    errors = [each.score.error for each in results if each.score and scenarios_of(each.model).is_sampled]
    text = f"by a seeded sample: each mean is within {percent(max(errors, default=0), 2)}, with 95% confidence."
    return [Fact("Averaging", text, "caution")] * bool(errors)


def figure_facts(result: Result) -> list[Fact]:
    """What the model has of PFD, downtime, shortfall, frequency and uncertainty."""
    figures = result.figures
    return [
        *_safety_facts(figures),
        *_service_facts(result),
        *(_spread_facts(figures.uncertainty, result.model.measure) if figures.uncertainty else ()),
        *left_out_facts(figures.left_out, "failure_frequency", "expected_shortfall", "uncertainty"),
    ]


def _sawtooth_plot(design: Evaluation) -> Block:
    if design.sawtooth is None:
        return []
    unit, hours_in_unit = ("Years", HOURS_A_YEAR) if design.sawtooth.hours[-1] >= 2 * HOURS_A_YEAR else ("Hours", 1)
    times, values = (design.sawtooth.hours / hours_in_unit).tolist(), design.sawtooth.unavailability.tolist()
    mean = design.score.unreliability
    across, up = linear_axis([0, *times], 0), linear_axis([0, 1.05 * max(mean, *values)], 0)
    guide = Line("PFDavg", [(end, mean) for end in across.ends])
    return Plot((unit, "PFD"), across, up, list(zip(times, values)), guides=[guide])


def _spread_plot(design: Evaluation) -> Block:
    spread = design.figures.uncertainty
    if spread is None or not 0 < spread.p05 < spread.p95:
        return []
    curve = [(value, 100 * chance) for value, chance in spread.curve()]
    marks = {"target": design.model.target, "mean": design.score.unreliability}
    guides = [Line(name, [(float(value), 0.0), (float(value), 100.0)]) for name, value in marks.items() if value]
    across = log_axis([curve[0][0], curve[-1][0], *(guide.points[0][0] for guide in guides)])
    titles = measure_names(design.model)[1], "Cumulative chance, %"
    return Plot(titles, across, linear_axis([0, 100], 0), curve, guides=guides)


def figure_plots(design: Evaluation) -> list[Block]:
    """The PFD between proof tests, and the distribution of the unreliability, where the model has them."""
    return [_sawtooth_plot(design), _spread_plot(design)]
