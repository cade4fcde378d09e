"""`redlang draw`."""

import click

from .. import api
from . import common


@click.command("draw", short_help="Draw the system as SVG.")
@common.model_argument
@common.design_option
@click.option(
    "--output", default=common.STANDARD_STREAM, metavar="FILE.svg", help="Where to write; by default, standard output."
)
def command(source: str, params: dict[str, str], design: str | None, output: str) -> int:
    """Draw MODEL as a block diagram, a network or a fault tree, with the units of a design if one is given.

    \b
    Example:
      redlang draw bridge --design 3,2,2,1,1 --output bridge.svg
    """
    model = common.load_model(source, params)
    common.check_outputs(model, False, output)
    common.write_output(output, lambda: api.draw(model, design))
    return 0
