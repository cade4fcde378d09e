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
