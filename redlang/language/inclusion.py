"""Puts what tables and imports hold in the place of the statements that name them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..model import Diagnostic, Location
from ..model.diagnostics import did_you_mean
from . import syntax
from .findings import Findings
from .readers import Reader
from .readers.files import resolved
from .source import Source
from .statements import Statements


class _Read(NamedTuple):
    """What one table gave."""

    statements: list[syntax.Statement]
    links: list[syntax.Link]
    diagnostics: list[Diagnostic]


def _tables_in(statements: Statements) -> list[syntax.Table]:
    links = (link for network in statements.all(syntax.Network) for link in network.links)
    return [*statements.all(syntax.Table), *(link for link in links if isinstance(link, syntax.Table))]


class Files:
    """The other files of one model. Each is read once, so the model can be read again anywhere, with other params.

    `texts` holds each by its path as written, and `imported` the names that places in imported files carry.
    """

    def __init__(self, folder: Path, given: Mapping[str, Any]) -> None:
        self._folder, self._given = folder, dict(given)
        self._tables: dict[Location, _Read] = {}
        self.texts: dict[str, str] = {}
        self.imported: set[str] = set()

    def _read(self, table: syntax.Table, statements: Statements) -> _Read:
        findings, words = Findings(), list(dict.fromkeys(name.text for name in statements.goal_names))
        has_mission = bool(statements.all(syntax.Mission) or statements.all(syntax.Import))
        defaults = [field.name.text for entry in statements.all(syntax.Defaults) for field in entry.fields]
        reader = Reader(self._folder, self._given, findings, has_mission, defaults)
        made, links = list[syntax.Statement](), list[syntax.Link]()
        with findings.recording():
            if isinstance(table, syntax.LinkTable):
                carriers, links = reader.links(table, words)
                # Like imported ones, they take what other statements add to them.
                made = [
                    replace(one, is_imported=True) if isinstance(one, syntax.Component) else one for one in carriers
                ]
            elif isinstance(table, syntax.DemandTable):
                made = [reader.demand(table)]
            elif isinstance(table, syntax.Catalogue):
                made = reader.components(table, words)
        if findings.errors:
            made.append(
                syntax.Unreadable(table.at, "demand" if isinstance(table, syntax.DemandTable) else "components", "")
            )
        self.texts |= reader.files
        return _Read(made, links, findings.in_order())

    def _in_place_of(self, statement: syntax.Statement) -> list[syntax.Statement]:
        if isinstance(statement, syntax.Table):
            return self._tables[statement.at].statements
        if not isinstance(statement, syntax.Network):
            return [statement]
        made: list[syntax.Statement] = []
        links: list[syntax.Link | syntax.Statement] = []
        for entry in statement.links:
            read = self._tables[entry.at] if isinstance(entry, syntax.Table) else None
            made += read.statements if read else []
            links += read.links if read else [entry]
        is_broken = any(isinstance(entry, syntax.Unreadable) for entry in made)
        return made if is_broken else [*made, replace(statement, links=links)]

    def _imports(self, statements: Statements, findings: Findings) -> list[syntax.Statement]:
        imports, reader = statements.all(syntax.Import), Reader(self._folder, self._given, findings, True)
        added: list[syntax.Statement] = [syntax.Unreadable(imports[0].at, "import", "")]
        with findings.recording():
            added = reader.imports(imports, statements.listed)
        self.texts |= reader.files
        for path, text in reader.files.items():
            source = self._given[path] = Source(str(resolved(self._folder, path)), text)
            self.imported.add(source.file)
        place = next(place for place, statement in enumerate(statements.listed) if statement is imports[0])
        return [*statements.listed[:place], *added, *statements.listed[place:]]

    def included(self, statements: Statements, findings: Findings) -> Statements:
        """The statements with every table and import read. One that cannot be is left `Unreadable`."""
        tables = _tables_in(statements)
        for table in tables:
            if table.at not in self._tables:
                self._tables[table.at] = self._read(table, statements)
            findings.add(self._tables[table.at].diagnostics)
        paths = [table.path for table in tables]
        for path in [path for path, table in self._given.items() if not isinstance(table, Source)]:
            if path not in paths and not statements.all(syntax.Unreadable):
                message = f"the table '{path}' is given, but the model reads none of that name"
                findings.add([Diagnostic(message, None, did_you_mean(str(path), paths), "warning")])
            del self._given[path]  # The model may be sent where there is no pandas.
        if tables:
            statements = Statements([made for entry in statements.listed for made in self._in_place_of(entry)])
        return Statements(self._imports(statements, findings)) if statements.all(syntax.Import) else statements
