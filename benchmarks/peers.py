"""redlang beside RePyability and graphillion. Each is timed from its own description of the system to its answer."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import cases
from graphillion import GraphSet
from proofs import Read
from repyability import ComponentOption, Network, NonRepairableRBD
from surpyval import FixedEventProbability
from timing import table, timed

import redlang
from redlang.structure import build


def _diagram(paths: list[list[int]]) -> NonRepairableRBD:
    """The paths side by side. A component's later appearances repeat its first."""
    edges, models, seen = [], {}, Counter()
    for path in paths:
        nodes = [f"{member} again {seen[member]}" if seen[member] else str(member) for member in path]
        for node, member in zip(nodes, path):
            models[node] = str(member) if seen[member] else FixedEventProbability.from_params(0.5)
        seen.update(path)
        edges += itertools.pairwise(["in", *nodes, "out"])
    return NonRepairableRBD(edges, models)


def _allocate(data: Any, paths: list[list[int]]) -> float | None:
    """RePyability's optimum, or None if it gives up."""
    options = {
        str(place + 1): [
            ComponentOption(
                index, reliability, {resource: use[place][index] for resource, use in enumerate(data["use"])}
            )
            for index, reliability in enumerate(reliabilities)
        ]
        for place, reliabilities in enumerate(data["r"])
    }
    try:
        return (
            _diagram(paths)
            .allocate_redundancy(options, budget=dict(enumerate(data["budget"])), method="exact")
            .reliability
        )
    except ValueError as error:
        if "greedy" not in str(error):
            raise
        return None


def _afresh(text: str, work: Any) -> Any:
    build._diagram.cache_clear()
    return work(redlang.loads(text))


def _allocation_rows(read: Read, every: int) -> Iterator[list[object]]:
    for case in list(cases.mixed_rap(read("mixed_rap")))[::every]:
        theirs, reliability = timed(partial(_allocate, *case.data))
        ours, result = timed(partial(_afresh, case.text, partial(redlang.solve, solver="exact")), 3)
        assert reliability is None or math.isclose(reliability, result.reliability, rel_tol=1e-12), case.name
        if theirs > 1:
            yield [case.name, theirs, "gave up" if reliability is None else "equal", ours, theirs / ours]


def allocation(read: Read) -> None:
    """Every eleventh mixed problem, since the peer would take hours on all."""
    table(["Problem", "RePyability, s", "Its optimum", "`exact`, s", "Ratio"], _allocation_rows(read, 11))


def _by_graphillion(links: list[tuple[int, int]], terminals: list[int]) -> float:
    GraphSet.set_universe(links, traversal="as-is")  # By rows, as listed: its default order is far slower on grids.
    return GraphSet.reliability(dict.fromkeys(links, 0.9), terminals)


def _by_repyability(links: list[tuple[int, int]], terminals: list[int]) -> float:
    return Network({f"link {place}": (*link, 0.1) for place, link in enumerate(links)}, *terminals).sf()


def _scoring_row(case: cases.Case) -> list[object]:
    links, terminals = list(map(tuple, case.data["links"])), case.data["terminals"]
    ours, result = timed(partial(_afresh, case.text, redlang.evaluate), 3)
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
