"""Settles the values of fixed rows at a local optimum. It proves nothing."""

import math
import warnings

import numpy as np
from scipy.optimize import minimize

from ...runtime.arrays import Floats, Ints
from ..stop import Stop
from .cells import Space
from .cuts import path_shares

_STEP = 1e-5
_TINY = 1e-300


class LocalSearch:
    """Sequential quadratic programming over the positions of fixed rows."""

    def __init__(self, space: Space, rows: Ints, stop: Stop) -> None:
        self._space, self._rows, self._stop, self.evaluations = space, rows, stop, 0
        self._low, self._high = (space.positions(rows, end) for end in space.ends(rows))
        self._last: tuple[bytes, Floats, Floats] = (b"", np.empty(0), np.empty(0))

    def _measures(self, positions: Floats) -> tuple[Floats, Floats]:
        """The logarithm of the unreliability and then each budget's total, and the slopes of those."""
        if self._last[0] != positions.tobytes():
            space, rows = self._space, np.tile(self._rows, 3)
            below, above = np.maximum(positions - _STEP, self._low), np.minimum(positions + _STEP, self._high)
            values = space.values(rows, np.concatenate([positions, below, above]))
            cells = space.cells(rows, values, values)
            works, fails, use = (np.split(field, 3) for field in (cells.works, cells.fails, cells.use))
            total, failing, working = path_shares(space.problem.diagram, space.weights, works[0], fails[0])
            change = sum(
                (shares * np.log(np.maximum(odds[2], _TINY) / np.maximum(odds[1], _TINY))).sum(axis=1)
                for shares, odds in ((failing, fails), (working, works))
            )
            # SLSQP reads a gradient as contiguous, whatever its strides.
            slopes = np.ascontiguousarray(np.vstack([change, (use[2] - use[1]).T]) / np.maximum(above - below, _TINY))
            self._last = positions.tobytes(), np.append(math.log(max(total, _TINY)), use[0].sum(axis=0)), slopes
            self.evaluations += 1
        return self._last[1:]

    def _objective(self, positions: Floats, size: float) -> tuple[float, Floats]:
        (measures, slopes), problem = self._measures(positions), self._space.problem
        if not size:
            return measures[0], slopes[0]
        loss = problem.failure_price * math.exp(measures[0]) * float(problem.cost_scale.factor)
        return (measures[-1] + loss) / size, (slopes[-1] + loss * slopes[0]) / size

    def _check_stop(self, _: Floats) -> None:
        if self._stop.is_set():
            raise StopIteration

    def run(self, start: Floats, margin: float) -> Floats:
        """The positions that it ends at. They need not keep the limits."""
        space, problem, start = self._space, self._space.problem, np.clip(start, self._low, self._high)
        if (self._low == self._high).all():
            return start
        slopes, size = self._measures(start)[1], 0.0
        # Where the values do not move the cost, the most reliable are the best.
        if problem.model.minimize is not None and (problem.failure_price or slopes[-1].any()):
            size = abs(self._objective(start, 1.0)[0]) or 1.0
        limits = np.append(math.log(max(problem.target, _TINY)), space.budget)
        held = np.flatnonzero(np.isfinite(limits) & slopes.any(axis=1))
        sizes = np.where(held == 0, 1.0, np.maximum(abs(limits[held]), abs(slopes[held]).sum(axis=1) * 1e-3))
        inside = {
            "type": "ineq",
            "fun": lambda positions: (limits[held] - self._measures(positions)[0][held]) / sizes - margin,
            "jac": lambda positions: -self._measures(positions)[1][held] / sizes[:, None],
        }
        try:
            with warnings.catch_warnings():
                # SLSQP steps past a bound by rounding, and says that it has clipped the step.
                warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
                found = minimize(
                    self._objective,
                    start,
                    args=(size,),
                    jac=True,
                    method="SLSQP",
                    bounds=list(zip(self._low, self._high)),
                    constraints=[inside] if len(held) else [],
                    callback=self._check_stop,
                    options={"maxiter": 40 + 4 * len(start), "ftol": 1e-11},
                ).x
        except StopIteration:
            return start
        return np.clip(found, self._low, self._high) if np.isfinite(found).all() else start
