"""`redlang formula`."""

from typing import Any

import click

from ..model import Model, ModelError, Structured, caps
from . import common

_COMMENT_SIGNS = {"text": "#", "latex": "%"}


def _sets(model: Model, system: Structured, kind: str) -> list[list[str]]:
    from ..structure.build import diagram_of
    from ..structure.coherence import require_coherent
    from ..structure.minimal_sets import TooManyError, minimal_cuts, minimal_paths

    require_coherent(system, f"minimal {kind}")
    try:
        found = (minimal_paths if kind == "paths" else minimal_cuts)(diagram_of(system))
    except TooManyError:
        message = f"there are too many minimal {kind} to list (the limit is {caps.LISTED_SETS:,})"
        raise ModelError(message, system.structure_location, "'redlang eval' shows the likeliest cuts") from None
    return [[model.components[place].name for place in members] for members in found]


def _formula(model: Model, system: Structured, form: str) -> dict[str, Any]:
    from ..report.formulas import formula_latex, formula_text
    from ..structure.products import disjoint_products

    terms, names = disjoint_products(system, of_failure=form == "numba"), list(model.places)
    if terms is None:
        message = (
            f"the flat formula passes the limit of {caps.FORMULA_TERMS:,} terms or {caps.FORMULA_FACTORS:,} factors"
        )
        raise ModelError(
            message, system.structure_location, "'run' and 'eval' do not need it: they use the decision diagram"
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
        **({"components": names} if system is model else {}),
        "terms": [
            {side: [names[place] for place in places] for side, places in term._asdict().items()} for term in terms
        ],
    }


def _printed(described: dict[str, Any]) -> str:
    from ..report.formulas import written_name

    if "formula" in described:
        return str(described["formula"]).rstrip()
    lines = (f"{kind[:-1]} {', '.join(map(written_name, names))}" for kind in described for names in described[kind])
    return "\n".join(lines)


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

    from ..report.formulas import formula_caveat, written_name
    from ..report.live import showing
    from ..solving.result import heading_of

    if model.demand:
        message = "a model with a demand has no such formula or sets: it matters how much each subsystem passes"
        raise ModelError(message, model.demand.location, "'redlang eval' scores it")
    kinds = [kind for kind, is_wanted in (("paths", paths), ("cuts", cuts)) if is_wanted]

    def described(system: Structured) -> dict[str, Any]:
        return {kind: _sets(model, system, kind) for kind in kinds} or _formula(model, system, form)

    with showing(activity="deriving"):
        whole = described(model)
        blocks = {part.name: described(part.assembly) for part in model.components if part.assembly}
    caveat = "" if kinds else formula_caveat(model)
    if as_json:
        more = {"copied_blocks": blocks, "notes": [caveat] * bool(caveat)}
        common.emit_json(heading_of(model) | whole | {key: value for key, value in more.items() if value})
        return 0
    sign, texts = "#" if kinds else _COMMENT_SIGNS.get(form), [_printed(whole)]
    if sign:
        texts += [f"{sign} One copy of {written_name(name)}:\n{_printed(own)}" for name, own in blocks.items()]
    elif blocks:
        common.complain("redlang: note: A block with copies is one subsystem here; --json has its inside too.")
    if caveat:
        common.complain(f"redlang: note: {caveat}")
    common.emit("\n\n".join(texts), is_document=not kinds and form != "text")
    return 0
