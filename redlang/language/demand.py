"""Checks the levels of a demand."""

from fractions import Fraction

from ..model import Demand, ModelError, arithmetic, caps
from . import syntax
from .scope import Scope, check_commas
from .values import amount


def read_demand(statement: syntax.Demand, scope: Scope) -> Demand:
    """The distinct levels, rising, with their shares. Raises `ModelError` unless those add up to 1."""
    levels, at = statement.levels, statement.at
    if len(levels) > caps.DEMAND_LEVELS:
        raise ModelError(f"the demand has more than the limit of {caps.DEMAND_LEVELS:,} levels", at)
    if len({share is None for _, share in levels}) > 1:
        bare = next(level for level, share in levels if share is None)
        raise ModelError("this level has no share, though others have", bare.at, "write it as in 80 for 50%")
    check_commas([part for pair in levels for part in pair if part])
    shares: dict[Fraction, Fraction] = {}
    for level, share in levels:
        value = amount(level, "a level of demand", "any", scope)
        weight = amount(share, "a share", "probability", scope) if share else Fraction(1, len(levels))
        shares[value] = shares.get(value, 0) + weight
    total = Fraction(sum(shares.values()))
    if arithmetic.difference(total, Fraction(1)):
        hint = "a share may be a fraction, as in 1/3; for idle time, add a level of 0"
        raise ModelError(f"the shares of the demand add up to {float(100 * total):.12g}%, not 100%", at, hint)
    held = sorted(value for value, share in shares.items() if share)
    return Demand(tuple(held), tuple(shares[value] / total for value in held), at)
