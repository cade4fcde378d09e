"""Charts: any plot, a search, and the study's totals."""

from collections.abc import Sequence

from ...analysis.study import Study, tally
from ..axes import Axis, linear_axis, log_axis
from ..blocks import Plot
from ..numbers import number
from ..traces import Move
from ..wording import units_text
from .canvas import ACCENT, ALARM, ALARM_TINT, INK, MUTED, RULE, SMALL_SIZE, Canvas, Point, label, text_width

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 760, 76, 30, 34, 44
_MOST_MOVES = 300
_GUIDES = (ALARM, INK)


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

    def limit(self, value: float) -> None:
        y = self.at(0, value)[1]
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


def plot_picture(plot: Plot) -> str:
    """The plot, with a key."""
    titles = plot.across.title(label(plot.titles[0])), plot.up.title(label(plot.titles[1]))
    chart = _Chart(plot.across, plot.up, titles, 320 if plot.dots else 270)
    chart.grid()
    for guide, colour in zip(plot.guides, _GUIDES):
        chart.canvas.line((chart.at(*point) for point in guide.points), colour, dashed=True)
    chart.canvas.line((chart.at(*point) for point in plot.curve), ACCENT, 1.3 if plot.dots else 2)
    for dot in plot.dots:
        chart.canvas.dot(
            chart.at(dot.x, dot.y), 3.2 if len(plot.dots) < 80 else 1.6, ACCENT, not dot.is_proven, dot.hint
        )
    marks = [("proven", ACCENT, "dot"), ("not proven", ACCENT, "ring")] * bool(plot.dots)
    chart.legend([*marks, *((guide.name, colour, "dashes") for guide, colour in zip(plot.guides, _GUIDES))])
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
        chart.limit(100)
        chart.legend([*marks, ("budget", ALARM, "dashes")])
        pictures.append(_plot_moves(chart, moves, loads))
    values = [move["unreliability"] for move in moves]
    chart = _Chart(across, log_axis(values, 0.1), ("Move", f"{measure} (log scale)"), 240)
    chart.grid()
    chart.legend([] if pictures else marks)
    return [*pictures, _plot_moves(chart, moves, values)]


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
