"""The diagram of gates, built one independent module at a time, with the modules inside it as single variables."""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..model import Blocks, Gate, caps
from ..model.structures import components_in
from ..runtime.arrays import Indices
from . import programs, race, variable_orders
from .diagram import Diagram, always_failing, too_large
from .gates import coalesced, independent_gates

_MOST_REMEMBERED_INPUTS = 200


class _Module(NamedTuple):
    """`diagram` tests `members`: components, and `~place` of inner modules. `sizes` counts flat nodes."""

    diagram: Diagram
    members: list[int]
    sizes: list[int]
    size: int


def _entangled_diagram(blocks: Blocks) -> Diagram:
    if len(blocks.gates) == 1:
        orders = variable_orders.Orders(iter([sorted(components_in(blocks))]))
    else:
        orders = variable_orders.for_blocks(blocks)
    return race.smallest(partial(programs.for_blocks, blocks), orders)


# Most modules are one gate, or one of a few shapes that are repeated.
_small_diagram = lru_cache(maxsize=1024)(_entangled_diagram)


def _own_gates(blocks: Blocks, top: int, inner: dict[int, _Module]) -> tuple[Blocks, list[int]]:
    """A module's gates over its members, which are numbered from 0; and what each of those is."""
    members: dict[int, None] = {}
    reached, pending = {~top}, [~top]
    while pending:
        for entry in blocks.gates[~pending.pop()].inputs:
            if entry >= 0 or (entry in inner and not inner[entry].diagram.is_constant):
                members[entry] = None
            elif entry not in reached:
                reached.add(entry)
                pending += [entry] * (entry not in inner)
    own = sorted(reached, reverse=True)
    numbers = {entry: place for place, entry in enumerate(members)} | {entry: ~place for place, entry in enumerate(own)}

    def renumbered(entry: int) -> Gate:
        if entry in inner:
            return Gate(inner[entry].diagram.size, ())
        gate = blocks.gates[~entry]
        return Gate(gate.need, tuple(map(numbers.__getitem__, gate.inputs)), None, gate.kind)

    return Blocks(tuple(map(renumbered, own))), list(members)


def _module(blocks: Blocks, top: int, inner: dict[int, _Module]) -> _Module:
    own, members = _own_gates(blocks, top, inner)
    is_small = sum(len(gate.inputs) for gate in own.gates) <= _MOST_REMEMBERED_INPUTS
    diagram = _small_diagram(own) if is_small else _entangled_diagram(own)
    if diagram.is_constant:
        return _Module(diagram, [], [], 0)
    members, first = [members[place] for place in diagram.order.tolist()], diagram.first.tolist()
    sizes = [
        (end - start) * (inner[member].size if member < 0 else 1)
        for member, start, end in zip(members, first, first[1:])
    ]
    if sum(sizes) > caps.DIAGRAM_NODES:
        raise too_large()
    return _Module(diagram, members, sizes, sum(sizes))


def _written_out(top: _Module, modules: dict[int, _Module]) -> Diagram:
    """Each node that tests a module gives way to a copy of that module's diagram, which leads where the node led.

    The copies of one level lie together. So copy `c` of a module has its root `c` places after that of the first.
    """
    edges, levels = np.empty((2, top.size), np.int32), []
    pending: list[tuple[_Module, int, Indices]] = [(top, 0, np.array([[top.size], [top.size + 1]], np.int32))]
    while pending:
        module, base, exits = pending.pop()
        diagram, copies = module.diagram, exits.shape[1]
        starts, widths = base + copies * np.cumsum([0, *module.sizes[:-1]]), np.diff(diagram.first)
        numbers = np.empty((copies, diagram.size + 2), np.int32)
        numbers[:, :-2] = np.repeat(starts - diagram.first[:-1], widths) + np.arange(diagram.size)
        if copies > 1:
            numbers[:, :-2] += np.outer(np.arange(copies), np.repeat(widths, widths))
        numbers[:, -2:] = exits.T
        targets, first = np.stack([numbers[:, diagram.if_works], numbers[:, diagram.if_fails]]), diagram.first.tolist()
        for member, start, left, right in zip(module.members, starts.tolist(), first, first[1:]):
            leads_to = targets[:, :, left:right].reshape(2, -1)
            if member < 0:
                pending.append((modules[member], start, leads_to))
            else:
                edges[:, start : start + leads_to.shape[1]] = leads_to
                levels.append((start, member))
    level_starts, order = np.array(sorted(levels), np.int64).T
    return Diagram(order.copy(), np.append(level_starts, top.size), edges[0], edges[1])


def blocks_diagram(blocks: Blocks) -> Diagram:
    """The diagram of nested blocks or a fault tree. Raises `ModelError` if it is too large."""
    simple = coalesced(blocks)
    modules: dict[int, _Module] = {}
    is_module = [*independent_gates(simple)[:-1], True]
    for place in np.flatnonzero(is_module).tolist():
        modules[~place] = top = _module(simple, place, modules)
    if top.diagram.is_constant:
        return always_failing(min(components_in(blocks), default=0)) if top.diagram.size else top.diagram
    return _written_out(top, modules)
