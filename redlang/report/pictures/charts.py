"""Charts: the trade-off curve, a search, a life, and the study's totals."""

from collections.abc import Sequence

from ...analysis.frontier import Frontier
from ...analysis.life import LifeCurve
from ...analysis.study import Study, tally
from ..axes import Axis, linear_axis, log_axis
from ..numbers import number
from ..traces import Move
from ..wording import measure_names, units_text
from .canvas import ACCENT, ALARM, ALARM_TINT, INK, MUTED, RULE, SMALL_SIZE, Canvas, Point, label, text_width

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 760, 76, 30, 34, 44
_MOST_MOVES = 300


class _Chart:
    """Two axes with their grid, titled above and below."""

    def __init__(self, across: Axis, up: Axis, titles: tuple[str, str], height: float = 320) -> None:
        self._across, self._up, self._floor = across, up, height - _BOTTOM
        self.canvas = canvas = Canvas(f"{titles[1]} against {titles[0]}", _WIDTH, height)
        canvas.text((12, 14), titles[1], SMALL_SIZE, INK, "start", bold=True)
        canvas.text(((_LEFT + _WIDTH - _RIGHT) / 2, height - 11), titles[0], SMALL_SIZE, INK, bold=True)

    def at(self, x: float, y: float) -> Point:
        return _LEFT + self._across.share(x) * (_WIDTH - _LEFT - _RIGHT), self._floor - self._up.share(y) * (
            self._floor - _TOP
        )

    def grid(self) -> None:
        for tick in self._up.ticks:
            y = self.at(0, tick)[1]
            self.canvas.line([(_LEFT, y), (_WIDTH - _RIGHT, y)], RULE, 1)
            self.canvas.text((_LEFT - 7, y), number(tick, 7), SMALL_SIZE, MUTED, "end")
        for tick in self._across.ticks:
            x = self.at(tick, 1)[0]
            self.canvas.line([(x, self._floor), (x, self._floor + 4)], MUTED, 1)
            self.canvas.text((x, self._floor + 14), number(tick, 7), SMALL_SIZE, MUTED)
        self.canvas.line([(_LEFT, _TOP), (_LEFT, self._floor), (_WIDTH - _RIGHT, self._floor)], MUTED, 1)

    def level(self, value: float, shade_above: bool = False) -> None:
        y = self.at(0, value)[1]
        if shade_above:
            self.canvas.shape("rect", x=_LEFT, y=_TOP, width=_WIDTH - _LEFT - _RIGHT, height=y - _TOP, fill=ALARM_TINT)
        self.grid()
        self.canvas.line([(_LEFT, y), (_WIDTH - _RIGHT, y)], ALARM, dashed=True)

    def legend(self, entries: Sequence[tuple[str, str, str]]) -> None:
        """Each entry is a text, a colour, and a mark: `dot`, `ring` or `dashes`."""
        right = float(_WIDTH - _RIGHT)
        for text, colour, mark in reversed(entries):
            left = right - text_width(text, SMALL_SIZE)
            self.canvas.text((left, 14), text, SMALL_SIZE, MUTED, "start")
            if mark == "dashes":
                self.canvas.line([(left - 19, 14), (left - 5, 14)], colour, dashed=True)
            else:
                self.canvas.dot((left - 9, 14), 3.2, colour, mark == "ring")
            right = left - 28


def frontier_chart(frontier: Frontier) -> str:
    """A staircase: within a budget, the best design is the nearest point to its left."""
    costs, values = zip(*((point.resources[frontier.over], point.unreliability or 0.0) for point in frontier.points))
    targets = [] if frontier.model.target is None else [float(frontier.model.target)]
    titles = label(frontier.over), f"{measure_names(frontier.model)[1]} (log scale)"
    chart = _Chart(linear_axis(costs), log_axis([*values, *targets]), titles)
    chart.level(targets[0], shade_above=True) if targets else chart.grid()
    steps = (chart.at(cost, value) for place, value in enumerate(values) for cost in costs[place : place + 2])
    chart.canvas.line(steps, ACCENT)
    for point, cost, value in zip(frontier.points, costs, values):
        hint = f"{frontier.over} {number(cost)}: {number(value, 6)} with {units_text(point.units)}"
        chart.canvas.dot(
            chart.at(cost, value), 3.2 if len(costs) < 80 else 1.6, ACCENT, point.status != "optimal", hint
        )
    chart.legend(
        [("proven", ACCENT, "dot"), ("not proven", ACCENT, "ring"), *(("target", ALARM, "dashes") for _ in targets)]
    )
    return chart.canvas.svg()


def _plot_moves(chart: _Chart, moves: Sequence[Move], values: Sequence[float]) -> str:
    points = [chart.at(step, value) for step, value in enumerate(values)]
    chart.canvas.line(points, MUTED, 1)
    for move, point in zip(moves, points):
        colour, hint = ACCENT if move["feasible"] else ALARM, f"{move['move']}: {units_text(move['units'])}"
        chart.canvas.dot(point, 5 if move["move"] == "improve" else 2.8, colour, move["move"] == "improve", hint)
    return chart.canvas.svg()


def trace_charts(moves: Sequence[Move], measure: str, has_budget: bool) -> list[str]:
    """The use of the tightest limit at each move, where excursions cross the budget line, and the unreliability."""
    moves, pictures = moves[:_MOST_MOVES], []
    across = linear_axis([0, len(moves) - 1], least_step=1)
    marks = [("feasible", ACCENT, "dot"), ("infeasible", ALARM, "dot"), ("new best", ACCENT, "ring")]
    if has_budget and moves[0]["load"] is not None and any(move["move"] != "improve" for move in moves):
        loads = [100 * move["load"] for move in moves]
        chart = _Chart(across, linear_axis([*loads, 100], 0.1), ("Move", "Use of the tightest limit, %"), 240)
        chart.level(100, shade_above=True)
        chart.legend([*marks, ("budget", ALARM, "dashes")])
        pictures.append(_plot_moves(chart, moves, loads))
    values = [move["unreliability"] for move in moves]
    chart = _Chart(across, log_axis(values, 0.1), ("Move", f"{measure} (log scale)"), 240)
    chart.grid()
    chart.legend([] if pictures else marks)
    return [*pictures, _plot_moves(chart, moves, values)]


def life_chart(life: LifeCurve, mission: float | None) -> str:
    """Unreliability over time, with the mission marked."""
    hours, values = life.hours[1:].tolist(), life.unreliability[1:].tolist()
    chart = _Chart(linear_axis([0, *hours], 0), log_axis(values), ("Hours", "Unreliability (log scale)"), 260)
    chart.grid()
    chart.canvas.line(map(chart.at, hours, values), ACCENT, 2)
    chart.canvas.line([chart.at(mission or 0, 0), chart.at(mission or 0, 1e9)], ALARM, dashed=True)
    chart.legend([("end of mission", ALARM, "dashes")])
    return chart.canvas.svg()


def study_chart(study: Study) -> str:
    """A bar for each method: how often it reached the optimum."""
    left = 20 + max(text_width(label(method)) for method in study.methods)
    count, length = len(study.trials), _WIDTH - left - 100
    canvas = Canvas("Optima reached", _WIDTH, _TOP + 28 * len(study.methods))
    canvas.text((12, 14), "Proven optima reached", SMALL_SIZE, INK, "start", bold=True)
    for place, method in enumerate(study.methods):
        y, reached = _TOP + 10 + 28 * place, tally(study.trials, method).O
        canvas.text((left - 8, y), label(method), anchor="end")
        for width, colour in ((length, RULE), (length * reached / count, ACCENT)):
            canvas.shape("rect", x=left, y=y - 8, width=float(width), height=16, fill=colour)
        canvas.text((left + length + 8, y), f"{reached} of {count}", anchor="start")
    return canvas.svg()
