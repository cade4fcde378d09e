"""Reading text as people save it, and naming places in it."""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from ..model import Diagnostic, Location, ModelError, caps

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "cp950"]


@dataclass(frozen=True)
class Source:
    """Text with `\\n` line ends, and the name that errors call it by."""

    file: str
    text: str
    warnings: tuple[Diagnostic, ...] = ()

    @cached_property
    def lines(self) -> list[str]:
        """The text's lines."""
        return self.text.split("\n")

    def location(self, line: int, column: int, length: int = 1) -> Location:
        """A place in the text."""
        return Location(self.file, line, column, length, self.lines[line - 1] if line <= len(self.lines) else "")

    def location_at(self, offset: int, length: int = 1) -> Location:
        """The place `offset` characters into the text."""
        return self.location(self.text.count("\n", 0, offset) + 1, offset - self.text.rfind("\n", 0, offset), length)


def _check_size(size: int, file: str) -> None:
    if size > caps.FILE_BYTES:
        hint = "a network or blocks say the same as a long list of paths, in far less text"
        raise ModelError(f"the file is larger than the limit of {caps.FILE_BYTES // 10**6} MB", Location(file), hint)


def from_text(text: str, file: str) -> Source:
    """Text that is already decoded."""
    _check_size(len(text), file)
    text = re.sub("[\ud800-\udfff]", "\ufffd", text.removeprefix("\ufeff").rstrip("\x1a"))
    return Source(file, unicodedata.normalize("NFC", re.sub("\r\r?\n|[\r\u2028\u2029]", "\n", text)))


def _marked_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > min(len(content), 4096) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _guessed_code_page(content: bytes) -> str:
    """Western text has its accents among plain letters, too few for statistics; other scripts come in runs."""
    high = re.findall(rb"[\x80-\xff]+", content.replace(b"\xa0\xa0", b"  "))
    double_byte = re.search(rb"(?:[\x81-\x9f][\x40-\x7e]){3}", content)
    if double_byte or any(len(run) > 3 for run in high):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^\s=,;{}]*[\x80-\xff][^\s=,;{}]*", content[:100_000]))
        guess = from_bytes(words, cp_isolation=_CODE_PAGES).best()
        if guess is not None:
            return guess.encoding
    return "cp1252"


def decode(content: bytes, file: str) -> Source:
    """Decode a file's bytes. A legacy code page can only be guessed, so the guess comes with a warning."""
    _check_size(len(content), file)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-")):
        raise ModelError("this is a workbook or a document, not plain text", Location(file), "save it as CSV or text")
    encoding = _marked_encoding(content)
    try:
        return from_text(content.decode(encoding), file)
    except UnicodeDecodeError as error:
        place = Location(file, content.count(b"\n", 0, error.start) + 1)
    if encoding == "utf-8":
        encoding = _guessed_code_page(content)
        try:
            text = from_text(content.decode(encoding), file).text
        except UnicodeDecodeError:
            pass
        else:
            hint = "save it as UTF-8 if a name looks wrong"
            return Source(file, text, (Diagnostic(f"not UTF-8; read as {encoding}", place, hint, "warning"),))
    raise ModelError("the file is not text in any encoding that redlang reads", place, "save it as UTF-8")


def read_stream(stream: BinaryIO, file: str) -> Source:
    """Decode a stream, reading no more of it than the size limit needs."""
    return decode(stream.read(caps.FILE_BYTES + 1), file)


def read_file(path: Path, blame: Location | None = None) -> Source:
    """Decode a file; if it cannot be read, the error points at `blame`."""
    try:
        with path.open("rb") as stream:
            return read_stream(stream, str(path))
    except ModelError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot read '{path}': {reason}", blame or Location(str(path))) from None
