"""redlang decides where redundancy goes.

>>> import redlang
>>> redlang.solve(redlang.load("bridge"), solver="ea").units
(3, 2, 2, 1, 1)
"""

from .api import compare, draw, evaluate, frontier, load, loads, solve
from .model import Model, ModelError
from .version import __version__

__all__ = ["Model", "ModelError", "__version__", "compare", "draw", "evaluate", "frontier", "load", "loads", "solve"]
