"""`redlang run`."""

from typing import Any

import click

from . import common


@click.command("run", short_help="Find the best design.")
@common.model_argument
@common.solver_option
@click.option("--start", metavar="DESIGN", help="The design to start from, such as 2,2,1,2,2.")
@click.option("--starts", type=int, metavar="N", help="Search from N starts and keep the best.")
@common.seed_option
@common.time_limit_option("The default is 60 for auto, and none otherwise.")
@common.workers_option
@click.option(
    "-o", "--option", "options", multiple=True, callback=common.pairs, metavar="KEY=VALUE", help="A backend's option."
)
@click.option("--trace", is_flag=True, help="Show the search move by move.")
@click.option("--verify", is_flag=True, help="Check the answer by independent routes.")
@common.report_option
@common.scheduler_option
@common.json_option
def command(
    source: str,
    params: dict[str, str],
    start: str | None,
    trace: bool,
    verify: bool,
    report: str | None,
    as_json: bool,
    **settings: Any,
) -> int:
    """Find the best design of MODEL.

    \b
    Examples:
      redlang run bridge --solver ea
      redlang run bridge --set budget=25 --verify --report bridge.html
    """
    model = common.load_model(source, params)
    common.check_outputs(model, as_json, report)

    from ..analysis.evaluation import examined
    from ..language.designs import read_design
    from ..report.designs import result_blocks
    from ..report.live import showing
    from ..report.traces import trace_table
    from ..report.wording import objective_noun
    from ..solving import verification
    from ..solving.request import Request
    from ..solving.result import Result
    from ..solving.solve import solve

    first = None if start is None else read_design(model, start, guess_options=True)
    with showing(objective_noun(model)) as progress:
        result = solve(model, Request(start=first, trace=trace or report is not None, **settings), progress)
        if verify:
            result = verification.verify(result, progress)
    design = examined(result)
    with showing(activity="scoring"):
        described = Result.to_dict(design or result) | (design.margins.to_dict() if design else {})
    if as_json:
        common.emit_json({key: value for key, value in described.items() if trace or key != "trace"})
    elif report != common.STANDARD_STREAM:
        common.emit_report(model.title, [trace_table(result) if trace else [], *result_blocks(design or result)])
    common.write_report(report, design or result)
    has_failed = result.verification and result.verification.failures
    return common.exit_code(result.stopped_by, design is not None and not has_failed)
