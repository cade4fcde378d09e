"""Start-up, the rate of evaluation, and growth with size. These need no reference problems."""

import random
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numba
import numpy as np
import sympy
from timing import process, table, timed

import redlang
from redlang.lowering.evaluators import Evaluator, evaluator_for, unreliability
from redlang.structure import symbolic
from redlang.structure.products import disjoint_products

BASELINE = "import numba\n@numba.njit(cache=True)\ndef one(x):\n    return x + 1\none(1)\n"
RUN = [sys.executable, "-P", "-m", "redlang", "run", "bridge"]


def startup() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "baseline.py")).write_text(BASELINE)
        commands = {
            "numba alone": [sys.executable, str(script)],
            "`run bridge --solver ea`": [*RUN, "--solver", "ea"],
            "`run bridge`": RUN,
        }
        runs = {
            name: [process(command, REDLANG_CACHE=f"{folder}/{place}") for _ in range(6)]
            for place, (name, command) in enumerate(commands.items())
        }
    base = min(runs["numba alone"][1:])[0]
    rows = ([name, *first, *min(warm), min(warm)[0] / base] for name, (first, *warm) in runs.items())
    table(["Command", "First run, s", "MB", "Warm, s", "MB", "Warm ÷ numba alone"], rows)


@numba.njit
def _score_all(evaluator: Evaluator, works: np.ndarray, fails: np.ndarray) -> float:
    total = 0.0
    for design in range(len(works)):
        total += unreliability(evaluator, works[design], fails[design])
    return total


def _rates(name: str) -> list[object]:
    model = redlang.load(name)
    size, evaluator = len(model.components), evaluator_for(model, "formula")
    fails = 0.3 ** np.random.default_rng(0).integers(1, 6, (100_000, size))
    works = 1 - fails
    symbols = [symbolic.symbol(place, failed) for failed in (False, True) for place in range(size)]
    function = sympy.lambdify(symbols, symbolic.expression(disjoint_products(model, of_failure=True)))
    designs = np.hstack([works, fails]).tolist()
    slow, expected = timed(lambda: sum(function(*design) for design in designs), 3)
    fast, found = timed(lambda: _score_all(evaluator, works, fails), 5)
    assert abs(found / expected - 1) < 1e-9
    return [f"`{name}`", len(fails) / fast / 1e6, len(fails) / slow / 1e6, slow / fast]


def evaluation() -> None:
    table(
        ["Model", "Compiled, million/s", "`lambdify`, million/s", "Ratio"],
        map(_rates, ["bridge", "network7", "network10", "network15"]),
    )


def _components(count: int) -> list[str]:
    return [f"component c{place} {{ reliability = 0.9999, cost = 1 }}" for place in range(count)]


def _in_series(count: int) -> list[str]:
    return [*_components(count), "path " + ", ".join(f"c{place}" for place in range(count))]


def _paths(count: int) -> list[str]:
    """Random routes through ten stages of three components."""
    chosen = random.Random(0).sample(range(3**10), count)
    return _components(30) + [
        "path " + ", ".join(f"c{3 * stage + route // 3**stage % 3}" for stage in range(10)) for route in chosen
    ]


def _growth(name: str, lines: Callable[[int], list[str]]) -> Iterator[list[object]]:
    base = None
    for count in (1000, 10_000):
        started, model = time.perf_counter(), redlang.loads("\n".join(lines(count)))
        loaded, evaluation = time.perf_counter(), redlang.evaluate(model)
        scored, (analysis, _) = time.perf_counter(), timed(evaluation.to_dict)
        base = base or scored - started
        yield [f"{count:,} {name}", loaded - started, scored - loaded, analysis, (scored - started) / base]


def growth() -> None:
    for lines in (_in_series, _paths):
        redlang.evaluate(redlang.loads("\n".join(lines(300)))).to_dict()
    rows = [*_growth("components in series", _in_series), *_growth("paths", _paths)]
    table(["Model", "Load, s", "Score, s", "Weak points, s", "Load and score ÷ the 1,000"], rows)
