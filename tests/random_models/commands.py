"""Runs each command on a case as a user would, and holds what it prints against the oracle."""

import contextlib
import io
import itertools
import json
import random
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np

from redlang.cli import invoke

from .judging import Judge, described
from .oracle import alone, passed_by_state


class RefusedError(Exception):
    """A command ended with an error message."""


def _printed(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = invoke([str(argument) for argument in arguments])
    if code not in (0, 1):
        said = re.search(r"error: (.*)", err.getvalue())
        raise RefusedError(said[1]) if code == 2 and said else RuntimeError(err.getvalue())
    return out.getvalue()


def _json(*arguments):
    return json.loads(_printed(*arguments, "--json"))


def any_design(case):
    rng = random.Random(case.seed)
    return {name: rng.choice(place.fits(6, 4)) for name, place in case.places.items()}


def _stored(case, design, path):
    stored = path.with_name("design.json")
    stored.write_text(json.dumps({"design": described(case, design)}), encoding="utf-8")
    return stored


def check(judge, path):
    if not (said := _json("check", path))["ok"]:
        raise RefusedError(next(each["message"] for each in said["diagnostics"] if each["severity"] == "error"))
    if not len(judge.case.parts) <= said["components"] <= len(judge.case.places):
        yield "wrong size", str(said)


def stored(judge, path):
    """The result of `run`, given back to `eval`."""
    result = _json("run", path, "--workers", 1)
    yield from judge.claims(result)
    if result["design"]:
        path.with_name("result.json").write_text(json.dumps(result), encoding="utf-8")
        again = _json("eval", path, "--design", path.with_name("result.json"))
        yield from judge.figures(again)
        if again["design"] != result["design"] or not all(each["holds"] for each in again["constraints"]):
            yield "stored result differs", f"{result['design']} came back as {again['design']}, {again['constraints']}"


def report(judge, path):
    design, page = _stored(judge.case, any_design(judge.case), path), path.with_name("report.html")
    for command in (["run", path, "--workers", 1], ["eval", path, "--design", design]):
        text = _printed(*command, "--report", page)
        shown = text + re.sub(r"<(style|script).*?</\1>", "", page.read_text(encoding="utf-8"), flags=re.S)
        if found := re.search(r".{0,60}\b(nan|None)\b.{0,30}", shown):
            yield "report shows no number", found[0]


def draw(judge, path):
    picture = _printed("draw", path, "--design", _stored(judge.case, any_design(judge.case), path))
    if not "".join(ElementTree.fromstring(picture).itertext()).strip():
        yield "empty drawing", picture


def formula(judge, path):
    """In each joint state of the subsystems, one term holds if the system works, and none if it does not."""
    case, terms = judge.case, _json("formula", path)["terms"]
    names = case.members()
    works = passed_by_state(case, case.system, dict.fromkeys(names, (0, 1))) > 0
    holding = np.zeros(works.shape, int)
    for term in terms:
        states = dict.fromkeys(term["working"], 1) | dict.fromkeys(term["failed"], 0)
        holding[tuple(states.get(name, slice(None)) for name in names)] += 1
    if case.demand or (holding != works).any():
        yield "wrong formula", str(terms)


def convert(judge, path):
    case, design, tree = judge.case, any_design(judge.case), path.with_name("design.xml")
    _printed("convert", path, "--design", _stored(case, design, path), "--output", tree)
    found, expected = _json("eval", tree)["unreliability"], alone(case, design).unreliability.item()
    if judge.differs(found, expected):
        yield "wrong conversion", f"{found} for {described(case, design)}, not {expected}"


def compare(judge, path):
    for result in _json("compare", path, "--solvers", "exact,search", "--workers", 1)["results"]:
        yield from judge.claims(result)


def sweep(judge, path):
    """Over the param `slack`, which is added to the first constraint's limit."""
    case = judge.case
    for point in _json("sweep", path, "--over", "slack=0,2", "--workers", 1)["points"]:
        moved = [rule._replace(limit=rule.limit + point["value"]) for rule in case.rules[:1]]
        yield from Judge(replace(case, rules=tuple(itertools.chain(moved, case.rules[1:])))).claims(point)


COMMANDS = {each.__name__: each for each in (check, stored, report, draw, formula, convert, compare, sweep)}
