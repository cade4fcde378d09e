"""Has another backend solve the model, and weighs its answer and that of brute force against a result."""

from ...lowering.problem import Problem
from .. import registry
from ..contract import OPTIMALITY_GAP, BackendError
from ..progress import Progress
from ..refusals import takes
from ..request import Request
from ..result import Result, Verdict
from ..solve import solve
from ..stop import Stop
from .brute_force import BruteForce, gain

_MOST_COUNTS = 20


def rival_of(request: Request, problem: Problem, seconds: float, progress: Progress, parent: Stop) -> Result | None:
    """The answer of the first exact backend that shares no search with the one used, takes the model, and works."""
    if problem.model.has_choices:
        return None
    excluded = (request.solver, *registry.load(request.solver).built_on)
    ranked = sorted(
        (backend.verifier_rank, name, backend)
        for name, backend in registry.working()
        if backend.proves and backend.verifier_rank is not None and name not in excluded
    )
    progress.value = progress.bound = None
    for _, name, backend in ranked:
        if problem.contradiction or takes(name, backend, problem):
            try:
                own = Request(name, request.seed, seconds, workers=request.workers)
                return solve(problem.model, own, progress, parent, problem)
            except BackendError:
                continue
    return None


def _name(result: Result) -> str:
    return result.solver or "a search of the model itself"


def _improvement(result: Result, other: Result) -> str | None:
    """How the other's design beats the result's, if it does by more than the result's own tolerance."""
    if other.score is None or result.score is None:
        return "it meets every limit" if other.score else None
    return gain(result.model, result.score, other.score, result.tolerance or OPTIMALITY_GAP)


def _false_claims(result: Result, other: Result) -> list[str]:
    """What another's design disproves."""
    bound, found, failures = result.bound, other.objective, []
    if bound is not None and found is not None and found < bound - (result.tolerance or 1e-6) * abs(bound):
        failures.append(f"the bound {bound:.9g} is wrong: {_name(other)} found {found:.9g}")
    return failures + [f"the claim '{result.status}' is wrong"] * bool(result.is_proven and _improvement(result, other))


def judged(result: Result, rival: Result | None, search: BruteForce) -> tuple[Verdict, str, list[str], Result | None]:
    """The verdict, its reason, what did not hold, and the answer that it rests on."""
    best = rival if rival and rival.score and not _improvement(rival, search.best) else search.best
    failures = _false_claims(result, best)
    is_refuted = rival is not None and rival.is_proven and _improvement(rival, search.best) is not None
    if rival and is_refuted:
        failures.append(f"the proof by {rival.solver} is wrong: it missed a better design")
    if better := _improvement(result, best):
        units = best.units or ()
        listed = ",".join(map(str, units[:_MOST_COUNTS])) + ",..." * (len(units) > _MOST_COUNTS)
        return "a better design exists", f"{_name(best)} found that {listed} is better: {better}", failures, best
    if rival and is_refuted:
        return "not proven", f"{rival.solver} missed this design", failures, rival
    confirmed: Verdict = "confirmed optimal" if result.score else "confirmed infeasible"
    outcome = "no design is better" if result.score else "no design exists"
    if rival and rival.is_proven:
        return confirmed, f"{rival.solver} {'also ' * (not result.score)}proves that {outcome}", failures, rival
    if search.is_whole:
        return confirmed, f"brute force proves that {outcome}", failures, rival
    if rival is None:
        shared = "no better design was found, but all solvers share one proof for continuous choices"
        return (
            "not proven",
            shared if result.model.has_choices else "no other exact solver takes this model",
            failures,
            None,
        )
    bound = "it has no bound" if rival.bound is None else f"its bound is {rival.bound:.9g}"
    verdict: Verdict = "not proven" if rival.stopped_by == "finished" else "not proven in time"
    return verdict, f"{rival.solver} found no better design; {bound}", failures, rival
