"""Decides what may be said of a backend's answer, once the core has scored it for itself."""

from dataclasses import replace

from ..probability.scenarios import scenarios_of
from .board import Answer
from .contract import BackendError
from .request import Request
from .result import Result
from .scoring import UNDERFLOW, score


def _with_note(result: Result, note: str) -> Result:
    return replace(result, notes=(*result.notes, note))


def _without_design(result: Result, answer: Answer) -> Result:
    ceiling = answer.problem.ceiling
    if not answer.outcome.proven:
        return result
    if ceiling is None:
        return replace(result, status="infeasible", bound=None)
    note = f"No design has {result.model.minimize} up to {float(ceiling):g}. End the open ranges to search further."
    return _with_note(replace(result, bound=float(ceiling)), note)


def _with_design(result: Result, answer: Answer) -> Result:
    problem, outcome, model, bound, name = answer.problem, answer.outcome, result.model, result.bound, result.solver
    assert outcome.rows is not None and result.score and result.objective is not None
    if broken := result.score.broken:
        if problem.is_feasible(outcome.rows):
            return replace(result, status="infeasible")
        raise BackendError(f"solver '{name}' returned a design that breaks '{broken[0].name}', so it is not shown")
    value, scored = result.objective, result.score
    # Two designs that are each scored with an error may differ by twice that, in the search and again here.
    tolerance = max(outcome.tolerance, 4 * scored.error)
    if bound is not None and bound > value + tolerance * abs(value) + UNDERFLOW:
        raise BackendError(f"solver '{name}' gave the bound {bound:.12g}, above its own design's {value:.12g}")
    if model.minimize is None and 0 < value < UNDERFLOW:
        note = f"Designs with an un{model.measure} below {UNDERFLOW:g} cannot be told apart, so none is called optimal."
        return _with_note(replace(result, bound=None if bound is None else 0.0), note)
    proven = outcome.proven and (problem.ceiling is None or value <= problem.ceiling + abs(problem.ceiling) / 10**12)
    if proven and bound is None:
        bound = value
    result = replace(result, bound=None if bound is None else min(bound, value))
    if not proven or (result.gap or 0.0) > tolerance:
        return result
    if model.minimize is None and 0 < scored.reliability < 1000 * min(outcome.tolerance, 1e-6):
        note = f"The proof is of un{model.measure}, so it does not tell apart designs that almost never work."
        result = _with_note(result, note)
    return replace(result, status="optimal", tolerance=tolerance)


def _of_sample(result: Result) -> Result:
    """What was proven of a sample is not proven of the model."""
    if result.status == "optimal":
        note = "No design is better on the sample of uncertain values. That is no proof for the model itself."
        result = _with_note(replace(result, status="feasible", tolerance=None), note)
    elif result.status == "infeasible" and not result.fillings and result.model.target is not None:
        note = "No design meets the target on the sample of uncertain values. That is no proof for the model itself."
        result = _with_note(replace(result, status="unknown"), note)
    return replace(result, bound=None)


def conclude(answer: Answer, request: Request) -> Result:
    """The result for an answer. It is "infeasible", with a design, if that design keeps a limit only by rounding."""
    model, ceiling, outcome, design = answer.problem.model, answer.problem.ceiling, answer.outcome, answer.design
    bound = outcome.bound if ceiling is None or outcome.bound is None else min(outcome.bound, float(ceiling))
    result = Result(
        model, "unknown", request=request, bound=bound, evaluations=outcome.evaluations, notes=outcome.notes
    )
    if design is None:
        result = _without_design(result, answer)
    else:
        result = _with_design(replace(result, status="feasible", fillings=design, score=score(model, design)), answer)
    return _of_sample(result) if scenarios_of(model).is_sampled else result
