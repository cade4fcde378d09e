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
from .subsystems import behaviour, need_of, use_of


class Table(NamedTuple):
    """`chances[scene, row, level]` of passing each of `levels`, and `falls[before, after][scene, row]` an hour."""

    levels: list
    chances: np.ndarray
    falls: dict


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


def _falls(passed, tables):
    """The flow between each two values of `passed`: that of each subsystem, wherever its fall makes that change."""
    total = defaultdict(float)
    for axis, table in enumerate(tables):
        for ends, flow in table.falls.items():
            before, after = (passed.take([table.levels.index(level)], axis) for level in ends)
            chances = [flow[:, :, None] if each is table else each.chances for each in tables]
            for old, new in set(zip(before.flat, after.flat)):
                if old != new:
                    total[old, new] += _expected((before == old) & (after == new), chances)
    return total


def _stacked(rows, keys, shape):
    """`[scene, row, key]`, from a mapping of keys to arrays of that shape for each row."""
    values = np.zeros((*shape, len(rows), len(keys)))
    for place, row in enumerate(rows):
        for key, value in row.items():
            values[..., place, keys.index(key)] = value
    return values.reshape(shape[0], math.prod(shape[1:]) * len(rows), len(keys))


def _table(rows, shape):
    """`rows` holds the chances of levels and the flows between them."""
    chances, falls = zip(*rows)
    levels, pairs = sorted({0, *itertools.chain(*chances)}), sorted({*itertools.chain(*falls)})
    flows = np.moveaxis(_stacked(falls, pairs, shape), -1, 0)
    return Table(levels, _stacked(chances, levels, shape), dict(zip(pairs, flows)))


def _copied(one, falls_of_one, count, need):
    """The levels that `count` copies pass together and the flows between them, given those of one."""
    others, joint = {}, {(0, 0): 1.0}
    for _ in range(count):
        others, joint = joint, defaultdict(float)
        for ((up, total), chance), (level, share) in itertools.product(others.items(), one.items()):
            joint[min(need, up + (level > 0)), total + level] += chance * share
    levels, falls = defaultdict(float), defaultdict(float)
    for (up, total), chance in joint.items():
        levels[total if up == need else 0] += chance
    for ((up, total), chance), (ends, flow) in itertools.product(others.items(), falls_of_one.items()):
        before, after = (total + level if up + (level > 0) >= need else 0 for level in ends)
        if before != after:
            falls[before, after] += count * flow * chance
    return levels, falls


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
            rows = [behaviour(self.case, place, fit, self.scenes) for fit in self.fits[place.name]]
            return _table(rows, self.scenes.weights.shape)
        passed, tables = self._block(place.block, place.name)
        one = {level: _expected(passed == level, [t.chances for t in tables]) for level in {0, *passed.flat}}
        needs_frequency = self.case.most_frequency is not None or math.prod(self.shape) == 1
        falls = _falls(passed, tables) if needs_frequency else {}
        counts = [fit.counts[0] for fit in self.fits[place.name]]
        return _table([_copied(one, falls, n, need_of({"need": place.need}, n)) for n in counts], one[0].shape)

    @cached_property
    def _system(self):
        return self._block(self.case.system, None)

    def _mean(self, by_state):
        return (self.scenes.weights @ _expected(by_state, [t.chances for t in self._system[1]])).reshape(self.shape)

    @cached_property
    def unreliability(self):
        demand = self.case.demand or [(1, 1)]
        return self._mean(sum(float(share) * (self._system[0] < level) for level, share in demand))

    def unreliability_given(self, name):
        """With a subsystem up, and with it down. For one design, without a demand."""
        passed, axis = self._system[0], self.case.members().index(name)
        if passed.shape[axis] == 1:
            return math.nan, math.nan
        return [self._mean(np.broadcast_to(passed.take([at], axis) == 0, passed.shape)).item() for at in (-1, 0)]

    @cached_property
    def shortfall(self):
        return self._mean(sum(float(share) * (level - self._system[0]).clip(0) for level, share in self.case.demand))

    @cached_property
    def frequency(self):
        passed, tables = self._system
        (level, _), *_ = self.case.demand or [(1, 1)]
        flow = _falls(passed >= level, tables).get((True, False))
        return np.zeros(self.shape) if flow is None else (self.scenes.weights @ flow).reshape(self.shape)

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
