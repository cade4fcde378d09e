"""A design's reliability in 60-digit decimals: correctly rounded results, and the last word on a target met exactly."""

from decimal import Context, Decimal, localcontext
from fractions import Fraction

from ..model import Component, Design, Filling, Model
from ..structure.build import diagram_of
from .repair import is_chain
from .subsystems import filling_odds, fitted_options, mission_times
from .units import has_shock, stated_chance

_CONTEXT = Context(prec=60, Emin=-(10**17))


def is_rational(component: Component, filling: Filling) -> bool:
    """Whether the subsystem's reliability is a fraction, and so is computed here to every digit."""
    return all(
        stated_chance(option) is not None and not has_shock(option) and not is_chain(option, filling.cold)
        for option, _ in fitted_options(component, filling)
    )


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def _odds(component: Component, filling: Filling, mission: float | None) -> tuple[Decimal, Decimal]:
    if not is_rational(component, filling):
        works, fails = filling_odds(component, filling, mission_times(mission))
        return Decimal(works[0]), Decimal(fails[0])
    need = component.need(filling)
    too_few, enough = [Decimal(1)] + [Decimal(0)] * (need - 1), Decimal(0)
    for option, count in fitted_options(component, filling):
        if count:
            up, down = (
                _decimal(stated_chance(option) ** option.parts),
                _decimal(1 - stated_chance(option) ** option.parts),
            )
            for _ in range(count):
                enough += too_few[-1] * up
                too_few = [same * down + fewer * up for same, fewer in zip(too_few, [Decimal(0), *too_few])]
    return enough, sum(too_few, Decimal(0))


def work_needed(model: Model, design: Design) -> int:
    """About how many decimal operations `precise_odds` takes."""
    steps = sum(filling.units * part.options[0].need for part, filling in zip(model.components, design))
    return steps + diagram_of(model).size


def precise_odds(model: Model, design: Design) -> tuple[Decimal, Decimal]:
    """The system's reliability and unreliability, by carrying probability down the diagram."""
    diagram = diagram_of(model)
    first, if_works, if_fails = (array.tolist() for array in diagram[1:])
    with localcontext(_CONTEXT):
        mass = [Decimal(1)] + [Decimal(0)] * (diagram.size + 1)
        for level, place in enumerate(diagram.order.tolist()):
            up, down = _odds(model.components[place], design[place], model.mission)
            for node in range(first[level], first[level + 1]):
                mass[if_works[node]] += mass[node] * up
                mass[if_fails[node]] += mass[node] * down
    return mass[-2], mass[-1]
