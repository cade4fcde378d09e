"""The four ways to say when the system works. Components appear by their place in the model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, Protocol

from .diagnostics import Location


@dataclass(frozen=True, slots=True)
class Paths:
    """The system works if every component of some set works."""

    sets: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, slots=True)
class Cuts:
    """The system fails if every component of some set fails."""

    sets: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, slots=True)
class Gate:
    """Works if at least `need` inputs do. An input is a component's place, or `~place` of an earlier gate.

    Only fault trees have the other two kinds, which ignore `need`: `not` works while its one input has failed, and
    `xor` fails while an odd number of its inputs have.
    """

    need: int
    inputs: tuple[int, ...]
    name: str | None = None
    kind: Literal["atleast", "not", "xor"] = "atleast"


@dataclass(frozen=True, slots=True)
class Blocks:
    """Nested blocks as a flat list, so that depth costs no recursion. The last gate is the system."""

    gates: tuple[Gate, ...]

    @property
    def has_negation(self) -> bool:
        """Whether some failure may help the system."""
        return any(gate.kind != "atleast" for gate in self.gates)


@dataclass(frozen=True, slots=True)
class Link:
    """Joins two nodes while its component, if it has one, and all the `causes` that would stop it work."""

    tail: int
    head: int
    component: int | None
    two_way: bool
    causes: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Network:
    """The system works while the first terminal reaches all the others.

    A node fails with its entry in `node_components`, if it has one.
    """

    nodes: tuple[str, ...]
    node_components: tuple[int | None, ...]
    links: tuple[Link, ...]
    terminals: tuple[int, ...]

    def components_of(self, link: Link) -> list[int]:
        """The components that must all work for `link` to carry."""
        needed = (self.node_components[link.tail], self.node_components[link.head], link.component, *link.causes)
        return [component for component in dict.fromkeys(needed) if component is not None]


Structure = Paths | Cuts | Blocks | Network


class Structured(Protocol):
    """A structure, and the place to blame for it: a model, a copied block or a lowered problem."""

    @property
    def structure(self) -> Structure:
        """When it works."""

    @property
    def structure_location(self) -> Location:
        """Where that is stated."""


@dataclass(frozen=True, slots=True)
class Cause:
    """While the component at `place` has failed, so have the components and blocks that `hits` names."""

    place: int
    hits: tuple[str, ...]


def components_in(structure: Structure) -> set[int]:
    """The components that the structure mentions."""
    if isinstance(structure, Blocks):
        return {entry for gate in structure.gates for entry in gate.inputs if entry >= 0}
    if isinstance(structure, Network):
        return {component for link in structure.links for component in structure.components_of(link)}
    return {component for members in structure.sets for component in members}


def renumbered(structure: Structure, numbers: Mapping[int, int]) -> Structure:
    """The structure with other numbers for its components."""

    def each(entries: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(entry if entry < 0 else numbers[entry] for entry in entries)

    def maybe(component: int | None) -> int | None:
        return None if component is None else numbers[component]

    if isinstance(structure, Blocks):
        return Blocks(tuple(replace(gate, inputs=each(gate.inputs)) for gate in structure.gates))
    if isinstance(structure, Network):
        links = tuple(
            replace(link, component=maybe(link.component), causes=each(link.causes)) for link in structure.links
        )
        return replace(structure, node_components=tuple(map(maybe, structure.node_components)), links=links)
    return replace(structure, sets=tuple(map(each, structure.sets)))
