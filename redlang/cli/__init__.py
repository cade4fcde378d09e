"""The `redlang` command. Each subcommand is one module, which imports what it needs only when it runs."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

import click

from ..model import ModelError
from ..report import streams
from ..version import __version__
from . import check, compare, convert, draw, evaluate, formula, frontier, models, new, run, solvers, study, sweep
from .common import BAD_INPUT, INTERRUPTED, complain

_INTERNAL_ERROR = 70
_COMMANDS = (run, evaluate, check, formula, compare, study, frontier, sweep, draw, new, convert, models, solvers)


def _prepared(command: click.Command) -> click.Command:
    """The command, made to call the context's object first. By then click has printed any help."""
    work = command.callback
    assert work is not None

    @click.pass_obj
    def callback(prepare: Callable[[], None] | None, /, **given: Any) -> Any:
        if prepare is not None:
            prepare()
        return work(**given)

    command.callback = callback
    return command


@click.group(
    commands=[_prepared(module.command) for module in _COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="redlang", message="%(prog)s %(version)s")
def redlang() -> None:
    """Decide where redundancy goes.

    MODEL is a .red file, an Open-PSA .xml file, - for standard input, or the name of a shipped model.

    \b
    Example:
      redlang run bridge --solver ea
    """


def invoke(arguments: Sequence[str] | None = None, prepare: Callable[[], None] | None = None) -> int:
    """Run one command and return its exit code. `prepare` is called once the arguments are read."""
    try:
        return redlang.main(arguments, "redlang", standalone_mode=False, obj=prepare) or 0
    except click.ClickException as error:
        error.show(streams.messages())
    except ModelError as error:
        complain(str(error))
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except MemoryError:
        complain(
            "redlang: error: there is not enough memory for this model\n  hint: end its ranges sooner, or split it"
        )
    except Exception as error:
        if os.environ.get("REDLANG_DEBUG"):
            raise
        complain(f"redlang: internal error: {error!r}\n  hint: please report it; REDLANG_DEBUG=1 shows where it arose")
        return _INTERNAL_ERROR
    return BAD_INPUT


def main() -> None:
    """The entry point. It ends the process at once, since a thread may still be inside a solver or the compiler."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Whole lines go out at once: a flush at the end could wait for ever on a thread that holds the stream.
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    # One thread a worker: a linear algebra pool would only fight the workers for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os._exit(invoke(prepare=streams.reserve))
