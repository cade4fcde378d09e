"""The refusals that the manual lists. Any other, of a model that is drawn to be valid, is a fault."""

import re
from pathlib import Path
from typing import NamedTuple

PAGE = Path(__file__).parents[2] / "docs" / "combinations.md"
# Limits on size, which docs/limits.md lists, and what each heuristic needs, which docs/solvers.md does.
_OTHERS = re.compile(r"the limit is|which is the limit|takes at most|solver '(?!auto)[\w-]+' cannot take this model: ")


class Refusal(NamedTuple):
    """A row of the table: a feature, what it cannot go with, who refuses it, and words of the message."""

    feature: str
    other: str
    by: str
    words: str


def _rows():
    lines = [line for line in PAGE.read_text(encoding="utf-8").splitlines() if line.startswith("|")]
    return [Refusal(*(cell.strip() for cell in line.strip("|").split("|"))) for line in lines[2:]]


REFUSALS = _rows()


def rows_for(message):
    return [row for row in REFUSALS if row.words in message]


def is_listed(message):
    return bool(rows_for(message) or _OTHERS.search(message))
