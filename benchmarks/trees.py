"""Fault trees and topologies: what the default solver proves in 30 s, and what a second worker gains."""

import argparse
import itertools
import json
import math
import random
import resource
from collections.abc import Iterator, Sequence
from pathlib import Path

import cases
from timing import table, timed

import redlang
from redlang.solving.result import Result

_SECONDS = 30.0


def topology_model(nodes: int, costs: Sequence[int], reliability: float, target: float) -> str:
    """The cheapest links of a complete graph that connect all its nodes reliably enough."""
    pairs = list(itertools.combinations(range(nodes), 2))
    lines = [
        f"component l{a}_{b} {{ reliability = {reliability}, cost = {cost} }}" for (a, b), cost in zip(pairs, costs)
    ]
    lines += ["network connects all {", *(f"  l{a}_{b}: n{a} -- n{b}" for a, b in pairs), "}"]
    return "\n".join([*lines, "redundancy all in 0..1", f"constraint reliability >= {target}", "minimize cost"])


def drawn_topology(nodes: int, seed: int) -> str:
    """Nodes fall at random in a square of side 100, and a link costs its length."""
    chance = random.Random(f"topology {nodes} {seed}")
    points = [(chance.uniform(0, 100), chance.uniform(0, 100)) for _ in range(nodes)]
    return topology_model(nodes, [math.ceil(math.dist(*pair)) for pair in itertools.combinations(points, 2)], 0.9, 0.95)


def published_topologies() -> Iterator[tuple[int, str, int]]:
    """Each one's number of nodes, text and least cost."""
    for problem in cases.read("topology")["problems"]:
        nodes, costs = problem["nodes"], [cost for row in problem["cost_upper_triangle"] for cost in row]
        for case in problem["cases"]:
            yield nodes, topology_model(nodes, costs, case["link_reliability"], case["target"]), case["published_cost"]


def _solved(text: str, workers: int = 2) -> tuple[float, Result]:
    return timed(lambda: redlang.solve(redlang.loads(text), time_limit=_SECONDS, workers=workers))


def _proof(seconds: float, result: Result) -> str:
    return f"{seconds:.2g} s" if result.status == "optimal" else f"gap {100 * (result.gap or 1):.3g}%"


def _print_memory() -> None:
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB\n")


def trees(folder: Path, only: Sequence[str]) -> None:
    """A folder's `tree-*.red`. A first line `# best: {"unreliability": ...}` gives the best value known."""
    texts = {path.stem.removeprefix("tree-"): path.read_text() for path in sorted(folder.glob("tree-*.red"))}
    texts = {name: text for name, text in texts.items() if name in only or not only}
    proven = []

    def row(name: str) -> list[object]:
        (seconds, result), heading = _solved(texts[name]), texts[name].partition("\n")[0]
        best = json.loads(heading.removeprefix("# best:"))["unreliability"] if heading.startswith("# best:") else None
        proven.append(result.status == "optimal")
        ratio = "" if best is None else f"{result.unreliability / best:.5f}"
        return [name, len(result.model.components), _proof(seconds, result), ratio]

    redlang.solve(redlang.loads(max(texts.values(), key=len)), time_limit=5)
    table(["Tree", "Events", "Proof", "Design ÷ listed best"], map(row, texts))
    print(f"Proven: {sum(proven)} of {len(proven)}")
    _print_memory()


def topologies() -> None:
    """The published problems, and three draws of each size."""
    _solved(drawn_topology(8, 0))
    runs = [(*_solved(text), cost) for _, text, cost in published_topologies()]
    right = sum((result.status, result.objective) == ("optimal", cost) for _, result, cost in runs)
    print(f"Published: {right} of {len(runs)} proven as listed, in at most {max(run[0] for run in runs):.2g} s\n")
    rows = ([nodes, *(_proof(*_solved(drawn_topology(nodes, seed))) for seed in range(3))] for nodes in (8, 9, 10, 11))
    table(["Nodes", "Draw 1", "Draw 2", "Draw 3"], rows)
    _print_memory()


def workers(paths: Sequence[Path]) -> None:
    """A drawn topology of 10 nodes, and the models given."""

    def row(name: str, text: str) -> list[object]:
        runs = [_solved(text, count) for count in (2, 1, 2)]
        assert {(result.status, result.units) for _, result in runs} == {("optimal", runs[0][1].units)}
        return [name, runs[1][0], runs[2][0], runs[1][0] / runs[2][0]]

    texts = {"10 nodes": drawn_topology(10, 0)} | {path.stem: path.read_text() for path in paths}
    table(["Model", "One worker, s", "Two, s", "Ratio"], itertools.starmap(row, texts.items()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parts = parser.add_subparsers(dest="part", required=True)
    of_trees = parts.add_parser("trees", help=trees.__doc__)
    of_trees.add_argument("folder", type=Path)
    of_trees.add_argument("--only", nargs="+", default=(), metavar="NAME")
    parts.add_parser("topologies", help=topologies.__doc__)
    parts.add_parser("workers", help=workers.__doc__).add_argument("models", nargs="*", type=Path)
    arguments = parser.parse_args()
    if arguments.part == "trees":
        trees(arguments.folder, arguments.only)
    elif arguments.part == "topologies":
        topologies()
    else:
        workers(arguments.models)
