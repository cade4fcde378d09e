"""Loads and scores the Aralia fault trees beside SCRAM: `openpsa.py FOLDER`, with `aralia/` and `values.json` in it.

Times are processor seconds. redlang scores all the trees in one process, with a warm cache; SCRAM starts once for each.
"""

import argparse
import json
import resource
import subprocess
import time
from pathlib import Path

from timing import table

import redlang
from redlang.structure import build, modular

SCRAM = ["scram", "--bdd", "--probability", "true", "-l", "1"]


def ours(path: Path) -> tuple[float, float, float]:
    """The seconds to load and to score, and the probability of the top event."""
    build._diagram.cache_clear()
    modular._small_diagram.cache_clear()
    started = time.process_time()
    model = redlang.load(path)
    loaded = time.process_time()
    probability = redlang.evaluate(model).unreliability
    return loaded - started, time.process_time() - loaded, probability


def scram(path: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*SCRAM, str(path)], capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(folder: Path, values: dict[str, float]) -> None:
    rows = []
    for name, expected in values.items():
        *seconds, probability = ours(path := folder / f"{name}.xml")
        rows.append([name, *seconds, scram(path), abs(probability / expected - 1)])
    _, *times, errors = zip(*rows)
    loading, scoring, peer = map(sum, times)
    rows.append([f"All {len(rows)}", loading, scoring, peer, max(errors)])
    table(["Tree", "Load, s", "Score, s", "SCRAM, s", "Relative error"], rows)
    print(f"redlang takes {(loading + scoring) / peer:.2f} of SCRAM's time.\n")


def stretch(path: Path) -> list[object]:
    started = time.process_time()
    try:
        answer = f"{ours(path)[-1]:.9g}"
    except redlang.ModelError:
        answer = "refused"
    return [
        path.stem,
        answer,
        time.process_time() - started,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--hardest", action="store_true", help="also the trees that have no listed value")
    arguments = parser.parse_args()
    listed, folder = json.loads((arguments.folder / "values.json").read_text())["aralia"], arguments.folder / "aralia"
    values = {name: entry["probability"] for name, entry in listed.items() if entry["probability"]}
    ours(folder / f"{max(values, key=lambda name: listed[name]['scram_seconds'])}.xml")  # loads the machine code
    compare(folder, values)
    if arguments.hardest:
        others = (folder / f"{name}.xml" for name in listed if name not in values)
        table(["Tree", "Probability", "Seconds", "Peak MB"], map(stretch, others))


if __name__ == "__main__":
    main()
