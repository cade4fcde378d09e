"""Checks redlang against the oracle on many random models: `python tests/random_models --help`."""

import argparse
import multiprocessing
import sys
import time
from collections import Counter, defaultdict
from functools import partial

from .drawing import FEATURES, RELEASED, features_of, random_case
from .shrinking import shrunk
from .trials import NO_CLAIM, findings, gist, routes_of
from .writing import files_of


def _arguments():
    def listed(text):
        return text.split(",")

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000, help="how many models")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=3, help="seconds for each solve")
    parser.add_argument("--among", type=listed, default=FEATURES, help="draw only these features, or 'released'")
    parser.add_argument("--always", type=listed, default=[], help=f"of: {', '.join(FEATURES)}")
    parser.add_argument("--routes", type=listed, help="solvers, commands, or verify; by default a share of each")
    parser.add_argument("--show", metavar="WORDS", help="shrink and print the first model of each finding with these")
    parser.add_argument("--refusals", action="store_true", help="also count the refusals that the manual lists")
    arguments = parser.parse_args()
    arguments.among = [each for name in arguments.among for each in (RELEASED if name == "released" else [name])]
    if unknown := {*arguments.among, *arguments.always} - {*FEATURES}:
        parser.error(f"no such feature: {', '.join(unknown)}")
    return arguments


def _case(arguments, seed):
    return random_case(seed, features_of(seed, arguments.among) | {*arguments.always})


def _trial(arguments, seed):
    routes = arguments.routes or routes_of(seed)
    return seed, routes, list(findings(_case(arguments, seed), routes, arguments.time_limit))


def _show(case, route, sort):
    def details(candidate):
        found = findings(candidate, [] if route == "load" else [route])
        return [detail for _, kind, detail in found if gist(kind, detail) == sort]

    case = shrunk(case, details)
    print(
        f"\n=== seed {case.seed}, {route}, {sort}", *details(case)[:1], *files_of(case).values(), sep="\n", flush=True
    )


def main():
    arguments, started = _arguments(), time.monotonic()
    seeds, trial = range(arguments.first, arguments.first + arguments.seeds), partial(_trial, arguments)
    if arguments.processes == 1:
        outcomes = list(map(trial, seeds))
    else:
        outcomes = []
        with multiprocessing.get_context("spawn").Pool(arguments.processes) as pool:
            for outcome in pool.imap(trial, seeds, chunksize=20):
                outcomes.append(outcome)
                if len(outcomes) % 1000 == 0:
                    print(f"{len(outcomes):,} done after {time.monotonic() - started:.0f} s", file=sys.stderr)
    runs, sorts = Counter(), defaultdict(dict)
    for seed, routes, found in outcomes:
        runs.update(routes if not found or found[0][0] != "load" else [])
        for route, kind, detail in found:
            sorts[gist(kind, detail)].setdefault(seed, route)
    print(f"{len(seeds):,} models in {time.monotonic() - started:.0f} s. Runs of those that loaded: {dict(runs)}")
    for sort, where in sorted(sorts.items()):
        if arguments.refusals or not sort.startswith("refused"):
            print(f"{len(where):6} {sort} {dict(list(where.items())[:4])}")
    first = (
        next((kind for by, kind, _ in found if by in ("load", routes[0])), "right") for _, routes, found in outcomes
    )
    print(f"By the first route: {dict(Counter(first))}")
    faulty = {seed for sort, where in sorts.items() if not sort.startswith(NO_CLAIM) for seed in where}
    print(f"{len(faulty):,} models show a false claim or a crash.", flush=True)
    for sort, where in sorts.items():
        if arguments.show is not None and any(words in sort for words in arguments.show.split(",")):
            seed, route = next(iter(where.items()))
            _show(_case(arguments, seed), route, sort)
    return bool(faulty)
