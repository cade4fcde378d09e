"""Writes path sets and blocks as conjunctions, in a given variable order."""

from collections.abc import Sequence

from ..model import Blocks, caps
from .diagram import too_large
from .logic import Program
from .store import FALSE, TRUE


def for_sets(sets: Sequence[Sequence[int]], order: list[int]) -> Program:
    """True when every member of some set is. Sets with a common start share its steps, as in a trie."""
    program = Program(order)
    branches = sorted({tuple(sorted(map(program.literal.__getitem__, members))) for members in sets}, reverse=True)
    # `later[depth]` is the union of the finished sets that follow `trail[:depth]` with some later component.
    trail: list[int] = []
    later = [FALSE]

    def close(depth: int) -> None:
        while len(trail) > depth:
            below = later.pop()
            later[-1] = program.either(program.both(trail.pop(), below), later[-1])

    for branch in branches:
        shared = 0
        while shared < min(len(trail), len(branch)) and trail[shared] == branch[shared]:
            shared += 1
        close(shared)
        trail += branch[shared:]
        later += [FALSE] * (len(branch) - shared)
        later[-1] = TRUE
    close(0)
    program.result = later[0]
    return program


def for_blocks(blocks: Blocks, order: list[int]) -> Program:
    """Each gate takes its inputs from the last in the order to the first, so a step only copies its own input."""
    program = Program(order)
    outputs: list[tuple[int, int]] = []  # the gate's earliest variable, and its literal
    for gate in blocks.gates:
        inputs = sorted(
            (outputs[~entry] if entry < 0 else (program.literal[entry],) * 2 for entry in gate.inputs), reverse=True
        )
        if gate.kind != "atleast":
            works = TRUE if gate.kind == "xor" else FALSE
            for _, literal in inputs:
                works = program.either(program.both(literal, works), program.both(literal ^ 1, works ^ 1))
            outputs.append((inputs[-1][0] if inputs else 0, works))
            continue
        if not 0 < gate.need <= len(inputs):
            outputs.append((0, TRUE if gate.need <= 0 else FALSE))
            continue
        if gate.need * (len(inputs) - gate.need + 1) > caps.DIAGRAM_NODES // 4:
            raise too_large()
        at_least = [TRUE] + [FALSE] * gate.need
        for seen, (_, literal) in enumerate(inputs, 1):
            for count in range(min(seen, gate.need), max(0, gate.need - (len(inputs) - seen) - 1), -1):
                at_least[count] = program.either(program.both(literal, at_least[count - 1]), at_least[count])
        outputs.append((inputs[-1][0], at_least[gate.need]))
    program.result = outputs[-1][1]
    return program
