"""`redlang solvers`."""

from typing import Any

import click

from ..model import ModelError
from . import common


def _described(name: str) -> dict[str, Any]:
    from ..solving import registry
    from ..solving.attempt import blamed_on

    try:
        backend = registry.load(name)
        with blamed_on(name):
            options = [
                {
                    "name": option.name,
                    "default": None if option.default is None else str(option.default),
                    "help": option.help,
                    "choices": list(option.choices),
                }
                for option in backend.options
            ]
        return {
            "name": name,
            "summary": str(backend.summary),
            "proves": bool(backend.proves),
            "options": options,
            "error": None,
        }
    except ModelError as error:
        return {"name": name, "summary": "", "proves": False, "options": [], "error": error.diagnostics[0].message}


def _option_row(option: dict[str, Any]) -> list[str]:
    choices = f": {', '.join(option['choices'])}" if option["choices"] else ""
    return [option["name"], option["default"] or "", option["help"] + choices]


@click.command("solvers", short_help="List the backends, or the options of one.")
@click.argument("name", required=False)
@common.json_option
def command(name: str | None, as_json: bool) -> int:
    """List the installed backends, or the options of the one called NAME.

    \b
    Example:
      redlang solvers ea
    """
    from ..report.blocks import table
    from ..solving import registry

    listed = [_described(each) for each in (registry.names() if name is None else registry.listed(name))]
    if as_json:
        common.emit_json({"solvers": listed})
        return 0
    rows = ([entry["name"], "yes" if entry["proves"] else "no", entry["error"] or entry["summary"]] for entry in listed)
    note = "'redlang solvers NAME' lists the options of one." if name is None else ""
    options = (
        table(f"Options of {entry['name']}", ["-o", "Default", "Meaning"], "lll", map(_option_row, entry["options"]))
        for entry in listed
        if name
    )
    common.emit_report("", [table("", ["Solver", "Proves", "What it is"], "lll", rows, note), *options])
    return 0
