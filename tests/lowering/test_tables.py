import math
import random
import re

import pytest
from helpers import close
from random_models import random_model
from scipy.integrate import quad

import redlang


@pytest.mark.parametrize(("shape", "mission"), [(0.7, 300), (1.8, 500), (3.5, 20)])
def test_weibull_standby_equals_the_convolution_integral(shape, mission):
    def over(time):
        return -math.expm1(-((time / 1000) ** shape))

    def density(time):
        return shape / 1000 * (time / 1000) ** (shape - 1) * (1 - over(time))

    expected, _ = quad(lambda time: density(time) * over(mission - time), 0, mission, epsabs=0, epsrel=1e-11, limit=500)
    life = f"lifetime = weibull(shape = {shape}, scale = 1000), strategy = cold"
    model = redlang.loads(f"component A {{ {life} }}\npath A\nredundancy A in 2..2\nmission {mission}")
    assert redlang.evaluate(model).unreliability == close(expected)


@pytest.mark.parametrize("constraint", ["cost >= 5", "cost == 5", "cost * units(A) >= 5"])
def test_a_dominated_option_stays_when_a_constraint_needs_it(constraint):
    options = "option good { reliability = 0.9, cost = 1 }, option bad { reliability = 0.5, cost = 5 }"
    result = redlang.solve(redlang.loads(f"component A {{ {options} }}\npath A\nconstraint {constraint}"))
    assert (result.status, result.design["A"]["options"]) == ("optimal", {"bad": 1})


def test_reordering_statements_and_renaming_components_changes_nothing():
    for seed in range(60):
        case = random_model(seed)
        lines = [re.sub(r"\bc(\d)\b", lambda match: f'"part {9 - int(match[1])}"', line) for line in case.lines]
        random.Random(seed).shuffle(lines)
        first, second = (redlang.solve(redlang.loads(text)) for text in (case.text, "\n".join(lines)))
        assert (first.status, first.objective, first.unreliability) == (
            second.status,
            close(second.objective),
            close(second.unreliability),
        )
