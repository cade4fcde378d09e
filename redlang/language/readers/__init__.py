"""Reads outside formats as plain statements, each keeping its place in its own file."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import syntax
from ..findings import Findings
from ..source import Source

if TYPE_CHECKING:
    from .tables import Tables


class Reader:
    """Reads the files that one model names, from `folder`, or from the `tables` given for their paths.

    `defaults` names the fields that have one. `files` gains the text of each file, by its path as written, and
    `findings` gains warnings. Every method raises `ModelError` for a file that cannot be read as a whole. A format's
    code is imported only when it is needed.
    """

    def __init__(
        self,
        folder: Path,
        tables: Mapping[str, Any] | None,
        findings: Findings,
        has_mission: bool = False,
        defaults: Collection[str] = (),
    ) -> None:
        self.folder, self.tables, self.findings, self.has_mission = folder, tables or {}, findings, has_mission
        self.defaults = defaults
        self.files: dict[str, str] = {}

    def _tables(self) -> "Tables":
        from .tables import Tables

        return Tables(self.folder, self.tables, self.files, self.findings, self.has_mission, self.defaults)

    def components(self, table: syntax.Catalogue, goal_words: Collection[str]) -> list[syntax.Statement]:
        """The components in a table. Headings match the `goal_words` whatever their case and spacing."""
        return [*self._tables().components(table, goal_words)]

    def links(
        self, table: syntax.LinkTable, goal_words: Collection[str]
    ) -> tuple[list[syntax.Statement], list[syntax.Link]]:
        """The components that carry the links in a table or a graph, and the links."""
        components, links = self._tables().links(table, goal_words)
        return [*components], links

    def demand(self, table: syntax.DemandTable) -> syntax.Demand:
        """The levels of demand in a table."""
        return self._tables().demand(table)

    def imports(self, imports: list[syntax.Import], declared: list[syntax.Statement]) -> list[syntax.Statement]:
        """What Open-PSA files add to the `declared` statements."""
        from .openpsa import Importer
        from .openpsa.documents import Documents

        given = {path: text for path, text in self.tables.items() if isinstance(text, Source)}
        documents = Documents(self.folder, given, self.files, self.findings)
        return Importer(imports, declared, documents, self.findings).read()
