"""`redlang sweep`."""

from typing import Any

import click

from . import common


@click.command("sweep", short_help="Find the best design at each value of one param.")
@common.model_argument
@click.option("--over", required=True, multiple=True, metavar="NAME=LOW..HIGH", help="Or a list: NAME=10,20,50.")
@click.option("--points", type=int, metavar="N", help="Take N values from the range; by default, round numbers.")
@common.solver_option
@common.seed_option
@common.time_limit_option("It is for each value, and the default is 60 for auto.")
@common.workers_option
@common.csv_option
@common.report_option
@common.scheduler_option
@common.json_option
def command(
    source: str,
    params: dict[str, str],
    over: tuple[str, ...],
    points: int | None,
    csv: str | None,
    report: str | None,
    as_json: bool,
    **settings: Any,
) -> int:
    """Solve MODEL at each value of one param. Show where the design changes, and what one design would lose.

    \b
    Examples:
      redlang sweep bridge --over budget=12..24
      redlang sweep data_centre --over target=99.9%,99.99%,99.999%
    """
    name, equals, values = over[0].partition("=")
    if len(over) > 1 or not equals:
        raise click.UsageError("--over takes one param and its values, as in --over budget=10..30")
    model = common.load_model(source, params)
    common.check_outputs(model, as_json, csv, report)

    from ..analysis.sweep import run_sweep
    from ..report.live import showing
    from ..report.spreadsheets import sweep_csv
    from ..report.sweeps import sweep_blocks
    from ..solving.request import Request

    with showing(activity="values") as progress:
        sweep = run_sweep(model, name.strip(), values, points, Request(**settings), progress)
    if as_json:
        common.emit_json(sweep.to_dict())
    elif common.STANDARD_STREAM not in (csv, report):
        common.emit_report(model.title, sweep_blocks(sweep))
    common.write_output(csv, lambda: sweep_csv(sweep))
    common.write_report(report, sweep)
    return common.exit_code(sweep.stopped_by, any(point.fillings for point in sweep.points))
