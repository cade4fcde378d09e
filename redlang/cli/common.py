"""The options, input and output that commands share."""

import contextlib
import errno
import json
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import api
from ..model import Location, Model, ModelError
from ..report import streams
from ..runtime.files import check_writable, write_atomically

if TYPE_CHECKING:
    from ..report.blocks import Block

NO_DESIGN, BAD_INPUT, INTERRUPTED = 1, 2, 130
STANDARD_STREAM = "-"
# Descriptor 1 leads to standard error while a command runs, so these must not be opened as files.
_STANDARD_OUTPUT_PATHS = ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


def pairs(context: click.Context, parameter: click.Parameter, given: Iterable[str]) -> dict[str, str]:
    """Read a repeated `name=value` option."""
    for entry in given:
        if "=" not in entry:
            raise click.BadParameter(f"{entry!r} is not of the form name=value")
    return {name.strip(): value.strip() for name, _, value in (entry.partition("=") for entry in given)}


def model_argument(command: Callable[..., Any]) -> Callable[..., Any]:
    """MODEL and --set."""
    overrides = click.option(
        "--set", "params", multiple=True, callback=pairs, metavar="NAME=VALUE", help="Override a param."
    )
    return click.argument("source", metavar="MODEL")(overrides(command))


def time_limit_option(default: str) -> Callable[..., Any]:
    """--time-limit, with what holds without it."""
    return click.option(
        "--time-limit", type=float, metavar="SECONDS", help=f"Stop after this long; inf for never. {default}"
    )


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
solver_option = click.option(
    "--solver", default="auto", show_default=True, metavar="NAME", help="See 'redlang solvers'."
)
solvers_option = click.option("--solvers", metavar="NAME,NAME", help="The backends to run.")
seed_option = click.option("--seed", type=int, default=0, show_default=True, help="One seed gives one result.")
workers_option = click.option("--workers", type=int, default=2, show_default=True, help="Threads that share the work.")
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Share the work out on a Dask cluster.")
report_option = click.option("--report", metavar="FILE.html", help="Also write a self-contained report.")
design_option = click.option("--design", metavar="DESIGN", help="3,2,1 or A=3,pump.basic=2,server[*]=2 or result.json.")
csv_option = click.option(
    "--csv", is_flag=False, flag_value=STANDARD_STREAM, metavar="[FILE]", help="Write CSV, or with no FILE print it."
)


def complain(message: str) -> None:
    """Write a line to standard error."""
    with contextlib.suppress(OSError):
        if stream := streams.messages():
            print(message, file=stream, flush=True)


def emit(text: str, is_document: bool = False) -> None:
    """Write a line to standard output. A reader that has gone away is no error.

    A document is read by programs, so unless a terminal shows it, it has the bytes that its file would have: UTF-8.
    """
    if (stream := streams.results()) is None:
        return
    try:
        if is_document and hasattr(stream, "buffer") and not stream.isatty():
            stream.buffer.write(_encoded(text + "\n"))
            stream.flush()
        else:
            print(text, file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as EINVAL.
            raise ModelError(f"cannot write the output: {error.strerror}") from None


def _encoded(document: str) -> bytes:
    return document.encode(errors="backslashreplace")


def emit_json(data: object) -> None:
    """Print strict JSON."""
    emit(json.dumps(data, indent=2, allow_nan=False), is_document=True)


def emit_report(title: str, blocks: Iterable["Block"]) -> None:
    """Print a report."""
    from ..report.terminal import render

    emit(render(title, blocks))


def load_quietly(source: str, params: dict[str, str]) -> Model:
    """The model that MODEL names."""
    if source != STANDARD_STREAM:
        return api.load(source, params)
    from ..language.source import read_stream

    return api.model_from(read_stream(sys.stdin.buffer, "<stdin>"), Path(), params)


def load_model(source: str, params: dict[str, str]) -> Model:
    """The model that MODEL names, once its warnings are shown."""
    model = load_quietly(source, params)
    for warning in model.warnings:
        complain(str(warning))
    return model


@contextlib.contextmanager
def _writing(path: str) -> Iterator[Path]:
    try:
        yield Path(path)
    except OSError as error:
        raise ModelError(f"cannot write '{path}': {error.strerror or error}") from None


def check_outputs(model: Model | None, as_json: bool, *paths: str | None) -> None:
    """Refuse, before any long work, outputs that cannot be written or would overwrite an input or each other."""
    if paths.count(STANDARD_STREAM) + as_json > 1:
        raise click.UsageError("only one output can go to standard output")
    inputs = [Path(model.file), *(Path(model.file).parent / name for name in model.catalogues)] if model else []
    taken = {path.resolve() for path in inputs if path.exists()}
    for path in paths:
        if path is not None and path not in (STANDARD_STREAM, *_STANDARD_OUTPUT_PATHS):
            with _writing(path) as target:
                if target.resolve() in taken:
                    raise ModelError(f"writing '{path}' would overwrite an input or another output", Location(path))
                taken.add(target.resolve())
                check_writable(target)


def write_output(path: str | None, content: Callable[[], str]) -> None:
    """Write a file if it was asked for."""
    if path in (STANDARD_STREAM, *_STANDARD_OUTPUT_PATHS):
        emit(content().removesuffix("\n"), is_document=True)
    elif path is not None:
        with _writing(path) as target:
            write_atomically(target, _encoded(content()))


def write_report(path: str | None, subject: object) -> None:
    """Write the HTML report if it was asked for."""
    if path is not None:
        from ..report.html import page

        write_output(path, lambda: page(subject))


def exit_code(stopped_by: str, has_succeeded: bool) -> int:
    """The exit code of a command that ran. The loss of a cluster is an error, even though some work is kept."""
    if stopped_by == "cluster_lost":
        complain("redlang: error: the Dask scheduler or all its workers were lost; the work that finished is shown")
        return BAD_INPUT
    return INTERRUPTED if stopped_by == "interrupted" else 0 if has_succeeded else NO_DESIGN
