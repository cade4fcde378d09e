"""`redlang models`."""

import click

from ..model import ModelError
from ..model.diagnostics import did_you_mean
from . import common


@click.command("models", short_help="List the shipped models, or print one.")
@click.argument("name", required=False)
@common.json_option
def command(name: str | None, as_json: bool) -> int:
    """List the shipped models, or print the source of the one called NAME.

    \b
    Example:
      redlang models bridge > mine.red
    """
    from ..language.library import shipped_models, shipped_tables, summary_of
    from ..report.blocks import table

    texts = {key: path.read_text(encoding="utf-8") for key, path in shipped_models().items()}
    if name is None:
        listed = [{"name": key, "summary": summary_of(text)} for key, text in texts.items()]
        if as_json:
            common.emit_json({"models": listed})
        else:
            common.emit_report(
                "", [table("", ["Model", "What it is"], "ll", (list(entry.values()) for entry in listed))]
            )
        return 0
    texts |= {key: path.read_text(encoding="utf-8") for key, path in shipped_tables().items()}
    if name not in texts:
        raise ModelError(
            f"there is no shipped model '{name}'", hint=did_you_mean(name, texts) or "'redlang models' lists them"
        )
    if as_json:
        common.emit_json({"name": name, "source": texts[name]})
    else:
        common.emit(texts[name].rstrip(), is_document=True)
    return 0
