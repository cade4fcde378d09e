"""Expands a common-cause group into the chance that each set of its members fails together."""

import math
from collections.abc import Iterator
from itertools import combinations

from ....model import ModelError, caps
from ....model.diagnostics import did_you_mean
from ... import syntax
from ..markup import Element
from .definitions import Definition
from .expressions import Expressions

_LOWEST_LEVEL = {"beta-factor": 2, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}


def _expression_in(element: Element) -> Element:
    if len(element) != 1:
        raise ModelError(f"<{element.tag}> needs one expression, not {len(element)}", element.at)
    return element.children[0]


class Group:
    """One `<define-CCF-group>`. Raises `ModelError` if its model, members or factors do not fit each other."""

    def __init__(self, definition: Definition, members: list[str], expressions: Expressions) -> None:
        self._definition, self._members, self._expressions = definition, members, expressions
        self._at, self._model = definition.element.at, definition.element.required("model")
        if self._model not in _LOWEST_LEVEL:
            hint = did_you_mean(self._model, _LOWEST_LEVEL)
            raise ModelError(f"unknown common-cause model '{self._model}'", self._at, hint)
        totals = [part for part in definition.body if part.tag == "distribution"]
        if len(members) < 2 or len(totals) != 1:
            raise ModelError("a common-cause group needs two members or more, and one <distribution>", self._at)
        total = self._shared(totals[0], "total")
        self._chances = {
            size: expressions.shared(
                expressions.formula("a * b", [share, total], definition, self._at), definition, f"Q{size}"
            )
            for size, share in self._shares(self._factors()).items()
        }

    @property
    def alone(self) -> syntax.Node:
        """The chance that a member fails by itself."""
        return self._chances[1]

    def together(self) -> Iterator[tuple[tuple[str, ...], syntax.Node]]:
        """Each set of two members or more that one cause fails, with the chance of that cause."""
        for size, chance in self._chances.items():
            if size > 1:
                yield from ((members, chance) for members in combinations(self._members, size))

    def _shared(self, element: Element, role: str) -> syntax.Node:
        value = self._expressions.value(_expression_in(element), self._definition)
        if isinstance(value, syntax.Numeral) and not 0 <= float(value.text) <= 1:
            raise ModelError(f"a <{element.tag}> must be between 0 and 1, not {value.text}", value.at)
        return self._expressions.shared(value, self._definition, role)

    def _factors(self) -> dict[int, syntax.Node]:
        size, lowest = len(self._members), _LOWEST_LEVEL[self._model]
        parts = [part for part in self._definition.body if part.tag not in ("members", "distribution")]
        listed = [factor for part in parts for factor in (part.children if part.tag == "factors" else [part])]
        factors: dict[int, syntax.Node] = {}
        level = lowest - 1
        for factor in listed:
            if factor.tag != "factor":
                raise ModelError(f"<{factor.tag}> has no meaning in a common-cause group", factor.at)
            stated = factor.get("level", str(level + 1)).strip()
            level = int(stated) if stated.isdecimal() and len(stated) < 10 else 0
            if not lowest <= level <= size or level in factors:
                raise ModelError(f"a factor needs a level of its own, from {lowest} to {size}", factor.at)
            factors[level] = self._shared(factor, f"factor{level}")
        if self._model == "beta-factor":
            if len(factors) != 1:
                raise ModelError(f"the beta-factor model takes one factor, not {len(factors)}", self._at)
            return factors
        if not factors or sorted(factors) != list(range(lowest, lowest + len(factors))):
            raise ModelError(f"the factors must go up from level {lowest} without a gap", self._at)
        if sum(math.comb(size, level) for level in factors) > caps.COMMON_CAUSE_EVENTS:
            message = f"this group expands to more than the limit of {caps.COMMON_CAUSE_EVENTS:,} events"
            raise ModelError(message, self._at, "leave out its higher levels, or use the beta-factor model")
        return dict(sorted(factors.items()))

    def _shares(self, factors: dict[int, syntax.Node]) -> dict[int, syntax.Node]:
        """By size k, the share of a member's total probability that one set of k members has."""
        size, at = len(self._members), self._at

        def of(formula: str, *arguments: syntax.Node | int) -> syntax.Node:
            nodes = [syntax.Numeral(at, str(entry)) if isinstance(entry, int) else entry for entry in arguments]
            return self._expressions.formula(formula, nodes, self._definition, at)

        def one_set_of(share: syntax.Node, level: int) -> syntax.Node:
            sets = math.comb(size - 1, level - 1)
            return of("a / b", share, sets) if sets > 1 else share

        if self._model == "beta-factor":
            (beta,) = factors.values()
            return {1: of("1 - a", beta), size: beta}
        if self._model == "phi-factor":
            written = [float(factor.text) for factor in factors.values() if isinstance(factor, syntax.Numeral)]
            if len(written) == len(factors) and abs(sum(written) - 1) > 1e-3:
                raise ModelError(f"phi factors must add up to 1, not {sum(written):g}", at)
            return factors
        if self._model == "alpha-factor":
            # k alpha_k / sum(i alpha_i), as for tests that are not staggered.
            weighted = {level: of("a * b", level, alpha) for level, alpha in factors.items()}
            total = self._expressions.shared(syntax.Apply(at, "add", list(weighted.values())), self._definition, "sum")
            return {level: one_set_of(of("a / b", weight, total), level) for level, weight in weighted.items()}
        # Multiple Greek letters: rho_2 ... rho_k (1 - rho_(k+1)).
        shares = {}
        for level in (1, *factors):
            spreads = [factors[reached] for reached in range(2, level + 1)]
            stops = [of("1 - a", factors[level + 1])] if level + 1 in factors else []
            shares[level] = one_set_of(syntax.Apply(at, "mul", [*spreads, *stops]), level)
        return shares
