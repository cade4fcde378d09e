"""Runs the benchmarks and prints the tables of docs/performance.md. README.md here says what it needs."""

import argparse
import importlib
import json
from pathlib import Path
from typing import Any

SECTIONS = {
    "startup": "basics",
    "evaluation": "basics",
    "growth": "basics",
    "sets": "proofs",
    "networks": "proofs",
    "workers": "proofs",
    "allocation": "peers",
    "scoring": "peers",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="the reference problems; without it, only what needs none")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    arguments = parser.parse_args()

    def read(name: str) -> Any:
        return json.loads((arguments.folder / f"{name}.json").read_text(encoding="utf-8"))

    for name in arguments.only:
        print(f"## {name}\n")
        if SECTIONS[name] == "basics":
            getattr(importlib.import_module("basics"), name)()
        elif arguments.folder is None:
            print("Skipped: it needs the folder of reference problems.\n")
        else:
            importlib.import_module("proofs").warm_up(read)
            getattr(importlib.import_module(SECTIONS[name]), name)(read)


if __name__ == "__main__":
    main()
