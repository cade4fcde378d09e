"""`exact` against `enumerate` and the oracle. Add `--models 5000` for the full set."""

import random

import pytest
from exact_rig import StopAfter, core_first, cramped, forced  # noqa: F401
from helpers import close, grid_model
from random_models import random_model
from redlang.backends.exact import proof

import redlang
from redlang.solving.request import Request
from redlang.solving.solve import Job

CHUNKS = 4
# In these models some design misses the target in the 16th digit or later. No proof is then claimed, as documented.
TARGETS_WITHIN_ROUNDING = {797, 3360}


@pytest.fixture(params=range(CHUNKS))
def seeds(request):
    return range(request.param, request.config.getoption("--models"), CHUNKS)


def larger_model(seed):
    return redlang.loads(random_model(seed, size=4 + seed % 5, span=3 - seed % 5 // 3).text)


def enumerated(model):
    return redlang.solve(model, "enumerate", options={"evaluator": "diagram"})


def assert_same(found, expected, seed):
    assert found.status == expected.status, seed
    assert found.objective == close(expected.objective), seed
    assert found.unreliability == close(expected.unreliability), seed


def test_exact_solvers_equal_brute_force_in_fractions(seeds):
    for seed in seeds:
        case = random_model(seed)
        optimum, model = case.optimum(), redlang.loads(case.text)
        for result in (enumerated(model), redlang.solve(model, "exact"), redlang.solve(model, "auto")):
            if not result.is_proven and seed in TARGETS_WITHIN_ROUNDING:
                assert "less than rounding error" in result.notes[0]
                continue
            assert result.status == ("optimal" if optimum else "infeasible"), (seed, result.solver)
            assert result.unreliability == close(optimum and optimum[1]), (seed, result.solver)
            assert not (optimum and case.minimizes) or result.objective == float(optimum[0]), (seed, result.solver)


def test_exact_equals_enumerate(seeds):
    for seed in seeds:
        model = larger_model(seed)
        assert_same(redlang.solve(model, "exact"), enumerated(model), seed)


def test_every_stage_is_sound_and_so_is_a_bound_after_an_early_stop(seeds, forced):  # noqa: F811
    for seed in seeds[::3]:
        model = larger_model(seed)
        expected, counter = enumerated(model), StopAfter(10**9)
        assert_same(Job(model, Request("exact", workers=1)).search(counter), expected, seed)
        for polls in random.Random(seed).choices(range(10**9 - counter.polls + 1), k=3):
            early = Job(model, Request("exact", workers=1)).search(StopAfter(polls))
            if early.status in ("optimal", "infeasible"):
                assert_same(early, expected, seed)
            elif early.bound is not None and expected.objective is not None:
                assert early.bound <= expected.objective * (1 + 1e-12), (seed, polls)


@pytest.mark.parametrize("seed", range(6))
def test_the_lagrangian_bound_never_cuts_off_a_networks_best_design(seed, monkeypatch):
    """With a target that only the best design meets, and no help in finding it, one wrong cut gives "infeasible"."""
    text = grid_model(4, seed).replace("<= 2880", f"<= {2200 + 900 * seed}")
    best = redlang.solve(redlang.loads(text), "search").unreliability
    monkeypatch.setattr(proof, "_FIRST_LAGRANGIAN_STAGE", 0)
    monkeypatch.setattr(proof, "_ANNEALING_SHARE", 0)
    result = redlang.solve(redlang.loads(f"{text}\nconstraint unreliability <= {best * (1 + 1e-8)}"), "exact")
    assert (result.status, result.unreliability) == ("optimal", close(best))
