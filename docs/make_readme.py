"""Renews the README's sample output and its picture."""

import os
import re
import subprocess
import sys
from pathlib import Path

import redlang

DOCS = Path(__file__).parent
COMMAND = "redlang run bridge --solver ea"


def picture() -> str:
    model = redlang.load("ship_power")
    return redlang.draw(model, redlang.solve(model))


def output() -> str:
    environment = os.environ | {"COLUMNS": "80", "NO_COLOR": "1", "PYTHONUTF8": "1"}
    printed = subprocess.check_output([sys.executable, "-m", *COMMAND.split()], env=environment, encoding="utf-8")
    return re.sub(r"evaluations, .*", "evaluations, ...", printed)


if __name__ == "__main__":
    (DOCS / "ship_power.svg").write_text(picture(), encoding="utf-8")
    readme = DOCS.parent / "README.md"
    before, _, rest = readme.read_text(encoding="utf-8").partition(f"$ {COMMAND}\n")
    readme.write_text(f"{before}$ {COMMAND}\n{output()}{rest[rest.index('```') :]}", encoding="utf-8")
