"""The disjoint products as sympy expressions, and the numba source generated from them.

Symbols are `R1`, `Q1`, `R2`, ... by a component's place, so no text of the user's reaches sympy or generated code.
"""

from typing import Any

import sympy

from .products import Term


def symbol(place: int, failed: bool) -> Any:
    """The reliability, or the unreliability, of the component at `place`."""
    return sympy.Symbol(f"{'Q' if failed else 'R'}{place + 1}")


def product(term: Term) -> Any:
    """One term."""
    return sympy.Mul(*(symbol(place, False) for place in term.working), *(symbol(place, True) for place in term.failed))


def expression(terms: list[Term]) -> Any:
    """The sum of the terms."""
    return sympy.Add(*map(product, terms))


def numba_source(failure_terms: list[Term], function: str = "unreliability") -> str:
    """A function of the arrays of component reliabilities and unreliabilities that gives the system's unreliability."""
    total = expression(failure_terms)
    lines = [f"def {function}(works, fails):"]
    for name in sorted((entry.name for entry in total.free_symbols), key=lambda name: (int(name[1:]), name)):
        lines.append(f"    {name} = {'works' if name[0] == 'R' else 'fails'}[{int(name[1:]) - 1}]")
    lines += ["    total = 0.0", *(f"    total += {sympy.sstr(term)}" for term in sympy.Add.make_args(total))]
    return "\n".join([*lines, "    return total", ""])
