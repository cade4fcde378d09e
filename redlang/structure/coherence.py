"""Which components can help a system by failing. A system with none is coherent."""

from collections.abc import Iterable

import numpy as np

from ..model import Blocks, ModelError, Structured
from ..runtime.arrays import Flags, Indices, Ints, int64
from ..runtime.jit import tiered
from .build import diagram_of
from .diagram import Diagram

_PLAIN, _NEGATED = 1, 2
_MOST_MEMO_BITS = 23


def _under_negation(blocks: Blocks) -> set[int]:
    """The components that reach the top through an `xor` or an odd number of `not`s. No other can help by failing."""
    senses = {~(len(blocks.gates) - 1): _PLAIN}
    for place, gate in reversed(list(enumerate(blocks.gates))):
        sense = senses.get(~place, 0)
        opposite = (_NEGATED if sense & _PLAIN else 0) | (_PLAIN if sense & _NEGATED else 0)
        passed = {"atleast": sense, "not": opposite, "xor": sense | opposite}[gate.kind]
        for entry in gate.inputs:
            senses[entry] = senses.get(entry, 0) | passed
    return {entry for entry, sense in senses.items() if entry >= 0 and sense & _NEGATED}


@tiered()
def _mark_helpers(diagram: Diagram, level_of: Ints, asked: Ints, helps: Flags, memo: Indices, stack: Ints) -> None:
    """For each level in `asked`, look for a state in which a node's failed branch works and its working branch fails.

    `memo` holds pairs of nodes that were searched, and for which level. They are clear unless that level helps.
    """
    _, first, if_works, if_fails = diagram
    works, fails = len(if_works), len(if_works) + 1
    for level in asked:
        for node in range(first[level], first[level + 1]):
            stack[0, 0], stack[0, 1], depth = if_fails[node], if_works[node], 1
            while depth and not helps[level]:
                depth -= 1
                without, with_it = stack[depth, 0], stack[depth, 1]
                if without in (with_it, fails) or with_it == works:
                    continue
                slot = ((without * 2654435761 + with_it * 40503) >> 7) & (len(memo) - 1)
                if without == works or with_it == fails:
                    helps[level] = True
                elif memo[slot, 0] != without or memo[slot, 1] != with_it or helps[memo[slot, 2]]:
                    memo[slot, 0], memo[slot, 1], memo[slot, 2] = without, with_it, level
                    top = min(level_of[without], level_of[with_it])
                    for edges in (if_fails, if_works):
                        stack[depth, 0] = int64(edges[without]) if level_of[without] == top else without
                        stack[depth, 1] = int64(edges[with_it]) if level_of[with_it] == top else with_it
                        depth += 1


def helping_by_failing(system: Structured, among: Iterable[int] | None = None) -> list[int]:
    """The components whose failure, in some state of the others, turns a failed system into a working one.

    The answer is exact, and costs nothing for a structure without negation.

    Args:
        system: A model, a copied block or a problem.
        among: The places to examine; all of them by default.

    Returns:
        Their places, in rising order.

    Raises:
        ModelError: If the diagram is needed, and is too large.
    """
    structure = system.structure
    if not isinstance(structure, Blocks) or not structure.has_negation:
        return []
    suspects = _under_negation(structure) if among is None else _under_negation(structure).intersection(among)
    if not suspects:
        return []
    diagram = diagram_of(system)
    levels = len(diagram.order)
    # Lowest first, since the pairs that are cleared there are met again from above.
    asked = np.flatnonzero(np.isin(diagram.order, list(suspects)))[::-1].copy()
    memo = np.zeros((1 << min(_MOST_MEMO_BITS, 4 + diagram.size.bit_length()), 3), np.int32)
    helps = np.zeros(levels, np.bool_)
    _mark_helpers(diagram, diagram.node_levels(), asked, helps, memo, np.empty((levels + 2, 2), np.int64))
    return sorted(diagram.order[helps].tolist())


def is_coherent(system: Structured) -> bool:
    """Whether no failure can ever help `system`. Raises `ModelError` as `helping_by_failing` does."""
    return not helping_by_failing(system)


def require_coherent(system: Structured, wanted: str) -> None:
    """Raise a `ModelError` unless `system` is coherent. `wanted` names what needs that, such as "minimal cuts"."""
    if not is_coherent(system):
        message = f"{wanted} mean nothing under negation: with 'not' or 'xor', a failure here can help the system"
        raise ModelError(message, system.structure_location, "'redlang eval' gives the exact probability")
