"""Sums of disjoint products: terms no two of which can hold at once, so that their probabilities simply add."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..model import Cuts, Paths, Structured, caps
from .build import diagram_of
from .diagram import Diagram, outcome_probability

_MOST_SETS = 400


class Term(NamedTuple):
    """The event that all of `working` work and all of `failed` have failed."""

    working: tuple[int, ...]
    failed: tuple[int, ...]


def _members(mask: int) -> tuple[int, ...]:
    return tuple(place for place, bit in enumerate(reversed(bin(mask))) if bit == "1")


def _avoiding(given: int, paths: list[int]) -> Iterator[Term]:
    """Disjoint terms for: all of `given` work, and yet no path does.

    The shortest path still open must have a first failed member; each choice of it is one case, split in turn.
    """
    pending = [(given, 0, paths)]
    while pending:
        working, failed, earlier = pending.pop()
        remaining = [path & ~working for path in earlier if not path & failed]
        if not remaining:
            yield Term(_members(working), _members(failed))
            continue
        cases = []
        for member in _members(min(remaining, key=int.bit_count)):
            cases.append((working, failed | 1 << member, remaining))
            working |= 1 << member
        pending += reversed(cases)


def _from_sets(sets: Iterable[Iterable[int]], none_holds: bool) -> Iterator[Term]:
    """Recursive disjoint products: path k works and no earlier one does; or no path works at all."""
    paths = sorted((sum(1 << member for member in members) for members in sets), key=int.bit_count)
    if none_holds:
        yield from _avoiding(0, paths)
    else:
        for place, path in enumerate(paths):
            yield from _avoiding(path, paths[:place])


def _from_diagram(diagram: Diagram, of_failure: bool, most: int) -> Iterator[Term | None]:
    """One term for each route to the outcome; None at once if there are more than `most`."""
    ones = np.ones(diagram.order.max(initial=0) + 1)
    if not outcome_probability(diagram, ones, ones, np.empty(diagram.size + 2), of_failure) <= most:
        yield None
    levels, pending = diagram.node_levels(), [(0, 0, 0)]
    while pending:
        node, working, failed = pending.pop()
        if node == diagram.size + of_failure:
            yield Term(_members(working), _members(failed))
        elif node < diagram.size:
            bit = 1 << int(diagram.order[levels[node]])
            pending += [
                (diagram.if_fails[node], working, failed | bit),
                (diagram.if_works[node], working | bit, failed),
            ]


def disjoint_products(
    model: Structured, of_failure: bool, most_factors: int = caps.FORMULA_FACTORS
) -> list[Term] | None:
    """The terms of the reliability or the unreliability, or None if there are too many.

    Paths and cuts are worked without the diagram, so that the two evaluators check each other.
    """
    structure, most_terms = model.structure, min(caps.FORMULA_TERMS, most_factors)
    source: Iterable[Term | None]
    if isinstance(structure, Paths) and len(structure.sets) <= _MOST_SETS:
        source = _from_sets(structure.sets, of_failure)
    elif isinstance(structure, Cuts) and len(structure.sets) <= _MOST_SETS:
        source = (Term(term.failed, term.working) for term in _from_sets(structure.sets, not of_failure))
    else:
        source = _from_diagram(diagram_of(model), of_failure, most_terms)
    terms, factors = [], 0
    for term in source:
        if term is None:
            return None
        terms.append(term)
        factors += len(term.working) + len(term.failed)
        if len(terms) > most_terms or factors > most_factors:
            return None
    return terms
