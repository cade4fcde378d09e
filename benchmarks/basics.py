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
from redlang.lowering.evaluators import Evaluator, unreliability
from redlang.lowering.lower import lower
from redlang.lowering.problem import Tables
from redlang.structure import symbolic
from redlang.structure.build import diagram_of
from redlang.structure.products import disjoint_products

BASELINE = "import numba\n@numba.njit(cache=True)\ndef one(x):\n    return x + 1\none(1)\n"
RUN = [sys.executable, "-m", "redlang", "run", "bridge"]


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
    rows = ([name, *min(warm), min(warm)[0] / base] for name, (_, *warm) in runs.items())
    table(["Command", "Warm, s", "MB", "Warm ÷ numba alone"], rows)


@numba.njit(_nrt=False)
def _score_all(
    evaluator: Evaluator, tables: Tables, designs: np.ndarray, works: np.ndarray, fails: np.ndarray
) -> float:
    total = 0.0
    for design in designs:
        for place, row in enumerate(design):
            works[place], fails[place] = tables.works[row], tables.fails[row]
        total += unreliability(evaluator, works, fails)
    return total


def _rates(name: str) -> list[object]:
    """Each side goes from a design's rows to its unreliability, by the same expression."""
    problem = lower(redlang.load(name))
    tables, evaluator = problem.tables, problem.evaluator("formula")
    designs = np.random.default_rng(0).integers(tables.first[:-1], tables.first[1:], (50_000, problem.size))
    symbols = [[symbolic.symbol(place, failed) for place in range(problem.size)] for failed in (False, True)]
    function = sympy.lambdify(symbols, symbolic.expression(disjoint_products(problem.model, of_failure=True)))
    listed, works, fails = designs.tolist(), tables.works.tolist(), tables.fails.tolist()
    fast, found = timed(lambda: _score_all(evaluator, tables, designs, *np.empty((2, problem.size))), 5)
    on_arrays, expected = timed(lambda: sum(function(tables.works[rows], tables.fails[rows]) for rows in designs), 3)
    on_floats, _ = timed(
        lambda: sum(function([works[row] for row in rows], [fails[row] for row in rows]) for rows in listed), 3
    )
    assert abs(found / expected - 1) < 1e-9
    return [f"`{name}`", len(designs) / fast / 1e6, on_arrays / fast, on_floats / fast]


def evaluation() -> None:
    headings = [
        "Model",
        "Compiled, million designs/s",
        "÷ `lambdify` on the same arrays",
        "÷ `lambdify` on Python floats",
    ]
    table(headings, map(_rates, ["bridge", "network7", "network10"]))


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
        yield [
            f"{count:,} {name}",
            f"{diagram_of(model).size:,}",
            loaded - started,
            scored - loaded,
            analysis,
            (scored - started) / base,
        ]


def growth() -> None:
    for lines in (_in_series, _paths):
        redlang.evaluate(redlang.loads("\n".join(lines(300)))).to_dict()
    rows = [*_growth("components in series", _in_series), *_growth("paths", _paths)]
    table(["Model", "Diagram nodes", "Load, s", "Score, s", "Weak points, s", "Load and score ÷ the 1,000"], rows)
