"""An independent part of the structure reduces to its Pareto table, and is then one subsystem."""

from .curve import Curve, cost_curve, priced_curve
from .merging import module_table
from .reduction import Reduction, reduced
from .tables import Module, Table

__all__ = ["Curve", "Module", "Reduction", "Table", "cost_curve", "module_table", "priced_curve", "reduced"]
