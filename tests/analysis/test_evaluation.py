import itertools
import math
import random

import pytest
from helpers import close, grid_model
from random_models import random_model, unreliability_of

import redlang
from redlang.probability import sensitivity


def random_evaluation(seed):
    case = random_model(seed, size=2 + seed % 5)
    design = [random.Random(seed).choice(list(part.fillings())) for part in case.parts]
    given = [
        {
            "units": sum(counts),
            "options": {f"o{n}": count for n, count in enumerate(counts) if len(counts) > 1},
            "strategy": "cold" if cold else "active",
        }
        for counts, cold in design
    ]
    return case, case.failures(design), redlang.evaluate(redlang.loads(case.text), given)


def ratio(above, beneath):
    return above / beneath if beneath else math.inf


def test_importance_equals_its_definition():
    for seed in range(150):
        case, fails, evaluation = random_evaluation(seed)
        whole = unreliability_of(case.works, fails)
        for place, measures in enumerate(evaluation.importance.values()):
            perfect, failed = (
                unreliability_of(case.works, [*fails[:place], state, *fails[place + 1 :]]) for state in (0, 1)
            )
            expected = failed - perfect, ratio(whole - perfect, whole), ratio(failed, whole), ratio(whole, perfect)
            assert list(measures) == [close(value) for value in expected], (seed, place)


def test_the_cuts_are_the_likeliest_minimal_ones_and_single_points_are_fatal():
    for seed in range(100):
        case, fails, evaluation = random_evaluation(seed)
        places = range(len(fails))

        def stops(failed, case=case, places=places):
            return not case.works(tuple(place not in failed for place in places))

        subsets = (set(cut) for size in places for cut in itertools.combinations(places, size + 1))
        cuts = [cut for cut in subsets if stops(cut) and not any(stops(cut - {place}) for place in cut)]
        chances = sorted((math.prod(fails[place] for place in cut) for cut in cuts), reverse=True)[:10]
        assert [cut.probability for cut in evaluation.cuts] == [close(chance, 1e-8) for chance in chances], seed
        dead = {place for place in places if fails[place] == 1}
        fatal = [f"c{place}" for place in places if not stops(dead) and stops(dead | {place})]
        assert [point.component for point in evaluation.single_points] == fatal, seed


def test_a_tiny_importance_beside_a_large_risk_keeps_its_digits():
    parts = "\n".join(f"component {name} {{ unreliability = {q} }}" for name, q in zip("ABC", (0.1, 1e-40, 0.5)))
    assert redlang.evaluate(redlang.loads(parts + "\nsystem series(parallel(A, B), C)")).importance[
        "A"
    ].birnbaum == close(5e-41)


def test_floats_agree_with_decimals_on_a_large_diagram(monkeypatch):
    model = redlang.loads(grid_model(5))
    precise = redlang.evaluate(model).importance
    monkeypatch.setattr(sensitivity, "_LARGE", 0)
    assert redlang.evaluate(model).importance == {
        name: pytest.approx(measures, rel=1e-6) for name, measures in precise.items()
    }


def test_a_zero_denominator_is_null_in_json():
    evaluation = redlang.evaluate(redlang.load("complex"))
    assert evaluation.importance["A"].risk_reduction_worth == math.inf
    assert evaluation.to_dict()["importance"]["A"]["risk_reduction_worth"] is None


@pytest.mark.parametrize(
    ("fields", "units", "hours"),
    [
        ("mtbf = 1000", 3, 1000 * (1 + 1 / 2 + 1 / 3)),
        ("mtbf = 1e9, need = 2", 3, 1e9 * (1 / 2 + 1 / 3)),
        ("mtbf = 1000, strategy = cold, switch = 0.5", 3, 2000),
        ("lifetime = erlang(shape = 400, rate = 2)", 1, 200),
        ("lifetime = weibull(shape = 0.4, scale = 10)", 1, 10 * math.gamma(3.5)),
        ("lifetime = weibull(shape = 40, scale = 10)", 1, 10 * math.gamma(1.025)),
        ("lifetime = weibull(shape = 2, scale = 10), strategy = cold", 3, 30 * math.gamma(1.5)),
        ("failure_rate = 0", 1, math.inf),
    ],
)
def test_mean_time_to_failure(fields, units, hours):
    evaluation = redlang.evaluate(
        redlang.loads(f"component A {{ {fields} }}\npath A\nredundancy A in {units}..{units}\nmission 8")
    )
    assert evaluation.life.mttf == close(hours, 1e-7)
    assert evaluation.life.unreliability[list(evaluation.life.hours).index(8)] == close(evaluation.unreliability)


def test_the_next_unit_is_the_best_of_all_and_only_weight_binds():
    model, units = redlang.load("complex"), (3, 1, 1, 1)
    margins = redlang.evaluate(model, units).to_dict()
    after = {
        name: redlang.evaluate(model, dict(zip("ABCD", units)) | {name: count + 1}).unreliability
        for name, count in zip("ABCD", units)
    }
    best = min(after, key=after.get)
    assert (margins["next_unit"]["component"], margins["next_unit"]["unreliability"]) == (best, close(after[best]))
    assert (margins["next_unit"]["resources"], margins["binding"]) == ({"cost": 6, "weight": 9}, ["weight <= 40"])


def test_the_target_binds_a_least_cost_design():
    model = redlang.load("data_centre")
    assert redlang.evaluate(model, redlang.solve(model)).to_dict()["binding"] == ["availability >= target"]
