"""The first run with an empty cache, and a warm one, beside another release: `first_run.py [ITS_PYTHON]`."""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir

from timing import process, table

COMMANDS = ["run bridge --solver ea", "run bridge", "eval bridge --design 3,2,2,1,1", "run fyffe"]


def first_and_warm(python: str, command: str, repeats: int) -> tuple[float, float]:
    """The least seconds of each kind of run. They start in an empty folder, so that no clone is imported."""
    # -E keeps our own PYTHONPATH from the other release.
    launch = [python, *["-E"] * (python != sys.executable), "-m", "redlang"]
    first, warm = [], []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            seconds = [process([*launch, *command.split()], REDLANG_CACHE=folder)[0] for _ in range(4)]
        first.append(seconds[0])
        warm += seconds[1:]
    return min(first), min(warm)


def rows(other: str | None, repeats: int) -> Iterator[list[object]]:
    for command in COMMANDS:
        first, warm = first_and_warm(sys.executable, command, repeats)
        row: list[object] = [f"`{command}`", first, warm, first / warm]
        if other:
            its_first, its_warm = first_and_warm(other, command, repeats)
            row += [its_first, its_warm, first / its_first, warm / its_warm]
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", nargs="?", help="the Python of an environment that has another release")
    parser.add_argument("--repeats", type=int, default=2)
    arguments = parser.parse_args()
    beside = ["Other's first, s", "Other's warm, s", "First ÷ other's", "Warm ÷ other's"] * bool(arguments.python)
    table(["Command", "First run, s", "Warm, s", "First ÷ warm", *beside], rows(arguments.python, arguments.repeats))


if __name__ == "__main__":
    main()
