"""One filled component, from the manual's definitions: how much it passes, how often it fails, and what it uses.

Arrays run over scenes, then over the number of working units.
"""

import itertools
import math
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from .case import Draw, Formula, Span
from .formulas import at_count, exact
from .scenes import nodes_of


class Group(NamedTuple):
    """Like units: the chance of each number working, and the flow an hour `(from, to, flow)` between numbers."""

    chances: np.ndarray
    falls: tuple = ()


def need_of(fields, units):
    need = fields.get("need", 1)
    return max(1, math.ceil(at_count(need.text, units))) if isinstance(need, Formula) else int(need)


@cache
def _ways(count):
    return np.array([float(math.comb(count, up)) for up in range(count + 1)])


def binomial(count, works, fails):
    up = np.arange(count + 1)
    return _ways(count) * works[:, None] ** up * fails[:, None] ** (count - up)


def _odds(hazard):
    return np.exp(-hazard), -np.expm1(-hazard)


def _struck(chances, spared, struck):
    """With a shock in series that takes every unit."""
    chances = chances * spared[:, None]
    chances[:, 0] += struck
    return chances


class Units:
    """`count` units of one option, of a subsystem that needs `need`."""

    def __init__(self, case, fields, count, need, fit, scenes):
        self.fields, self.count, self.need, self.fit, self.scenes = fields, count, need, fit, scenes
        self.mission, self.is_steady = float(case.mission), case.measure == "availability"
        self.beta, self.parts = self.number("beta"), self.number("parts", 1)
        self.rate = self.parts * (1 / self.number("mtbf") if "mtbf" in fields else self.number("failure_rate"))
        self.idle = self.number("dormancy") if fit.waits else self.number("none", 1)

    def number(self, name, default=0):
        value = self.fields.get(name, default)
        if isinstance(value, Draw):
            return self.scenes.values[value]
        return np.full(len(self.scenes.weights), float(self.fit.chosen if isinstance(value, Span) else value))

    def hazard(self):
        """Minus the logarithm of one unit's chance of working."""
        law = self.fields.get("lifetime")
        if law and law.family == "weibull":
            return self.parts * (self.mission / float(law.size)) ** float(law.shape)
        if law:
            return self.parts * -np.log1p(-special.gammainc(int(law.shape), float(law.size) * self.mission))
        if "works" in self.fields:
            works = self.fit.chosen if isinstance(self.fields["works"], Span) else self.fields["works"]
            return self.parts * -np.log1p(-float(1 - works))
        return self.parts * -np.log1p(-self.number("fails")) if "fails" in self.fields else self.rate * self.mission

    def unrepaired(self):
        hazard = self.hazard()
        if not self.beta.any():
            return Group(binomial(self.count, *_odds(hazard)))
        return Group(_struck(binomial(self.count, *_odds(hazard * (1 - self.beta))), *_odds(hazard * self.beta)))

    def _with_flows(self, chances, shock_odds, failing, shock):
        """`failing(up)` is the rate at which one of `up` units fails alone, and `shock` that of the common cause."""
        spared, ups = shock_odds[0], range(1, self.count + 1)
        falls = [(up, up - 1, spared * chances[:, up] * failing(up)) for up in ups]
        falls += [(up, 0, spared * chances[:, up] * shock) for up in ups if shock.any()]
        return Group(_struck(chances, *shock_odds), tuple(falls))

    def repaired(self):
        """With no limit on crews and no standby, every part of every unit is repaired on its own."""
        down = self.rate / self.parts * self.number("mttr")
        alone, common = (_odds(self.parts * np.log1p(share * down)) for share in (1 - self.beta, self.beta))
        return self._with_flows(binomial(self.count, *alone), common, self.failing, self.beta * self.rate)

    def tested(self):
        interval, mttr, coverage = self.number("test_interval"), self.number("mttr"), self.number("coverage")
        age, beta_detected = (
            self.scenes.values["time"] % interval,
            self.number("beta_detected", self.fields.get("beta", 0)),
        )

        def odds(hidden_share, detected_share):
            hidden, detected = hidden_share * (1 - coverage) * self.rate, detected_share * coverage * self.rate
            return _odds(hidden * (age + interval * (age < mttr)) + self.parts * np.log1p(detected / self.parts * mttr))

        alone = binomial(self.count, *odds(1 - self.beta, 1 - beta_detected))
        shock = self.rate * ((1 - coverage) * self.beta + coverage * beta_detected)
        return self._with_flows(alone, odds(self.beta, beta_detected), lambda up: up * (self.rate - shock), shock)

    def failing(self, up):
        return (1 - self.beta) * self.rate * (min(up, self.need) + self.idle * max(0, up - self.need))

    def mending(self, up):
        return min(self.count - up, int(self.fields.get("crews", self.count))) / self.number("mttr")

    def steady(self):
        """A chain of births and deaths balances at every step."""
        chances = np.ones((len(self.rate), self.count + 1))
        for up in range(self.count, 0, -1):
            chances[:, up - 1] = chances[:, up] * self.failing(up) / self.mending(up - 1)
        chances /= chances.sum(axis=1, keepdims=True)
        shock = self.beta * self.rate
        return self._with_flows(chances, _odds(np.log1p(shock * self.number("mttr"))), self.failing, shock)

    def _absorbed(self):
        """The odds of outlasting the mission. A shifted generator has no negative entry, and so nothing cancels."""
        size = self.count - self.need + 2
        rates = np.zeros((len(self.rate), size, size))
        for down in range(size - 1):
            rates[:, down, down + 1] = self.failing(self.count - down)
            if down and "mttr" in self.fields:
                rates[:, down, down - 1] = self.mending(self.count - down)
        leaving = rates.sum(axis=2)
        halvings = max(0, math.ceil(math.log2(leaving.max() * self.mission + 1e-300))) + 2
        rates[:, range(size), range(size)] = leaving.max(axis=1, keepdims=True) - leaving
        moves = term = np.broadcast_to(np.eye(size), rates.shape)
        for order in range(1, size + 14):
            term = term @ rates * (self.mission / 2**halvings / order)
            moves = moves + term
        for _ in range(halvings + 1):
            shares = moves / moves.sum(axis=2, keepdims=True)
            moves = shares @ shares
        return shares[:, 0, :-1].sum(axis=1), shares[:, 0, -1]

    def lasting(self):
        """Standby, or repair during the mission: only whether the subsystem lasts is defined."""
        if law := self.fields.get("lifetime"):
            stages, events = int(law.shape) * self.count, self.parts * float(law.size) * self.mission
            works, fails = special.gammaincc(stages, events), special.gammainc(stages, events)
        else:
            works, fails = self._absorbed()
        switch, (alone_works, alone_fails) = self.number("switch", 1), _odds(self.need * self.hazard())
        switch = switch if self.fit.waits else 1
        chances = np.zeros((len(works), self.count + 1))
        chances[:, -1] = switch * works + (1 - switch) * alone_works
        chances[:, 0] = switch * fails + (1 - switch) * alone_fails
        return Group(_struck(chances, *_odds(self.beta * self.rate * self.mission)))

    def group(self):
        if "test_interval" in self.fields:
            return self.tested()
        if self.is_steady and "mttr" in self.fields:
            return self.steady() if self.fit.waits or "crews" in self.fields else self.repaired()
        if self.is_steady:
            return self.unrepaired()
        is_chain = (self.fit.waits or "mttr" in self.fields) and self.count >= self.need
        return self.lasting() if is_chain else self.unrepaired()


def _group(case, fields, count, need, fit, scenes):
    """The units of one option, averaged over the draws that it alone has."""
    wider = scenes
    for value in fields.values():
        if isinstance(value, Draw) and value not in wider.values:
            wider = wider.across(value, *nodes_of(value))
    with np.errstate(divide="ignore", over="ignore"):
        group = Units(case, fields, count, need, fit, wider).group()
    if wider is scenes:
        return group
    shares = wider.weights.reshape(len(scenes.weights), -1) / scenes.weights[:, None]

    def mean(array):
        return np.einsum("sd,sd...->s...", shares, array.reshape(*shares.shape, *array.shape[1:]))

    return Group(mean(group.chances), tuple((start, end, mean(flow)) for start, end, flow in group.falls))


def behaviour(case, part, fit, scenes):
    """The chance of each level that the subsystem passes, and the flow an hour from each level to each lower one."""
    fitted = [(fields, count) for fields, count in zip(part.kinds, fit.counts) if count]
    levels, falls = defaultdict(float), defaultdict(float)
    if not fitted:
        return {0: np.ones(len(scenes.weights))}, falls
    need = need_of(fitted[0][0], sum(fit.counts))
    groups = [_group(case, fields, count, need, fit, scenes) for fields, count in fitted]
    sizes = [float(fields.get("capacity", math.inf)) if case.demand else math.inf for fields, _ in fitted]

    def level(ups):
        return sum(size * up for size, up in zip(sizes, ups) if up) if sum(ups) >= need else 0

    if sizes == [math.inf]:
        levels = {0: groups[0].chances[:, :need].sum(axis=1), math.inf: groups[0].chances[:, need:].sum(axis=1)}
    else:
        for ups in itertools.product(*(range(count + 1) for _, count in fitted)):
            levels[level(ups)] += math.prod(group.chances[:, up] for group, up in zip(groups, ups))
    for place, group in enumerate(groups):
        others = [each.chances for each in groups[:place] + groups[place + 1 :]]
        for (*ends, flow), *ups in itertools.product(group.falls, *(range(each.shape[1]) for each in others)):
            before, after = (level([*ups[:place], up, *ups[place:]]) for up in ends)
            if before != after:
                falls[before, after] += flow * math.prod(each[:, up] for each, up in zip(others, ups))
    return levels, falls


def use_of(part, resource, fit):
    """A formula outside the options counts the units of all that state nothing of their own."""

    def amount(value, count):
        return at_count(value.text, count, fit.chosen) if isinstance(value, Formula) else exact(value) * count

    total, sharing = exact(0), 0
    for option, fields, count in zip(part.options, part.kinds, fit.counts):
        if resource not in option and isinstance(fields[resource], Formula):
            sharing += count
        elif count:
            total += amount(fields[resource], count) * int(fields.get("parts", 1))
    return total + amount(part.shared[resource], sharing) * int(part.shared.get("parts", 1)) if sharing else total
