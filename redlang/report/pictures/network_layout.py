"""Places a network's nodes and labels so that nothing overlaps. Points are complex numbers."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import networkx
import numpy as np

from ...model import Network

_FIRST_LENGTH, _GROWTH, _MOST_TRIES = 84.0, 1.08, 20
_CLEARANCE = 5.0
_BEND = 30.0
_SHARES = np.array([0.5, 0.43, 0.57, 0.36, 0.64, 0.29, 0.71, 0.22, 0.78])
_LOOP = 62.0
_STARTS, _NUDGES, _MOST_UNTANGLED_LINKS = 12, 120, 120


class Curve(NamedTuple):
    """A cubic Bezier curve."""

    start: complex
    first: complex
    second: complex
    end: complex

    def at(self, share: np.ndarray) -> np.ndarray:
        """The points at shares of the way along."""
        rest = 1 - share
        return rest**3 * self.start + 3 * rest * share * (rest * self.first + share * self.second) + share**3 * self.end


class Layout(NamedTuple):
    """The centre of each node, and each link's curve and the centre of its label."""

    nodes: np.ndarray
    curves: list[Curve]
    labels: np.ndarray


def _tangle(points: np.ndarray, edges: np.ndarray) -> float:
    """How hard a drawing is to read: its crossings, and its nodes that lie close to a link or to each other."""
    start, span = points[edges[:, 0]], points[edges[:, 1]] - points[edges[:, 0]]
    relative = (points[None, :] - start[:, None]) / (span[:, None] + 1e-9)
    straddles = relative.imag[:, edges[:, 0]] * relative.imag[:, edges[:, 1]] < -1e-9
    off_link = abs((relative - relative.real.clip(0, 1)) * span[:, None]) + (relative == 0) + (abs(relative - 1) < 1e-6)
    grazing, crowding = (1 - off_link / 0.5).clip(0), np.triu(1 - abs(points[:, None] - points) / 0.85, 1).clip(0)
    return float((straddles & straddles.T).sum() / 2 + 6 * (grazing**2).sum() + 12 * (crowding**2).sum())


def _untangled(points: np.ndarray, edges: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Nudge one node at a time, wherever that untangles the drawing by more than it stretches its links."""

    def strain(drawing: np.ndarray) -> float:
        return _tangle(drawing, edges) + 0.5 * ((abs(drawing[edges[:, 0]] - drawing[edges[:, 1]]) - 1) ** 2).sum()

    least = strain(points)
    for step in range(_NUDGES * len(points)):
        nudged = points.copy()
        nudged[step % len(points)] += random.choice([0.1, 0.3, 0.8]) * complex(*random.normal(size=2))
        if (value := strain(nudged)) < least - 0.02:
            points, least = nudged, value
    return points


def _spread(network: Network) -> np.ndarray:
    """Kamada and Kawai's layout from the least tangled of several starts, with links about one long."""
    graph = networkx.empty_graph(len(network.nodes))
    graph.add_edges_from((link.tail, link.head) for link in network.links if link.tail != link.head)
    edges = np.array(graph.edges).reshape(-1, 2)
    if not len(edges):
        return np.arange(len(graph)).astype(complex)
    hops = networkx.floyd_warshall_numpy(graph)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    is_small = len(edges) <= _MOST_UNTANGLED_LINKS
    squares = hops**2 - (hops**2).mean(axis=0)
    values, vectors = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
    scaled, random, drawings = vectors[:, -2:] * np.sqrt(abs(values[-2:])), np.random.default_rng(0), []
    for attempt in range(_STARTS if is_small else 1):
        start = dict(enumerate(scaled + random.normal(0, 0.05 + 0.15 * attempt, scaled.shape)))
        found = networkx.kamada_kawai_layout(
            graph, {node: dict(enumerate(row)) for node, row in enumerate(hops)}, start
        )
        points = np.array([complex(*found[node]) for node in graph])
        drawings.append(points / np.median(abs(points[edges[:, 0]] - points[edges[:, 1]])))
    points = min(drawings, key=lambda drawing: _tangle(drawing, edges))
    points = _untangled(points, edges, random) if is_small else points
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle((points**2).sum()))
    first, last = points[network.terminals[0]], points[network.terminals[-1]]
    if abs((points**2).sum()) < 0.4 * (abs(points) ** 2).sum():  # about as tall as wide, so free to turn
        return points * np.exp(-1j * np.angle(last - first))
    return points if first.real <= last.real else -points


def _curves(network: Network, nodes: np.ndarray, bend: float) -> list[Curve]:
    """Straight lines, but links that share both ends bow apart."""
    bundles, curves = defaultdict(list), {}
    for place, link in enumerate(network.links):
        bundles[min(link.tail, link.head), max(link.tail, link.head)].append(place)
    for (low, high), places in bundles.items():
        for rank, place in enumerate(places):
            start, end = nodes[network.links[place].tail], nodes[network.links[place].head]
            if low == high:
                reach = (rank + 1) * _LOOP
                curves[place] = Curve(start, start + reach * (-0.7 - 1j), start + reach * (0.7 - 1j), end)
            else:
                bow = 1j * np.exp(1j * np.angle(nodes[high] - nodes[low])) * bend * (rank - (len(places) - 1) / 2)
                curves[place] = Curve(start, (2 * start + end) / 3 + bow, (start + 2 * end) / 3 + bow, end)
    return [curves[place] for place in range(len(curves))]


def _overlaps(centre: np.ndarray, size: np.ndarray | complex, others: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """`[one, other]`: whether two boxes touch."""
    apart, reach = centre[:, None] - others, (np.reshape(size, (-1, 1)) + sizes) / 2 + _CLEARANCE * (1 + 1j)
    return (abs(apart.real) < reach.real) & (abs(apart.imag) < reach.imag)


def _labelled(
    nodes: np.ndarray, curves: list[Curve], node_sizes: np.ndarray, label_sizes: Sequence[complex]
) -> tuple[Layout, int]:
    """Slide each label along its link to where it hides least; and count the boxes that still overlap."""
    centres, sizes = nodes, node_sizes
    clashes = int(_overlaps(nodes, node_sizes, nodes, node_sizes).sum()) - len(nodes)
    strokes = np.array([curve.at(np.linspace(0.1, 0.9, 17)) for curve in curves])
    for place, (curve, size) in enumerate(zip(curves, label_sizes)):
        spots = curve.at(_SHARES)
        boxes = _overlaps(spots, size, centres, sizes)[:, sizes != 0].sum(axis=1) * bool(size)
        others = np.delete(strokes, place, axis=0).ravel()
        best = np.argmin(1000 * boxes + _overlaps(spots, size, others, np.zeros(len(others))).sum(axis=1))
        centres, sizes, clashes = np.append(centres, spots[best]), np.append(sizes, size), clashes + boxes[best]
    return Layout(nodes, curves, centres[len(nodes) :]), clashes


def lay_out(network: Network, node_sizes: Sequence[complex], label_sizes: Sequence[complex]) -> Layout:
    """The smallest drawing in which no two boxes overlap. A size is `width + height * 1j`."""
    spread, boxes = _spread(network), np.array(node_sizes)
    for attempt in itertools.count():
        length = _FIRST_LENGTH * _GROWTH**attempt
        nodes = length * (1.25 * spread.real + 1j * spread.imag)
        layout, clashes = _labelled(nodes, _curves(network, nodes, max(_BEND, 0.4 * length)), boxes, label_sizes)
        if not clashes or attempt == _MOST_TRIES:
            break
    return layout
