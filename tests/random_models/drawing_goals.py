"""Draws constraints and an objective around one design, so that limits are met exactly or nearly."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from .case import Rule
from .formulas import exact, exactly, holds, precise
from .oracle import alone, totals_of

_COUPLED = (
    "{a} * {b}",
    "exp({a} / 2) * {b}",
    "sqrt({a}) + {b}^2",
    "cost * weight",
    "max({a}, {b})",
    "{a} - {b}",
    "cost / ({a} + 1)",
    "log({a} + 1) - {b} / 2",
    "({a} - {b})^2",
    "({a} - {b})^12",
    "{a}^9 + {b}^9",
)


def _rounded(value, rounding):
    return Context(prec=6, rounding=rounding).create_decimal(str(value))


def _rule(rng, left, relation, totals):
    """Met exactly where the value is a short decimal, and now and then missed by a little."""
    value = exactly(left, **totals)
    limit = Decimal(precise.nstr(value, 26)).normalize()
    if not holds(exact(limit), "==", value):
        relation = "<=" if relation == "==" else relation
        limit = _rounded(value, ROUND_CEILING if relation == "<=" else ROUND_FLOOR)
    return Rule(left, relation, limit + rng.choice([0, 0, 0, 0, 1, Decimal("-0.1")]) * (relation != "=="))


def _objective(rng, case, features, totals, unreliability):
    if "priced failure" not in features:
        return replace(case, minimize="cost")
    counts = " + ".join(f"units({name})" for name in case.places)
    minimize = rng.choice(["cost", "cost", "cost + 2 * weight", counts, f"cost + 0.5 * units({case.parts[0].name})"])
    worth = (abs(float(exactly(minimize, **totals))) + 1) / max(unreliability, 1e-30) * rng.choice([0.03, 0.3, 3])
    return replace(case, minimize=minimize, price=_rounded(worth, ROUND_CEILING) * (rng.random() < 0.8))


def with_goals(rng, case, features):
    """Open ranges are closed by a budget on cost, or by the objective."""
    anchor = {}
    for name, place in case.places.items():
        anchor[name] = rng.choice([fit for fit in place.fits(5, 4) if sum(fit.counts) <= 6][-8:])
    totals, scored = totals_of(case, anchor), alone(case, anchor)
    unreliability = scored.unreliability.item()
    if "priced failure" in features or rng.random() < (0.7 if features & {"ties", "wide ranges"} else 0.3):
        case = _objective(rng, case, features, totals, unreliability)
    if (case.minimize and not case.price) or rng.random() < 0.1:
        target = _rounded(unreliability * rng.choice([1.000001, 1.01, 1.5, 0.9]), ROUND_CEILING)
        case = replace(case, target=min(max(target, Decimal("1e-200")), Decimal("0.999")))
    if "frequency" in features and math.isfinite(frequency := scored.frequency.item()):
        case = replace(case, most_frequency=_rounded(frequency * rng.choice([1.001, 1.3]) + 1e-200, ROUND_CEILING))
    wanted = [("cost", "<=")] * (not case.minimize or rng.random() < 0.2)
    wanted += rng.sample([("weight", "<="), ("weight + 2 * cost", "<=")], rng.choice([0, 0, 0, 1, 1, 2]))
    wanted += [("weight", rng.choice([">=", "=="]))] * (rng.random() < 0.1)
    for _ in range(rng.randint(1, 2) * ("coupled" in features)):
        a, b = (f"units({name})" for name in rng.sample(list(case.places), 2))
        wanted.append((rng.choice(_COUPLED).format(a=a, b=b), rng.choice(["<=", "<=", "<=", ">=", "=="])))
    if "high powers" in features:
        a, b = rng.sample(list(case.places), 2)
        apart = int(totals["units"][a] - totals["units"][b]) + rng.choice([-1, 1])
        wanted.append((f"(units({a}) - units({b}) - ({apart}))^{rng.choice([10, 14, 16, 20, 30])}", "<="))
    return replace(case, rules=tuple(_rule(rng, *each, totals) for each in wanted))
