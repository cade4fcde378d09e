"""Reads outside formats as plain statements, each keeping its place in its own file."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ...model import ModelError
from .. import syntax
from ..findings import Findings
from ..source import read_file
from .catalogue import read_catalogue


class Reader:
    """Reads the files that one model names. `files` holds the text of each, by its path as written."""

    def __init__(
        self, folder: Path, tables: Mapping[str, Any] | None, findings: Findings, has_mission: bool = False
    ) -> None:
        self.folder, self.tables, self.findings, self.has_mission = folder, tables or {}, findings, has_mission
        self.files: dict[str, str] = {}

    def components(self, table: syntax.Catalogue, goal_words: Collection[str]) -> list[syntax.Statement]:
        """The components in a table."""
        source = read_file(self.folder / table.path.replace("\\", "/"), table.at)
        self.files[table.path] = source.text
        return [*read_catalogue(source, goal_words, self.findings)]

    def links(
        self, table: syntax.LinkTable, goal_words: Collection[str]
    ) -> tuple[list[syntax.Statement], list[syntax.Link]]:
        """The links in a table or a graph, and the components that carry them."""
        raise ModelError("links cannot be read from a file yet", table.at)

    def demand(self, table: syntax.DemandTable) -> syntax.Demand:
        """The levels of demand in a table."""
        raise ModelError("a demand cannot be read from a file yet", table.at)

    def imports(self, imports: list[syntax.Import], declared: list[syntax.Statement]) -> list[syntax.Statement]:
        """What Open-PSA files add to the `declared` statements."""
        raise ModelError("Open-PSA cannot be read yet", imports[0].at)
