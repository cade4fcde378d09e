"""Finds a model's text: a file, or one of the shipped models."""

from dataclasses import replace
from pathlib import Path

from ..model import Location, ModelError
from ..model.diagnostics import did_you_mean
from .source import Source, read_file


def _shipped(pattern: str) -> list[Path]:
    from importlib import resources

    return sorted(Path(str(resources.files("redlang.models"))).glob(pattern))


def shipped_models() -> dict[str, Path]:
    """The shipped models' files, by name."""
    return {path.stem: path for path in _shipped("*.red")}


def shipped_tables() -> dict[str, Path]:
    """The tables and imports that shipped models read, by file name."""
    return {path.name: path for path in (*_shipped("*.csv"), *_shipped("*.xml"))}


def summary_of(text: str) -> str:
    """What a shipped model is: the comment on its first line."""
    return text.partition("\n")[0].removeprefix("# ")


def _is_there(path: Path) -> bool:
    try:
        return path.exists() and not path.is_dir()
    except OSError:
        return True  # Reading it will say what is wrong.


def _importing(path: Path) -> Source:
    quoted = path.name.replace("\\", "\\\\").replace('"', '\\"')
    return Source(str(path), f'import "{quoted}"')


def find(name: str) -> tuple[Source, Path]:
    """The text of the model called `name`, and the folder it lies in. A file comes before a shipped model.

    An Open-PSA file stands for the model that only imports it. Raises `ModelError` if there is no such model.
    """
    path = Path(name)
    if _is_there(path):
        return _importing(path) if path.suffix.lower() == ".xml" else read_file(path), path.parent
    shipped = shipped_models()
    if name in shipped:
        return replace(read_file(shipped[name]), file=name), shipped[name].parent
    if path.is_dir():
        raise ModelError(f"'{name}' is a folder, not a model", Location(name))
    nearby = [str(other) for kind in ("*.red", "*.xml") for other in path.parent.glob(kind)]
    hint = did_you_mean(name, [*shipped, *nearby]) or "'redlang models' lists the shipped models"
    raise ModelError(f"there is no file or shipped model named '{name}'", Location(name), hint)
