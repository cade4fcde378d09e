"""`redlang study`."""

from typing import Any

import click

from . import common


@click.command("study", short_help="Rerun Kim and Kim's 120-problem experiment.")
@common.solvers_option
@click.option("--problems", type=int, default=10, show_default=True, help="Problems in each of the 12 cells.")
@common.seed_option
@common.workers_option
@common.csv_option
@common.report_option
@common.scheduler_option
@common.json_option
def command(
    solvers: str | None, problems: int, csv: str | None, report: str | None, as_json: bool, **settings: Any
) -> int:
    """Run the paper's four methods and `search` on random problems, against each one's proven optimum.

    \b
    Example:
      redlang study --seed 1 --csv study.csv
    """
    common.check_outputs(None, as_json, csv, report)

    from ..analysis.study import run_study
    from ..report.live import showing
    from ..report.spreadsheets import study_csv
    from ..report.surveys import STUDY_TITLE, study_blocks
    from ..solving.request import Request

    with showing(activity="problems") as progress:
        study = run_study(solvers, problems, Request(**settings), progress)
    if as_json:
        common.emit_json(study.to_dict())
    elif common.STANDARD_STREAM not in (csv, report):
        common.emit_report(STUDY_TITLE, study_blocks(study))
    common.write_output(csv, lambda: study_csv(study))
    common.write_report(report, study)
    return common.exit_code(study.stopped_by, True)
