"""Nested diagrams and long series: how the cost of a proof grows with size, and series beside HiGHS."""

import argparse
import math
import random
import re
import statistics
from itertools import pairwise
from pathlib import Path

import numpy as np
from timing import table, timed

import redlang
from redlang.solving.result import Result

_SECONDS = 30.0
_HIGHS_SCALE = 1e7


def _blocks(chance: random.Random, names: list[str], in_series: bool) -> str:
    """Series of 3 to 6 and parallels of 2 or 3 in turn. Some small parallels of three are votes instead."""
    if len(names) == 1:
        return names[0]
    count = min(len(names), chance.randint(3, 6) if in_series else chance.randint(2, 3))
    weights = [chance.uniform(0.7, 1.3) for _ in range(count)]
    ends = [index + round((len(names) - count) * sum(weights[:index]) / sum(weights)) for index in range(count + 1)]
    parts = ", ".join(_blocks(chance, names[start:end], not in_series) for start, end in pairwise(ends))
    if in_series:
        return f"series({parts})"
    return f"atleast(2, {parts})" if count == 3 and len(names) < 10 and chance.random() < 0.4 else f"parallel({parts})"


def _fields(reliability: float, costs: list[int]) -> str:
    return ", ".join([f"reliability = {reliability:.3f}", *(f"u{index} = {cost}" for index, cost in enumerate(costs))])


def nested_model(size: int, budgets: int, seed: int) -> str:
    """A nested diagram of 1 to 5 units a component. Each budget is 1.6 times what single units use."""
    chance = random.Random(f"nested {size} {budgets} {seed}")
    costs = [[chance.randint(1, 50) for _ in range(budgets)] for _ in range(size)]
    lines = [f"component c{place} {{ {_fields(chance.uniform(0.8, 0.98), own)} }}" for place, own in enumerate(costs)]
    lines += [f"system {_blocks(chance, [f'c{place}' for place in range(size)], True)}", "redundancy all in 1..5"]
    lines += [f"constraint u{index} <= {int(1.6 * sum(column))}" for index, column in enumerate(zip(*costs))]
    return "\n".join(lines)


def series_model(size: int, budgets: int, seed: int) -> str:
    """A series with four options of 1 to 6 units each. Each budget is 2.6 times what single average units use."""
    chance, lines, costs = random.Random(f"series {size} {budgets} {seed}"), [], []
    for place in range(size):
        lines.append(f"component c{place} {{")
        for option in range(4):
            costs.append([chance.randint(1, 20) for _ in range(budgets)])
            lines.append(f"  option o{option} {{ {_fields(chance.uniform(0.85, 0.99), costs[-1])} }}")
        lines.append("}")
    lines += [f"system series({', '.join(f'c{place}' for place in range(size))})", "redundancy all in 1..6"]
    lines += [f"constraint u{index} <= {int(2.6 * sum(column) / 4)}" for index, column in enumerate(zip(*costs))]
    return "\n".join(lines)


def by_highs(text: str) -> float | None:
    """The least hazard, minus the log of the reliability, of a `series_model`; None if HiGHS proves none in time."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    options = [re.findall(r"= ([\d.]+)", line) for line in text.splitlines() if line.startswith("  option")]
    values, units = np.array(options, float), np.arange(1, 7)
    hazards = -np.log1p(-((1 - values[:, :1]) ** units)).ravel()
    use = (values[:, None, 1:] * units[:, None]).reshape(len(hazards), -1)
    rows = np.arange(len(hazards))
    one_each = LinearConstraint(csr_array((np.ones(len(rows)), (rows // 24, rows))), 1, 1)
    budgets = LinearConstraint(use.T, -np.inf, np.array(re.findall(r"<= (\d+)", text), float))
    # HiGHS also stops at an absolute gap of 1e-6, so the hazards are scaled up to put that out of reach.
    answer = milp(
        _HIGHS_SCALE * hazards,
        constraints=[one_each, budgets],
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 1e-9, "time_limit": _SECONDS},
    )
    return float(hazards @ np.rint(answer.x)) if answer.status == 0 else None


def _solved(text: str, workers: int = 2) -> tuple[float, Result]:
    return timed(lambda: redlang.solve(redlang.loads(text), time_limit=_SECONDS, workers=workers))


def _cheapest(text: str, unreliability: float) -> str:
    """The model of least `u0` that fails at most twice as often, under its other budgets."""
    return re.sub(r"constraint u0 <= \d+", f"minimize u0\nconstraint unreliability <= {2 * unreliability:.3g}", text)


def _worst(runs: list[tuple[float, Result]]) -> str:
    unproven = sum(result.status != "optimal" for _, result in runs)
    return f"{max(seconds for seconds, _ in runs):.2g}" + f" ({unproven} unproven)" * bool(unproven)


def nested() -> None:
    """The most seconds over three draws, from text to proof; and a whole frontier."""

    def row(size: int) -> list[object]:
        texts = [[nested_model(size, budgets, seed) for seed in range(3)] for budgets in (1, 2, 3)]
        runs = [list(map(_solved, own)) for own in texts]
        cheapest = [_solved(_cheapest(text, run[1].unreliability or 0.0)) for text, run in zip(texts[2], runs[2])]
        alone = [_solved(text, workers=1) for text in texts[2]]
        seconds, frontier = timed(lambda: redlang.frontier(redlang.loads(texts[0][0]), "u0"))
        curve = f"{seconds:.2g} ({len(frontier.points):,} points{', incomplete' * (not frontier.is_complete)})"
        return [f"{size:,}", *map(_worst, (*runs, alone, cheapest)), curve]

    _solved(nested_model(300, 3, 0))
    redlang.frontier(redlang.loads(nested_model(300, 1, 0)), "u0")
    headings = ["Components", "1 budget", "2 budgets", "3 budgets", "3, one worker", "Least cost, 2 more", "Frontier"]
    table(headings, map(row, (100, 300, 1000, 3000, 10_000)))


def series(folder: Path | None = None) -> None:
    """Seconds from text to proof beside HiGHS, on drawn series or on a folder's `series-*.red` of the same form."""
    sizes = ((50, 3), (50, 5), (100, 1), (100, 2), (100, 3), (100, 5), (300, 2), (300, 3), (1000, 1), (1000, 2))
    texts = {f"{size}, {budgets}": series_model(size, budgets, 0) for size, budgets in sizes}
    if folder is not None:
        texts = {path.stem: path.read_text() for path in sorted(folder.glob("series-*.red"))}
    ratios = []

    def row(name: str) -> list[object]:
        (ours, result), (theirs, hazard) = _solved(texts[name]), timed(lambda: by_highs(texts[name]))
        assert result.status == "optimal"
        assert hazard is None or math.isclose(-math.expm1(-hazard), result.unreliability or 0.0, rel_tol=1e-8)
        ratios.append(theirs / ours)
        return [name, ours, theirs if hazard is not None else f"over {_SECONDS:g}", theirs / ours]

    _solved(series_model(100, 3, 1))
    by_highs(series_model(5, 1, 0))
    table(["Components, budgets", "redlang", "HiGHS", "Ratio"], map(row, texts))
    print(f"Median ratio: {statistics.median(ratios):.3g}\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shape", choices=("nested", "series"))
    parser.add_argument("folder", nargs="?", type=Path, help="a folder of series to read instead of drawing them")
    arguments = parser.parse_args()
    nested() if arguments.shape == "nested" else series(arguments.folder)
