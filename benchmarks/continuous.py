"""Reliability and redundancy chosen together, beside RePyability, which gives no proof."""

import math
from functools import partial
from typing import Any

import cases
from peers import diagram
from proofs import Read
from timing import cut_off, table, timed

import redlang


def _use(alpha: float, volume: float, weight: float, reliability: float, units: int) -> dict[str, float]:
    cost = alpha * 1e-5 * (-1000 / math.log(reliability)) ** 1.5 * (units + math.exp(units / 4))
    return {"cost": cost, "volume": volume * units**2, "weight": weight * units * math.exp(units / 4)}


def _by_repyability(data: Any) -> float:
    factors = enumerate(zip(data["alpha_1e5"], data["v"], data["w"]), 1)
    uses = {str(place): partial(_use, *own) for place, own in factors}
    budget = {"cost": data["C"], "volume": data["V"], "weight": data["W"]}
    system = diagram(data["paths"])
    return system.allocate_reliability_redundancy(uses, budget=budget, bounds=(0.5, 0.999999), max_units=10).reliability


def _row(case: cases.Case) -> list[object]:
    ours, result = timed(lambda: redlang.solve(redlang.loads(case.text)), 2)
    row = [case.name, result.status, f"{result.unreliability / case.unreliability - 1:+.0e}", ours]
    if "cold" in case.name:
        return [*row, "cannot state it", ""]
    try:
        theirs, reliability = timed(partial(cut_off, partial(_by_repyability, case.data), 60))
    except ValueError as error:
        if "copy vectors" not in str(error):
            raise
        return [*row, "gives up", ""]
    if reliability is None:
        return [*row, "cut off at 60", f"over {theirs / ours:.0f}"]
    assert result.unreliability <= (1 - reliability) * (1 + 1e-6), case.name
    return [*row, theirs, theirs / ours]


def continuous(read: Read) -> None:
    headings = ["Problem", "Status", "Against the best known", "redlang, s", "RePyability, s", "Ratio"]
    table(headings, map(_row, cases.continuous(read("continuous"))))
