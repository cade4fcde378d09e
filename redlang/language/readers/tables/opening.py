"""Opens a table's file, whatever its format, as grids of cells."""

from pathlib import Path

from ....model import Location, ModelError
from ... import syntax
from ...source import Source, decode
from ..files import read_bytes
from .delimited import text_grids
from .sheet import Grid

_SAVE_AS = "open it in a spreadsheet program, and use Save As to write .xlsx or CSV"
_REFUSED = {".xls": "an old Excel workbook", ".xlsb": "a binary Excel workbook", ".numbers": "a Numbers document"}
_REFUSED |= dict.fromkeys((".ods", ".fods"), "an OpenDocument spreadsheet")
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def open_grids(path: Path, sheet: syntax.Name | None, blame: Location) -> tuple[list[Grid], Source | None]:
    """The ways to see a file as cells, and its text if it is text.

    Raises `ModelError` if it cannot be read, is in a format that is refused, or has no such `sheet`.
    """
    content, suffix = read_bytes(path, blame), path.suffix.lower()
    if content.startswith(_ZIP) and b"opendocument.spreadsheet" in content[:200]:
        suffix = ".ods"
    # Programs also give the name .xls to plain text, which is read as such.
    if suffix in _REFUSED and (suffix != ".xls" or content.lstrip().startswith((_COMPOUND, b"<"))):
        raise ModelError(f"'{path}' is {_REFUSED[suffix]} ({suffix}), which redlang cannot read", blame, _SAVE_AS)
    if content.startswith(_COMPOUND):
        message = f"'{path}' has a password, or is an old Excel workbook (.xls), which redlang cannot read"
        raise ModelError(message, blame, f"{_SAVE_AS}, without a password")
    if content.startswith(_ZIP):
        from .workbook import workbook_grids

        return workbook_grids(content, str(path), sheet), None
    if sheet:
        raise ModelError(f"'{path}' is text, not a workbook, so it has no sheets", sheet.at)
    source = decode(content, str(path))
    return text_grids(source), source
