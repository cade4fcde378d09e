"""A drawn model as plain data: what it means, apart from how it is written."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

RESOURCES = ("cost", "weight")


class Formula(NamedTuple):
    """An expression in the count `n` and the chosen value `r`."""

    text: str


class Draw(NamedTuple):
    """An uncertain value. All users of a `param` share it; otherwise `owner` names the option that has it."""

    family: str
    parameters: tuple[Decimal, ...]
    owner: str
    is_param: bool = False


class Span(NamedTuple):
    """A continuous choice."""

    low: Decimal
    high: Decimal


class Law(NamedTuple):
    """A Weibull life by shape and scale, or an Erlang life by shape and rate."""

    family: str
    shape: Decimal
    size: Decimal


class Fit(NamedTuple):
    """What a design puts in one place."""

    counts: tuple[int, ...]
    waits: bool = False
    chosen: Decimal | None = None


@dataclass(frozen=True)
class Part:
    """A component. Fields go by the language's names, in hours; each option's are added to the `shared` ones."""

    name: str
    shared: dict
    options: tuple[dict, ...] = ({},)
    fewest: int = 1
    most: int | None = 1
    mixed: bool = False

    @cached_property
    def kinds(self):
        return [self.shared | option for option in self.options]

    def fits(self, open_end, grid):
        """Every way to fill it, with an open range cut at `open_end` and a choice at `grid` evenly spaced values."""
        found, kinds = [], range(len(self.options))
        for units in range(self.fewest, (open_end if self.most is None else self.most) + 1):
            picks = (
                itertools.combinations_with_replacement(kinds, units) if self.mixed else [(k,) * units for k in kinds]
            )
            for pick in dict.fromkeys(picks):
                fields = self.kinds[pick[0]] if pick else {}
                waits = {"active": [False], "any": [False, True]}.get(fields.get("strategy", "active"), [True])
                span = next((value for value in fields.values() if isinstance(value, Span)), None)
                values = [span.low + (span.high - span.low) * k / grid for k in range(grid + 1)] if span else [None]
                found += [Fit(tuple(map(pick.count, kinds)), *rest) for rest in itertools.product(waits, values)]
        return found


@dataclass(frozen=True)
class Gate:
    """`series`, `parallel`, `atleast` (of `need`), `not` or `xor`, over names and other gates."""

    kind: str
    inputs: tuple
    need: int = 0
    name: str = ""


@dataclass(frozen=True)
class Sketch:
    """A structure known by its text, over `c0`, `c1`, ..., and by a function of which `inputs` are up."""

    text: str
    works: Callable
    inputs: tuple[str, ...]
    name = ""


@dataclass(frozen=True)
class Copies:
    """Like copies of a block."""

    name: str
    block: Gate
    fewest: int
    most: int | None
    need: int | Formula = 1

    def fits(self, open_end, grid):
        return [Fit((units,)) for units in range(self.fewest, (open_end if self.most is None else self.most) + 1)]


class Rule(NamedTuple):
    """A constraint on totals and unit counts."""

    left: str
    relation: str
    limit: Decimal


def nodes_in(node):
    """The node and all below it, down to names."""
    yield node
    if not isinstance(node, str):
        for entry in node.inputs:
            yield from nodes_in(entry)


def names_in(node):
    return list(dict.fromkeys(entry for entry in nodes_in(node) if isinstance(entry, str)))


@dataclass(frozen=True)
class Case:
    """`minimize` is the objective without its `price` on failure. `style` holds the ways in which it is written."""

    parts: tuple[Part, ...]
    system: Gate | Sketch
    measure: str = "reliability"
    mission: Decimal = Decimal(1200)
    copies: tuple[Copies, ...] = ()
    causes: tuple[tuple[str, tuple[str, ...]], ...] = ()
    demand: tuple[tuple[int, Decimal], ...] = ()
    rules: tuple[Rule, ...] = ()
    target: Decimal | None = None
    most_frequency: Decimal | None = None
    minimize: str | None = None
    price: Decimal = Decimal(0)
    style: frozenset[str] = frozenset()
    seed: int = 0

    @cached_property
    def places(self):
        """The parts and copied blocks by name."""
        return {place.name: place for place in (*self.parts, *self.copies)}

    @cached_property
    def holders(self):
        """For each name inside a copied block, that block's name."""
        return {name: block.name for block in self.copies for name in names_in(block.block)}

    def members(self, holder=None):
        """The names directly inside a copied block, or outside them all."""
        return [name for name in self.places if self.holders.get(name) == holder]

    def axes(self, holder=None):
        """Every name, each block's right after what it holds: the axes of an array over designs."""
        return [axis for name in self.members(holder) for axis in (*self.axes(name), name)]

    def values(self, kind):
        """The distinct values of a class that the fields hold."""
        held = (value for part in self.parts for fields in part.kinds for value in fields.values())
        return list(dict.fromkeys(value for value in held if isinstance(value, kind)))

    def stated(self, field):
        """The values that options state for a field."""
        return [fields[field] for part in self.parts for fields in part.kinds if field in fields]
