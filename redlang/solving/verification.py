"""Checks a result by routes that did not produce it."""

import math
from dataclasses import replace

from ..lowering.evaluators import evaluator_for, unreliability
from ..lowering.lower import lower
from ..model import Design, Model
from ..structure.products import disjoint_products
from . import registry
from .contract import OPTIMALITY_GAP, BackendError
from .progress import Progress
from .request import Request
from .result import Result, Verdict, Verification
from .scoring import UNDERFLOW, score, subsystem_odds
from .solve import solve, takes
from .stop import Stop

DEFAULT_SECONDS = 60.0
_SCORE_TOLERANCE = 1e-9


def _rescore(model: Model, design: Design) -> tuple[float, str]:
    """The unreliability by the flat formula, since results are scored on the diagram."""
    works, fails = (side[0] for side in subsystem_odds(model, design))
    evaluator = evaluator_for(model, "auto")
    if evaluator.formula:
        return unreliability(evaluator, works, fails), "formula"
    terms = disjoint_products(model, of_failure=True)
    if terms is not None:
        return math.fsum(
            works[list(term.working)].prod() * fails[list(term.failed)].prod() for term in terms
        ), "formula"
    return unreliability(evaluator, works, fails), "diagram again (the flat formula is too large)"


def _rival(result: Result, request: Request, progress: Progress, parent: Stop | None) -> Result | None:
    """The answer of the first exact backend that shares no code with the one used, takes the model, and works."""
    excluded = (request.solver, *registry.load(request.solver).built_on)
    ranked = sorted(
        (backend.verifier_rank, name, backend)
        for name, backend in registry.working()
        if backend.proves and backend.verifier_rank is not None and name not in excluded
    )
    problem = lower(result.model)
    progress.value = progress.bound = None
    seconds = DEFAULT_SECONDS if request.time_limit is None else request.time_limit
    for _, name, backend in ranked:
        if problem.contradiction or takes(name, backend, problem):
            try:
                return solve(
                    result.model, Request(name, request.seed, seconds, workers=request.workers), progress, parent
                )
            except BackendError:
                continue
    return None


def _improvement(result: Result, rival: Result) -> str | None:
    """How the rival's design beats the result's, if it does by more than the result's own tolerance."""
    if rival.objective is None or rival.unreliability is None:
        return None
    if result.objective is None or result.unreliability is None:
        return "it meets every limit"
    tolerance, model = result.tolerance or OPTIMALITY_GAP, result.model
    pairs = [(f"un{model.measure}", result.unreliability, rival.unreliability)]
    if model.minimize is not None:
        pairs.insert(0, (model.minimize, result.objective, rival.objective))
    for what, ours, theirs in pairs:
        if theirs < ours - tolerance * abs(ours) - UNDERFLOW:
            share = f" ({100 * (ours - theirs) / abs(ours):.3g}% less)" if ours else ""
            return f"its {what} is {theirs:.9g} against {ours:.9g}{share}"
        if theirs > ours:
            break
    return None


def _judge(result: Result, rival: Result | None) -> tuple[Verdict, str, list[str]]:
    if rival is None:
        return "not proven", "no other exact solver takes this model", []
    name, failures = rival.solver, []
    claimed, found = result.bound, rival.objective
    if claimed is not None and found is not None and found < claimed - (result.tolerance or 1e-6) * abs(claimed):
        failures.append(f"the bound {claimed:.9g} is wrong: {name} found {found:.9g}")
    if gain := _improvement(result, rival):
        if result.is_proven:
            failures.append(f"the claim '{result.status}' is wrong")
        units = ",".join(map(str, rival.units or ()))
        return "a better design exists", f"{name} found that {units} is better: {gain}", failures
    if rival.status == "infeasible" and not result.fillings:
        return "confirmed infeasible", f"{name} also proves that no design exists", failures
    if rival.status == "infeasible" or (rival.status == "optimal" and _improvement(rival, result)):
        return "not proven", f"{name} missed this design", [f"the proof by {name} contradicts this result"]
    if rival.status == "optimal":
        return "confirmed optimal", f"{name} proves that no design is better", failures
    bound = "it has no bound" if rival.bound is None else f"its bound is {rival.bound:.9g}"
    verdict: Verdict = "not proven" if rival.stopped_by == "finished" else "not proven in time"
    return verdict, f"{name} found no better design; {bound}", failures


def verify(result: Result, progress: Progress | None = None, parent: Stop | None = None) -> Result:
    """The result with its verification: the other evaluator, the limits in fractions, and another exact backend."""
    assert result.request is not None
    if result.stopped_by == "interrupted":
        return result
    failures, rescored, route = [], None, None
    if result.fillings and result.unreliability is not None:
        rescored, route = _rescore(result.model, result.fillings)
        if not math.isclose(rescored, result.unreliability, rel_tol=_SCORE_TOLERANCE, abs_tol=UNDERFLOW):
            failures.append(f"the {route} scores the design {rescored:.12g}, not {result.unreliability:.12g}")
        failures += [f"the design breaks '{check.name}'" for check in score(result.model, result.fillings).broken]
    rival = _rival(result, result.request, progress or Progress(), parent)
    verdict, detail, disagreements = _judge(result, rival)
    verification = Verification(verdict, (*failures, *disagreements), rescored, route, rival, detail)
    interrupted = rival is not None and rival.stopped_by == "interrupted"
    return replace(result, verification=verification, stopped_by="interrupted" if interrupted else result.stopped_by)
