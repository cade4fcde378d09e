"""Small random models whose oracle works in exact fractions, so that a target can be met to the last digit."""

import itertools
import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

import mpmath

from .structures import random_structure, unreliability_of

MISSION = 100
precise = mpmath.mp.clone()
precise.dps = 120


def fraction(number):
    mantissa, exponent = precise.mpf(number).man_exp
    return Fraction(mantissa) * Fraction(2) ** exponent


def real(value):
    return precise.mpf(value.numerator) / value.denominator


def decimal(value):
    """Decimal text for a fraction whose denominator divides a power of ten."""
    return f"{value * 10**60}e-60" if value.denominator > 1000 else str(float(value))


@dataclass(frozen=True)
class Unit:
    fails: Fraction | None
    rate: Fraction | None
    cost: Fraction
    weight: int

    def failing(self):
        return self.fails if self.rate is None else fraction(-precise.expm1(-real(self.rate * MISSION)))


@dataclass(frozen=True)
class Part:
    name: str
    units: tuple[Unit, ...]
    fewest: int
    most: int
    need: int = 1
    mixed: bool = False
    strategy: str = "active"
    switch: Fraction = Fraction(1)
    beta: Fraction = Fraction(0)
    squared_weight: bool = False

    def fillings(self):
        """Pairs of the count of each option and whether spares are cold."""
        for counts in itertools.product(range(self.most + 1), repeat=len(self.units)):
            if self.fewest <= sum(counts) <= self.most and (self.mixed or sum(map(bool, counts)) <= 1):
                for cold in {"active": [False], "cold": [True], "any": [False, True]}[self.strategy]:
                    yield counts, cold

    def weight(self, counts):
        return sum(unit.weight * n ** (2 if self.squared_weight else 1) for unit, n in zip(self.units, counts))

    def cost(self, counts):
        return sum(unit.cost * n for unit, n in zip(self.units, counts))

    def text(self, measure):
        shared = [f"need = {self.need}"] * (self.need > 1) + [f"beta = {decimal(self.beta)}"] * bool(self.beta)
        if self.strategy != "active":
            shared += [f"strategy = {self.strategy}", f"switch = {decimal(self.switch)}"]
        bodies = []
        for unit in self.units:
            life = (
                f"un{measure} = {decimal(unit.fails)}" if unit.rate is None else f"failure_rate = {decimal(unit.rate)}"
            )
            weight = f"weight(n) = {unit.weight} * n^2" if self.squared_weight else f"weight = {unit.weight}"
            bodies.append(f"{life}, cost = {decimal(unit.cost)}, {weight}")
        if len(bodies) > 1:
            bodies = [f"option o{index} {{ {body} }}" for index, body in enumerate(bodies)]
        ranges = f"redundancy {self.name} in {self.fewest}..{self.most}" + " mixed" * self.mixed
        return f"component {self.name} {{ {', '.join(shared + bodies)} }}\n{ranges}"


def _survivors(unit, count, beta):
    """The chance of each number of working units."""
    fails, spared = unit.failing(), Fraction(1)
    if beta and 0 < fails < 1:
        works = 1 - real(fails)
        fails, spared = fraction(1 - works ** real(1 - beta)), fraction(works ** real(beta))
    chances = [spared * math.comb(count, up) * (1 - fails) ** up * fails ** (count - up) for up in range(count + 1)]
    return [chances[0] + 1 - spared, *chances[1:]]


@cache
def failure_of(part, counts, cold):
    if sum(counts) < part.need:
        return Fraction(1)
    if cold:
        mean = real(part.need * MISSION * next(unit.rate for unit, n in zip(part.units, counts) if n))
        perfect, alone = (precise.gammainc(n + 1, 0, mean, regularized=True) for n in (sum(counts) - part.need, 0))
        return part.switch * fraction(perfect) + (1 - part.switch) * fraction(alone)
    groups = [enumerate(_survivors(unit, n, part.beta)) for unit, n in zip(part.units, counts) if n]
    outcomes = itertools.product(*groups)
    return sum(math.prod(p for _, p in each) for each in outcomes if sum(up for up, _ in each) < part.need)


def _part(rng, name, style, measure, span):
    has_life = measure == "reliability" and style != "tiny" and rng.random() < 0.25

    def unit():
        fails = {
            "ties": rng.choice([Fraction(1, 10), Fraction(1, 2)]),
            "tiny": Fraction(rng.randint(1, 9), 10 ** rng.randint(1, 7)),
            "poor": Fraction(rng.randint(40, 95), 100),
            "plain": Fraction(rng.choice([0, 100, *range(1, 40)]), 100),
        }[style]
        cost = Fraction(rng.randint(0, 2) if style == "ties" else rng.randint(0, 30), 10)
        rate = Fraction(rng.randint(1, 9), 1000)
        return Unit(None if has_life else fails, rate if has_life else None, cost, rng.randint(0, 5))

    units = tuple(unit() for _ in range(rng.choice([1, 1, 1, 2, 3] if span > 1 else [1, 1, 2])))
    need, strategy = rng.choice([1, 1, 1, 2]), rng.choice(["active", "cold", "any"]) if has_life else "active"
    fewest = rng.choice([0, need, need, need])
    mixed = len(units) > 1 and strategy == "active" and rng.random() < 0.5
    beta = Fraction(rng.choice([0, 0, 0, 1]), 10) if strategy == "active" and measure == "reliability" else Fraction(0)
    switch = Fraction(rng.choice([90, 100]), 100)
    most = need + rng.randint(0, span) if rng.random() < 0.3 else need + span
    return Part(name, units, fewest, most, need, mixed, strategy, switch, beta, rng.random() < 0.15)


@dataclass
class RandomModel:
    parts: list[Part]
    works: Callable
    lines: list[str]
    rules: list[Callable] = field(default_factory=list)
    target: Fraction | None = None
    minimizes: bool = False

    @property
    def text(self):
        return "\n".join(self.lines) + "\n"

    def totals(self, design):
        """The cost, the weight and the unit counts."""
        counts = [counts for counts, _ in design]
        filled = list(zip(self.parts, counts))
        return sum(p.cost(c) for p, c in filled), sum(p.weight(c) for p, c in filled), [sum(c) for c in counts]

    def failures(self, design):
        return [failure_of(part, *filling) for part, filling in zip(self.parts, design)]

    def unreliability(self, design):
        return unreliability_of(self.works, self.failures(design))

    def designs(self):
        """The cost and unreliability of every design that keeps the constraints, whatever the target."""
        for design in itertools.product(*(part.fillings() for part in self.parts)):
            totals = self.totals(design)
            if all(rule(*totals) for rule in self.rules):
                yield totals[0], self.unreliability(design)

    def optimum(self):
        """The best cost, or 0 if cost is no aim, and unreliability; None if no design exists."""
        met = (pair for pair in self.designs() if self.target is None or pair[1] <= self.target)
        return min(((cost * self.minimizes, value) for cost, value in met), default=None)


def _constraints(rng, cost, weight, units, coupled):
    """Constraints that a design with these totals meets exactly, or nearly meets."""
    one, other = rng.sample(range(len(units)), 2)
    a, b, nudge = f"units(c{one})", f"units(c{other})", rng.choice([0, 0, 0, 1, 2, -1])
    most_cost, product = cost + Fraction(nudge, 10), units[one] * units[other]
    curved = round(math.exp(units[one] / 2) * units[other] + 0.6, 1)
    budgets = [
        (f"cost <= {decimal(most_cost)}", lambda c, w, u: c <= most_cost),
        (f"weight <= {weight + nudge}", lambda c, w, u: w <= weight + nudge),
        (f"weight + 2 * cost <= {decimal(weight + 2 * cost)}", lambda c, w, u: w + 2 * c <= weight + 2 * cost),
    ]
    others = [
        (f"weight >= {weight - nudge}", lambda c, w, u: w >= weight - nudge),
        (f"weight == {weight}", lambda c, w, u: w == weight),
        (f"{a} - {b} == {units[one] - units[other]}", lambda c, w, u: u[one] - u[other] == units[one] - units[other]),
        (f"sqrt({a}) + {b}^2 <= 5.5", lambda c, w, u: u[one] ** 0.5 + u[other] ** 2 <= 5.5),
    ] + coupled * [
        (f"{a} * {b} <= {product}", lambda c, w, u: u[one] * u[other] <= product),
        (f"{a} * {b} >= {product}", lambda c, w, u: u[one] * u[other] >= product),
        (f"exp({a} / 2) * {b} <= {curved}", lambda c, w, u: math.exp(u[one] / 2) * u[other] <= curved),
        (f"cost * weight <= {decimal(cost * weight)}", lambda c, w, u: c * w <= cost * weight),
        (f"max({a}, {b}) <= {max(units)}", lambda c, w, u: max(u[one], u[other]) <= max(units)),
    ]
    return rng.sample(budgets, rng.randint(1, 3)) + rng.sample(others, rng.choice([0, 0, 1, 2]))


def random_model(seed, size=None, span=2, coupled=True):
    """A model of `size` components, each of which may take about `span` spares."""
    rng = random.Random(seed)
    size = size or rng.randint(2, 4)
    style, measure = (
        rng.choice(["plain", "plain", "ties", "tiny", "poor"]),
        rng.choice(["reliability"] * 4 + ["availability"]),
    )
    parts = [_part(rng, f"c{place}", style, measure, span) for place in range(size)]
    while True:
        structure, works = random_structure(rng, size)
        if not works((False,) * size):
            break
    model = RandomModel(parts, works, [*(part.text(measure) for part in parts), structure])
    if any(part.units[0].rate for part in parts):
        model.lines.append(f"mission {MISSION} h")
    anchor = [rng.choice(list(part.fillings())) for part in parts]
    for text, rule in _constraints(rng, *model.totals(anchor), coupled):
        model.lines.append(f"constraint {text}")
        model.rules.append(rule)
    model.minimizes = rng.random() < 0.3
    if model.minimizes or rng.random() < 0.1:
        value = Fraction(model.unreliability(anchor))
        is_short_decimal = 10**50 % value.denominator == 0
        model.target = value if is_short_decimal else Fraction(f"{min(1.0, float(value) * 1.01 + 1e-50):.2e}")
        model.lines.append(f"constraint un{measure} <= {decimal(model.target)}")
    model.lines.append("minimize cost" if model.minimizes else f"maximize {measure}")
    return model
