"""Hands a formulation to a solver."""

import logging
import math
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pyomo.environ as pyomo
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.factory import SolverFactory
from pyscipopt import SCIP_EVENTTYPE

from redlang.model import ModelError
from redlang.runtime.arrays import Ints
from redlang.runtime.files import write_atomically
from redlang.solving.contract import BackendError
from redlang.solving.stop import Stop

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


class Answer(NamedTuple):
    """`bound` is on the formulation's objective, and infinite if it has no solution."""

    rows: Ints | None
    bound: float = 0.0
    is_finished: bool = False
    nodes: int = 0


def solve_with_scip(
    formulation: Formulation, enough: float | None, stop: Stop, report: Callable[[Answer], object]
) -> Answer:
    """Solve to the end, to `stop`, or until the objective is at most `enough`.

    `scip_direct` builds SCIP's model. Its own `solve` would then hold the GIL, take over standard output and be deaf to
    `stop`, so SCIP is started from here.
    """
    direct = SolverFactory(SCIP)
    scip, _, _ = direct._create_solver_model(formulation.model, direct.config(value={"timer": HierarchicalTimer()}))
    scip.hideOutput()
    scip.setParams(_SETTINGS | ({} if enough is None else {"limits/primal": enough}))

    def answer() -> Answer:
        rows, status, variables = None, scip.getStatus(), direct._pyomo_var_to_solver_var_map
        if scip.getNSols():
            best = scip.getBestSol()
            rows = formulation.rows(lambda variable: scip.getSolVal(best, variables[variable]))
        bound = math.inf if status == "infeasible" else scip.getDualbound()
        return Answer(rows, bound, status in ("optimal", "gaplimit", "infeasible"), scip.getNTotalNodes())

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


def other_solver(name: str) -> Any:
    """The Pyomo solver of that name."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # Pyomo logs a traceback for a name that it does not know.
    try:
        solver = pyomo.SolverFactory(name)
        if solver.available(exception_flag=False):
            return solver
    finally:
        logger.setLevel(level)
    raise BackendError(f"Pyomo cannot find the solver '{name}'", hint="install it, or leave out -o solver to use SCIP")


def solve_with(solver: Any, formulation: Formulation, seconds: float | None) -> Answer:
    """Another solver's design. It may be a local solver, and its tolerances are unknown, so its bound is not taken."""
    limit = {} if seconds is None else {"timelimit": max(1, int(seconds))}
    results = solver.solve(formulation.model, load_solutions=False, **limit)
    if not len(results.solution):
        return Answer(None)
    formulation.model.solutions.load_from(results)
    return Answer(formulation.rows(lambda variable: variable.value or 0.0))


def write_nl(formulation: Formulation, path: str) -> None:
    """Write the MINLP in AMPL's format."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            formulation.model.write(str(draft := Path(folder, "model.nl")))
            write_atomically(Path(path), draft.read_bytes())
    except OSError as error:
        raise ModelError(f"cannot write '{path}': {error.strerror}") from None
