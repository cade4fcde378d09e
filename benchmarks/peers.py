"""redlang beside RePyability and graphillion. Each is timed from its own description of the system to its answer."""

import itertools
import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import cases
from graphillion import GraphSet
from proofs import Read
from repyability import ComponentOption, Network, NonRepairableRBD
from surpyval import FixedEventProbability
from timing import cut_off, table, timed

import redlang
from redlang.structure import build


def diagram(paths: list[list[int]]) -> NonRepairableRBD:
    """The paths side by side. A component's later appearances repeat its first."""
    edges, models, seen = [], {}, Counter()
    for path in paths:
        nodes = [f"{member} again {seen[member]}" if seen[member] else str(member) for member in path]
        for node, member in zip(nodes, path):
            models[node] = str(member) if seen[member] else FixedEventProbability.from_params(0.5)
        seen.update(path)
        edges += itertools.pairwise(["in", *nodes, "out"])
    return NonRepairableRBD(edges, models)


def _allocate(data: Any, paths: list[list[int]], seconds: float) -> float | str:
    """RePyability's optimum, or why it has none."""

    options = {
        str(place + 1): [
            ComponentOption(index, reliability, {limit: use[place][index] for limit, use in enumerate(data["use"])})
            for index, reliability in enumerate(reliabilities)
        ]
        for place, reliabilities in enumerate(data["r"])
    }
    allocate = partial(diagram(paths).allocate_redundancy, options, budget=dict(enumerate(data["budget"])))
    try:
        found = cut_off(allocate, seconds)
    except ValueError as error:
        if "greedy" not in str(error):
            raise
        return "gave up"
    return "cut off" if found is None else found.reliability


def _afresh(work: Callable[[redlang.Model], Any], model: redlang.Model) -> Any:
    build._diagram.cache_clear()
    return work(model)


def allocation(read: Read) -> None:
    """Every fifth mixed problem. The peer is cut off at 300 times our time, or it would take hours."""
    ratios: dict[str, list[float]] = {"same optimum": [], "gave up": [], "cut off": []}
    for case in list(cases.mixed_rap(read("mixed_rap")))[::5]:
        ours, result = timed(partial(_afresh, partial(redlang.solve, solver="exact"), redlang.loads(case.text)), 3)
        theirs, answer = timed(partial(_allocate, *case.data, max(2.0, 300 * ours)))
        assert isinstance(answer, str) or math.isclose(answer, result.reliability, rel_tol=1e-12), case.name
        if theirs > 1:
            ratios[answer if isinstance(answer, str) else "same optimum"].append(theirs / ours)
    rows = (
        [end, len(own), sum(ratio >= 100 for ratio in own), min(own), median(own)] for end, own in ratios.items() if own
    )
    table(["RePyability, past 1 s", "Problems", "With a ratio of 100 or more", "Least ratio", "Median"], rows)


def _by_graphillion(links: list[tuple[int, int]], terminals: list[int]) -> float:
    GraphSet.set_universe(links, traversal="as-is")  # By rows, as listed: its default order is far slower on grids.
    return GraphSet.reliability(dict.fromkeys(links, 0.9), terminals)


def _by_repyability(links: list[tuple[int, int]], terminals: list[int]) -> float:
    return Network({f"link {place}": (*link, 0.1) for place, link in enumerate(links)}, *terminals).sf()


def _scoring_row(case: cases.Case) -> list[object]:
    links, terminals = list(map(tuple, case.data["links"])), case.data["terminals"]
    ours, result = timed(lambda: _afresh(redlang.evaluate, redlang.loads(case.text)), 3)
    theirs = [timed(partial(peer, links, terminals), 2) for peer in (_by_graphillion, _by_repyability)]
    assert all(math.isclose(value, result.reliability, rel_tol=1e-12) for _, value in theirs)
    return [case.name, ours, *(seconds for seconds, _ in theirs), min(theirs)[0] / ours]


def scoring(read: Read) -> None:
    grids = (
        case
        for case in cases.network_values(read("network_values"))
        if case.name in ("grid6x6", "grid8x8", "grid10x10")
    )
    table(
        ["Network", "redlang, s", "graphillion, s", "RePyability, s", "Faster peer ÷ redlang"], map(_scoring_row, grids)
    )
