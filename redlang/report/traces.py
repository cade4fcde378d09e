"""The report on a search, move by move."""

from typing import Any, NamedTuple

from ..solving.result import Result
from .blocks import Table, table
from .wording import measure_names, odds_text, units_text

Move = dict[str, Any]


class Search(NamedTuple):
    """The moves from one start, and a sentence on which start that is if there were several."""

    moves: list[Move]
    caption: str


def decisive_search(result: Result) -> Search:
    """Of several starts, the first that ended at the result's design."""
    moves, starts = result.trace or [], (result.request and result.request.starts) or 1
    begins = [place for place, move in enumerate(moves) if move["move"] == "start"]
    if starts == 1 or len(begins) != starts:
        return Search(moves, "")
    searches = [moves[begin:end] for begin, end in zip(begins, [*begins[1:], len(moves)])]
    index = next((index for index, own in enumerate(searches) if tuple(own[-1]["units"]) == result.units), None)
    if index is None:
        return Search(moves, "")
    return Search(searches[index], f"Start {index + 1} of {starts}, the first to reach this design; --json has all.")


def _remark(move: Move) -> str:
    return "in F" if move.get("in_f") else "new best" if move["move"] == "improve" else ""


def trace_table(result: Result) -> Table:
    """A row for each move."""
    moves, caption = decisive_search(result)
    rows = (
        [
            str(step),
            move["move"],
            units_text(move["units"]),
            odds_text(move["reliability"], move["unreliability"])[0],
            "feasible" if move["feasible"] else "infeasible",
            _remark(move),
        ]
        for step, move in enumerate(moves)
    )
    return table(
        "Trace", ["Step", "Move", "Units", measure_names(result.model)[0], "Limits", ""], "rllrll", rows, caption
    )
