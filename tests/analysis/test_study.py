import csv
import re
from pathlib import Path

import pytest
from helpers import ROOT, close

import redlang
from redlang.analysis.experiment import CELLS, problem_text


def test_every_problem_of_the_study_loads():
    assert all(redlang.loads(problem_text(cell, index, 0)).warnings == () for cell in CELLS for index in range(10))


def test_the_whole_study_is_proven_and_the_docs_give_its_totals(cli, request):
    if not request.config.getoption("--study"):
        pytest.skip("needs --study")
    study, documented = cli("study", "--json").json, (ROOT / "docs/solvers.md").read_text(encoding="utf-8")
    assert [problem["proven"] for problem in study["problems"]] == [True] * 120
    for method, totals in study["totals"].items():
        assert re.search(rf"\| `{method}` \| {totals['O']} \|", documented)


def test_a_study_proves_each_problem_and_totals_each_method(cli):
    study = cli("study", "--problems", 1, "--json", "--csv", "study.csv", "--report", "study.html").json
    problems = study["problems"]
    assert (len(problems), len(study["cells"]), all(problem["proven"] for problem in problems)) == (12, 12, True)
    assert all(problem["reliability"]["search"] == close(problem["optimum"], 1e-12) for problem in problems)
    for method, totals in study["totals"].items():
        shortfalls = [1 - problem["reliability"][method] / problem["optimum"] for problem in problems]
        assert min(shortfalls) > -1e-12
        assert totals["M"] == close(max(shortfalls), 1e-6)
    assert all(redlang.loads(problem["source"]).warnings == () for problem in problems)
    rows = list(csv.DictReader(Path("study.csv").read_text().splitlines()))
    assert sum(int(row["O"]) for row in rows if row["method"] == "ea") == study["totals"]["ea"]["O"]
    assert "12 of 12" in Path("study.html").read_text(encoding="utf-8")


def test_a_comparison_says_why_a_backend_sat_out(cli):
    ran = cli("compare", "fyffe", "--solvers", "greedy,enumerate,exact")
    assert ran.code == 0
    assert re.search(r"greedy \S+ \+[\d.]+% not proven .* exact \S+ best proven .* too large to enumerate", ran.prose)
