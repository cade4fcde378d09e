"""Published problems of capacity and proof tests; tests/reference gives their origins."""

import cases
import pytest
import service_cases as written
from helpers import close

import redlang

CAPACITY = cases.read("capacity")


@pytest.mark.parametrize("case", CAPACITY["least_cost"]["cases"], ids=str)
def test_the_least_cost_of_a_plant_is_proven(case):
    result = redlang.solve(redlang.loads(written.least_cost_plant(CAPACITY["least_cost"], case)))
    assert (result.status, result.objective) == ("optimal", close(case["cost"]))


@pytest.mark.parametrize("system", CAPACITY["systems"].values(), ids=CAPACITY["systems"])
def test_loss_of_load_and_energy_not_served(system, tmp_path):
    loads = written.hourly_loads(CAPACITY["load_percent"], system["peak"])
    found = redlang.evaluate(redlang.load(written.generating_system(system["units"], loads, tmp_path)))
    assert found.unreliability * len(loads) == close(system["hours"], 1e-9)
    assert found.figures.expected_shortfall * len(loads) == close(system["MWh"], 1e-9)


def test_the_safety_tables_err_a_little_on_the_safe_side():
    cells = [cell for cell in cases.read("safety")["rows"] if written.hidden_hazard(cell) < 0.05]
    ratios = [redlang.evaluate(redlang.loads(written.voted_channels(cell))).unreliability / cell[-1] for cell in cells]
    assert 0.93 <= min(ratios) <= max(ratios) <= 1
