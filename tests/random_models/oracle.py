"""Scores every design of a case at once, by summing over every joint state of its subsystems."""

import itertools
import math
from collections import defaultdict
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from .case import RESOURCES, Copies, Sketch
from .formulas import exact, exactly, holds, roughly
from .scenes import scenes_of
from .subsystems import behaviour, binomial, use_of


class Table(NamedTuple):
    """`chances[scene, row, level]` of passing each of `levels`, and `frequency[scene, row]` of failing."""

    levels: list
    chances: np.ndarray
    frequency: np.ndarray


def _passed(case, node, states):
    """What a node passes, given each subsystem's own level. Without a demand that is nothing, or anything."""
    if isinstance(node, str):
        level = states[node]
    else:
        inputs = [_passed(case, entry, states) for entry in node.inputs]
        if isinstance(node, Sketch):
            works = np.vectorize(lambda *each: node.works(tuple(bool(up) for up in each)))(*inputs)
            level = np.where(works, math.inf, 0)
        elif node.kind in ("series", "parallel"):
            level = reduce(np.minimum if node.kind == "series" else np.add, inputs)
        else:
            up = sum(each > 0 for each in inputs)
            works = {"atleast": up >= node.need, "not": up == 0, "xor": (len(inputs) - up) % 2 == 0}[node.kind]
            level = np.where(works, math.inf, 0)
    name = node if isinstance(node, str) else node.name
    for cause, hits in case.causes:
        if name in hits:
            level = np.where(_passed(case, cause, states) > 0, level, 0)
    return level


def passed_by_state(case, node, levels):
    """An array with an axis for each name in `levels`."""
    grids = np.meshgrid(*(np.array(each, float) for each in levels.values()), indexing="ij", sparse=True)
    return np.broadcast_to(_passed(case, node, dict(zip(levels, grids))), [len(each) for each in levels.values()])


def _expected(values, chances):
    """`[scene, design]`: the mean of an array over joint states. The first subsystem's rows vary the slowest."""
    total = np.asarray(values, float).reshape(1, 1, -1)
    for each in chances:
        total = each[:, None] @ total.reshape(len(total), total.shape[1], each.shape[2], -1)
        total = total.reshape(len(total), -1, total.shape[-1])
    return total[:, :, 0]


def _frequency(passed, tables):
    """A subsystem is repaired as often as it fails, so it stops the system that often wherever its state decides."""
    total = 0
    for axis, table in enumerate(tables):
        decides = (passed.take([0], axis) > 0) != (passed.take([-1], axis) > 0)
        total += _expected(decides, [t.frequency[:, :, None] if t is table else t.chances for t in tables])
    return total


def _stacked(rows, shape):
    """`rows` holds a chance for each level; the result has one more axis for rows, and one for levels."""
    levels = sorted({0, *itertools.chain(*rows)})
    chances = np.zeros((*shape, len(rows), len(levels)))
    for place, row in enumerate(rows):
        for level, chance in row.items():
            chances[..., place, levels.index(level)] = chance
    return levels, chances.reshape(shape[0], -1, len(levels))


def _copied(one, count, need):
    """The chance of each level that `count` copies pass together, given that of one."""
    joint = {(0, 0): 1.0}
    for _ in range(count):
        grown = defaultdict(float)
        for ((up, total), chance), (level, share) in itertools.product(joint.items(), one.items()):
            grown[min(need, up + (level > 0)), total + level] += chance * share
        joint = grown
    levels = defaultdict(float)
    for (up, total), chance in joint.items():
        levels[total if up == need else 0] += chance
    return levels


class Designs:
    """Every pick of one of `fits` for each name. Arrays have the case's axes."""

    def __init__(self, case, fits):
        self.case, self.fits, self.scenes = case, {name: fits[name] for name in case.axes()}, scenes_of(case)
        self.shape = [len(each) for each in self.fits.values()]

    def design(self, index):
        return {name: each[row] for (name, each), row in zip(self.fits.items(), np.unravel_index(index, self.shape))}

    def _block(self, node, holder):
        tables = {name: self._table(self.case.places[name]) for name in self.case.members(holder)}
        levels = {name: table.levels for name, table in tables.items()}
        return passed_by_state(self.case, node, levels), list(tables.values())

    def _table(self, place):
        if not isinstance(place, Copies):
            rows, frequencies = zip(*(behaviour(self.case, place, fit, self.scenes) for fit in self.fits[place.name]))
            return Table(*_stacked(rows, self.scenes.weights.shape), np.column_stack(frequencies))
        passed, tables = self._block(place.block, place.name)
        one = {level: _expected(passed == level, [t.chances for t in tables]) for level in {0, *passed.flat}}
        counts, fails = [fit.counts[0] for fit in self.fits[place.name]], one[0]
        frequency = np.zeros((*fails.shape, len(counts)))
        if self.case.stated("mttr"):
            works, each = sum(one.values(), -fails), _frequency(passed, tables)
            for row, count in enumerate(counts):
                if count >= place.need:
                    others = binomial(count - 1, works.ravel(), fails.ravel())[:, place.need - 1]
                    frequency[..., row] = count * each * others.reshape(fails.shape)
        rows = [_copied(one, count, place.need) for count in counts]
        return Table(*_stacked(rows, fails.shape), frequency.reshape(len(fails), -1))

    @cached_property
    def _system(self):
        return self._block(self.case.system, None)

    def _mean(self, by_state):
        return (self.scenes.weights @ _expected(by_state, [t.chances for t in self._system[1]])).reshape(self.shape)

    @cached_property
    def unreliability(self):
        demand = self.case.demand or [(1, 1)]
        return self._mean(sum(float(share) * (self._system[0] < level) for level, share in demand))

    @cached_property
    def shortfall(self):
        return self._mean(sum(float(share) * (level - self._system[0]).clip(0) for level, share in self.case.demand))

    @cached_property
    def frequency(self):
        return (self.scenes.weights @ _frequency(*self._system)).reshape(self.shape)

    @cached_property
    def totals(self):
        """As `totals_of`, in floating point."""

        def along(name, value):
            values = [float(value(fit)) for fit in self.fits[name]]
            return np.reshape(values, [-1 if axis == name else 1 for axis in self.fits])

        return _totals(self.case, along)

    @cached_property
    def cost(self):
        return np.broadcast_to(roughly(self.case.minimize or "0", **self.totals), self.shape)

    @cached_property
    def may_fit(self):
        """False only where a constraint is broken by more than rounding."""
        kept = np.ones(self.shape, bool)
        for rule in self.case.rules:
            kept &= holds(roughly(rule.left, **self.totals), rule.relation, float(rule.limit), 1e-14)
        return kept


def _totals(case, value_at):
    units = {name: value_at(name, lambda fit: exact(sum(fit.counts))) for name in case.places}

    def copies(name):
        return units[case.holders[name]] * copies(case.holders[name]) if name in case.holders else 1

    def total(resource):
        uses = {part.name: value_at(part.name, lambda fit, p=part: use_of(p, resource, fit)) for part in case.parts}
        return sum(use * copies(name) for name, use in uses.items())

    return {resource: total(resource) for resource in RESOURCES} | {"units": units}


def totals_of(case, design):
    """One design's resources and `units`, to 70 digits."""
    return _totals(case, lambda name, value: value(design[name]))


def broken_rules(case, totals):
    return [rule for rule in case.rules if not holds(exactly(rule.left, **totals), rule.relation, exact(rule.limit))]


def alone(case, design):
    """The `Designs` that holds only this one."""
    return Designs(case, {name: [fit] for name, fit in design.items()})
