"""Holds what redlang says of a case against the oracle. Each check yields `(kind, detail)` for every fault.

The oracle scores the very design that is claimed, and looks for a better one among those it can list. So a fault
is real even where the list is only a grid, or stops short of a range's open end.
"""

import math
import random
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from .case import RESOURCES, Copies, Draw, Fit, Span
from .formulas import exact, exactly, holds
from .oracle import Designs, alone, broken_rules, totals_of
from .scenes import scenes_of, with_value

_MOST_NUMBERS = 300_000
_MOST_SUSPECTS = 60
# The oracle takes powers before it multiplies them by binomial coefficients, so it underflows early.
_UNDERFLOW = 1e-200


def design_from(case, described):
    """A result's `design`, as the oracle's fits."""
    design = {}
    for name, place in case.places.items():
        entry, options = described[name], getattr(place, "options", [None])
        counts = [entry.get("options", {}).get(f"o{k}", 0) for k in range(len(options))]
        counts = counts if len(options) > 1 else [entry["units"]]
        usual = "active" if isinstance(place, Copies) else place.kinds[counts.index(max(counts))].get("strategy")
        chosen = next((entry[key] for key in entry.keys() - {"units", "options", "strategy"}), None)
        waits = entry["units"] > 0 and entry.get("strategy", usual) in ("cold", "warm")
        design[name] = Fit(tuple(counts), waits, None if chosen is None else Decimal(repr(chosen)))
    return design


def described(case, design):
    """The oracle's fits, as `evaluate` takes them."""
    entries = {}
    for name, fit in design.items():
        entries[name] = entry = {"units": sum(fit.counts)}
        if len(fit.counts) > 1:
            entry["options"] = {f"o{place}": count for place, count in enumerate(fit.counts) if count}
        fields = {} if name not in {p.name for p in case.parts} else case.places[name].kinds[np.argmax(fit.counts)]
        if fields.get("strategy") == "any":
            entry["strategy"] = "cold" if fit.waits else "active"
        for field, value in fields.items():
            if isinstance(value, Span) and fit.chosen is not None:
                entry[{"fails": f"un{case.measure}", "works": case.measure}.get(field, field)] = float(fit.chosen)
    return entries


def _is_allowed(place, fit):
    units = sum(fit.counts)
    spans = [v for fields, n in zip(getattr(place, "kinds", ()), fit.counts) if n for v in fields.values()]
    is_chosen = all(span.low <= fit.chosen <= span.high for span in spans if isinstance(span, Span))
    is_unmixed = getattr(place, "mixed", False) or max(fit.counts) == units
    return place.fewest <= units <= (math.inf if place.most is None else place.most) and is_chosen and is_unmixed


class Judge:
    def __init__(self, case):
        self.case = case
        is_mean = case.values(Draw) or case.stated("test_interval")
        self.accuracy = (2e-6 if case.values(Draw) else 1e-7) if is_mean else 1e-10

    def listed(self, near=None):
        """All designs if they are few enough. Otherwise fits are dropped, but the last to go are those `near` one."""
        rng, room = random.Random(self.case.seed), _MOST_NUMBERS // len(scenes_of(self.case).weights)
        fits = {name: place.fits(10, 16) for name, place in self.case.places.items()}
        for name, fit in (near or {}).items():
            fits[name].sort(key=lambda other, fit=fit: abs(sum(other.counts) - sum(fit.counts)) + 2 * rng.random())
            if fit.chosen is not None:
                steps = [fit.chosen * (1 + sign * Decimal(step)) for step in ("1e-2", "1e-4") for sign in (1, -1)]
                nudged = [fit._replace(chosen=step) for step in steps]
                fits[name][:0] = [each for each in nudged if _is_allowed(self.case.places[name], each)]
            fits[name] = list(dict.fromkeys([fit, *fits[name]]))
        while math.prod(map(len, fits.values())) > max(room, 1):
            max(fits.values(), key=len).pop()
        return Designs(self.case, fits)

    @cached_property
    def everything(self):
        return self.listed()

    def within(self, designs, target):
        """Designs that may keep the constraints, and that surely keep the limits on probability."""
        kept = designs.may_fit
        if target is not None:
            kept = kept & (designs.unreliability <= float(target) * (1 - self.accuracy))
        if self.case.most_frequency is not None:
            kept = kept & (designs.frequency <= float(self.case.most_frequency) * (1 - self.accuracy))
        return kept

    def witness(self, designs, suspects, target, also=lambda totals: True):
        """One of the suspects that keeps every limit in exact arithmetic, in words; None if there is none."""
        for index in np.flatnonzero(suspects & self.within(designs, target))[:_MOST_SUSPECTS]:
            totals = totals_of(self.case, design := designs.design(index))
            if not broken_rules(self.case, totals) and also(totals):
                value, cost = designs.unreliability.flat[index], float(totals["cost"])
                return f"{described(self.case, design)} has unreliability {value:.12g} and cost {cost:.15g}"
        return None

    def differs(self, found, expected, accuracy=None):
        return not math.isclose(found, expected, rel_tol=accuracy or self.accuracy, abs_tol=_UNDERFLOW)

    def _percentiles(self, design):
        """With one draw and no negation the unreliability follows it, and so do its percentiles."""
        (draw,) = self.case.values(Draw)
        cases = (with_value(self.case, draw, ndtri(share)) for share in (0.05, 0.5, 0.95))
        return dict(zip(("p05", "p50", "p95"), sorted(alone(case, design).unreliability.item() for case in cases)))

    def figures(self, result):
        """Whether the numbers of a result's JSON are those of its design."""
        case, design = self.case, design_from(self.case, result["design"])
        scored, totals = alone(case, design), totals_of(case, design)
        expected = {"unreliability": scored.unreliability.item()}
        if case.demand:
            expected["expected_shortfall"] = scored.shortfall.item()
        if result.get("failure_frequency") is not None or case.most_frequency is not None:
            expected["failure_frequency"] = scored.frequency.item()
        if case.minimize and (case.price or "objective" in result):
            expected["objective"] = (
                float(exactly(case.minimize, **totals)) + float(case.price) * expected["unreliability"]
            )
        for key, value in expected.items():
            if result.get(key) is None or self.differs(result[key], value):
                yield f"wrong {key}", f"{result.get(key)} for {result['design']}, not {value!r}"
        for name in RESOURCES:
            if not math.isclose(result["resources"][name], float(totals[name]), rel_tol=1e-12, abs_tol=1e-40):
                yield "wrong total", f"{name} {result['resources'][name]} for {result['design']}, not {totals[name]}"
        if len(case.values(Draw)) == 1 and "uncertainty" in result:
            for key, value in self._percentiles(design).items():
                if self.differs(result["uncertainty"][key], value, 0.05):
                    yield "wrong percentile", f"{key} {result['uncertainty'][key]} for {result['design']}, not {value}"

    def weak_points(self, evaluation):
        """Whether the gain from the next unit, and each Birnbaum importance outside copies, are the design's."""
        case, design = self.case, design_from(self.case, evaluation["design"])
        if (step := evaluation["next_unit"]) and any((fit := design[step["component"]]).counts):
            counts = [n + (f"o{k}" == (step["option"] or "o0")) for k, n in enumerate(fit.counts)]
            value = alone(case, design | {step["component"]: fit._replace(counts=tuple(counts))}).unreliability.item()
            if self.differs(step["unreliability"], value):
                yield "wrong next unit", f"{step} after {evaluation['design']}, not {value!r}"
        scored = alone(case, design)
        for name in () if case.demand else evaluation["importance"].keys() & case.members():
            found, (up, down) = evaluation["importance"][name]["birnbaum"], scored.unreliability_given(name)
            if abs(found - (down - up)) > 10 * self.accuracy * max(up, down) + _UNDERFLOW:
                yield "wrong importance", f"{found} for {name} in {evaluation['design']}, not {down - up!r}"

    def limits(self, result, target):
        """Whether a result's design is one that the model allows."""
        case, design = self.case, design_from(self.case, result["design"])
        broken = [name for name, fit in design.items() if not _is_allowed(case.places[name], fit)]
        broken += [rule.left for rule in broken_rules(case, totals_of(case, design))]
        for key, limit in (("unreliability", target), ("failure_frequency", case.most_frequency)):
            broken += [key] * (limit is not None and (result.get(key) or 0) > float(limit) * (1 + 1e-10))
        if broken:
            yield "design breaks a limit", f"{result['design']} breaks {broken}"

    def claims(self, result):
        """Whether a result of `run` is true in every part."""
        case, design = self.case, result["design"] and design_from(self.case, result["design"])
        if design:
            yield from self.figures(result)
            yield from self.limits(result, case.target)
        designs, slack = self.listed(design), (result["tolerance"] or 1e-9) + self.accuracy
        values = designs.cost + float(case.price) * designs.unreliability if case.minimize else designs.unreliability

        def better_than(value):
            return self.witness(designs, values < value - slack * abs(value) - _UNDERFLOW, case.target)

        if result["status"] == "infeasible" and (found := self.witness(designs, True, case.target)):
            yield "false infeasible", found
        if result["status"] == "optimal":
            if found := better_than(values.flat[0]):
                yield "false optimal", f"{result['design']} has {values.flat[0]:.15g}, but {found}"
            elif case.minimize and not case.price and not case.values(Span):
                yield from self._ties(designs, design, slack)
        elif result["bound"] is not None and (found := better_than(result["bound"])):
            yield "false bound", f"{result['bound']}, but {found}"

    def _ties(self, designs, design, slack):
        cost, value = exactly(self.case.minimize, **totals_of(self.case, design)), designs.unreliability.flat[0]
        suspects = holds(designs.cost, "<=", float(cost), 1e-14) & (
            designs.unreliability < value * (1 - slack) - _UNDERFLOW
        )
        found = self.witness(
            designs, suspects, self.case.target, lambda totals: holds(exactly(self.case.minimize, **totals), "<=", cost)
        )
        if found:
            yield "lost tie", f"{described(self.case, design)} has {value:.12g}, but at no more cost {found}"

    def frontier(self, curve):
        """Whether each point over cost is true, and none is missing from a curve called complete."""
        case, designs, points = self.case, self.everything, curve["points"]
        target, costs = None if case.minimize else case.target, np.broadcast_to(designs.totals["cost"], designs.shape)
        slack = max([1e-9, *(point["tolerance"] or 0 for point in points)]) + self.accuracy
        covered = np.zeros(designs.shape, bool)
        for place, point in enumerate(points):
            if place % (1 + len(points) // 4) == 0:
                yield from Judge(replace(case, minimize=None, price=0)).figures(point)
                yield from self.limits(point, target)
            cost, value = point["resources"]["cost"], point["unreliability"]
            is_better = designs.unreliability < value * (1 - slack) - _UNDERFLOW
            covered |= ~is_better & (costs >= cost - 1e-9 * abs(cost) - 1e-12)
            most = totals_of(case, design_from(case, point["design"]))["cost"]
            suspects = is_better & holds(costs, "<=", cost, 1e-14) & (point["status"] == "optimal")
            if found := self.witness(designs, suspects, target, lambda t, most=most: holds(t["cost"], "<=", most)):
                yield "false frontier point", f"{point['design']} has {value:.12g} at {cost}, but {found}"
        end = exact(curve["to"])
        suspects = ~covered & (costs <= curve["to"]) & curve["complete"]
        if found := self.witness(designs, suspects, target, lambda totals: totals["cost"] <= end):
            yield "frontier misses a point", found
