"""What a checked `.red` file means, as frozen data. This package imports nothing else of redlang."""

from .diagnostics import Diagnostic, Location, ModelError
from .expressions import Expression, Number, Operation, Variable
from .parts import Chance, Component, Design, Erlang, Filling, Life, Option, Weibull
from .structures import Blocks, Cuts, Gate, Link, Network, Paths, Structure
from .system import Constraint, Model, Target

__all__ = [
    "Blocks",
    "Chance",
    "Component",
    "Constraint",
    "Cuts",
    "Design",
    "Diagnostic",
    "Erlang",
    "Expression",
    "Filling",
    "Gate",
    "Life",
    "Link",
    "Location",
    "Model",
    "ModelError",
    "Network",
    "Number",
    "Operation",
    "Option",
    "Paths",
    "Structure",
    "Target",
    "Variable",
    "Weibull",
]
