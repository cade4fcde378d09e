"""redlang decides where redundancy goes.

>>> import redlang
>>> redlang.solve(redlang.load("bridge"), solver="ea").units
(3, 2, 2, 1, 1)
"""

from pathlib import Path

from .api import compare, draw, evaluate, frontier, load, loads, solve, sweep
from .model import Model, ModelError
from .version import __version__

# Python started in a clone imports this folder, not the installed one, and here the backends lie beside it.
if (_beside := Path(__file__).parents[1]).joinpath("grammar", "red.lark").exists():
    __path__.append(str(_beside))

__all__ = [
    "Model",
    "ModelError",
    "__version__",
    "compare",
    "draw",
    "evaluate",
    "frontier",
    "load",
    "loads",
    "solve",
    "sweep",
]
