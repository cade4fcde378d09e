"""Rewrites gates so that their independent modules show, and finds those."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..model import Blocks, Gate


def is_series(gate: Gate) -> bool:
    """Whether the gate needs all its inputs."""
    return gate.kind == "atleast" and gate.need == len(gate.inputs) > 0


def is_parallel(gate: Gate) -> bool:
    """Whether the gate needs any one of several inputs."""
    return gate.kind == "atleast" and gate.need == 1 < len(gate.inputs)


def with_inputs(gate: Gate, inputs: Sequence[int]) -> Gate:
    """A series or parallel gate on other inputs."""
    distinct = tuple(dict.fromkeys(inputs))
    return Gate(len(distinct) if is_series(gate) else 1, distinct)


def uses_of(gates: Sequence[Gate]) -> Counter[int]:
    """How many times each component and gate is an input."""
    return Counter(entry for gate in gates for entry in gate.inputs)


def blocks_under(top: int, gate_at: Callable[[int], Gate]) -> Blocks:
    """The gate numbered `top` and those it reaches, renumbered so that each follows its inputs."""
    numbers: dict[int, int] = {}
    gates: list[Gate] = []
    waiting: list[tuple[int, Gate | None]] = [(top, None)]
    while waiting:
        number, gate = waiting.pop()
        if gate is not None:
            numbers[~number] = ~len(gates)
            gates.append(Gate(gate.need, tuple(numbers.get(entry, entry) for entry in gate.inputs), None, gate.kind))
        elif ~number not in numbers:
            gate = gate_at(number)
            waiting.append((number, gate))
            waiting += [(~entry, None) for entry in reversed(gate.inputs) if entry < 0]
    return Blocks(tuple(gates))


def _without_relays(gates: Sequence[Gate], top: int) -> Blocks:
    """The blocks without the gates that only pass on one input."""

    def source(entry: int) -> int:
        while entry < 0 and is_series(gates[~entry]) and len(gates[~entry].inputs) == 1:
            entry = gates[~entry].inputs[0]
        return entry

    def rewired(number: int) -> Gate:
        gate = gates[number]
        inputs = tuple(map(source, gate.inputs))
        return with_inputs(gate, inputs) if is_series(gate) or is_parallel(gate) else replace(gate, inputs=inputs)

    return blocks_under(top if source(~top) >= 0 else ~source(~top), rewired)


def _flattened(blocks: Blocks) -> Blocks:
    """A series gate takes in the series gates that nothing else uses, and so does a parallel gate."""
    gates, uses = blocks.gates, uses_of(blocks.gates)

    def widened(number: int) -> Gate:
        gate = gates[number]
        is_alike = is_series if is_series(gate) else is_parallel
        if not is_alike(gate):
            return gate
        inputs, waiting = [], list(reversed(gate.inputs))
        while waiting:
            entry = waiting.pop()
            if entry < 0 and uses[entry] == 1 and is_alike(gates[~entry]):
                waiting += reversed(gates[~entry].inputs)
            else:
                inputs.append(entry)
        return with_inputs(gate, inputs)

    return blocks_under(len(gates) - 1, widened)


def _twins(gates: Sequence[Gate]) -> dict[tuple[int, ...], list[int]]:
    """The inputs that have the same parents, by those parents, where they are several and all of one kind."""
    parents: defaultdict[int, list[int]] = defaultdict(list)
    for number, gate in enumerate(gates):
        for entry in gate.inputs:
            parents[entry].append(number)
    children: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for entry, numbers in parents.items():
        if len(numbers) > 1:
            children[tuple(numbers)].append(entry)
    return {
        numbers: entries
        for numbers, entries in children.items()
        if len(entries) > 1 and any(all(kind(gates[number]) for number in numbers) for kind in (is_series, is_parallel))
    }


def coalesced(blocks: Blocks) -> Blocks:
    """The same structure with like gates joined, and with a gate of their own for inputs that always go together."""
    gates, top = list(blocks.gates), len(blocks.gates) - 1
    while True:
        gates = list(_flattened(_without_relays(gates, top)).gates)
        top, twins = len(gates) - 1, _twins(gates)
        if not twins:
            return Blocks(tuple(gates))
        shared: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for parents, entries in twins.items():
            for parent in parents:
                shared[parent] |= dict.fromkeys(entries, ~len(gates))
            gates.append(with_inputs(gates[parents[0]], entries))
        for parent, stand_ins in shared.items():
            gates[parent] = with_inputs(gates[parent], [stand_ins.get(entry, entry) for entry in gates[parent].inputs])


def independent_gates(blocks: Blocks) -> list[bool]:
    """For each gate, whether all that lies under it is reached only through it.

    After Dutuit and Rauzy (1996): in a depth-first walk, every visit to what lies under such a gate falls between
    entering the gate and first leaving it.
    """
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    waiting, time = [(~(len(blocks.gates) - 1), False)], 0
    while waiting:
        entry, is_leaving = waiting.pop()
        last[entry] = time = time + 1
        if is_leaving:
            left[entry] = time
        elif first.setdefault(entry, time) == time and entry < 0:
            waiting.append((entry, True))
            waiting += [(child, False) for child in blocks.gates[~entry].inputs]
    independent = []
    for number, gate in enumerate(blocks.gates):
        earliest = min((first[entry] for entry in gate.inputs), default=time)
        latest = max((last[entry] for entry in gate.inputs), default=0)
        independent.append(first[~number] < earliest and latest < left[~number])
        first[~number], last[~number] = min(first[~number], earliest), max(last[~number], latest)
    return independent
