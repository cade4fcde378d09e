"""`redlang check`."""

import click

from ..model import ModelError
from . import common


@click.command("check", short_help="Report every error and warning, and the model's size.")
@common.model_argument
@common.json_option
def command(source: str, params: dict[str, str], as_json: bool) -> int:
    """Report every error and warning in MODEL, and its size.

    \b
    Example:
      redlang check bridge
    """
    try:
        model = common.load_quietly(source, params)

        from ..analysis.size import size_of
        from ..report.inventory import size_facts
        from ..report.live import showing

        with showing(activity="checking"):
            size = size_of(model)
        diagnostics = size.warnings
    except ModelError as error:
        size, diagnostics = None, error.diagnostics
    for diagnostic in diagnostics:
        common.complain(str(diagnostic))
    if as_json:
        found = [diagnostic.to_dict() for diagnostic in diagnostics]
        common.emit_json({**(size.to_dict() if size else {}), "ok": size is not None, "diagnostics": found})
    elif size:
        common.emit_report(model.title, [size_facts(size)])
    return 0 if size else common.BAD_INPUT
