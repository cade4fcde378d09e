"""Runs the examples in the README and the manual. A block whose first line is `# name.ext` is saved under that name."""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest
from helpers import ROOT

import redlang

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(block, cli):
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        line, _, expected = example.partition("\n")
        command, _, target = line.partition(" > ")
        ran = cli(*shlex.split(command)[1:])
        assert ran.code == 0, ran.err
        if target:
            Path(target).write_text(ran.out, encoding="utf-8")
        else:
            assert doctest.OutputChecker().check_output(expected, ran.out, LOOSELY), ran.out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, cli):
    text = page.read_text(encoding="utf-8")
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if named := re.match(r"# (\w+\.\w+)\n", block):
            Path(named[1]).write_text(block, encoding="utf-8")
        if kind == "red":
            model = redlang.loads(block)
            assert (redlang.solve(model).status, model.warnings) == ("optimal", ()), block
        elif kind == "console":
            run_console(block, cli)
        elif kind == "python":
            examples = doctest.DocTestParser().get_doctest(block, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(examples).failed == 0
    assert [link for link in re.findall(r"\]\(([\w./]+)", text) if not (page.parent / link).exists()] == []


def test_the_readmes_picture_is_current():
    picture = runpy.run_path(str(ROOT / "docs/make_readme.py"))["picture"]()
    assert picture == (ROOT / "docs/ship_power.svg").read_text(encoding="utf-8")
