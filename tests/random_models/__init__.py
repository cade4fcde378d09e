"""Seeded random models, each with an oracle that shares no code with redlang.

`random_model` draws small models and scores them in fractions. `random_case` draws from the whole language, and
`python tests/random_models --seeds 20000` checks redlang against that many.
"""

from .drawing import FEATURES, random_case
from .small import random_model
from .structures import random_structure, unreliability_of

__all__ = ["FEATURES", "random_case", "random_model", "random_structure", "unreliability_of"]
