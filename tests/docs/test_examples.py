"""Runs the examples in the README and the manual, page by page in an empty folder.

| Block | Is |
|---|---|
| Any whose first line is `# name.ext` or `<!-- name.ext -->` | Saved under that name, for the blocks after it |
| `red` | A whole model, which must load with no warning and be solved with a proof |
| `console` | `$ redlang ...` lines, each followed by its output, in which `...` stands for anything |
| `python` | A doctest; names carry over to the page's later blocks |

A command's output includes its errors and warnings. It must succeed, unless its line ends in `# exits N`.
Blocks of other kinds, such as `text` and `sh`, are not run.
"""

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
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_console(block, cli):
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        line, _, expected = example.partition("\n")
        line, _, code = line.partition("# exits ")
        command, _, target = line.strip().partition(" > ")
        ran = cli(*shlex.split(command)[1:])
        assert ran.code == int(code or 0), f"{command}\n{ran.err}"
        if target:
            Path(target).write_text(ran.out, encoding="utf-8")
        else:
            printed = re.sub(r"redlang: compiling .*\n", "", ran.err) + ran.out
            assert doctest.OutputChecker().check_output(expected, printed, LOOSELY), f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, cli):
    names = {}
    for kind, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := re.match(r"(?:#|<!--) ([\w-]+\.\w+)(?: -->)?\n", block):
            Path(named[1]).write_text(block, encoding="utf-8")
        if kind == "red":
            model = redlang.loads(block)
            assert (redlang.solve(model).status, model.warnings) == ("optimal", ()), block
        elif kind == "console":
            run_console(block, cli)
        elif kind == "python":
            examples = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=LOOSELY).run(examples, clear_globs=False).failed == 0
            names = examples.globs


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_readmes_picture_is_current():
    picture = runpy.run_path(str(ROOT / "docs/make_readme.py"))["picture"]()
    assert picture == (ROOT / "docs/ship_power.svg").read_text(encoding="utf-8")
