"""The random problems of Kim and Kim's experiment."""

import itertools
import random
from typing import NamedTuple

# The 7-subsystem network is that of the paper's appendix. The figures of the other two are lost, so these stand in.
_PATHS = ((1, 2, 3), (1, 4, 7), (5, 6, 7), (2, 3, 4, 5, 6))
_LINKS = {10: "sa sb ab ac ad bc bd cd ct dt", 15: "sa sb sc ab bc ad bd be ce cf de ef dt et ft"}


class Cell(NamedTuple):
    """`n` subsystems and `m` limits, each of which allows from `w` to `w + 1` times the smallest design's use."""

    n: int
    m: int
    w: float

    def __str__(self) -> str:
        return f"n={self.n} m={self.m} w={self.w}-{self.w + 1}"


CELLS = [Cell(*entry) for entry in itertools.product((7, 10, 15), (1, 5), (1.5, 2.5))]


def _structure(size: int) -> list[str]:
    if size not in _LINKS:
        return ["path " + ", ".join(f"c{member}" for member in path) for path in _PATHS]
    links = (f"  c{place}: {tail} -- {head}" for place, (tail, head) in enumerate(map(tuple, _LINKS[size].split()), 1))
    return ["network from s to t {", *links, "}"]


def problem_text(cell: Cell, index: int, seed: int) -> str:
    """One problem as a model. It depends on nothing but the arguments."""
    chance = random.Random(f"{seed} {cell} {index}")
    uses = [[round(chance.uniform(0.0001, 100), 4) for _ in range(cell.m)] for _ in range(cell.n)]
    lines = [f'model "{cell} #{index + 1}"']
    for place, own in enumerate(uses, 1):
        resources = ", ".join(f"g{limit} = {use}" for limit, use in enumerate(own, 1))
        lines.append(f"component c{place} {{ reliability = {chance.uniform(0.6, 0.8):.6f}, {resources} }}")
    for limit, column in enumerate(zip(*uses), 1):
        lines.append(f"constraint g{limit} <= {chance.uniform(cell.w, cell.w + 1) * sum(column):.4f}")
    return "\n".join([*lines, *_structure(cell.n), "redundancy all in 1..", ""])
