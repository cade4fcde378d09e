"""An independent part of the structure reduces to its Pareto table, and is then one subsystem."""

from .merging import module_table
from .reduction import Reduction, reduced
from .tables import Module, Table

__all__ = ["Module", "Reduction", "Table", "module_table", "reduced"]
