"""Reads CSV files, workbooks, graphs and rows from Python as components, links and levels of demand.

A file is first seen as grids of cells (`opening`), in which a header is found (`layout`). Its columns are given their
fields and units (`columns`), and its rows their values (`rows`).
"""

import csv
import io
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ....model import Location, ModelError
from ... import syntax
from ...findings import Findings
from ...source import Source
from ..files import resolved
from ..markup import read_markup
from . import catalogue, links
from .columns import Context
from .demand import find_levels, read_demand
from .layout import Key, find_table
from .mapping import Entry, places_of, read_entries
from .opening import open_grids
from .records import python_grid
from .sheet import Grid, Sheet

_GRAPHS = (".graphml", ".xml", ".gml")


@dataclass(frozen=True)
class Tables:
    """The tables of one model: those `given` from Python, and the files in `folder`. Their text goes to `files`."""

    folder: Path
    given: Mapping[str, Any]
    files: dict[str, str]
    findings: Findings
    has_mission: bool
    defaults: Collection[str]

    def components(self, table: syntax.Table, goal_words: Collection[str]) -> list[syntax.Component]:
        """The components in a table of parts."""
        sheet, entries = self.sheet(table, catalogue.KEYS)
        return catalogue.read_catalogue(sheet, entries, self._context(goal_words))

    def links(
        self, table: syntax.Table, goal_words: Collection[str]
    ) -> tuple[list[syntax.Component], list[syntax.Link]]:
        """The components and links in a table of links, or in a graph."""
        context = self._context(goal_words)
        if table.path.lower().endswith(_GRAPHS) and table.path not in self.given:
            return self._graph(table, context)
        return links.read_links(*self.sheet(table, links.KEYS), context)

    def demand(self, table: syntax.Table) -> syntax.Demand:
        """The levels in a table."""
        grids, entries, top = self._open(table)
        sheet = self._kept(table, find_levels(grids, entries, top))
        return read_demand(sheet, entries, table.at, self.findings)

    def sheet(self, table: syntax.Table, keys: Sequence[Key]) -> tuple[Sheet, dict[str, Entry]]:
        """The header and rows of a table that has the `keys`, and the columns that its braces name."""
        grids, entries, top = self._open(table)
        return self._kept(table, find_table(grids, keys, entries, top)), entries

    def _context(self, goal_words: Collection[str]) -> Context:
        return Context(goal_words, self.has_mission, self.defaults, self.findings)

    def _open(self, table: syntax.Table) -> tuple[list[Grid], dict[str, Entry], Location]:
        entries = read_entries(table)
        sheet = entries.pop("sheet", None)
        if table.path in self.given:
            grids = [python_grid(self.given[table.path], table.path)]
        else:
            grids, source = open_grids(resolved(self.folder, table.path), sheet and sheet.heading, table.at)
            if source:
                self._keep_text(table, source)
        if not grids:
            raise ModelError(f"'{table.path}' has no sheet of cells", table.at)
        return grids, entries, grids[0].at

    def _graph(self, table: syntax.Table, context: Context) -> tuple[list[syntax.Component], list[syntax.Link]]:
        from .graphs import read_graph

        source, entries = read_markup(resolved(self.folder, table.path), table.at), read_entries(table)
        self._keep_text(table, source)
        graph = read_graph(source, is_gml=table.path.lower().endswith(".gml"))
        if len(graph.links.head) < 2:
            raise ModelError("the graph has no links", graph.links.at)
        of_nodes = {
            field: entry
            for field, entry in entries.items()
            if field != "component" and places_of(entry.heading.text, graph.nodes.head[0])
        }
        of_links = {
            field: entry
            for field, entry in entries.items()
            if field not in of_nodes or places_of(entry.heading.text, graph.links.head[0])
        }
        sheet = find_table([graph.links], links.KEYS, of_links, graph.links.at)
        components, joins = links.read_links(sheet, of_links, context)
        sheet = find_table([graph.nodes], catalogue.KEYS, of_nodes, graph.nodes.at)
        nodes = catalogue.read_catalogue(sheet, of_nodes, context, has_titles=False)
        ends = {end.text for link in joins for end in (link.tail, link.head)}
        for lone in [node.name for node in nodes if node.name.text not in ends][:1]:
            self.findings.warn(f"node '{lone.text}' is on no link, so it is no part of the network", lone.at)
        return [*components, *filter(links.can_fail, nodes)], joins

    def _keep_text(self, table: syntax.Table, source: Source) -> None:
        self.findings.add(source.warnings)
        self.files[table.path] = source.text

    def _kept(self, table: syntax.Table, sheet: Sheet) -> Sheet:
        """The sheet, once it is recorded as CSV if it has no text of its own."""
        if not sheet.delimiter:
            text = io.StringIO()
            rows = ([cell.text for cell in row] for row in (sheet.header, *sheet.rows))
            csv.writer(text, lineterminator="\n").writerows(rows)
            self.files[table.path] = self.files.get(table.path, "") + text.getvalue()
        return sheet
