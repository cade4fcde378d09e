"""A nested diagram as arrays: the terms of its outermost series, each a tree of gates with few inputs."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from redlang.lowering.modules import Module, module_table
from redlang.lowering.modules.merging import members_of
from redlang.lowering.modules.reduction import table_of
from redlang.lowering.modules.staircase import MOST_INPUTS
from redlang.model import Blocks, Gate
from redlang.plugin import Problem
from redlang.runtime.arrays import Flags, Floats, Ints
from redlang.structure.gates import blocks_under, coalesced, independent_gates, is_parallel, is_series, uses_of

# Past these, trying to fold would take longer than `exact` does to prove a small model.
_MOST_FOLDED_MEMBERS, _MOST_FOLDED_ROWS = 12, 600
_NODES_PER_TASK = 400
_MOST_TASKS = 8
_LEAST_RELIABILITY = 1e-320


class NotNestedError(Exception):
    """The problem is no nested diagram under budgets. The message says why."""


class Nodes(NamedTuple):
    """Each node follows its inputs. A gate has the first `width` of its `inputs`; a leaf has none, and owns `rows`."""

    need: Ints
    width: Ints
    inputs: Ints
    rows: Ints


@dataclass(frozen=True, eq=False, repr=False)
class Forest:
    """The system's hazard, minus the log of its reliability, is the sum of its terms' hazards.

    `use[row, budget]` is counted from the least of each leaf, which adds up to `least_use`. `fails[row]` is the row's
    unreliability, or its hazard if its leaf is a term by itself. Leaf `i` owns the rows from `first[i]`.
    """

    nodes: Nodes
    terms: Ints
    first: Ints
    use: Floats
    fails: Floats
    least_use: Floats
    places: Ints
    """Each leaf's subsystem in the problem; -1 for those in `folded`."""

    folded: dict[int, Module]
    tasks: Sequence[tuple[int, int]]
    """Ranges of nodes that do not depend on each other."""

    @property
    def is_tree(self) -> Flags:
        """For each term, whether it has gates."""
        return self.nodes.width[self.terms] > 0

    @property
    def is_one_parallel(self) -> bool:
        """Whether the whole system is one parallel gate."""
        return len(self.terms) == 1 and (int(self.nodes.need[-1]), int(self.nodes.width[-1])) == (1, 2)

    def problem_rows(self, problem: Problem, rows: Ints) -> Ints:
        """The problem's rows for one row of each leaf."""
        own, found, is_plain = rows - self.first[:-1], problem.tables.first[:-1].copy(), self.places >= 0
        found[self.places[is_plain]] += own[is_plain]
        for leaf, module in self.folded.items():
            for place, row in module.member_rows(own[leaf : leaf + 1]).items():
                found[place] += row[0]
        return found


def hazard(fails: Floats) -> Floats:
    """Minus the log of the reliability. Certain failure counts as the largest float below 1, to stay finite."""
    return -np.log1p(-np.minimum(fails, 1 - 2.0**-53))


class _Builder:
    """Walks the gates without recursion. What is no tree is folded into one leaf, if it is small."""

    def __init__(self, problem: Problem, blocks: Blocks) -> None:
        self._problem, self._gates = problem, list(blocks.gates)
        self._uses, self._is_independent = uses_of(blocks.gates), independent_gates(blocks)
        self.gates: dict[int, tuple[int, Sequence[int]]] = {}
        self.sizes: list[int] = []
        self.leaves: list[int] = []
        self.places: list[int] = []
        self.folded: dict[int, Module] = {}

    def _stands_alone(self, entry: int) -> bool:
        return self._uses[entry] == 1 and (entry >= 0 or self._is_independent[~entry])

    def parts(self, gate: Gate) -> list[int | Module]:
        """The independent inputs of a series or parallel gate, and all the others as one module."""
        parts: list[int | Module] = [entry for entry in gate.inputs if self._stands_alone(entry)]
        if len(parts) < len(gate.inputs):
            shared = tuple(entry for entry in gate.inputs if not self._stands_alone(entry))
            parts.append(self._module(Gate(len(shared) if is_series(gate) else 1, shared)))
        return parts

    def _module(self, gate: Gate) -> Module:
        blocks = blocks_under(len(self._gates), [*self._gates, gate].__getitem__)
        places, module = members_of(blocks), None
        if len(places) <= _MOST_FOLDED_MEMBERS:
            tables = {place: table_of(self._problem, place) for place in places}
            module = module_table(blocks, tables, np.full(self._problem.limits.linear, np.inf), _MOST_FOLDED_ROWS)
        if module is None:
            raise NotNestedError("a large part of it shares components between branches, or votes among many")
        return module

    def _leaf(self, part: int | Module) -> int:
        if isinstance(part, Module):
            self.folded[len(self.leaves)] = part
        self.places.append(-1 if isinstance(part, Module) else part)
        self.leaves.append(len(self.sizes))
        self.sizes.append(1)
        return len(self.sizes) - 1

    def _gate(self, need: int, inputs: Sequence[int]) -> int:
        self.gates[len(self.sizes)] = need, inputs
        self.sizes.append(sum(self.sizes[node] for node in inputs))
        return len(self.sizes) - 1

    def _joined(self, gate: Gate, inputs: Sequence[int]) -> int:
        """A series or parallel gate becomes gates of two inputs, the smallest first."""
        if not (is_series(gate) or is_parallel(gate)):
            return self._gate(gate.need, inputs)
        waiting = sorted((self.sizes[node], node) for node in inputs)
        while len(waiting) > 1:
            node = self._gate(1 + is_series(gate), [heapq.heappop(waiting)[1] for _ in range(2)])
            heapq.heappush(waiting, (self.sizes[node], node))
        return waiting[0][1]

    def tree(self, top: int | Module) -> int:
        """Add the nodes of a component, gate or module; the number of the last."""
        done: list[int] = []
        waiting: list[int | Module | tuple[Gate, int]] = [top]
        while waiting:
            part = waiting.pop()
            if isinstance(part, tuple):
                done[-part[1] :] = [self._joined(part[0], done[-part[1] :])]
            elif isinstance(part, Module) or part >= 0:
                done.append(self._leaf(part))
            elif is_series(gate := self._gates[~part]) or is_parallel(gate):
                parts = self.parts(gate)
                waiting += [(gate, len(parts)), *parts]
            elif len(gate.inputs) <= MOST_INPUTS and all(map(self._stands_alone, gate.inputs)):
                waiting += [(gate, len(gate.inputs)), *gate.inputs]
            else:
                waiting.append(self._module(gate))
        return done[0]


def _leaf_tables(problem: Problem, places: Ints, folded: dict[int, Module]) -> tuple[Ints, Floats, Floats, Floats]:
    """The leaves' first rows, and the rows' reliability, unreliability and use."""
    tables = problem.tables
    starts, lengths = tables.first[places], np.diff(tables.first)[places]
    parts, end = [(tables.works, tables.fails, tables.use)], len(tables.fails)
    for leaf, module in folded.items():
        parts.append((module.table.works[:, 0], module.table.fails[:, 0], module.table.use))
        starts[leaf], lengths[leaf], end = end, len(module), end + len(module)
    first = np.append(0, np.cumsum(lengths))
    rows = np.arange(first[-1]) + np.repeat(starts - first[:-1], lengths)
    works, fails, use = (np.concatenate(side)[rows] for side in zip(*parts))
    return first, works, fails, use


def _tasks(terms: Ints, has_gates: bool) -> list[tuple[int, int]]:
    """Whole terms, in a few ranges of like size. They do not depend on the number of workers."""
    nodes = int(terms[-1]) + 1
    count = min(_MOST_TASKS, 1 + has_gates * nodes // _NODES_PER_TASK)
    ends = sorted({int(terms[abs(terms + 1 - nodes * (task + 1) / count).argmin()]) + 1 for task in range(count)})
    return list(zip([0, *ends], ends))


def _checked_blocks(problem: Problem) -> Blocks:
    structure = problem.structure
    if not isinstance(structure, Blocks):
        raise NotNestedError("its structure is not given as blocks or gates")
    if structure.has_negation or not all(0 < gate.need <= len(gate.inputs) for gate in structure.gates):
        raise NotNestedError("it has a negated or constant gate")
    if problem.limits.code is not None:
        raise NotNestedError("one of its constraints is not a sum over the components")
    if problem.scenarios is not None:
        raise NotNestedError("its unreliability is a mean over scenarios")
    return coalesced(structure)


def _build(problem: Problem) -> Forest:
    blocks = _checked_blocks(problem)
    builder, top = _Builder(problem, blocks), blocks.gates[-1]
    idle = sorted(set(range(problem.size)).difference(members_of(blocks)))
    parts = builder.parts(top) if is_series(top) else [~(len(blocks.gates) - 1)]
    terms = np.array([builder.tree(part) for part in (*parts, *idle)], np.int64)
    places, leaves, count = np.array(builder.places, np.int64), np.array(builder.leaves), len(builder.sizes)
    first, works, fails, use = _leaf_tables(problem, places, builder.folded)

    nodes = Nodes(*(np.zeros(shape, np.int64) for shape in (count, count, (count, MOST_INPUTS), (count, 2))))
    nodes.rows[leaves] = np.column_stack([first[:-1], first[1:]])
    for node, (need, inputs) in builder.gates.items():
        nodes.need[node], nodes.width[node], nodes.inputs[node, : len(inputs)] = need, len(inputs), inputs

    hazards = np.where(fails < 0.5, hazard(fails), -np.log(np.maximum(works, _LEAST_RELIABILITY)))
    hazards[first[len(leaves) - len(idle)] :] = 0.0
    fails = np.where(np.repeat(np.isin(leaves, terms), np.diff(first)), hazards, fails)
    use = use if problem.limits.linear else np.zeros((len(fails), 1))
    least = np.minimum.reduceat(use, first[:-1])
    use = np.ascontiguousarray(use - np.repeat(least, np.diff(first), axis=0))
    tasks = _tasks(terms, bool(builder.gates))
    return Forest(nodes, terms, first, use, fails, least.sum(axis=0), places, builder.folded, tasks)


def forest_of(problem: Problem) -> Forest:
    """The problem's forest, which holds under any budgets. Raises `NotNestedError` if it has none."""
    if "forest" not in problem.memo:
        try:
            problem.memo["forest"] = _build(problem)
        except NotNestedError as error:
            problem.memo["forest"] = str(error)
    found: Forest | str = problem.memo["forest"]
    if isinstance(found, str):
        raise NotNestedError(found)
    return found
