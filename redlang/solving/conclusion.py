"""Decides what may be said of a backend's answer, once the core has scored it for itself."""

from dataclasses import replace

from ..lowering.problem import Problem
from .contract import BackendError, Outcome
from .request import Request
from .result import Result
from .scoring import UNDERFLOW, score


def conclude(problem: Problem, request: Request, outcome: Outcome) -> Result:
    """The result for an outcome. It is "infeasible", with a design, if that design keeps a limit only by rounding."""
    model, name = problem.model, request.solver
    result = Result(model, "unknown", request=request, evaluations=outcome.evaluations, notes=outcome.notes)
    ceiling = None if problem.ceiling is None else float(problem.ceiling)
    bound = outcome.bound if ceiling is None or outcome.bound is None else min(outcome.bound, ceiling)
    if outcome.rows is None:
        if outcome.proven and ceiling is not None:
            note = f"No design has {model.minimize} up to {ceiling:g}. End the open ranges to search further."
            return replace(result, bound=ceiling, notes=(*result.notes, note))
        return replace(result, status="infeasible") if outcome.proven else replace(result, bound=bound)

    design = problem.design(outcome.rows)
    result = replace(result, status="feasible", fillings=design, score=(scored := score(model, design)))
    assert result.objective is not None
    if broken := scored.broken:
        if problem.is_feasible(outcome.rows):
            return replace(result, status="infeasible", bound=bound)
        raise BackendError(f"solver '{name}' returned a design that breaks '{broken[0].name}', so it is not shown")
    value = result.objective
    if bound is not None and bound > value + outcome.tolerance * abs(value) + UNDERFLOW:
        raise BackendError(f"solver '{name}' gave the bound {bound:.12g}, above its own design's {value:.12g}")
    if model.minimize is None and 0 < value < UNDERFLOW:
        note = f"Designs with an un{model.measure} below {UNDERFLOW:g} cannot be told apart, so none is called optimal."
        return replace(result, bound=None if bound is None else 0.0, notes=(*result.notes, note))
    proven = outcome.proven and (ceiling is None or value <= ceiling * (1 + 1e-12 * (1 if ceiling > 0 else -1)))
    if proven and bound is None:
        bound = value
    result = replace(result, bound=None if bound is None else min(bound, value))
    if proven and (result.gap or 0.0) <= outcome.tolerance:
        if model.minimize is None and 0 < scored.reliability < 1000 * outcome.tolerance:
            note = f"The proof is of un{model.measure}, so it does not tell apart designs that almost never work."
            result = replace(result, notes=(*result.notes, note))
        return replace(result, status="optimal", tolerance=outcome.tolerance)
    return result
