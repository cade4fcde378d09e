import json
import re

import pytest
import textbook_models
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
    assert (result.status, model.warnings) == ("optimal", ())
    assert model.has_choices or list(result.units) == expected.pop("units")  # Two designs of `overspeed` tie.
    tolerance = 1e-6 if model.has_choices else 1e-9
    assert [getattr(result, key) for key in expected] == [close(value, tolerance) for value in expected.values()]
    if result.verification:
        assert result.verification.failures == ()
        assert model.has_choices or result.verification.verdict == "confirmed optimal"


@pytest.mark.parametrize("worked", textbook_models.WORKED, ids=lambda worked: worked.__name__)
def test_a_header_has_the_optimum_of_a_brute_force_by_textbook_formulas(worked):
    _, unreliability, units = min(worked(), key=lambda design: design[:2])
    header = json.loads(re.search(r"# Optimum: (.+)", text_of(worked.__name__))[1])
    assert header == {"units": list(units), "unreliability": close(unreliability, 1e-10)}


def test_the_shipped_fyffe_has_the_published_optimum_for_another_weight():
    assert round(redlang.solve(redlang.load("fyffe", {"W": 159})).reliability, 6) == 0.954565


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
    for case in reference("ha_kuo"):
        result = redlang.solve(redlang.loads(case.text), solver)
        assert (result.status, result.unreliability) == ("optimal", close(case.unreliability)), case.name


@pytest.mark.parametrize("kind", ["fyffe", "mixed_rap", "bridge_chains", "network_values"])
def test_the_reference_problems(reference, kind):
    for case in reference(kind):
        result = redlang.solve(redlang.loads(case.text), "exact")
        assert (result.status, result.unreliability) == ("optimal", pytest.approx(case.unreliability, 1e-9, 1e-15)), (
            case.name
        )


def test_networks_of_up_to_24_links_are_proven_and_no_listed_design_is_better(reference):
    for case in reference("networks"):
        if len(case.data["links"]) <= 24:
            result = redlang.solve(redlang.loads(case.text), "exact")
            assert result.status == "optimal"
            assert result.unreliability <= case.unreliability * (1 + 1e-9), case.name
            assert not case.data["proven"] or result.unreliability == close(case.unreliability), case.name
