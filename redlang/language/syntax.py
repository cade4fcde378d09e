"""The syntax tree: what the text says, before any name is looked up."""

from dataclasses import dataclass, field

from ..model import Location


@dataclass(slots=True)
class Name:
    """A name; a quoted one is never a keyword or a built-in."""

    at: Location
    text: str
    quoted: bool = False

    @property
    def builtin(self) -> str:
        """The name as built-ins are spelt, or nothing if it is quoted."""
        return "" if self.quoted else self.text.lower()


@dataclass(slots=True)
class Numeral:
    """A number, as written."""

    at: Location
    text: str


@dataclass(slots=True)
class Quantity:
    """A value followed by a unit or a percent sign."""

    at: Location
    value: "Node"
    unit: str


@dataclass(slots=True)
class Apply:
    """An arithmetic operator, named as in `model.arithmetic`."""

    at: Location
    operator: str
    operands: list["Node"]


@dataclass(slots=True)
class Call:
    """A function, a life or a block, with its arguments and their labels."""

    at: Location
    function: Name
    arguments: list[tuple[Name | None, "Node"]]


Node = Name | Numeral | Quantity | Apply | Call


@dataclass(slots=True)
class Field:
    """`name = value`, `name(counter) = value`, `name(counter, chosen) = value`, or `name in value..upper`."""

    name: Name
    counter: Name | None
    value: Node
    chosen: Name | None = None
    upper: Node | None = None


@dataclass(slots=True)
class OptionEntry:
    """`option name { fields }`."""

    name: Name
    fields: list[Field]


@dataclass(slots=True)
class Statement:
    """A line of the model."""

    at: Location


@dataclass(slots=True)
class Title(Statement):
    """`model "text"`."""

    text: str


@dataclass(slots=True)
class Definition(Statement):
    """A statement that gives a name a meaning."""

    name: Name


@dataclass(slots=True)
class Param(Definition):
    """`param name = value`."""

    value: Node


@dataclass(slots=True)
class Block(Definition):
    """`block name = value`."""

    value: Node


@dataclass(slots=True)
class Component(Definition):
    """`component name { fields and options }`, or `event …`. Other statements may add to an imported one."""

    fields: list[Field]
    options: list[OptionEntry]
    is_event: bool = False
    is_imported: bool = False


@dataclass(slots=True)
class Gate(Block):
    """`gate name = value`: a block in the words of failure."""


@dataclass(slots=True)
class Mission(Statement):
    """`mission value`."""

    value: Node


@dataclass(slots=True)
class Table(Statement):
    """A table to be read, and the entries in its braces. Each value is a quoted heading, with any unit after it."""

    path: str
    columns: list[Field] = field(default_factory=list)


@dataclass(slots=True)
class Catalogue(Table):
    """`components from "path" { columns }`."""


@dataclass(slots=True)
class LinkTable(Table):
    """`links from "path" { columns }`, inside a network."""


@dataclass(slots=True)
class DemandTable(Table):
    """`demand from "path" { columns }`."""


@dataclass(slots=True)
class Demand(Statement):
    """`demand level for share, …`; levels without shares are equally likely."""

    levels: list[tuple[Node, Node | None]]


@dataclass(slots=True)
class Import(Statement):
    """`import "path"`, or `import "path" uncertain`."""

    path: str
    uncertain: bool = False


@dataclass(slots=True)
class Redundancy(Statement):
    """`redundancy names in fewest..most`; no names means `all`, no `most` an open range."""

    names: list[Name] | None
    fewest: Node
    most: Node | None
    mixed: bool


@dataclass(slots=True)
class Form(Statement):
    """A statement of the structure."""

    keyword: str


@dataclass(slots=True)
class MemberSet(Form):
    """`path names` or `cut names`."""

    names: list[Name]


@dataclass(slots=True)
class System(Form):
    """`system value`."""

    value: Node


@dataclass(slots=True)
class Link:
    """`component: tail -- head`."""

    component: Name | None
    tail: Name
    head: Name
    two_way: bool


@dataclass(slots=True)
class Network(Form):
    """A network; no terminals means `connects all`."""

    terminals: list[Name] | None
    source_to_sink: bool
    links: list[Link]


@dataclass(slots=True)
class Constraint(Statement):
    """`constraint name: left relation right`; without a label, the name is the text."""

    name: str
    left: Node
    relation: str
    right: Node


@dataclass(slots=True)
class Objective(Statement):
    """`maximize name` or `minimize name`."""

    maximize: bool
    name: Name


@dataclass(slots=True)
class Unreadable(Statement):
    """A statement with a syntax error. What it seems to define is kept, so that its uses raise no further errors."""

    keyword: str
    name: str


def names_in(node: Node) -> list[Name]:
    """Every name used as a value under `node`."""
    found, pending = [], [node]
    while pending:
        node = pending.pop()
        if isinstance(node, Name):
            found.append(node)
        elif isinstance(node, Quantity):
            pending.append(node.value)
        elif isinstance(node, Apply):
            pending += reversed(node.operands)
        elif isinstance(node, Call):
            pending += [argument for _, argument in reversed(node.arguments)]
    return found
