import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import shapes
from deep_models import deep_model, wide_model
from helpers import close
from redlang.backends.nested import Nested, branching, proof
from redlang.backends.nested.multipliers import solve_game
from redlang.backends.nested.orthants import best_pair, keep_undominated, new_tree

import redlang
from redlang.lowering.lower import lower
from redlang.plugin import Run, Settings
from redlang.solving.executor import Threads
from redlang.solving.stop import Stop
from redlang.solving.trace import Trace


@pytest.fixture(params=["as shipped", "eager to branch"])
def splits(request, monkeypatch):
    """Small models never branch by themselves. Gives the splits that were weighed, or None if none were forced."""
    if request.param == "as shipped":
        return None
    for name, value in {"_LEAST_WORK": 20.0, "_WORK_PER_ROW": 0.0, "_STEEPNESS": 50}.items():
        monkeypatch.setattr(proof, name, value)
    monkeypatch.setattr(branching, "_LEAF_WEIGHT", 0.01)
    made, split = [], branching.Brancher.split
    monkeypatch.setattr(branching.Brancher, "split", lambda *call: made.append(split(*call)) or made[-1])
    return made


def solved(text, solver="nested", **settings):
    return redlang.solve(redlang.loads(text), solver=solver, **settings)


def test_deep_models_agree_with_brute_force(request, splits):
    for seed in range(request.config.getoption("--models") // 2):
        model = deep_model(seed, shared=0.3 * (seed % 3 == 2))
        if model.target is not None:
            model.target *= 1 + 1e-7  # The brute force rounds, so it cannot judge a design right at the target.
        expected, result = model.optimum(), solved(model.text, "auto" if seed % 3 == 2 else "nested")
        assert result.status == ("optimal" if expected else "infeasible"), seed
        if expected:
            assert result.unreliability == close(expected[1]), seed
            assert expected[0] in (None, result.objective), seed


def test_wider_models_agree_with_exact(request, splits):
    for seed in range(max(8, request.config.getoption("--models") // 15)):
        model = wide_model(seed, 14 + seed % 11, 1 + seed % 3, kinds=(None, 3, None, None, 2)[seed % 5])
        expected = solved(model.text, "exact").unreliability
        result = solved(model.text)
        assert (result.status, result.unreliability) == ("optimal", close(expected)), seed
        model = replace(model, budgets=[None, *model.budgets[1:]], target=min(0.99, 1.7 * expected))
        expected, result = solved(model.text, "exact"), solved(model.text)
        assert (result.status, result.objective) == (expected.status, expected.objective), seed
        assert result.unreliability == close(expected.unreliability), seed
    if splits is not None:
        assert any(split.breaks_ties for split in splits if split)
        assert any(half.windows for split in splits if split for half in split.halves)


@pytest.mark.parametrize("least_cost", [False, True])
def test_every_bound_on_the_way_is_valid_and_a_stop_leaves_a_design(least_cost, splits):
    model = wide_model(7, 24, 2)
    if least_cost:
        model = replace(model, budgets=[None, model.budgets[1]], target=2 * solved(model.text).unreliability)
    problem, optimum = lower(redlang.loads(model.text)), solved(model.text, "exact").objective

    def stopped_after(reports):
        stop, seen = Stop(), []

        def report(outcome):
            seen.append(outcome)
            if len(seen) >= reports:
                stop.set("interrupted")

        return Nested().solve(problem, Run(Settings(), stop, Trace(False), Threads(1), report)), seen

    for reports in (1, 3, 6, 10**6):
        outcome, seen = stopped_after(reports)
        assert all(each.bound <= optimum * (1 + 1e-12) for each in (*seen, outcome) if each.bound is not None)
        assert problem.is_feasible(outcome.rows)
        assert problem.value(outcome.rows) == close(optimum) or not outcome.proven
    assert outcome.proven
    assert not stopped_after(1)[0].proven


@pytest.mark.parametrize(("size", "budgets", "reliability"), [(40, 1, "0."), (40, 3, "0."), (60, 2, "0.0")])
def test_series_agree_with_highs_even_when_they_seldom_work(size, budgets, reliability):
    text = shapes.series_model(size, budgets, 0).replace("reliability = 0.", f"reliability = {reliability}")
    result, hazard = solved(text), shapes.by_highs(text)
    assert (result.status, -np.log(result.reliability)) == ("optimal", close(hazard, 1e-8))


def test_a_large_diagram_gives_one_result_on_any_number_of_workers():
    model = redlang.loads(shapes.nested_model(500, 3, 1))
    one, two = (redlang.solve(model, workers=workers) for workers in (1, 2))
    assert (one.status, one.units, one.bound, one.evaluations) == ("optimal", two.units, two.bound, two.evaluations)


def test_like_components_in_series_share_the_budget_evenly():
    text = "for i in 1..400 { component c[i] { reliability = 0.9, cost = 3 } }\nsystem series(c[*])\n"
    result = solved(f"{text}redundancy all in 1..6\nconstraint cost <= {3 * (4 * 400 + 150) + 2}")
    expected = 1 - (1 - Fraction(1, 10**4)) ** 250 * (1 - Fraction(1, 10**5)) ** 150
    assert (result.status, result.unreliability) == ("optimal", close(expected))


def test_a_start_is_kept_if_nothing_beats_it():
    model = redlang.loads(wide_model(3, 20, 2).text)
    best = redlang.solve(model, solver="nested")
    again = redlang.solve(model, solver="nested", start=best.design)
    assert (again.status, again.design) == ("optimal", best.design)


def test_what_is_not_nested_is_refused_by_name():
    with pytest.raises(redlang.ModelError, match="not given as blocks"):
        redlang.solve(redlang.load("bridge"), solver="nested")
    with pytest.raises(redlang.ModelError, match="not a sum"):
        solved(f"{wide_model(0, 5, 2).text}\nconstraint u0 * u1 <= 100000")


def test_auto_goes_on_with_exact_when_nested_gives_up(monkeypatch):
    text = wide_model(1, 20, 3).text
    expected = solved(text, "exact").unreliability
    monkeypatch.setattr(proof, "_MOST_BRANCH_BYTES", 0)
    assert solved(text).status == "feasible"
    result = solved(text, "auto")
    assert (result.status, result.unreliability) == ("optimal", close(expected))


@pytest.mark.parametrize("width", [2, 4])
def test_the_kd_tree_agrees_with_comparing_every_pair(width):
    chance, stop = np.random.default_rng(width), np.zeros(1, np.int64)
    points, others = chance.integers(0, 25, (2, 300, width)).astype(float)
    points[:, -1] += 60 - points.sum(axis=1) // 1.2
    tree = new_tree(points.copy(), np.arange(len(points)))
    kept = tree.labels[: keep_undominated(tree, len(points), stop)]
    distinct = np.unique(points, axis=0)
    expected = [tuple(point) for point in distinct if (distinct <= point).all(axis=1).sum() == 1]
    assert sorted(map(tuple, points[kept])) == expected
    room = np.append(np.full(width - 1, 14.0), 200.0)
    one, two = best_pair(new_tree(points.copy(), np.arange(len(points))), others, room, width - 1, stop)
    sums = [point + other for point, other in itertools.product(points[points[:, 0] < 15], others[others[:, 0] < 15])]
    assert (points[one] + others[two] <= room).all()
    assert points[one, -1] + others[two, -1] == min(total[-1] for total in sums if (total <= room).all())


def test_a_game_is_solved_from_both_sides():
    excess = np.random.default_rng(0).normal(size=(15, 4))
    value, shares, weights = solve_game(excess)
    assert (shares.sum(), (shares @ excess).max()) == (close(1), close(value))
    assert (excess @ weights).min() / weights.sum() == close(value)
