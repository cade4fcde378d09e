"""What many tests need."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]
REDLANG = [sys.executable, "-m", "redlang"]
HOSTILE = "<script>x</script> & [bold]"


def close(expected, rel=1e-9):
    """Equal to within a relative error, however small the number. None equals only None."""
    return None if expected is None else pytest.approx(float(expected), rel=rel, abs=0)


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not strict JSON"))

    @property
    def prose(self):
        """The output with its line breaks and padding undone."""
        return " ".join(self.out.split())


def spawned(*arguments, stdin=None, **environment):
    """Run a command in a process of its own."""
    command = [*REDLANG, *map(str, arguments)]
    done = subprocess.run(
        command, input=stdin, capture_output=True, encoding="utf-8", env=os.environ | environment, timeout=300
    )
    return Ran(done.returncode, done.stdout, done.stderr)


def grid_links(side):
    nodes = range(side * side)
    return [(node, node + 1) for node in nodes if (node + 1) % side] + [(node, node + side) for node in nodes[:-side]]


def grid_model(side, seed=0):
    """From side 7, too hard for any solver to prove in seconds."""
    chance, links = random.Random(seed), grid_links(side)
    lines = [
        f"component c{place} {{ reliability = 0.{chance.randint(60, 80)}, cost = {chance.randint(1, 99)} }}"
        for place in range(len(links))
    ]
    lines += [
        f"network from n0 to n{side * side - 1} {{",
        *(f"c{place}: n{tail} -- n{head}" for place, (tail, head) in enumerate(links)),
        "}",
    ]
    return "\n".join([*lines, "redundancy all in 1..8", f"constraint cost <= {120 * len(links)}"])


def series_model(size, fields="reliability = 0.9999, cost = 1"):
    names = [f"c{place}" for place in range(size)]
    return "\n".join(
        [*(f"component {name} {{ {fields} }}" for name in names), f"system series({', '.join(names)})", ""]
    )
