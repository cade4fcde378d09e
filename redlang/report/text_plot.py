"""A plot in characters."""

import itertools
from collections.abc import Iterator, Sequence

from ..model.diagnostics import printable
from .blocks import Plot

_HEIGHT, _WIDTH = 15, 62
_GUIDES = "-~"


def _cell(plot: Plot, x: float, y: float) -> tuple[int, int]:
    return round(plot.up.share(y) * (_HEIGHT - 1)), round(plot.across.share(x) * (_WIDTH - 1))


def _cells_along(plot: Plot, points: Sequence[tuple[float, float]]) -> Iterator[tuple[int, int]]:
    for (row, column), (to_row, to_column) in itertools.pairwise(_cell(plot, *point) for point in points):
        steps = max(abs(to_row - row), abs(to_column - column), 1)
        for step in range(steps + 1):
            yield round(row + (to_row - row) * step / steps), round(column + (to_column - column) * step / steps)


def _grid(plot: Plot) -> dict[tuple[int, int], str]:
    """Where there are dots, the curve that joins them would only hide them."""
    grid = {cell: sign for sign, guide in zip(_GUIDES, plot.guides) for cell in _cells_along(plot, guide.points)}
    # A jump is left open: in characters its stroke would run into the slopes beside it.
    stretches = (pair for pair in itertools.pairwise(() if plot.dots else plot.curve) if pair[0][0] != pair[1][0])
    grid |= {cell: "*" for stretch in stretches for cell in _cells_along(plot, stretch)}
    for dot in sorted(plot.dots, key=lambda dot: not dot.is_proven):
        grid[_cell(plot, dot.x, dot.y)] = "*" if dot.is_proven else "o"
    return grid


def text_plot(plot: Plot) -> str:
    """A heading, the plot with its axes, and a key."""
    grid, labels = _grid(plot), {round(share * (_HEIGHT - 1)): text for share, text in plot.up.labels}
    indent = max(map(len, labels.values()), default=0)
    lines = [
        f"{labels.get(row, ''):>{indent}} {'+' if row in labels else '|'}"
        + "".join(grid.get((row, column), " ") for column in range(_WIDTH))
        for row in reversed(range(_HEIGHT))
    ]
    rule, scale = ["-"] * _WIDTH, ""
    for share, text in plot.across.labels:
        column = round(share * (_WIDTH - 1))
        start = indent + 2 + column - len(text) // 2
        if start > len(scale):
            rule[column], scale = "+", scale.ljust(start) + text
    heading = f"{plot.up.title(plot.titles[1])} against {plot.across.title(plot.titles[0])}"
    keys = ["* proven", "o not proven"] * bool(plot.dots)
    keys += [f"{sign} {guide.name}" for sign, guide in zip(_GUIDES, plot.guides)]
    lines = [
        heading,
        *lines,
        f"{' ' * indent} +{''.join(rule)}",
        scale,
        *[" " * (indent + 2) + ", ".join(keys)] * bool(keys),
    ]
    return "\n".join(printable(line).rstrip() for line in lines)
