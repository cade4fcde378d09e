"""The four ways to say when the system works. Components appear by their place in the model."""

from dataclasses import dataclass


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
    """Works if at least `need` inputs do. An input is a component's place, or `~place` of an earlier gate."""

    need: int
    inputs: tuple[int, ...]
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Blocks:
    """Nested blocks as a flat list, so that depth costs no recursion. The last gate is the system."""

    gates: tuple[Gate, ...]


@dataclass(frozen=True, slots=True)
class Link:
    """Joins two nodes while its component works, or always if it has none."""

    tail: int
    head: int
    component: int | None
    two_way: bool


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
        needed = (self.node_components[link.tail], self.node_components[link.head], link.component)
        return [component for component in dict.fromkeys(needed) if component is not None]


Structure = Paths | Cuts | Blocks | Network


def components_in(structure: Structure) -> set[int]:
    """The components that the structure mentions."""
    if isinstance(structure, Blocks):
        return {entry for gate in structure.gates for entry in gate.inputs if entry >= 0}
    if isinstance(structure, Network):
        return {component for link in structure.links for component in structure.components_of(link)}
    return {component for members in structure.sets for component in members}
