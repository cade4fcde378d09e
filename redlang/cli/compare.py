"""`redlang compare`."""

from typing import Any

import click

from . import common


@click.command("compare", short_help="Run several backends side by side.")
@common.model_argument
@common.solvers_option
@common.seed_option
@common.time_limit_option("It is for each backend, and the default is 10.")
@common.workers_option
@common.report_option
@common.scheduler_option
@common.json_option
def command(
    source: str, params: dict[str, str], solvers: str | None, report: str | None, as_json: bool, **settings: Any
) -> int:
    """Run several backends on MODEL; by default, all that are installed.

    \b
    Example:
      redlang compare complex --solvers ea,shi,exact
    """
    model = common.load_model(source, params)
    common.check_outputs(model, as_json, report)

    from ..analysis.comparison import compare_solvers
    from ..report.live import showing
    from ..report.surveys import comparison_blocks
    from ..solving.request import Request

    with showing(activity="solvers") as progress:
        comparison = compare_solvers(model, solvers, Request(**settings), progress)
    if as_json:
        common.emit_json(comparison.to_dict())
    elif report != common.STANDARD_STREAM:
        common.emit_report(model.title, comparison_blocks(comparison))
    common.write_report(report, comparison)
    return common.exit_code(comparison.stopped_by, comparison.best is not None)
