"""How the time to load a model grows with its size: `python benchmarks/loading.py`."""

import tempfile
from functools import partial
from pathlib import Path

from timing import table, timed

import redlang

GOALS = "mission 1 y\nsystem series(all)\nredundancy all in 1..3\nconstraint cost <= 1e9\n"


def _loop(size: int, _: Path) -> str:
    return f"for i in 1..{size} {{ component part[i] {{ mtbf = 100000 + i, cost = i }} }}\n"


def _listed(size: int, _: Path) -> str:
    return "".join(f"component part{i} {{ mtbf = {100000 + i}, cost = {i} }}\n" for i in range(size))


def _table(size: int, folder: Path) -> str:
    rows = "".join(f"part{i},{100000 + i},{i}\n" for i in range(size))
    (folder / "parts.csv").write_text(f"Component,MTBF (h),Cost\n{rows}")
    return 'components from "parts.csv"\n'


def loading() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.red")
        for name, components in {"A loop": _loop, "A line each": _listed, "A CSV table": _table}.items():
            seconds = []
            for size in (1_000, 10_000):
                path.write_text(components(size, path.parent) + GOALS)
                seconds.append(timed(partial(redlang.load, path), repeats=5)[0])
            rows.append([name, *seconds, seconds[1] / seconds[0]])
    table(["Components from", "1,000 (s)", "10,000 (s)", "Ratio"], rows)


if __name__ == "__main__":
    loading()
