"""The trade-off curve in characters."""

from ..analysis.frontier import Frontier
from ..model.diagnostics import printable
from .axes import linear_axis, log_axis
from .wording import measure_names

_HEIGHT, _WIDTH = 15, 62


def frontier_plot(frontier: Frontier) -> str:
    """Unreliability, on a logarithmic axis, against the resource."""
    points = [(point.resources[frontier.over], point.unreliability or 0.0, point.status) for point in frontier.points]
    across, up = linear_axis((point[0] for point in points), 0), log_axis(point[1] for point in points)
    grid = [[" "] * _WIDTH for _ in range(_HEIGHT)]
    for cost, value, status in sorted(points, key=lambda point: point[2] != "optimal"):
        row, column = round(up.share(value) * (_HEIGHT - 1)), round(across.share(cost) * (_WIDTH - 1))
        grid[row][column] = "*" if status == "optimal" else "o"
    labels = {round(share * (_HEIGHT - 1)): text for share, text in up.labels}
    indent = max(map(len, labels.values()), default=0)
    lines = [
        f"{labels.get(row, ''):>{indent}} {'+' if row in labels else '|'}{''.join(grid[row])}" for row in range(_HEIGHT)
    ]
    rule, scale = ["-"] * _WIDTH, ""
    for share, text in across.labels:
        column = round(share * (_WIDTH - 1))
        start = indent + 2 + column - len(text) // 2
        if start > len(scale):
            rule[column], scale = "+", scale.ljust(start) + text
    heading = (
        f"{measure_names(frontier.model)[1]} (log scale) against {printable(frontier.over)}; * proven, o not proven"
    )
    return "\n".join(line.rstrip() for line in [heading, *lines[::-1], f"{' ' * indent} +{''.join(rule)}", scale])
