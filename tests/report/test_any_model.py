"""Every output takes any model of the language, and they agree. `--models` sets how many are drawn."""

import html
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

from helpers import close
from random_models import random_case
from random_models.trials import written


def pytest_generate_tests(metafunc):
    metafunc.parametrize("seed", range(metafunc.config.getoption("--models") // 10))


def test_a_solved_design_is_reported_drawn_and_read_back(cli, seed):
    model = written(random_case(seed), ".")
    solved = cli("run", model, "--time-limit", 2, "--json", "--report", "run.html")
    if solved.code == 2:
        assert re.search(r":\d+:\d+.*: error: ", solved.err)
        return
    assert "Status" in Path("run.html").read_text(encoding="utf-8")
    if solved.code == 1:
        assert solved.json["design"] is None
        return
    Path("result.json").write_text(solved.out, encoding="utf-8")
    shown = cli("eval", model, "--design", "result.json", "--report", "eval.html")
    assert (shown.code, re.findall(r"\b(?:nan|inf|None|undefined)\b", shown.out)) == (0, [])
    command = re.findall("<pre>redlang (.*)</pre>", Path("eval.html").read_text(encoding="utf-8"))[-1]
    again = cli(*shlex.split(html.unescape(command)), "--json").json
    assert (again["design"], again["unreliability"]) == (solved.json["design"], close(solved.json["unreliability"]))
    assert ElementTree.fromstring(cli("draw", model, "--design", "result.json").out).tag.endswith("svg")
    formula = cli("formula", model)
    assert formula.out.startswith("R = ") or "a demand" in formula.err
