import json

import pytest
from helpers import ROOT

import redlang
from redlang.report.reproduce import design_argument


def test_every_form_of_a_design_reads_the_same(tmp_path):
    model = redlang.load("ship_power")
    result = redlang.solve(model)
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    for given in (result, result.design, tmp_path / "result.json", design_argument(model, result.fillings)):
        assert redlang.evaluate(model, given).fillings == result.fillings


def test_a_result_stored_under_schema_1_opens_whole():
    path = ROOT / "tests/language/result_schema_1.json"
    stored, evaluation = json.loads(path.read_text()), redlang.evaluate(redlang.load("ship_power"), path)
    assert (evaluation.design, evaluation.resources) == (stored["design"], stored["resources"])
    assert stored.keys() <= evaluation.to_dict().keys()


@pytest.mark.parametrize(
    ("design", "cause"),
    [
        ("1,2", "has 2 counts"),
        ("Z=1", "not a component"),
        ("A=0", "outside its range"),
        ("1,1,1,1,1.5", "whole number"),
    ],
)
def test_a_bad_design_is_refused(design, cause):
    with pytest.raises(redlang.ModelError, match=cause):
        redlang.evaluate(redlang.load("bridge"), design)


FAMILIES = """
mission 1 y
for i in 1..2 { for j in 1..2 { component link[i, j] { mtbf in 1 y..9 y } } }
component fan { mtbf = 1 y, strategy = warm, dormancy = 0.5 }
block site = series(link[*], fan)
system site
redundancy all in 1..4
redundancy site in 1..3
"""


def test_a_member_overrides_its_family_and_a_value_may_have_a_unit():
    design = redlang.evaluate(redlang.loads(FAMILIES), "link[1, 2]=3,link[*]=2,link[2,*].mtbf=2 y,site=3").design
    assert design == {
        "link[1,1]": {"units": 2, "mtbf": 8760},
        "link[1,2]": {"units": 3, "mtbf": 8760},
        "link[2,1]": {"units": 2, "mtbf": 17520},
        "link[2,2]": {"units": 2, "mtbf": 17520},
        "fan": {"units": 1, "strategy": "warm"},
        "site": {"units": 3},
    }


def test_families_copies_and_chosen_values_are_stored_and_printed_whole(tmp_path):
    model = redlang.loads(FAMILIES)
    first = redlang.evaluate(model, {"link[*]": {"units": 2, "mtbf": 12345.678}, "fan": 3, "site": 2})
    (tmp_path / "result.json").write_text(json.dumps(first.to_dict()))
    for given in (first.design, tmp_path / "result.json", design_argument(model, first.fillings)):
        assert redlang.evaluate(model, given).fillings == first.fillings


def test_an_end_of_a_range_that_no_float_holds_is_taken_back():
    model = redlang.loads("component A { reliability in 1/3..0.9 }\npath A")
    first = redlang.evaluate(model)
    assert redlang.evaluate(model, first.design).fillings == first.fillings


@pytest.mark.parametrize(
    ("design", "cause"),
    [
        ("link[3,1]=1", "runs from link"),
        ("link[*].mtbf=10 y", "outside its range"),
        ("link[*].mtbf=2 /y", "is a time"),
        ("link[1,1]=1,link[1, 1]=2", "twice"),
        ("fan.strategy=cold", "can be warm"),
        ({"fan": {"mtbf": 3}}, "may only have"),
        ({"link[1,1]": {"mtbf": None}}, "must be a number"),
        ({"link[1,1]": {"mtbf": float("nan")}}, "nan"),
    ],
)
def test_a_bad_design_of_a_family_is_refused(design, cause):
    with pytest.raises(redlang.ModelError, match=cause):
        redlang.evaluate(redlang.loads(FAMILIES), design)
