"""Reads Open-PSA files, with the local files that they include put in place."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote

from ....model import Location, ModelError, caps
from ...findings import Findings
from ...source import Source
from ..files import resolved
from ..markup import Element, parse_markup, read_markup

_REMOTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:|[/\\]{2}")
_SMALLEST_CHARGE = 10_000


def _pointed_at(root: Element, include: Element) -> list[Element]:
    """What an include takes from a file: what its `xpointer` picks, or else everything."""
    pointer = include.get("xpointer", "").strip()
    if not pointer:
        return root.children if root.tag == "opsa-mef" else [root]
    document, path = Element("document"), ""
    document.append(root)
    if match := re.fullmatch(r"xpointer\((/.*)\)", pointer):
        path = "." + match[1].replace("node()", "*")
    try:
        if match := re.fullmatch(r"element\(((?:/[1-9][0-9]{0,8})+)\)", pointer):
            for step in match[1].split("/")[1:]:
                document = document.children[int(step) - 1]
            return [document]
        picked = [element for element in document.findall(path) if isinstance(element, Element)]
    except (SyntaxError, LookupError, TypeError):
        picked = []
    if not picked or document in picked:
        hint = "a path of elements is read, such as xpointer(/opsa-mef/*)"
        raise ModelError(f"'{pointer}' picks no element of '{root.at.file}'", include.at, hint)
    return picked


class Documents:
    """The files of one model, some perhaps `given`. Each one's text goes to `files`, by its path from `folder`."""

    def __init__(self, folder: Path, given: Mapping[str, Source], files: dict[str, str], findings: Findings) -> None:
        self._folder, self._given, self._files, self._findings = folder, given, files, findings
        self._being_read: list[Path] = []
        self._size = 0

    def root(self, written: str, blame: Location) -> Element:
        """The `<opsa-mef>` element of a file. Raises `ModelError` if it is not Open-PSA, or an include fails."""
        root = self._read(written, blame)
        if root.tag != "opsa-mef":
            hint = "read a graph with 'links from', inside a network" if root.tag == "graphml" else ""
            raise ModelError(
                f"this is not an Open-PSA model: it starts with <{root.tag}>, not <opsa-mef>", root.at, hint
            )
        return root

    def _read(self, written: str, blame: Location) -> Element:
        if _REMOTE.match(written):
            raise ModelError(f"'{written}' is not a local file: redlang opens no URL", blame, "name a copy by its path")
        path = resolved(self._folder, written)
        source = self._given.get(written) or read_markup(path, blame)
        if path.resolve() in self._being_read:
            raise ModelError(f"'{written}' includes itself, in a cycle", blame)
        if len(self._being_read) >= caps.NESTING:
            raise ModelError(f"files include each other more than {caps.NESTING} deep", blame)
        # A file counts each time that it is included, so that a few small ones cannot multiply without end.
        self._size += max(len(source.text), _SMALLEST_CHARGE)
        if self._size > caps.FILE_BYTES:
            raise ModelError(f"the imported files come to more than the limit of {caps.FILE_BYTES // 10**6} MB", blame)
        self._findings.add(source.warnings)
        self._files[written] = source.text
        root = parse_markup(source)
        if "include" in source.text:
            self._being_read.append(path.resolve())
            try:
                self._put_in_includes(root, Path(written.replace("\\", "/")).parent)
            finally:
                self._being_read.pop()
        return root

    def _put_in_includes(self, root: Element, folder: Path) -> None:
        pending = [(root, 1)]
        while pending:
            parent, depth = pending.pop()
            if depth > caps.NESTING:
                raise ModelError(f"elements are nested more than {caps.NESTING} deep", parent.at)
            parent[:] = [part for child in parent.children for part in self._included(child, folder)]
            pending += [(child, depth + 1) for child in parent.children]

    def _included(self, element: Element, folder: Path) -> list[Element]:
        if element.tag != "include":
            return [element]
        if element.get("parse", "xml") != "xml":
            raise ModelError("only XML can be included", element.at)
        target = element.get("file") or unquote(element.required("href"))
        written = target if _REMOTE.match(target) else os.path.normpath(resolved(folder, target))
        return _pointed_at(self._read(written, element.at), element)
