"""`redlang new`."""

import shlex
from importlib import resources
from pathlib import Path

import click

from ..model import Location, ModelError
from ..model.diagnostics import printable
from . import common

KINDS = ("diagram", "network", "fault-tree", "plant")
_OTHER_NAMES = {"repairable": "plant", "repairable-plant": "plant", "tree": "fault-tree", "block-diagram": "diagram"}


def _kind(word: str) -> str | None:
    spelt = word.lower().replace("_", "-").replace(" ", "-")
    return spelt if spelt in KINDS else _OTHER_NAMES.get(spelt)


def _create(path: Path, text: str) -> None:
    """Write a file that is not there yet, even if another program makes one of that name at this moment."""
    try:
        with path.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except FileExistsError:
        hint = "name another file with --output, or print the model with --output -"
        raise ModelError(f"'{path}' is there already, and is left as it is", Location(str(path)), hint) from None
    except OSError as error:
        raise ModelError(f"cannot write '{path}': {error.strerror or error}") from None


@click.command("new", short_help="Write a first model, of a kind or around your own file.")
@click.argument("start", metavar="[KIND | FILE]", default="diagram")
@click.option(
    "--output", metavar="FILE.red", help="Where to write, or - to print; by default named after KIND or FILE."
)
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
def command(start: str, output: str | None, sheet: str | None) -> int:
    """Write a short, commented model that runs at once. No file is ever overwritten.

    KIND is diagram (the default), network, fault-tree, or plant, which is repairable.

    FILE is your own list of parts or links (.csv, .xlsx), graph (.graphml, .gml) or Open-PSA model (.xml). The model
    reads it as it is, and names the columns that it uses.

    \b
    Example:
      redlang new network --output backbone.red
    """
    kind, given = _kind(start), Path(start)
    if given.suffix.lower() == ".red" and output is None:
        kind, output = "diagram", start
    if kind is None and not given.suffix and not given.is_file():
        raise click.UsageError(f"'{start}' is neither a file nor one of the kinds: {', '.join(KINDS)}")
    if kind and sheet:
        raise click.UsageError("--sheet is for a workbook")
    target = Path(output or f"{kind or given.stem}.red")
    is_printed = output == common.STANDARD_STREAM
    if kind:
        text = resources.files("redlang.cli").joinpath("templates", f"{kind}.red").read_text(encoding="utf-8")
    else:
        from ..convert.starters import starter_around

        text, warnings = starter_around(given, target, sheet)
        for warning in warnings:
            common.complain(str(warning))
    if is_printed:
        common.write_output(output, lambda: text)
    else:
        _create(target, text)
        common.emit(f"Wrote {printable(str(target))}. Next: redlang run {printable(shlex.quote(str(target)))}")
    return 0
