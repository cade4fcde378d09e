"""Turns a model into the question that a frontier asks: the most reliable design within a budget on one resource."""

import math
from dataclasses import replace
from fractions import Fraction
from numbers import Real

from ..lowering.lower import lower
from ..lowering.problem import Problem
from ..lowering.quantities import quantities_of
from ..lowering.ranges import check_ranges_close
from ..model import Constraint, Model, ModelError, Number, Target, Variable
from ..model.arithmetic import plain
from ..model.diagnostics import did_you_mean

_NO_END = Fraction(10**200)
# With nothing else to end it, the curve of a least-cost model goes this far past a design that meets the target.
_PAST_TARGET = Fraction(3, 2)


def _stated_ends(model: Model, over: str) -> dict[Constraint, Fraction]:
    """The constraints that say nothing but how much of the resource may be used."""
    return {
        constraint: limit / column.resources[over]
        for constraint, column, limit in quantities_of(model).budgets
        if constraint and limit is not None and constraint.relation != "=="
        if not column.own and list(column.resources) == [over] and column.resources[over] > 0
    }


def _lowered(model: Model, over: str, end: Fraction) -> Problem:
    """The budget on `over` is the last linear limit. A least-cost model loses its target: that is the other axis."""
    ends = _stated_ends(model, over)
    kept = [limit for limit in model.limits if limit not in ends and not (model.minimize and isinstance(limit, Target))]
    budget = Constraint(f"{over} <= {plain(end)}", Variable("total", over), "<=", Number(end), model.location)
    asked = replace(model, limits=(*kept, budget), minimize=None)
    check_ranges_close(asked, quantities_of(asked))
    return lower(asked)


def _natural_end(model: Model, over: str) -> Fraction:
    if model.minimize is not None and (ceiling := lower(model).ceiling) is not None:
        if over != model.minimize:
            raise ModelError(f"the model has no limit on '{over}'", model.location, "say where to end with --to")
        return Fraction(f"{float(max(ceiling, _PAST_TARGET * ceiling)):.3g}")
    problem = _lowered(model, over, _NO_END)
    column = problem.limits.linear - 1
    scale = problem.scales[column]
    return (Fraction(problem.stored_range(column)[1]) + scale.error) / scale.factor


def trade_off(model: Model, over: str, to: float | None) -> tuple[Problem, Fraction]:
    """The problem, and the end of the curve: `to`, else the model's limit, else all that could be used."""
    if over not in model.resources:
        hint = did_you_mean(str(over), model.resources) or f"they are: {', '.join(model.resources) or 'none'}"
        raise ModelError(f"'{over}' is not a resource that every component states", model.location, hint)
    if to is None:
        ends = _stated_ends(model, over).values()
        end = min(ends) if ends else _natural_end(model, over)
    elif isinstance(to, Real) and math.isfinite(to):
        end = Fraction(str(to))
    else:
        raise ModelError(f"the end of a frontier must be a finite number, not {to!r}")
    return _lowered(model, over, end), end
