"""The record of a search, move by move."""

from dataclasses import dataclass, field
from typing import Any

from ..lowering.problem import Problem, Rows

MOST_MOVES = 10_000
_MOST_COUNTS = 2_000_000


def capacity_for(problem: Problem) -> int:
    """How many moves a trace keeps."""
    return max(10, min(MOST_MOVES, _MOST_COUNTS // problem.size))


@dataclass
class Trace:
    """The sink that backends write moves to. It does nothing unless `enabled`."""

    enabled: bool = False
    moves: list[dict[str, Any]] = field(default_factory=list)
    is_cut_short: bool = False

    def add(self, move: str, problem: Problem, rows: Rows, **details: bool | int | float | str) -> None:
        """Record that `move` led to the design `rows` of `problem`."""
        if not self.enabled:
            return
        if len(self.moves) >= capacity_for(problem):
            self.is_cut_short = True
            return
        reliability, unreliability = problem.odds(rows)
        limits = problem.limits
        overshoot = (problem.loads(rows) - limits.budget) / limits.size
        entry = {
            "move": move,
            "units": problem.tables.units[list(rows)].tolist(),
            "feasible": problem.is_feasible(rows),
            "reliability": reliability,
            "unreliability": unreliability,
            "load": min(1e6, 1 + float(overshoot.max())) if len(overshoot) else None,
        }
        self.moves.append(entry | details)
