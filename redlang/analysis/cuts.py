"""The sets of subsystems whose failure stops a design."""

import contextlib
import itertools
from typing import NamedTuple

import numpy as np

from ..model import Design, Model, Structured
from ..probability.scenarios import scenarios_of
from ..probability.sensitivity import slopes_in
from ..probability.system import in_batches, subsystem_odds
from ..probability.units import SMALLEST, Odds
from ..runtime.arrays import Flags
from ..structure.build import diagram_of
from ..structure.minimal_sets import TooManyError, likeliest_cuts

_CUTS = 10
_CANDIDATES = 50
_CUT_STEPS = 300_000


class Cut(NamedTuple):
    """A minimal cut, and the probability that all its subsystems have failed."""

    components: tuple[str, ...]
    probability: float


class SinglePoint(NamedTuple):
    """A subsystem whose failure alone stops the system. With no spares, one unit's failure does."""

    component: str
    spares: int


def cuts_of(model: Model, design: Design, means: Odds) -> list[Cut]:
    """The likeliest minimal cuts of a coherent system without a demand, given each subsystem's mean odds.

    Subsystems that share tests or draws fail together more often than their means say. So more cuts are found by the
    means than are wanted, and each is then averaged over the scenarios.
    """
    scenarios, names = scenarios_of(model), list(model.places)
    wanted, found = _CUTS if len(scenarios) == 1 else _CANDIDATES, []
    with contextlib.suppress(TooManyError):
        for cut in itertools.islice(likeliest_cuts(diagram_of(model), means.fails, _CUT_STEPS), wanted):
            found.append(list(cut))
    chances = np.zeros(len(found))
    for part in in_batches(model, design, scenarios):
        fails = means.fails[None] if len(scenarios) == 1 else subsystem_odds(model, design, part).fails
        chances += [part.shares @ fails[:, members].prod(axis=1) for members in found]
    cuts = [
        Cut(tuple(names[place] for place in members), max(chance, SMALLEST * bool(means.fails[members].all())))
        for members, chance in zip(found, chances.tolist())
    ]
    return cuts if len(scenarios) == 1 else sorted(cuts, key=lambda cut: -cut.probability)[:_CUTS]


def _fatal_alone(system: Structured, dead: Flags) -> list[int]:
    diagram = diagram_of(system)
    dead = dead[diagram.order]
    _, slopes, _ = slopes_in(diagram, 1.0 - dead, 1.0 * dead)
    return diagram.order[(slopes > 0) & ~dead].tolist()


def single_points_of(model: Model, design: Design, dead: Flags) -> list[SinglePoint]:
    """The subsystems whose failure alone stops a coherent system, given that those marked `dead` never work.

    One inside a copied block counts only if the block has no copy to spare.
    """
    fatal, spares = _fatal_alone(model, dead), {}
    for place in fatal:
        component = model.components[place]
        spares[place] = design[place].units - component.need(design[place])
        if component.assembly and not spares[place]:
            fatal += _fatal_alone(component.assembly, dead)
    return [SinglePoint(model.components[place].name, spares[place]) for place in sorted(fatal)]
