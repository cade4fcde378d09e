"""The designs that a model's scenarios are fitted to. They must be as hard to average as any that a search can meet."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..model import Component, Design, Filling, Model, Option, ProofTested
from .averaging import SEED

FEW_SPARES, MANY_SPARES = (0, 2, 5, 12), (30, 100)
_TURNS, _SHUFFLES, _MOST_FAVOURED = 6, 4, 8


def unknowns_in(option: Option) -> list[str | None]:
    """The draws that an option depends on, and None for the time since a proof test."""
    return [*(option.draws if option.open_values else ()), *[None] * isinstance(option.life, ProofTested)]


def _filling(component: Component, turn: int, spares: int, mix: bool = False) -> Filling:
    """The option whose turn it is; to `mix`, the units are dealt to the options from that one on."""
    kinds = len(component.options)
    option = component.options[turn % kinds]
    fewest, most = component.unit_range(option)
    units = max(fewest, option.need) + spares
    filling = component.filled_with(turn % kinds, units if most is None else min(units, most))
    if mix and component.mixed and kinds > 1:
        dealt = np.bincount(np.arange(turn, turn + filling.units) % kinds, minlength=kinds)
        return replace(filling, counts=tuple(dealt.tolist()))
    if option.choice:
        return replace(filling, chosen=option.choice.high if turn % 2 else option.choice.low)
    return filling


def _favouring(component: Component, unknown: str | None, last: bool) -> int:
    """The first or the last option that depends on the unknown, if any does."""
    users = [place for place, option in enumerate(component.options) if unknown in unknowns_in(option)]
    return users[-last] if users else 0


def _designs(model: Model, shared: list[str | None], counts: tuple[int, ...]) -> Iterator[Design]:
    size = len(model.components)

    def design(turns: list[int], spares: list[int], mix: bool = False) -> Design:
        return tuple(_filling(each, turn, own, mix) for each, turn, own in zip(model.components, turns, spares))

    # A weak subsystem hides the steep ones in series with it, so they are also probed with the others made strong.
    varies = [any({*unknowns_in(option)} & {*shared} for option in each.options) for each in model.components]
    for spares in counts:
        yield design([0] * size, [spares if own else counts[-1] for own in varies])
    for uneven in np.random.default_rng(SEED).choice(counts, (_SHUFFLES, size)).tolist():
        yield design([0] * size, uneven)
    kinds = max(1 + model.has_choices, *(len(component.options) for component in model.components))
    for turn in np.unique(np.linspace(0, kinds - 1, _TURNS).astype(int)).tolist():
        yield from (design([turn] * size, [spares] * size) for spares in counts)
    if kinds == 1:
        return
    for unknown in shared[:_MOST_FAVOURED]:
        for last in (False, True):
            yield design([_favouring(component, unknown, last) for component in model.components], [counts[-1]] * size)
    shuffles = np.random.default_rng(SEED).integers(kinds, size=(_SHUFFLES, size))
    for number, turns in enumerate(shuffles.tolist()):
        yield design(turns, [counts[-1 if number % 2 else 1]] * size, mix=True)


def probed_designs(model: Model, shared: list[str | None], counts: tuple[int, ...]) -> list[Design]:
    """Designs with each of the `counts` of spares, which make the integrand steeper.

    The options are taken in turn, then so that all depend on the same `shared` unknown, and then shuffled and mixed.
    """
    return list(dict.fromkeys(_designs(model, shared, counts)))


def is_beyond_probes(model: Model, design: Design) -> bool:
    """Whether the design has more spares than the model's scenarios are sure to have been fitted to."""
    return any(
        filling.units > max(component.unit_range(option)[0], option.need) + FEW_SPARES[-1]
        for component, filling in zip(model.components, design)
        for option in component.options
    )
