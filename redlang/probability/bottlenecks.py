"""What becomes of a design under a demand when one subsystem changes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial, reduce

import numpy as np

from ..model import Blocks, Design, Filling, Model, ModelError
from .capacity import Capacities, all_or_nothing, copied, in_parallel, in_series, odds_at, pooled
from .pools import passed_by, pools_of, uses_in, with_capacity
from .scenario_set import Levels
from .scenarios import scenarios_of
from .sensitivity import Change, Conditional
from .system import member_capacities
from .units import Odds
from .working import filling_capacities

Join = Callable[[Capacities, Capacities], Capacities]

_NOISE = 1e-13
# Work is counted in chances joined, and a call costs as much as `_CALL` of them.
_CALL, _MOST_WORK = 2_000, 200_000_000


def _all_but_one(inputs: Sequence[Capacities], join: Join, outside: Capacities | None = None) -> Iterator[Capacities]:
    """For each of two or more inputs, all the others joined. Halving takes n log n joins, each with a single input."""
    if len(inputs) == 1:
        assert outside is not None
        yield outside
        return
    left, right = inputs[: len(inputs) // 2], inputs[len(inputs) // 2 :]
    for inside, others in ((left, right), (right, left)):
        yield from _all_but_one(inside, join, reduce(join, others if outside is None else [outside, *others]))


class _Surroundings:
    """Some blocks with one member left open. Where no member is shared, only the gates above it are worked again."""

    def __init__(self, blocks: Blocks, members: Mapping[int, Capacities], levels: Levels) -> None:
        self._blocks, self._levels, uses = blocks, levels, uses_in(blocks)
        self._passed = {entry: members[entry] for entry in uses if entry >= 0}
        self.places = list(self._passed)
        self._shared = sum(uses[place] > 1 for place in self.places)

    @property
    def joins(self) -> int:
        """About how many joins it takes to try every member."""
        count = len(self.places)
        return count * (3 * count * 2**self._shared if self._shared else count.bit_length() + 3)

    @cached_property
    def _upwards(self) -> dict[int, tuple[int, Callable[[Capacities], Capacities]]]:
        """For each input, its gate, and what that passes for any capacity of the input."""
        levels, passed, upwards = self._levels, dict(self._passed), {}
        joins: dict[str, Join] = {"series": in_series, "parallel": partial(in_parallel, levels=levels)}
        kinds: dict[int, str | None] = {}
        inputs: dict[int, list[int]] = {}
        reached = uses_in(self._blocks)
        for place, gate in enumerate(self._blocks.gates):
            if ~place in reached:
                kind = "series" if gate.need == len(gate.inputs) else "parallel" if gate.need == 1 else None
                # A gate takes over the inputs of one of its own kind, which spares it joins of two large sums.
                own = [inputs.pop(each) if kind and kinds.get(each) == kind else [each] for each in gate.inputs]
                kinds[~place], inputs[~place] = kind, [each for entries in own for each in entries]
        for entry, entries in inputs.items():
            given, kind, need = [passed[each] for each in entries], kinds[entry], self._blocks.gates[~entry].need
            passed[entry] = reduce(joins[kind], given) if kind else pooled(given, need, levels)
            if kind and len(given) > 1:
                steps = [partial(joins[kind], rest) for rest in _all_but_one(given, joins[kind])]
            else:
                steps = [partial(self._voted, given, at, need) for at in range(len(given))]
            upwards.update({each: (entry, step) for each, step in zip(entries, steps)})
        return upwards  # type: ignore[return-value]

    def _voted(self, given: list[Capacities], at: int, need: int, changed: Capacities) -> Capacities:
        return pooled([*given[:at], changed, *given[at + 1 :]], need, self._levels)

    def passed_with(self, place: int, capacities: Capacities) -> Capacities:
        """What the blocks pass if that member passes `capacities`."""
        if self._shared:
            return passed_by(self._blocks, {**self._passed, place: capacities}, self._levels)
        while place in self._upwards:
            place, step = self._upwards[place]
            capacities = step(capacities)
        return capacities


class Bottlenecks:
    """As `Sensitivity`, for a model with a demand. Raises `ModelError` if following every component takes too long.

    A subsystem that never fails has all its units working, and one that always fails has none.
    """

    is_rough = False

    def __init__(self, model: Model, design: Design) -> None:
        self._model, self._design, self._scenarios = model, design, scenarios_of(model)
        assert self._scenarios.levels is not None
        self._levels = levels = self._scenarios.levels.as_one_group()
        members = member_capacities(model, design, self._scenarios)
        blocks = {place: block.structure for place, part in enumerate(model.components) if (block := part.assembly)}
        pools = [pool.structure for pool in pools_of(model)]
        self._one_copy = {place: passed_by(block, members, levels) for place, block in blocks.items()}
        passed = [passed_by(pool, members, levels) for pool in pools]
        parts = [_Surroundings(each, members, levels) for each in (*pools, *blocks.values())]
        self._around = {place: part for part in parts for place in part.places}
        joins = sum(part.joins for part in parts) + len(pools) * len(pools).bit_length()
        joins += sum(3 * design[place].units for place in model.holders.values())
        if joins * (_CALL + max(each.chances.size for each in passed)) > _MOST_WORK:
            raise ModelError("there are too many components and capacities to follow each through the system")
        rests = _all_but_one(passed, in_series) if len(pools) > 1 else ()
        self._other_pools = dict(zip(parts, rests))
        self._whole = self._unreliability(reduce(in_series, passed))

    def _unreliability(self, passed: Capacities) -> float:
        return float(self._scenarios.shares @ odds_at(passed, self._levels).fails)

    def _with(self, place: int, capacities: Capacities, in_every_copy: bool) -> float:
        """The system's unreliability if one subsystem passes `capacities`."""
        while part := self._around.get(place):
            capacities = part.passed_with(place, capacities)
            if place not in self._model.holders:
                rest = self._other_pools.get(part)
                return self._unreliability(in_series(rest, capacities) if rest else capacities)
            place = self._model.holders[place]
            units, need = self._design[place].units, self._model.components[place].need(self._design[place])
            if not units:
                break
            others = [capacities if in_every_copy else self._one_copy[place]] * (units - 1)
            capacities = pooled([capacities, *others], need, self._levels)
        return self._whole

    @cached_property
    def conditionals(self) -> list[Conditional]:
        """The system's unreliability with each subsystem at its best and at its worst, in one copy of any block."""
        model, ones = self._model, np.ones(len(self._scenarios.shares))
        all_up = replace(self._scenarios, states=dict.fromkeys(model.places, ones > 0))
        full, sized, found = member_capacities(model, self._design, all_up), with_capacity(model), []
        anything, nothing = (all_or_nothing(Odds(up * ones, (1 - up) * ones), self._levels) for up in (1, 0))
        for place in range(len(model.components)):
            perfect = self._with(place, full[place] if place in sized else anything, False)
            failed = self._with(place, nothing, False)
            slope, risk = _difference(failed, perfect), _difference(self._whole, perfect)
            found.append(Conditional(self._whole, perfect, failed, slope, risk))
        return found

    def after(self, place: int, filling: Filling) -> Change:
        """The system with one subsystem filled anew, in every copy. Raises `ModelError` past a limit."""
        component = self._model.components[place]
        if component.assembly:
            capacities = copied(self._one_copy[place], filling.units, component.need(filling), self._levels)
        else:
            capacities = filling_capacities(component, filling, self._scenarios)
        value = self._with(place, capacities, True)
        return Change(value, _difference(self._whole, value))


def _difference(one: float, other: float) -> float:
    """Zero where only rounding is left."""
    return one - other if abs(one - other) > _NOISE * one else 0.0
