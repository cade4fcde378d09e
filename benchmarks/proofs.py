"""How far `exact` and `search` get on the reference problems, and what a second worker gains."""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import cases
from timing import table, timed

import redlang
from redlang.lowering.lower import lower

Read = Callable[[str], Any]


def warm_up(read: Read) -> None:
    """Load every kernel, so that no case is timed with it."""
    redlang.solve(
        redlang.loads(next(case for case in cases.networks(read("networks")) if case.name == "grid5x4-m3").text)
    )
    for name in ("fyffe", "bridge"):
        redlang.solve(redlang.load(name), "exact")


def _set_row(name: str, listed: list[cases.Case]) -> list[object]:
    loading = lowering = solving = longest = 0.0
    right = 0
    for case in listed:
        load, model = timed(partial(redlang.loads, case.text))
        solve, result = timed(partial(redlang.solve, model, "exact"))
        loading, solving, longest = loading + load, solving + solve, max(longest, load + solve)
        lowering += timed(partial(lower, model))[0]
        right += result.status == "optimal" and abs(result.unreliability / case.unreliability - 1) < 1e-9
    search = solving - lowering
    return [
        name,
        f"{right} of {len(listed)}",
        loading + solving,
        longest,
        loading,
        lowering,
        search,
        (loading + lowering) / search,
    ]


def sets(read: Read) -> None:
    groups = {"fyffe": list(cases.fyffe(read("fyffe")))}
    with contextlib.suppress(FileNotFoundError):
        groups["mixed_rap"] = list(cases.mixed_rap(read("mixed_rap")))
    groups |= {case.name: [case] for case in cases.bridge_chains(read("bridge_chains"))}
    headings = [
        "Problems",
        "Proven, as listed",
        "Total, s",
        "Longest, s",
        "Parse",
        "Lower",
        "Search",
        "Parse and lower ÷ search",
    ]
    table(headings, (_set_row(*group) for group in groups.items()))


def _network_row(case: cases.Case) -> list[object]:
    model = redlang.loads(case.text)
    quick, result = redlang.solve(model, "search", time_limit=5), redlang.solve(model, time_limit=60)
    proof = f"{result.seconds:.2f} s" if result.status == "optimal" else f"gap {100 * result.gap:.4g}%"
    return [
        case.name,
        len(model.components),
        proof,
        *(f"{found.unreliability / case.unreliability:.4f}" for found in (result, quick)),
    ]


def networks(read: Read) -> None:
    headings = ["Network", "Links", "`auto`, 60 s", "`auto` ÷ listed best", "`search`, 5 s ÷ listed best"]
    table(headings, map(_network_row, cases.networks(read("networks"))))


def _worker_rows(read: Read) -> Iterator[list[object]]:
    jobs = [("network15, budget 1,600", redlang.load("network15", {"budget": 1600}), "enumerate")]
    jobs += [
        (case.name, redlang.loads(case.text), "exact")
        for case in cases.networks(read("networks"))
        if case.name in ("grid5x5-m1", "cost266-m1")
    ]
    for name, model, solver in jobs:
        redlang.solve(model, solver, time_limit=1)
        results = [redlang.solve(model, solver, workers=workers) for workers in (1, 2, 1, 2)]
        assert {(result.status, result.units) for result in results} == {("optimal", results[0].units)}
        one, two = (min(result.seconds for result in results[first::2]) for first in (0, 1))
        yield [name, f"`{solver}`", one, two, one / two]


def workers(read: Read) -> None:
    table(["Model", "Solver", "One worker, s", "Two, s", "Ratio"], _worker_rows(read))
