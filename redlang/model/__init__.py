"""What a checked `.red` file means, as frozen data. This package imports nothing else of redlang."""

from .diagnostics import Diagnostic, Location, ModelError
from .expressions import Expression, Number, Operation, Variable
from .lives import Assembly, Chance, Erlang, Life, ProofTested, Repaired, Weibull
from .open_values import Choice, Distribution
from .parts import Component, Design, Filling, Option
from .structures import Blocks, Cause, Cuts, Gate, Link, Network, Paths, Structure, Structured
from .system import Constraint, Demand, FrequencyLimit, Model, Target

__all__ = [
    "Assembly",
    "Blocks",
    "Cause",
    "Chance",
    "Choice",
    "Component",
    "Constraint",
    "Cuts",
    "Demand",
    "Design",
    "Diagnostic",
    "Distribution",
    "Erlang",
    "Expression",
    "Filling",
    "FrequencyLimit",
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
    "ProofTested",
    "Repaired",
    "Structure",
    "Structured",
    "Target",
    "Variable",
    "Weibull",
]
