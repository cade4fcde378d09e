"""`redlang formula`."""

from typing import Any

import click

from ..model import Model, ModelError, caps
from . import common


def _sets(model: Model, kind: str) -> list[list[str]]:
    from ..structure.build import diagram_of
    from ..structure.minimal_sets import TooManyError, minimal_cuts, minimal_paths

    try:
        found = (minimal_paths if kind == "paths" else minimal_cuts)(diagram_of(model))
    except TooManyError:
        message = f"there are too many minimal {kind} to list (the limit is {caps.LISTED_SETS:,})"
        raise ModelError(message, model.structure_location, "'redlang eval' shows the likeliest cuts") from None
    return [[model.components[place].name for place in members] for members in found]


def _formula(model: Model, form: str) -> dict[str, Any]:
    from ..report.formulas import formula_latex, formula_text
    from ..structure.products import disjoint_products

    terms, names = disjoint_products(model, of_failure=form == "numba"), list(model.places)
    if terms is None:
        message = (
            f"the flat formula passes the limit of {caps.FORMULA_TERMS:,} terms or {caps.FORMULA_FACTORS:,} factors"
        )
        raise ModelError(
            message, model.structure_location, "'run' and 'eval' do not need it: they use the decision diagram"
        )
    if form in ("text", "latex"):
        text = (formula_text if form == "text" else formula_latex)(model, terms)
    else:
        from ..structure import symbolic

        text = symbolic.numba_source(terms) if form == "numba" else str(symbolic.expression(terms))
    return {
        "format": form,
        "of": "unreliability" if form == "numba" else "reliability",
        "formula": text,
        "components": names,
        "terms": [
            {side: [names[place] for place in places] for side, places in term._asdict().items()} for term in terms
        ],
    }


@click.command("formula", short_help="Print the disjoint-product expression, or the minimal paths or cuts.")
@common.model_argument
@click.option(
    "--format", "form", type=click.Choice(["text", "latex", "sympy", "numba"]), default="text", show_default=True
)
@click.option("--paths", is_flag=True, help="List the minimal paths instead.")
@click.option("--cuts", is_flag=True, help="List the minimal cuts instead.")
@common.json_option
def command(source: str, params: dict[str, str], form: str, paths: bool, cuts: bool, as_json: bool) -> int:
    """Print MODEL's reliability as a sum of disjoint products.

    R is a subsystem's reliability and Q its unreliability. In the sympy and numba formats, R1 and Q1 are those of the
    first component declared. The numba format is the code that searches run, and gives the unreliability.

    \b
    Examples:
      redlang formula network7 --format latex
      redlang formula bridge --cuts
    """
    model = common.load_model(source, params)

    from ..report.formulas import written_name
    from ..report.live import showing
    from ..solving.result import heading_of

    with showing(activity="deriving"):
        sets = {kind: _sets(model, kind) for kind, is_wanted in (("paths", paths), ("cuts", cuts)) if is_wanted}
        formula = {} if sets else _formula(model, form)
    if as_json:
        common.emit_json(heading_of(model) | sets | formula)
    elif formula:
        common.emit(formula["formula"].rstrip(), is_document=form != "text")
    else:
        common.emit(
            "\n".join(f"{kind[:-1]} {', '.join(map(written_name, names))}" for kind in sets for names in sets[kind])
        )
    return 0
