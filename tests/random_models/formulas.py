"""Works out a formula's text with Python's own parser: to 70 digits for one design, or roughly for arrays of them."""

import operator
import re
from functools import cache, lru_cache

import mpmath
import numpy as np

precise = mpmath.mp.clone()
precise.dps = 70
_NOISE = precise.mpf("1e-45")
_TOKEN = re.compile(r"units\((?P<name>[^)]*)\)|(?<![\w.])(?P<number>\d+\.?\d*(?:[eE][-+]?\d+)?)")


@lru_cache(maxsize=100_000)
def exact(number):
    return precise.mpf(str(number))


_SHARED = ("exp", "log", "sqrt", "ceil", "floor")
_EXACT = {name: getattr(precise, name) for name in _SHARED} | {"number": exact, "mod": operator.mod}
_ROUGH = {name: getattr(np, name) for name in _SHARED} | {
    "number": float,
    "mod": np.mod,
    "min": np.minimum,
    "max": np.maximum,
}


@cache
def _compiled(text):
    def python(token):
        return f"number({token['number']!r})" if token["number"] else f"units[{token['name']!r}]"

    return compile(_TOKEN.sub(python, text).replace("^", "**"), text, "eval")


def exactly(text, **variables):
    return eval(_compiled(text), _EXACT, variables)


def roughly(text, **variables):
    with np.errstate(all="ignore"):
        return eval(_compiled(text), _ROUGH, variables)


@lru_cache(maxsize=100_000)
def at_count(text, count, chosen=None):
    """A component's formula."""
    return exactly(text, n=exact(count), r=None if chosen is None else exact(chosen))


def holds(left, relation, right, noise=_NOISE):
    """Whether the relation holds, taking a relative difference up to `noise` as none."""
    excess, allowed = left - right, noise * abs(right)
    return {"<=": excess, ">=": -excess, "==": abs(excess)}[relation] <= allowed
