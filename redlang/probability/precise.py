"""A design's reliability in 60-digit decimals: correctly rounded results, and the last word on a target met exactly."""

from decimal import Context, Decimal, localcontext
from fractions import Fraction

from ..model import Component, Design, Filling, Model, Option, Structured
from ..structure.build import diagram_of
from .repair import is_chain
from .scenario_set import Scenarios
from .subsystems import filling_odds, fitted_options
from .units import has_shock, stated_chance

_CONTEXT = Context(prec=60, Emin=-(10**17))
_Odds = tuple[Decimal, Decimal]


def is_rational(component: Component, filling: Filling) -> bool:
    """Whether the subsystem's reliability is a fraction, and so is computed here to every digit."""
    return component.assembly is not None or all(
        stated_chance(option) is not None and not has_shock(option) and not is_chain(option, filling.cold)
        for option, _ in fitted_options(component, filling)
    )


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def _unit(option: Option) -> _Odds:
    chance = stated_chance(option)
    assert chance is not None
    up, down = _decimal(chance), _decimal(1 - chance)
    if option.parts == 1:
        return up, down
    with localcontext(prec=_CONTEXT.prec - min(0, down.adjusted())):
        up = _decimal(chance) ** option.parts
        return up, 1 - up


def _voting(groups: list[tuple[_Odds, int]], need: int) -> _Odds:
    too_few, enough = [Decimal(1)] + [Decimal(0)] * (need - 1), Decimal(0)
    for (up, down), count in groups:
        for _ in range(count):
            enough += too_few[-1] * up
            too_few = [same * down + fewer * up for same, fewer in zip(too_few, [Decimal(0), *too_few])]
    return enough, sum(too_few, Decimal(0))


def _subsystem(component: Component, filling: Filling, scenario: Scenarios) -> _Odds:
    if not is_rational(component, filling):
        works, fails = filling_odds(component, filling, scenario)
        return Decimal(works[0]), Decimal(fails[0])
    groups = [(_unit(option), count) for option, count in fitted_options(component, filling)]
    return _voting(groups, component.need(filling))


def work_needed(model: Model, design: Design) -> int:
    """About how many decimal operations `precise_odds` takes."""
    steps = sum(filling.units * part.need(filling) for part, filling in zip(model.components, design))
    return steps + diagram_of(model).size


def precise_odds(model: Model, design: Design, scenario: Scenarios) -> _Odds:
    """The system's reliability and unreliability in one scenario, by carrying probability down the diagram."""
    blocks: dict[int, _Odds] = {}

    def odds_of(system: Structured) -> _Odds:
        diagram = diagram_of(system)
        first, if_works, if_fails = (array.tolist() for array in diagram[1:])
        mass = [Decimal(1)] + [Decimal(0)] * (diagram.size + 1)
        for level, place in enumerate(diagram.order.tolist()):
            up, down = blocks.get(place) or _subsystem(model.components[place], design[place], scenario)
            for node in range(first[level], first[level + 1]):
                mass[if_works[node]] += mass[node] * up
                mass[if_fails[node]] += mass[node] * down
        return mass[-2], mass[-1]

    with localcontext(_CONTEXT):
        for place in model.copied_blocks:
            block, filling = model.components[place], design[place]
            assert block.assembly
            blocks[place] = _voting([(odds_of(block.assembly), filling.units)], block.need(filling))
        return odds_of(model)
