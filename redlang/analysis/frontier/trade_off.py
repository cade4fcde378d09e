"""Turns a model into the question that a frontier asks: the most reliable design within a budget on one resource."""

import math
from dataclasses import replace
from fractions import Fraction
from numbers import Real

import numpy as np

from ...lowering.lower import lower
from ...lowering.problem import Problem
from ...lowering.quantities import quantities_of
from ...lowering.ranges import check_ranges_close
from ...model import Constraint, Model, ModelError, Number, Target, Variable
from ...model.arithmetic import plain
from ...model.diagnostics import did_you_mean
from ...runtime.arrays import Floats
from ...solving.request import Request
from ...solving.solve import solve

_SECONDS_FOR_END = 5.0
_NO_END = Fraction(10**200)
# With nothing else to end it, the curve of a least-cost model goes this far past a good design.
_PAST_TARGET = Fraction(3, 2)
# Costs that agree to 1e-9 count as equal, which leaves room for a few rounding errors of this share.
_RESOLUTION = 2.5e-10


def _stated_ends(model: Model, over: str) -> dict[Constraint, Fraction]:
    """The constraints that say nothing but how much of the resource may be used."""
    return {
        constraint: limit / column.resources[over]
        for constraint, column, limit in quantities_of(model).budgets
        if constraint and limit is not None and constraint.relation != "=="
        if not column.own and list(column.resources) == [over] and column.resources[over] > 0
    }


def lowered(model: Model, over: str, end: Fraction) -> Problem:
    """The question within `end`. A model that minimises loses its objective, and its target: that is the other axis."""
    ends = _stated_ends(model, over)
    kept = [limit for limit in model.limits if limit not in ends and not (model.minimize and isinstance(limit, Target))]
    budget = Constraint(f"{over} <= {plain(end)}", Variable("total", over), "<=", Number(end), model.location)
    asked = replace(model, limits=(*kept, budget), minimize=None, cost_sum=None, failure_price=Fraction(0))
    check_ranges_close(asked, quantities_of(asked))
    return lower(asked)


def traced_column(problem: Problem) -> int:
    """The column of the resource that `lowered` limits: the last budget's, but for one kept free for a frequency."""
    return problem.limits.linear - 1 - (problem.model.most_frequency is not None)


def _natural_end(model: Model, over: str) -> Fraction:
    endless = ModelError(f"the model has no limit on '{over}'", model.location, "say where to end with --to")
    is_open = any(part.redundancy and part.redundancy[1] is None for part in model.components)
    if model.has_choices or (model.failure_price and is_open):
        best = solve(model, Request("auto", time_limit=_SECONDS_FOR_END))
        if best.score is not None and best.score.resources[over] > 0:
            return Fraction(f"{float(_PAST_TARGET * best.score.resources[over]):.3g}")
        if model.has_choices:
            raise endless
    elif model.minimize is not None and is_open and (ceiling := lower(model).ceiling) is not None:
        if model.cost != Variable("total", over):
            raise endless
        return Fraction(f"{float(max(ceiling, _PAST_TARGET * ceiling)):.3g}")
    problem = lowered(model, over, _NO_END)
    column = traced_column(problem)
    scale = problem.scales[column]
    return (Fraction(problem.stored_range(column)[1]) + scale.error) / scale.factor


def end_of(model: Model, over: str, to: float | None) -> Fraction:
    """The end of the curve: `to`, else the model's limit, else all that could be used."""
    if over not in model.resources:
        hint = did_you_mean(str(over), model.resources) or f"they are: {', '.join(model.resources) or 'none'}"
        raise ModelError(f"'{over}' is not a resource that every component states", model.location, hint)
    if to is None:
        ends = _stated_ends(model, over).values()
        return min(ends) if ends else _natural_end(model, over)
    if isinstance(to, Real) and math.isfinite(to):
        return Fraction(str(to))
    raise ModelError(f"the end of a frontier must be a finite number, not {to!r}")


def is_hidden(cost: Floats | float, kept: Floats | float, error: float) -> bool:
    """Whether a point that gave its place to a dearer one is missing, as near-ties can chain past the resolution.

    The costs are as stored. Those up to `cheap_end` do not count, since they are traced again.
    """
    return bool(np.any((cost > error / _RESOLUTION) & (kept - cost > 3 * _RESOLUTION * cost)))


def cheap_end(problem: Problem) -> Fraction | None:
    """The cost up to which rounding may hide a point of the frontier; None if no design is that cheap."""
    column = traced_column(problem)
    scale, least = problem.scales[column], problem.stored_range(column)[0]
    blurred = scale.error / _RESOLUTION
    return Fraction(blurred) / scale.factor if scale.error and least <= blurred else None
