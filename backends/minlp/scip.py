"""Hands a formulation to SCIP, in a way that can be stopped and leaves standard output alone."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from pyscipopt import SCIP_EVENTTYPE

from redlang.plugin import Stop
from redlang.runtime.arrays import Ints

from .formulation import Formulation

SCIP = "scip_direct"
_SETTINGS = {
    "numerics/feastol": 1e-7,
    "limits/gap": 1e-7,
    "misc/catchctrlc": False,
    "constraints/nonlinear/tightenlpfeastol": False,
    "nlp/disable": True,
}
_POLL_SECONDS = 0.05


class Solution(NamedTuple):
    """`bound` is on the formulation's objective, and infinite if it has no solution."""

    rows: Ints | None
    bound: float = 0.0
    is_finished: bool = False
    nodes: int = 0


class PyomoChangedError(Exception):
    """The private part of Pyomo that builds SCIP's model is no longer what it was."""


def _scip_model(formulation: Formulation) -> tuple[Any, Any]:
    """SCIP's model, and its variables by Pyomo's."""
    try:
        from pyomo.common.timing import HierarchicalTimer
        from pyomo.contrib.solver.common.factory import SolverFactory

        direct = SolverFactory(SCIP)
        scip, _, _ = direct._create_solver_model(formulation.model, direct.config(value={"timer": HierarchicalTimer()}))
        return scip, direct._pyomo_var_to_solver_var_map
    except (ImportError, AttributeError, TypeError, ValueError) as error:
        raise PyomoChangedError from error


def solve_with_scip(
    formulation: Formulation, enough: float | None, stop: Stop, report: Callable[[Solution], object]
) -> Solution:
    """Solve to the end, to `stop`, or until the objective is at most `enough`.

    `scip_direct` builds SCIP's model. Its own `solve` would then hold the GIL, take over standard output and be deaf to
    `stop`, so SCIP is started from here. Raises `PyomoChangedError`.
    """
    scip, variables = _scip_model(formulation)
    scip.hideOutput()
    scip.setParams(_SETTINGS | ({} if enough is None else {"limits/primal": enough}))

    def answer() -> Solution:
        rows, status = None, scip.getStatus()
        if scip.getNSols():
            best = scip.getBestSol()
            rows = formulation.rows(lambda variable: scip.getSolVal(best, variables[variable]))
        bound = math.inf if status == "infeasible" else scip.getDualbound()
        return Solution(rows, bound, status in ("optimal", "gaplimit", "infeasible"), scip.getNTotalNodes())

    def interrupt_when_stopped() -> None:
        while not done.wait(_POLL_SECONDS):
            if stop.is_set():
                scip.interruptSolve()

    scip.attachEventHandlerCallback(lambda *_: report(answer()), [SCIP_EVENTTYPE.BESTSOLFOUND])
    done, watcher = threading.Event(), threading.Thread(target=interrupt_when_stopped, daemon=True)
    watcher.start()
    try:
        scip.optimizeNogil()
    finally:
        done.set()
        watcher.join()
    return answer()
