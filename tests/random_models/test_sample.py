"""A quick sample of the survey, and proof that its judge can tell a false claim from a true one."""

from dataclasses import replace

import pytest

import redlang
from random_models.drawing import random_case
from random_models.judging import Judge
from random_models.trials import NO_CLAIM, findings, loaded, routes_of
from random_models.writing import files_of

BATCH = 20


@pytest.mark.parametrize("first", range(0, 200, BATCH))
def test_no_false_claim(first):
    for seed in range(first, first + BATCH):
        case = random_case(seed)
        faults = [each for each in findings(case, routes_of(seed), seconds=1) if each[1] not in NO_CLAIM]
        assert faults == [], f"seed {seed}\n" + "".join(files_of(case).values())


def test_the_judge_hears_each_kind_of_lie():
    cases = (random_case(seed, ["formulas"]) for seed in range(100))
    solved = ((case, redlang.solve(loaded(case)).to_dict()) for case in cases if not case.minimize)
    for case, true in solved:
        poorer = redlang.evaluate(loaded(case), {}).to_dict()
        fits = true["design"] and all(each["holds"] for each in poorer["constraints"])
        if fits and poorer["unreliability"] > 1.01 * true["unreliability"]:
            break

    def heard(result, judged=case):
        return {kind for kind, _ in Judge(judged).claims(result)}

    assert heard(true) == set()
    assert heard(poorer | {"status": "optimal"}) == {"false optimal"}
    assert heard(poorer | {"bound": true["unreliability"] * 1.000001}) == {"false bound"}
    assert heard(true | {"status": "infeasible", "design": None}) == {"false infeasible"}
    assert heard(true | {"unreliability": true["unreliability"] * (1 + 1e-8)}) == {"wrong unreliability"}
    assert heard(true | {"resources": true["resources"] | {"cost": -1}}) == {"wrong total"}
    assert "design breaks a limit" in heard(true, replace(case, rules=(case.rules[0]._replace(limit=-99),)))
