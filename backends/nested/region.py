"""The designs that a branch of the proof holds, and those that its relaxation meets."""

from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Flags, Floats, Ints


class Design(NamedTuple):
    """A row for each leaf; and the design's use of each budget, then its hazard."""

    rows: Ints
    totals: Floats


class Vertex(NamedTuple):
    """A solution of a relaxation, with each node's unreliability. If a window makes it a mixture, it is not real."""

    design: Design
    fails: Floats
    is_real: bool


class Window(NamedTuple):
    """A node's unreliability is at most `most`, and at least `least`."""

    node: int
    most: float = np.inf
    least: float = 0.0


class Region(NamedTuple):
    """The designs of the allowed rows that keep every window."""

    allowed: Flags
    windows: tuple[Window, ...] = ()

    def holds(self, vertex: Vertex) -> bool:
        """Whether a solution of another region's relaxation lies in this one."""
        is_within = all(least <= vertex.fails[node] <= most for node, most, least in self.windows)
        return is_within and bool(self.allowed[vertex.design.rows].all())
