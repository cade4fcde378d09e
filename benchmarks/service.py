"""Capacity, proof tests, repair and uncertain data: reference problems, and RePyability where it states the same one.

Prints the tables of docs/service.md. Each side is timed from its own description of the system to its answer.
"""

import argparse
import itertools
import math
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import cases
import numpy as np
import service_cases as written
from timing import table, timed

import redlang

Pair = tuple[str, Callable[[], float], Callable[[], float]]


def least_cost() -> None:
    problem = cases.read("capacity")["least_cost"]

    def row(case: dict[str, Any]) -> list[object]:
        seconds, result = timed(lambda: redlang.solve(redlang.loads(written.least_cost_plant(problem, case))), 2)
        kind = "mixed" if case["mixed"] else "one a subsystem"
        return [kind, case["target"], str(case["cost"]), str(result.objective), result.status, seconds]

    table(["Sizes", "Target", "Best known cost", "redlang", "Status", "Seconds"], map(row, problem["cases"]))


def _indices(model: redlang.Model) -> tuple[float, float]:
    found = redlang.evaluate(replace(model))  # A copy, since a model keeps its scenarios.
    return found.unreliability * written.HOURS_OF_LOAD, found.figures.expected_shortfall * written.HOURS_OF_LOAD


def _indices_by_repyability(units: list[list[Any]], loads: list[float]) -> tuple[float, float]:
    from repyability import RBD

    each = [(size, outage) for count, size, outage in units for _ in range(count)]
    edges = [edge for unit in range(len(each)) for edge in (("in", unit), (unit, "out"))]
    plant = RBD(edges, capacity={unit: size for unit, (size, _) in enumerate(each)})
    passed = plant.system_capacity({unit: 1 - outage for unit, (_, outage) in enumerate(each)})
    hours = sum(1 - passed.meets(load) for load in loads)
    return hours, sum(load * (1 - passed.delivered_fraction(load)) for load in loads)


def adequacy() -> None:
    data = cases.read("capacity")

    def row(name: str, system: dict[str, Any]) -> list[object]:
        loads = written.hourly_loads(data["load_percent"], system["peak"])
        with tempfile.TemporaryDirectory() as folder:
            path = written.generating_system(system["units"], loads, Path(folder))
            reading, model = timed(partial(redlang.load, path), 3)
        seconds, ours = timed(partial(_indices, model), 3)
        their_seconds, theirs = timed(partial(_indices_by_repyability, system["units"], list(map(float, loads))), 3)
        figures = (f"{hours:.6g} h, {energy:.7g} MWh" for hours, energy in (system["published"].values(), ours, theirs))
        return [name, *figures, their_seconds / seconds, their_seconds / (reading + seconds)]

    headings = ["System", "Published", "redlang", "RePyability", "Its time ÷ ours", "With our reading of the load"]
    table(headings, itertools.starmap(row, data["systems"].items()))


def safety() -> None:
    ratios: dict[tuple[str, bool], list[float]] = {}
    for cell in cases.read("safety")["rows"]:
        pfd = redlang.evaluate(redlang.loads(written.voted_channels(cell))).unreliability
        ratios.setdefault((cell[1], written.hidden_hazard(cell) < 0.05), []).append(pfd / cell[-1])
    rows = (
        [voting, "under 0.05" if is_small else "0.05 or more", len(each), f"{min(each):.3f} to {max(each):.3f}"]
        for (voting, is_small), each in sorted(ratios.items(), key=lambda entry: (not entry[0][1], entry[0][0]))
    )
    table(["Voting", "Hidden rate times interval", "Cells", "redlang ÷ the standard's formula"], rows)


def _ours(text: str, key: str = "unreliability") -> Callable[[], float]:
    def answer() -> float:
        found = redlang.evaluate(redlang.loads(text))
        return getattr(found if key == "unreliability" else found.figures, key)

    return answer


def _side_by_side(names: Any) -> list[tuple[Any, Any]]:
    return [edge for name in names for edge in (("in", name), (name, "out"))]


def _pairs() -> Iterator[Pair]:
    from repyability import NonRepairableRBD, RepairableRBD, StandbyModel
    from scipy.stats import lognorm
    from surpyval import Exponential

    def life(hours: float) -> Any:
        return Exponential.from_params([1 / hours])

    def pumps(count: int, need: int, crews: int) -> Any:
        units = {unit: {"reliability": life(500), "repairability": life(50)} for unit in range(count)}
        return RepairableRBD(_side_by_side(units), units, k={"out": need}, repair_crews=crews)

    def repaired(fields: str) -> str:
        return f"component pump {{ mtbf = 500 h, mttr = 50 h, {fields} }}\nsystem pump\nmaximize availability"

    def standby() -> float:
        unit = {"reliability": life(500), "repairability": life(50)}
        unit["standby"] = {"units": 4, "k": 2, "dormancy_factor": 0.2}
        return RepairableRBD(_side_by_side(["pump"]), {"pump": unit}, repair_crews=1).mean_unavailability()

    def tested() -> float:
        units = {
            rate: {"reliability": life(1 / rate), "repairability": "instant", "inspection": {"interval": interval}}
            for rate, interval in ((2e-6, 8760), (5e-6, 2190))
        }
        return RepairableRBD(_side_by_side(units), units).mean_unavailability()

    def percentile() -> float:
        pair = NonRepairableRBD(_side_by_side("ab"), dict.fromkeys("ab", life(1e5)))
        rates = {("a", "b"): {"failure_rate": lognorm(math.log(3) / 1.6448536, scale=1e-5)}}
        return float(1 - np.quantile(pair.sf_uncertainty(1000, rates, n_draws=8192, seed=0).samples, 0.05))

    for count, need, crews in ((4, 2, 1), (6, 4, 2)):
        text, name = repaired(f"units = {count}, need = {need}, crews = {crews}"), f"{need} of {count}, crews = {crews}"
        theirs = partial(pumps, count, need, crews)
        yield f"{name}: unavailability", _ours(text), lambda plant=theirs: plant().mean_unavailability()
        frequency = _ours(text, "failure_frequency")
        yield f"{name}: frequency", frequency, lambda plant=theirs: plant().system_failure_frequency()
    warm = "units = 4, need = 2, strategy = warm, dormancy = 0.2"
    yield "Warm standby with a crew", _ours(repaired(f"{warm}, crews = 1")), standby
    text = f"mission 1000 h\ncomponent fan {{ mtbf = 1000 h, {warm} }}\nsystem fan"
    yield (
        "Warm standby in a mission",
        _ours(text),
        lambda: float(StandbyModel([life(1000)] * 4, 2, dormancy_factor=0.2).ff(1000)),
    )
    text = "component A { failure_rate = 2e-6 /h, test_interval = 1 y }\n"
    text += "component B { failure_rate = 5e-6 /h, test_interval = 2190 h }\nsystem parallel(A, B)"
    yield "Two proof tests in step", _ours(text), tested
    text = "mission 1000 h\ncomponent A { failure_rate = lognormal(median = 1e-5 /h, error_factor = 3), units = 2 }"
    spread = _ours(text + "\nsystem A", "uncertainty")
    yield "Uncertain rate: 95th percentile of 8,192 draws", lambda: spread().p95, percentile


def peer() -> None:
    def row(name: str, ours: Callable[[], float], theirs: Callable[[], float]) -> list[object]:
        (seconds, value), (their_seconds, their_value) = timed(ours, 5), timed(theirs, 5)
        return [name, f"{value:.6g}", f"{abs(their_value / value - 1):.0e}", their_seconds / seconds]

    table(
        ["Problem", "redlang", "Relative difference", "RePyability ÷ redlang, time"], itertools.starmap(row, _pairs())
    )


SECTIONS = {section.__name__: section for section in (least_cost, adequacy, safety, peer)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    for name in parser.parse_args().only:
        print(f"## {name}\n")
        SECTIONS[name]()
