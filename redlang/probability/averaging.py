"""Fits weighted cases to a function of uncertain values and of the time since proof tests."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain, zip_longest

import numpy as np

from ..model import Distribution, ModelError, Option, ProofTested
from ..runtime.arrays import Floats
from .distributions import normal_density, panel_edges, value_at_many_scores, value_at_score
from .instants import Schedule, Size
from .lattice import lattice_rule
from .quadrature import Rule, adaptive_rule, gauss_rules, relative_error
from .scenario_set import Scenarios, weighted

# A function of cases that gives `[case, ...]` non-negative numbers.
Probe = Callable[[Scenarios], Floats]

SEED = 0
TOLERANCE = 1e-10
# The errors that are tried in turn, and how many times the handy number of cases each may take.
_ALLOWANCES = {TOLERANCE: 1, 1e-9: 1, 1e-8: 10, 1e-7: 25, 1e-6: 50, **dict.fromkeys((1e-5, 1e-4, 5e-4, 1e-3), 100)}
_SIZES = (2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 22, 27, 33, 40, 50, 64)
_SIZES_IN_TIME = (2, 3, 4, 5, 6, 8, 11, 16, 24, 36, 54, 80, 120, 180, 270, 400)
# The sizes of lattices, which are tried where Gauss rules stay above this error.
_LATTICES, _LATTICE_ERROR = (1000, 4900, 19_000, 76_000), 1e-6
_SETTINGS = 5
_PROBED_CASES = 48
_MOST_OWN_CASES = 300_000
_BATCH_CELLS = 4_000_000
_WORST_OWN_ERROR = 1e-7


@dataclass(frozen=True)
class Unknowns:
    """What is averaged over: some draws, and the instant within a schedule of tests."""

    draws: Mapping[str, Distribution]
    schedule: Schedule | None = None

    def __len__(self) -> int:
        return len(self.draws) + (self.schedule is not None)

    @property
    def dimensions(self) -> int:
        """How many independent uniform numbers fix a case."""
        return len(self.draws) + (self.schedule.dimensions if self.schedule else 0)

    def at(self, uniforms: Floats, scores: Floats | None = None) -> Scenarios:
        """Equally likely cases, from `[dimension, case]` numbers between 0 and 1, or the draws' normal `scores`."""
        draws, count = {}, uniforms.shape[1]
        if self.draws:
            from scipy.special import ndtri

            scores = ndtri(uniforms) if scores is None else scores
            draws = {name: value_at_many_scores(each, row) for (name, each), row in zip(self.draws.items(), scores)}
        ages = self.schedule.ages_at(uniforms[len(draws) :]) if self.schedule else {}
        return weighted(np.full(count, 1 / count), draws=draws, ages=ages)


def schedule_of(options: Iterable[Option]) -> Schedule | None:
    """The proof tests of those options that have any."""
    tested = [option.life for option in options if isinstance(option.life, ProofTested)]
    return Schedule(tested) if tested else None


def own_error(option: Option) -> float:
    """The relative error that `averaged` keeps to. Only a product of rules may have to give up accuracy."""
    unknowns = len(option.draws) + isinstance(option.life, ProofTested)
    return _WORST_OWN_ERROR if unknowns > 1 else TOLERANCE * unknowns


def _rules_for_draw(name: str, distribution: Distribution, probe: Probe, shorten: bool) -> list[Scenarios]:
    """Rules for one draw with their errors: a fine one, and to `shorten` it, Gauss rules in the value and its score."""

    def integrand(scores: Floats) -> Floats:
        cases = weighted(np.ones(len(scores)), draws={name: value_at_score(distribution, scores)})
        return np.column_stack([probe(cases), np.ones(len(scores))]) * normal_density(scores)[:, None]

    (scores, widths), values = adaptive_rule(integrand, panel_edges(distribution), TOLERANCE)
    reference = widths @ values
    counts = (widths[:, None] * values > 1e-17 * reference).any(axis=1)
    scores, weights = scores[counts], (widths * normal_density(scores))[counts]
    fine = Rule(value_at_score(distribution, scores), weights / weights.sum())
    rules = [weighted(fine.weights, draws={name: fine.nodes})]
    low, high = fine.nodes.min(), fine.nodes.max()
    scale = max(abs(low), abs(high)) or 1.0
    in_value = gauss_rules(Rule(fine.nodes / scale, weights), _SIZES)
    in_score = gauss_rules(Rule(scores, weights), _SIZES)
    families = (
        (Rule((nodes * scale).clip(low, high), shares) for nodes, shares in in_value),
        (Rule(value_at_score(distribution, nodes), shares) for nodes, shares in in_score),
    )
    for nodes, shares in chain.from_iterable(filter(None, pair) for pair in zip_longest(*families)) if shorten else ():
        rule = weighted(shares, draws={name: nodes})
        rules.append(replace(rule, error=relative_error(shares @ probe(rule), reference[:-1])))
        if rules[-1].error <= TOLERANCE:
            break
    return rules


def _rules_in_time(schedule: Schedule, probe: Probe, most: int) -> list[Scenarios]:
    """Ever finer rules over time. Each one's error is twice its distance from one with more nodes in every stretch."""
    rules: list[Scenarios] = []
    for size in _SIZES_IN_TIME:
        rule = schedule.rule(Size(size), most)
        finer = rule and schedule.rule(Size(size, 1 + size // 2), 8 * most)
        if not (rule and finer):
            break
        rules.append(replace(rule, error=2 * relative_error(rule.shares @ probe(rule), finer.shares @ probe(finer))))
        if rules[-1].error <= TOLERANCE:
            break
    return rules


def _lattices(schedule: Schedule, probe: Probe, most: int) -> list[Scenarios]:
    """Ever finer lattices of up to `most` instants. Each one's error is three times its distance from the finest."""
    sizes = _LATTICES[: 1 + sum(size <= most for size in _LATTICES)]
    if len(sizes) < 2:
        return []
    *rules, finest = (lattice_rule(schedule, size) for size in sizes)
    reference = finest.shares @ probe(finest)
    return [replace(rule, error=3 * relative_error(rule.shares @ probe(rule), reference)) for rule in rules]


def fitted(unknowns: Unknowns, known: Scenarios, probe: Probe, handy: int, most: int) -> Scenarios | None:
    """A product of rules that averages `probe` over the unknowns, in each of the `known` cases.

    Accuracy is given up, down to 1e-3, to stay near `handy` cases and within `most`. None if that fails.
    """
    probed = _PROBED_CASES // (_SETTINGS if len(unknowns) > 1 else 1)
    if len(known.shares) > probed:
        known = known.take(np.linspace(0, len(known.shares) - 1, probed).astype(np.int64))
    if len(unknowns) > 1:
        # Each rule is tried with the other unknowns at a few settings that cover most of their ranges.
        ranks = np.tile(np.linspace(0.01, 0.99, _SETTINGS), (unknowns.dimensions, 1))
        known = known.crossed(unknowns.at(np.random.default_rng(SEED).permuted(ranks, axis=1)))

    def in_known_cases(rule: Scenarios) -> Floats:
        values = probe(known.crossed(rule)).reshape(len(known.shares), len(rule), -1)
        return values.swapaxes(0, 1).reshape(len(rule), -1)

    shorten = len(unknowns) > 1 or handy < most
    choices = [_rules_for_draw(name, each, in_known_cases, shorten) for name, each in unknowns.draws.items()]
    if schedule := unknowns.schedule:
        rules = _rules_in_time(schedule, in_known_cases, most)
        if len(schedule.intervals) > 1 and not any(rule.error <= _LATTICE_ERROR for rule in rules):
            affordable = _BATCH_CELLS // max(len(schedule.tests), 16 * len(known.shares))
            rules += _lattices(schedule, in_known_cases, min(most, affordable, _LATTICES[-2]))
        choices.append(rules)
    for tolerance, allowance in _ALLOWANCES.items():
        good = [[rule for rule in rules if rule.error <= tolerance] for rules in choices]
        if all(good):
            shortest = [min(rules, key=len) for rules in good]
            if math.prod(map(len, shortest)) <= min(handy * allowance, most):
                product = reduce(Scenarios.crossed, shortest)
                return replace(product, error=max(product.error, TOLERANCE))
    return None


def averaged(table: Probe, option: Option, cases: Scenarios) -> Floats:
    """`table(cases)`, averaged over whichever of the option's draws and ages the cases leave open.

    Raises `ModelError` if that cannot be done accurately.
    """
    tested = isinstance(option.life, ProofTested)
    if not tested and not option.open_values:
        return table(cases)
    own_draws = {name: cases.distributions[name] for name in option.draws if name not in cases.draws}
    unknowns = Unknowns(own_draws, None if cases.ages else schedule_of([option]))
    if not unknowns:
        return table(cases)
    count = len(cases.shares)
    varies = len(own_draws) < len(option.draws) or (tested and cases.ages) or np.ptp(cases.times)
    if count > 1 and not varies:
        return np.repeat(averaged(table, option, cases.take(slice(1))), count, axis=0)
    rule = fitted(unknowns, cases, table, _MOST_OWN_CASES, _MOST_OWN_CASES)
    if rule is None or rule.error > _WORST_OWN_ERROR:
        message = "the mean over a unit's uncertain values and proof tests cannot be computed accurately"
        raise ModelError(message, hint="narrow the distributions, state some values as certain, or test more often")
    means, done, batch = [], 0, 1
    while done < count:
        values = table(cases.take(slice(done, done + batch)).crossed(rule))
        means.append(np.einsum("r,cr...->c...", rule.shares, values.reshape(-1, len(rule), *values.shape[1:])))
        done, batch = done + batch, max(1, _BATCH_CELLS // (len(rule) * values[0].size))
    return np.concatenate(means)
