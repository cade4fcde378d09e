import csv
import re
from pathlib import Path

from helpers import ROOT, close

import redlang


def test_the_study_proves_all_120_and_the_docs_give_its_totals(cli):
    study = cli("study", "--json", "--csv", "study.csv", "--report", "study.html").json
    problems, documented = study["problems"], (ROOT / "docs/solvers.md").read_text(encoding="utf-8")
    assert (len(problems), len(study["cells"]), all(problem["proven"] for problem in problems)) == (120, 12, True)
    assert all(problem["reliability"]["search"] == close(problem["optimum"], 1e-12) for problem in problems)
    for method, totals in study["totals"].items():
        shortfalls = [1 - problem["reliability"][method] / problem["optimum"] for problem in problems]
        assert min(shortfalls) > -1e-12
        assert totals["M"] == close(max(shortfalls), 1e-6)
        assert re.search(rf"\| `{method}` \| {totals['O']} \|", documented)
    assert all(redlang.loads(problem["source"]).warnings == () for problem in problems)
    rows = list(csv.DictReader(Path("study.csv").read_text().splitlines()))
    assert sum(int(row["O"]) for row in rows if row["method"] == "ea") == study["totals"]["ea"]["O"]
    assert "120 of 120" in Path("study.html").read_text(encoding="utf-8")


def test_a_comparison_says_why_a_backend_sat_out(cli):
    ran = cli("compare", "fyffe", "--solvers", "greedy,enumerate,exact")
    assert ran.code == 0
    assert re.search(r"greedy \S+ \+[\d.]+% not proven .* exact \S+ best proven .* too large to enumerate", ran.prose)
