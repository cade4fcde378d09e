"""`redlang frontier`."""

from typing import Any

import click

from . import common


@click.command("frontier", short_help="Trace the best reliability at every level of one resource.")
@common.model_argument
@click.option("--over", required=True, metavar="RESOURCE", help="The resource to trade against reliability.")
@click.option("--to", type=float, metavar="AMOUNT", help="Where to end, in place of the model's limit.")
@click.option("--points", type=int, metavar="N", help="Find only N points, spread over the range.")
@common.solver_option
@common.seed_option
@common.time_limit_option("It is for the whole curve, and the default is 60.")
@common.workers_option
@common.csv_option
@common.report_option
@common.json_option
def command(
    source: str,
    params: dict[str, str],
    over: str,
    to: float | None,
    points: int | None,
    csv: str | None,
    report: str | None,
    as_json: bool,
    **settings: Any,
) -> int:
    """List every design of MODEL that no other beats on both reliability and one resource.

    \b
    Example:
      redlang frontier bridge --over cost --to 30
    """
    model = common.load_model(source, params)
    common.check_outputs(model, as_json, csv, report)

    from ..analysis.frontier import trace_frontier
    from ..report.live import showing
    from ..report.spreadsheets import frontier_csv
    from ..report.surveys import frontier_blocks
    from ..solving.request import Request

    with showing(activity="points") as progress:
        frontier = trace_frontier(model, over, to, points, Request(**settings), progress)
    if as_json:
        common.emit_json(frontier.to_dict())
    elif common.STANDARD_STREAM not in (csv, report):
        common.emit_report(model.title, frontier_blocks(frontier))
    common.write_output(csv, lambda: frontier_csv(frontier))
    common.write_report(report, frontier)
    return common.exit_code(frontier.stopped_by, bool(frontier.points))
