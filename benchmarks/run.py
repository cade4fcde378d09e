"""Runs the benchmarks and prints the tables of docs/performance.md."""

import argparse
import importlib
from functools import partial
from pathlib import Path

import cases
import proofs

SECTIONS = {
    "startup": "basics",
    "evaluation": "basics",
    "growth": "basics",
    "sets": "proofs",
    "networks": "proofs",
    "workers": "proofs",
    "allocation": "peers",
    "scoring": "peers",
    "continuous": "continuous",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="a folder that holds mixed_rap.json")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    arguments = parser.parse_args()
    read = partial(cases.read, folder=arguments.folder)
    proofs.warm_up(read)
    for name in arguments.only:
        print(f"## {name}\n")
        section = getattr(importlib.import_module(SECTIONS[name]), name)
        try:
            section() if SECTIONS[name] == "basics" else section(read)
        except FileNotFoundError as error:
            print(f"Skipped: it needs a folder with {Path(error.filename).name}.\n")


if __name__ == "__main__":
    main()
