"""How large a model is. Finding out also meets any limit that solving it would."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..lowering.lower import lower
from ..model import Diagnostic, Model
from ..solving.result import heading_of


class Size(NamedTuple):
    """`log10_designs` counts every pick of one row from each table, whether or not it keeps the limits."""

    model: Model
    rows: int
    nodes: int
    log10_designs: float
    warnings: tuple[Diagnostic, ...]

    def to_dict(self) -> dict[str, Any]:
        """The size as JSON data."""
        return heading_of(self.model) | {
            "components": len(self.model.components),
            "constraints": len(self.model.limits),
            "table_rows": self.rows,
            "diagram_nodes": self.nodes,
            "log10_designs": self.log10_designs,
        }


def size_of(model: Model) -> Size:
    """The model's size, and its warnings with one more if it plainly has no design."""
    problem, warnings = lower(model), model.warnings
    if problem.contradiction:
        warnings += (Diagnostic(f"no design exists: {problem.contradiction}", model.location, severity="warning"),)
    rows = np.diff(problem.tables.first)
    return Size(model, int(rows.sum()), problem.diagram.size, math.fsum(np.log10(rows)), warnings)
