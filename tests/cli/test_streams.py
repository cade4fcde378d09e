"""Nothing that a backend or a terminal does can lose or corrupt a result."""

import csv
import json
import os
import subprocess
import sys
from xml.etree import ElementTree

from helpers import REDLANG

UNRULY = """
import io, os, subprocess, sys, time
from types import SimpleNamespace
from redlang.cli import main
from redlang.plugin import Backend, Outcome
from redlang.solving import registry

class Unruly(Backend):
    def solve(self, problem, run):
        print("from python")
        os.write(1, b"from a descriptor")
        subprocess.run([sys.executable, "-S", "-c", "print('from a child')"])
        run.report(Outcome([problem.rows_of(place)[0] for place in range(problem.size)]))
        for descriptor in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        sys.stdout = sys.stderr = io.StringIO()
        while True:
            print("left behind", file=sys.__stdout__)
            time.sleep(0.01)

registry._entries = lambda: {"unruly": [SimpleNamespace(value="test", load=lambda: Unruly)]}
main()
"""
MODEL = 'component "펌프 é" { reliability = 0.9, cost = 1 }\npath "펌프 é"\nredundancy all in 1..2'


def test_a_backend_that_prints_redirects_and_never_returns_costs_no_result():
    arguments = ["run", "bridge", "--solver", "unruly", "--time-limit", "1", "--json"]
    done = subprocess.run([sys.executable, "-c", UNRULY, *arguments], capture_output=True, timeout=300)
    result = json.loads(done.stdout)
    assert (done.returncode, result["stopped_by"], result["design"]["A"]) == (0, "time_limit", {"units": 1})
    assert all(source in done.stderr for source in (b"from python", b"from a descriptor", b"from a child"))


def printed(encoding, *arguments, **settings):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    return subprocess.check_output([*REDLANG, *arguments], input=MODEL.encode(), env=environment, **settings)


def test_a_drawing_parses_whatever_the_encoding_and_with_standard_error_closed():
    picture = printed("cp1252", "draw", "-", "--output", "/dev/stdout", preexec_fn=lambda: os.close(2))
    assert "펌프 é" in ElementTree.fromstring(picture).itertext()


def test_csv_keeps_its_names_whatever_the_encoding():
    table = printed("ascii", "frontier", "-", "--over", "cost", "--csv").decode()
    assert next(csv.reader(table.splitlines()))[-1] == "펌프 é"
