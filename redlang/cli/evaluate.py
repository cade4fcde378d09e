"""`redlang eval`."""

import click

from .. import api
from . import common


@click.command("eval", short_help="Score one design and find its weak points.")
@common.model_argument
@common.design_option
@common.report_option
@common.json_option
def command(source: str, params: dict[str, str], design: str | None, report: str | None, as_json: bool) -> int:
    """Score one design of MODEL, by default the smallest, and find its weak points.

    \b
    Example:
      redlang eval bridge --design 3,2,2,1,1
    """
    model = common.load_model(source, params)
    common.check_outputs(model, as_json, report)

    from ..report.designs import result_blocks
    from ..report.figures import figure_plots
    from ..report.live import showing
    from ..report.weak_points import weak_point_blocks

    with showing(activity="scoring"):
        result = api.evaluate(model, design)
        described = result.to_dict()
    if as_json:
        common.emit_json(described)
    elif report != common.STANDARD_STREAM:
        common.emit_report(model.title, [*result_blocks(result), *figure_plots(result), *weak_point_blocks(result)])
    common.write_report(report, result)
    return common.exit_code(result.stopped_by, result.status == "feasible")
