"""The disjoint-product expression as text."""

from ..model import Model
from ..model.diagnostics import printable
from ..probability.scenarios import shared_unknowns
from ..structure.products import Term
from .families import family_of

_LATEX = {ord(sign): f"\\{sign}" for sign in "#$%&_{}"} | {
    ord(sign): f"\\text{name}{{}}"
    for sign, name in zip("\\^~<>|", ("backslash", "asciicircum", "asciitilde", "less", "greater", "bar"))
}


def written_name(name: str) -> str:
    """A name as a model would write it."""
    return printable(
        name
        if family_of(name).removesuffix("[*]").isidentifier()
        else '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'
    )


def formula_caveat(model: Model) -> str:
    """A warning, if the subsystems' mean values in the formula would not give the system's."""
    unknowns = shared_unknowns(model)
    over = " and ".join(["at each instant"] * bool(unknowns.schedule) + ["for each draw"] * bool(unknowns.draws))
    return f"The formula holds {over}. The system's figure is its mean, not the formula of the means." * bool(over)


def _factors(term: Term) -> list[tuple[int, str]]:
    return sorted([*((place, "R") for place in term.working), *((place, "Q") for place in term.failed)])


def formula_text(model: Model, terms: list[Term]) -> str:
    """One term a line, in `R[name]` and `Q[name]`."""
    names = list(map(written_name, model.places))
    products = (" ".join(f"{letter}[{names[place]}]" for place, letter in _factors(term)) or "1" for term in terms)
    return "R = " + ("\n  + ".join(products) or "0")


def formula_latex(model: Model, terms: list[Term]) -> str:
    """One term a line, for an equation environment with amsmath."""
    names = [printable(name).translate(_LATEX) for name in model.places]
    products = (
        " ".join(rf"{letter}_{{\text{{{names[place]}}}}}" for place, letter in _factors(term)) or "1" for term in terms
    )
    return "R = " + ("\n  + ".join(products) or "0")
