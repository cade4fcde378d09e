"""Sees a GraphML or GML file as a grid of links and a grid of nodes, with their attributes as columns."""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import networkx

from ....model import Location, ModelError
from ...source import Source
from ..markup import Element, parse_markup
from .records import cell_of, grid_of
from .sheet import Cell, Grid

_GML_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]]|[^\s\[\]"#]+')
_EXPONENT_WITHOUT_POINT = re.compile(r"([-+]?[0-9]+)([eE][-+]?[0-9]+)")


class _Edge(NamedTuple):
    tail: str
    head: str
    at: Location


class Graph(NamedTuple):
    """`links` has the columns `from`, `to` and `directed`, and `nodes` has `component`, besides the attributes."""

    links: Grid
    nodes: Grid


def _graphml(source: Source) -> tuple[Any, list[_Edge], dict[str, Location]]:
    root = parse_markup(source)  # It refuses the entities that networkx would expand.
    elements = [element for element in root.iter() if isinstance(element, Element)]
    if root.tag != "graphml" or len(root.findall("graph")) != 1:
        raise ModelError("expected a <graphml> that holds one <graph>", root.at)
    edges = [
        _Edge(edge.required("source"), edge.required("target"), edge.at) for edge in elements if edge.tag == "edge"
    ]
    places = {node.required("id"): node.at for node in elements if node.tag == "node"}
    return networkx.parse_graphml(source.text, force_multigraph=True), edges, places


def _gml(source: Source) -> tuple[Any, list[_Edge], dict[str, Location]]:
    tokens: list[str] = []
    open_lists: list[tuple[str, dict[str, str], Location]] = []
    edges, places = [], {}
    line, counted_to = 1, 0
    for match in _GML_TOKEN.finditer(source.text):
        token = match[0]
        if token.startswith("#"):
            continue
        if token == "[" and tokens:
            line, counted_to = line + source.text.count("\n", counted_to, match.start()), match.start()
            open_lists.append((tokens[-1], {}, source.location(line, 1, len(source.lines[line - 1]))))
            token += " multigraph 1" * (len(open_lists) == 1 and tokens[-1] == "graph")
        elif token == "]" and open_lists:
            kind, entries, at = open_lists.pop()
            if len(open_lists) == 1 and kind == "edge":
                edges.append(_Edge(entries.get("source", ""), entries.get("target", ""), at))
            elif len(open_lists) == 1 and kind == "node":
                places[entries.get("id", "")] = at
        elif open_lists and tokens[-1] in ("source", "target", "id"):
            open_lists[-1][1].setdefault(tokens[-1], token.strip('"'))
        # networkx would read 1e-5 as the number 1 and an attribute e.
        number = _EXPONENT_WITHOUT_POINT.fullmatch(token)
        tokens.append(f"{number[1]}.0{number[2]}" if number else token.replace("\n", " "))
    graph = networkx.parse_gml(tokens, label=None)
    return networkx.relabel_nodes(graph, str), edges, places


def _grid(headings: list[str], records: Sequence[tuple[Mapping[str, Any], Location]], at: Location) -> Grid:
    headings = list(dict.fromkeys([*headings, *(key for record, _ in records for key in record)]))
    rows = [[cell_of(record.get(heading), place) for heading in headings] for record, place in records]
    return grid_of([[Cell(str(heading), at) for heading in headings], *rows], at)


def read_graph(source: Source, is_gml: bool) -> Graph:
    """The links in the file's own order and direction, which networkx does not keep. Raises `ModelError`."""
    top = source.location(1, 1)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graph, edges, places = (_gml if is_gml else _graphml)(source)
    except ModelError:
        raise
    except Exception as error:  # networkx raises whatever a damaged file first trips it on.
        raise ModelError(f"the graph cannot be read: {error}", top) from None
    if graph.number_of_edges() != len(edges) or not all(graph.has_edge(edge.tail, edge.head) for edge in edges):
        raise ModelError("the graph cannot be read: two links share an id, or some are in a nested graph", top)
    labels = {node: str(attributes.get("label", node)) for node, attributes in graph.nodes(data=True)}
    names = labels if is_gml and len(set(labels.values())) == len(labels) else {node: node for node in graph}
    links = []
    for tail, head, at in edges:
        key, attributes = next(iter(graph[tail][head].items()))
        graph.remove_edge(tail, head, key)
        ends = {"from": names[tail], "to": names[head], "directed": graph.is_directed()}
        links.append(({**graph.graph.get("edge_default", {}), **attributes, **ends}, at))
    nodes = [
        ({**graph.graph.get("node_default", {}), **attributes, "component": names[node]}, places.get(node, top))
        for node, attributes in graph.nodes(data=True)
    ]
    return Graph(_grid(["from", "to"], links, top), _grid(["component"], nodes, top))
