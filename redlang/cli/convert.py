"""`redlang convert`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .. import api
from ..model import Location, ModelError
from . import common

if TYPE_CHECKING:
    from ..convert import Written


def _is_openpsa(path: str) -> bool:
    return path.lower().endswith(".xml")


def _refuse_to_overwrite(inputs: Iterable[str], output: str) -> None:
    if any(os.path.realpath(path) == os.path.realpath(output) for path in inputs):
        raise ModelError(f"writing '{output}' would overwrite an input", Location(output))


def _as_openpsa(
    sources: tuple[str, ...], params: dict[str, str], design: str | None, top: str | None, output: str
) -> "Written":
    from ..convert.to_openpsa import openpsa_text
    from ..convert.to_red import importing
    from ..language.designs import read_design, smallest_design

    if _is_openpsa(sources[0]):
        model = api.model_from(importing(sources, top, False), Path(), params)
        _refuse_to_overwrite(model.catalogues, output)
    else:
        model = common.load_quietly(sources[0], params)
    common.check_outputs(model, False, output)
    written = openpsa_text(model, smallest_design(model) if design is None else read_design(model, design))
    return written._replace(warnings=[*model.warnings, *written.warnings])


@click.command("convert", short_help="Turn Open-PSA into a .red model, or a design into Open-PSA.")
@click.argument("sources", metavar="IN...", nargs=-1, required=True)
@click.option(
    "--output", default=common.STANDARD_STREAM, metavar="OUT", help="A .red or .xml file; by default, standard output."
)
@common.design_option
@click.option("--set", "params", multiple=True, callback=common.pairs, metavar="NAME=VALUE", help="Override a param.")
@click.option("--top", metavar="GATE", help="The top event, where Open-PSA files have several.")
@click.option("--uncertain", is_flag=True, help="Keep Open-PSA's deviates as distributions.")
def command(
    sources: tuple[str, ...], output: str, design: str | None, params: dict[str, str], top: str | None, uncertain: bool
) -> int:
    """Write Open-PSA files as one .red model, or a model as an Open-PSA fault tree.

    A fault tree holds one design, by default the smallest. Warnings name what is not carried over.

    \b
    Example:
      redlang convert bridge --design 3,2,2,1,1 --output bridge.xml
    """
    from_openpsa, suffix = all(map(_is_openpsa, sources)), Path(output).suffix.lower()
    if suffix not in ("", ".red", ".xml"):
        raise click.UsageError(f"--output must end in .red or .xml, not {suffix}")
    to_red = suffix == ".red" or (from_openpsa and not suffix and design is None)
    if not from_openpsa and (to_red or top or len(sources) > 1):
        raise click.UsageError("only Open-PSA files (.xml) can be added up, take --top, or be written as .red")
    if to_red and (design is not None or params):
        raise click.UsageError("--design and --set are for writing Open-PSA (.xml)")
    if uncertain and not to_red:
        raise click.UsageError("--uncertain is for writing .red")
    if to_red:
        from ..convert.to_red import red_text

        _refuse_to_overwrite(sources, output)
        common.check_outputs(None, False, output)
        written = red_text(sources, top, uncertain)
    else:
        written = _as_openpsa(sources, params, design, top, output)
    for warning in written.warnings:
        common.complain(str(warning))
    common.write_output(output, lambda: written.text)
    return 0
