import csv
import json
import re
from pathlib import Path

import cases
import pytest
from helpers import close

import redlang
from redlang.language.library import shipped_models


def text_of(name):
    return shipped_models()[name].read_text(encoding="utf-8")


@pytest.mark.parametrize("name", shipped_models())
def test_a_shipped_model_has_the_optimum_in_its_header(name):
    header = re.match(r"# .+\n# Origin: .+\n# Optimum: (.+)\n", text_of(name))
    expected, model = json.loads(header[1]), redlang.load(name)
    result = redlang.solve(model, verify=name != "network15")  # which only `exact` proves quickly
    assert (result.status, list(result.units), model.warnings) == ("optimal", expected.pop("units"), ())
    assert [getattr(result, key) for key in expected] == [close(value) for value in expected.values()]
    assert name == "network15" or result.verification.verdict == "confirmed optimal"


def test_all_66_of_fyffe():
    rows = list(csv.reader(Path(__file__).with_name("fyffe_optima.csv").read_text().splitlines()[2:]))
    texts = text_of("fyffe"), text_of("fyffe").replace("8 mixed", "8")
    assert len(rows) == 33
    for weight, *optima in rows:
        results = [redlang.solve(redlang.loads(text, {"W": weight}), "exact") for text in texts]
        assert [(result.status, result.reliability) for result in results] == [("optimal", close(r)) for r in optima]


@pytest.mark.parametrize(
    ("name", "edit", "reliability"),
    [
        ("luus", "", 0.9456133574581371),
        ("tillman", "", 0.9044672965453124),
        ("coit", "any", 0.9875197975111091),
        ("coit", "cold", 0.9863431726159221),
    ],
)
def test_the_classics_equal_an_independent_exact_solve(name, edit, reliability):
    assert redlang.solve(redlang.loads(text_of(name).replace("= any", f"= {edit}"))).reliability == close(reliability)


@pytest.mark.parametrize("solver", ["exact", "enumerate", "pyomo"])
def test_ha_and_kuos_examples(reference, solver):
    for case in cases.ha_kuo(reference("ha_kuo.json")):
        result = redlang.solve(redlang.loads(case.text), solver)
        assert (result.status, result.unreliability) == ("optimal", close(case.unreliability)), case.name


@pytest.mark.parametrize("kind", ["mixed_rap", "bridge_chains", "network_values"])
def test_the_reference_problems(reference, kind):
    for case in getattr(cases, kind)(reference(f"{kind}.json")):
        result = redlang.solve(redlang.loads(case.text), "exact")
        assert (result.status, result.unreliability) == ("optimal", pytest.approx(case.unreliability, 1e-9, 1e-15)), (
            case.name
        )
