"""Checks a result by routes that did not produce it."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ...lowering.contents import TooLargeError
from ...lowering.lower import lower
from ...lowering.problem import Problem
from ...model import Design, Model
from ...probability.scenarios import scenarios_of
from ...probability.system import subsystem_odds
from ...runtime.clock import clock
from ...structure.products import disjoint_products
from ..progress import Progress
from ..result import Result, Verification
from ..scoring import UNDERFLOW, score
from ..stop import Stop
from ..supervisor import supervise
from .brute_force import BruteForce
from .menus import fixed_menu
from .rival import judged, rival_of
from .rows import row_fault, sampled_rows
from .screening import Screen

DEFAULT_SECONDS = 60.0
# Of the time limit, brute force and the check of the tables may each take this share. The rival has the rest.
_SHARE = 0.25
_SCORE_TOLERANCE = 1e-9


def _rescore(model: Model, design: Design) -> tuple[float, str] | None:
    """The unreliability by the flat formula, since results are scored on the diagram. A demand has no formula."""
    if model.demand:
        return None
    scenarios, terms = scenarios_of(model), disjoint_products(model, of_failure=True)
    if terms is None:
        screen = Screen(model, [fixed_menu(model, design, place) for place in range(len(design))])
        route = "diagram again (the flat formula is too large)"
        return (float(screen.unreliability(screen.present)[0]), route) if screen.fits_in_memory else None
    works, fails = subsystem_odds(model, design, scenarios)
    by_term = (works[:, list(term.working)].prod(axis=1) * fails[:, list(term.failed)].prod(axis=1) for term in terms)
    return math.fsum(scenarios.shares @ by_case for by_case in by_term), "formula"


class _Audit:
    """The checks that need no backend. What each has found stands, even if it is cut short."""

    def __init__(self, result: Result, seed: int) -> None:
        self.result, self.seed, self.search = result, seed, BruteForce(result)
        self.failures: list[str] = []
        self.rows: set[int] = set()
        self.rescored: float | None = None
        self.rescored_by: str | None = None
        self.problem: Problem | None = None

    def check_score(self) -> None:
        model, design, claimed = self.result.model, self.result.fillings, self.result.unreliability
        if design is None or claimed is None:
            return
        self.failures += [f"the design breaks '{check.name}'" for check in score(model, design).broken]
        if rescored := _rescore(model, design):
            self.rescored, self.rescored_by = found, route = rescored
            if not math.isclose(found, claimed, rel_tol=_SCORE_TOLERANCE, abs_tol=UNDERFLOW):
                self.failures.append(f"the {route} scores the design {found:.12g}, not {claimed:.12g}")

    def lower(self, stop: Stop) -> None:
        # Tables that are cut short by the time limit may be too large.
        with suppress(TooLargeError):
            self.problem = lower(self.result.model, stop.flag)

    def check_rows(self, stop: Stop) -> None:
        """The tables of continuous choices hold bounds, which are no design's values."""
        if self.problem is None or self.problem.contradiction or self.result.model.has_choices:
            return
        for rows in sampled_rows(self.problem, self.seed):
            if stop.is_set():
                return
            self.rows.update(rows.tolist())
            if fault := row_fault(self.problem, rows):
                self.failures.append(fault)
                return

    def independence(self, rival: Result | None) -> str:
        """What the checks did without the solver's tables, and what they share with the solve."""
        search, parts = self.search, []
        if search.is_whole:
            parts.append(f"brute force covered every design ({search.tried:,} were not plainly over a limit)")
        elif search.tried:
            parts.append(f"{search.tried:,} designs were tried, near this one and at random, which is no proof")
        if self.rows and self.problem:
            parts.append(f"{len(self.rows):,} of the {len(self.problem.tables.fails):,} table rows were checked")
        alone = f"From the model alone, {', and '.join(parts) or 'nothing was checked in the time'}."
        shared = f" {rival.solver} has its own search, but reads the same tables as the solver." if rival else ""
        common = "the reading of the model, its decision diagram, and the formulas for one subsystem"
        return f"{alone}{shared} Every route shares {common}"


def verify(result: Result, progress: Progress | None = None, parent: Stop | None = None) -> Result:
    """The result with its `verification`. The routes share the result's time limit, or else 60 s."""
    request, progress = result.request, progress or Progress()
    assert request is not None
    if result.stopped_by == "interrupted":
        return result
    seconds = DEFAULT_SECONDS if request.time_limit is None else request.time_limit
    audit, whole, started = _Audit(result, request.seed), parent or Stop(), clock()
    progress.activity = "verifying"
    steps = (lambda _: audit.check_score(), 1), (audit.search.run, _SHARE), (audit.lower, 1), (audit.check_rows, _SHARE)
    for step, share in steps:
        stop = Stop()
        if not whole.is_set():
            supervise(partial(step, stop), stop, min(seconds * share, seconds - (clock() - started)), whole)
        if stop.reason == "interrupted":
            whole.set("interrupted")
    rival = None
    if audit.problem and not whole.is_set():
        rival = rival_of(request, audit.problem, max(seconds * _SHARE, seconds - (clock() - started)), progress, whole)
    verdict, detail, disagreements, witness = judged(result, rival, audit.search)
    failures = (*audit.failures, *disagreements)
    if verdict == "not proven" and not failures and (audit.problem is None or whole.is_set()):
        verdict, detail = "not proven in time", "no other solver had time to start"
    elif failures and verdict.startswith("confirmed"):
        verdict, detail = "not proven", "a check failed, so no proof can be trusted"
    independence = audit.independence(rival)
    verification = Verification(verdict, failures, audit.rescored, audit.rescored_by, witness, detail, independence)
    is_interrupted = "interrupted" in (whole.reason, rival and rival.stopped_by)
    return replace(result, verification=verification, stopped_by="interrupted" if is_interrupted else result.stopped_by)
