"""Renews the README's picture, and the output of each of its commands that is shown in full."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import redlang

DOCS = Path(__file__).parent
NAMED_BLOCK = re.compile(r"^```\w+\n(# ([\w-]+\.\w+)\n.*?)^```", re.MULTILINE | re.DOTALL)
# An output that starts with `...` is an excerpt, and is left as it was written.
WHOLE_OUTPUT = re.compile(r"^\$ (redlang [^\n]*)\n(?!\.\.\.).*?(?=^```|^\$ )", re.MULTILINE | re.DOTALL)


def picture() -> str:
    model = redlang.load("ship_power")
    return redlang.draw(model, redlang.solve(model))


def output(command: str, folder: str) -> str:
    environment = os.environ | {"COLUMNS": "80", "NO_COLOR": "1", "PYTHONUTF8": "1"}
    words = [sys.executable, "-m", *shlex.split(command)]
    printed = subprocess.check_output(words, cwd=folder, env=environment, encoding="utf-8")
    return re.sub(r"^(Solver +\S+ ).*", r"\1...", printed, flags=re.MULTILINE)


def renewed(text: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        for block, name in NAMED_BLOCK.findall(text):
            Path(folder, name).write_text(block, encoding="utf-8")
        return WHOLE_OUTPUT.sub(lambda found: f"$ {found[1]}\n{output(found[1], folder)}", text)


if __name__ == "__main__":
    (DOCS / "ship_power.svg").write_text(picture(), encoding="utf-8")
    readme = DOCS.parent / "README.md"
    readme.write_text(renewed(readme.read_text(encoding="utf-8")), encoding="utf-8")
