"""The two evaluators behind one interface: generated code for the flat formula, or a walk of the diagram."""

from functools import cache as memoize
from typing import Literal, NamedTuple

import numpy as np

from ..model import ModelError, Structure, Structured
from ..runtime import cache
from ..runtime.arrays import Floats, boolean
from ..runtime.intrinsics import Formula, call_formula
from ..runtime.jit import inner, tiered
from ..structure.build import diagram_of
from ..structure.diagram import Diagram, differentiate, outcome_probability
from ..structure.products import disjoint_products
from ..version import __version__

EvaluatorKind = Literal["auto", "formula", "diagram"]

# Past this many factors the diagram is faster, and the formula takes seconds to compile.
_FAST_FORMULA_FACTORS = 800
_COMPILED_FORMULA_FACTORS = 8000
_FUNCTION_NAME = "unreliability"


class Evaluator(NamedTuple):
    """`formula` is the address of the generated function, or 0 to walk `diagram`. Each thread needs its own."""

    formula: int
    diagram: Diagram
    value: Floats
    mass: Floats


class _ByStructure(NamedTuple):
    """A model that equals any other of the same structure."""

    structure: Structure
    model: Structured

    def __hash__(self) -> int:
        return hash(self.structure)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByStructure) and self.structure == other.structure


@memoize
def _formula(key: _ByStructure, most_factors: int) -> Formula | None:
    """The compiled formula, or None if it is too large. A cached source spares importing sympy."""
    name = cache.fingerprint("formula", __version__, key.structure, most_factors)
    source = cache.load(name)
    if source is None:
        terms = disjoint_products(key.model, of_failure=True, most_factors=most_factors)
        source = b""
        if terms is not None:
            from ..structure.symbolic import numba_source

            source = numba_source(terms, _FUNCTION_NAME).encode()
        cache.store(name, source)
    return Formula(source.decode(), _FUNCTION_NAME) if source else None


def formula_address(model: Structured, kind: EvaluatorKind) -> int:
    """The address of the model's compiled formula, or 0 if the diagram is to be used."""
    if kind == "diagram":
        return 0
    most_factors = _FAST_FORMULA_FACTORS if kind == "auto" else _COMPILED_FORMULA_FACTORS
    formula = _formula(_ByStructure(model.structure, model), most_factors)
    if formula is None and kind == "formula":
        message = f"the flat formula has more than {most_factors:,} factors, too many to compile"
        raise ModelError(message, model.structure_location, "use evaluator=diagram")
    return formula.address if formula else 0


def evaluator_for(model: Structured, kind: EvaluatorKind) -> Evaluator:
    """An evaluator with its own workspace."""
    diagram = diagram_of(model)
    return Evaluator(formula_address(model, kind), diagram, np.empty(diagram.size + 2), np.empty(diagram.size + 2))


@tiered()
def unreliability(evaluator: Evaluator, works: Floats, fails: Floats) -> float:
    """The system's unreliability, from each component's reliability and unreliability."""
    if evaluator.formula:
        return call_formula(evaluator.formula, works, fails)
    return outcome_probability(evaluator.diagram, works, fails, evaluator.value, boolean(True))


@inner
def _slopes_of_formula(formula: int, works: Floats, fails: Floats, slopes: Floats) -> None:
    for place in range(len(works)):
        up, down = works[place], fails[place]
        works[place], fails[place] = 0.0, 1.0
        when_failed = call_formula(formula, works, fails)
        works[place], fails[place] = 1.0, 0.0
        slopes[place] = max(0.0, when_failed - call_formula(formula, works, fails))
        works[place], fails[place] = up, down


@tiered()
def unreliability_and_slopes(evaluator: Evaluator, works: Floats, fails: Floats, slopes: Floats) -> float:
    """The unreliability; `slopes` gets its derivative by each component's unreliability (Birnbaum importance)."""
    value = unreliability(evaluator, works, fails)
    if evaluator.formula and value <= 0.5:
        _slopes_of_formula(evaluator.formula, works, fails, slopes)
        return value
    if value > 0.5:
        # Differences of probabilities near 1 would cancel, so take them on the side of working.
        outcome_probability(evaluator.diagram, works, fails, evaluator.value, boolean(False))
    differentiate(evaluator.diagram, works, fails, evaluator.value, evaluator.mass, slopes)
    return value
