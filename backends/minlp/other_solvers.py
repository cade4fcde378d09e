"""Runs any Pyomo solver, in a process of its own.

While a solver runs, Pyomo takes over the process's standard output, and nothing can stop it. In a child process it
can do no harm, and is ended when the search is.
"""

import contextlib
import importlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import pyomo.environ as pyomo

from redlang.plugin import BackendError, Stop
from redlang.runtime.arrays import Ints

from .formulation import Formulation

_POLL_SECONDS = 0.05
# The share of the time left that the solver is given. Pyomo needs the rest to pass it the model and read its answer.
_SOLVER_SHARE = 0.7
_CHILD = f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as child; child.main(sys.argv[1])"


def _solve(folder: Path) -> None:
    name, module, model, deadline = pickle.loads((folder / "question").read_bytes())
    importlib.import_module(module)  # A solver from another package registers itself when it is imported.
    limit = {} if deadline is None else {"timelimit": max(1, int(_SOLVER_SHARE * (deadline - time.time())))}
    results, values = pyomo.SolverFactory(name).solve(model, load_solutions=False, **limit), None
    if len(results.solution):
        model.solutions.load_from(results)
        values = [variable.value or 0.0 for variable in model.pick.values()]
    (folder / "answer").write_bytes(pickle.dumps(values))


def main(folder: str) -> None:
    """The child's work. Its standard input closes only if the parent has gone."""

    def leave_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    try:
        _solve(Path(folder))
    except Exception as error:
        Path(folder, "error").write_text(f"{type(error).__name__}: {error}", "utf-8")


def _end(child: subprocess.Popen) -> None:
    """End the child and any solver program that it started."""
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()


class OtherSolver:
    """The Pyomo solver of that name. It may be a local solver, and its tolerances are unknown, so it proves nothing."""

    def __init__(self, name: str, time_limit: float | None) -> None:
        solver = pyomo.SolverFactory(name)
        if not solver.available(exception_flag=False):
            hint = "install it, or leave out -o solver to use SCIP"
            raise BackendError(f"Pyomo cannot find the solver '{name}'", hint=hint)
        self._name, self._module = name, type(solver).__module__
        self._deadline = None if time_limit is None else time.time() + time_limit

    def design(self, formulation: Formulation, stop: Stop) -> Ints | None:
        """The solver's design; None if it finds none, or has not answered when `stop` is set."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            question, answer, error = (Path(folder, name) for name in ("question", "answer", "error"))
            question.write_bytes(pickle.dumps((self._name, self._module, formulation.model, self._deadline)))
            command, silent = [sys.executable, "-c", _CHILD, folder, *sys.path], subprocess.DEVNULL
            with subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=silent, stderr=silent, start_new_session=True
            ) as child:
                while child.poll() is None:
                    if stop.is_set():
                        _end(child)
                        return None
                    time.sleep(_POLL_SECONDS)
            if not answer.exists():
                reason = error.read_text("utf-8") if error.exists() else f"it ended with code {child.returncode}"
                raise BackendError(f"Pyomo's solver '{self._name}' failed: {reason}")
            values = pickle.loads(answer.read_bytes())
        return None if values is None else formulation.rows(lambda variable: values[variable.index()])
