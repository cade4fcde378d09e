"""The syntax tree: what the text says, before any name is looked up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ..model import Diagnostic, Location


@dataclass(frozen=True, slots=True)
class InLoop(Location):
    """A place in a loop, on the turn that `turn` names, as in `i = 3, j = 1`."""

    turn: str = ""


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
class Indexed(Name):
    """`name[index, …]`, until expansion makes it a `Name` or a `Family`. An index of None is `*`."""

    stem: str = ""
    indices: list["Node | None"] = field(default_factory=list)


@dataclass(slots=True)
class Family(Name):
    """`stem[2, *]`: the members whose indices match `pattern`, in which None matches any."""

    stem: str = ""
    pattern: tuple[int | None, ...] = ()


@dataclass(slots=True)
class Numeral:
    """A number, as written."""

    at: Location
    text: str


@dataclass(slots=True)
class IndexValue(Numeral):
    """The number that stands for a loop's `index`."""

    index: str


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
class Computed(Apply):
    """An imported operator that the language lacks. `function` takes, for each operand, a call that gives its value."""

    function: Callable[..., Fraction]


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
    """A line of the model. One that `needs_expansion` is a loop, or holds an indexed name."""

    at: Location
    needs_expansion: bool = field(default=False, kw_only=True)


@dataclass(slots=True)
class Loop(Statement):
    """`for index in first..last { body }`."""

    index: Name
    first: Node
    last: Node
    body: list["Statement | Link"]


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
    is_imported: bool = False


@dataclass(slots=True)
class Component(Definition):
    """`component name { fields and options }`, or `event …`. Other statements may add to an imported one.

    The `faults` of one that comes `from_table` are errors only if the model uses it.
    """

    fields: list[Field]
    options: list[OptionEntry]
    is_event: bool = False
    is_imported: bool = False
    from_table: bool = False
    faults: tuple[Diagnostic, ...] = ()

    @property
    def every_field(self) -> list[Field]:
        """Its own fields, then those of its options."""
        return [*self.fields, *(field for option in self.options for field in option.fields)]


@dataclass(slots=True)
class Defaults(Statement):
    """`defaults { fields }`."""

    fields: list[Field]


@dataclass(slots=True)
class Cause(Statement):
    """`cause name hits names`."""

    name: Name
    hits: list[Name]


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
    """`redundancy names in fewest..most need k`; no names means `all`, no `most` an open range."""

    names: list[Name] | None
    fewest: Node
    most: Node | None
    mixed: bool
    need: Node | None = None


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
    """`system value` or `top value`."""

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
    """A network; no terminals means `connects all`. Once expanded, it holds only links."""

    terminals: list[Name] | None
    source_to_sink: bool
    links: list[Link | Statement]


@dataclass(slots=True)
class Constraint(Statement):
    """`constraint label: left relation right`; `text` is the comparison as written."""

    text: str
    left: Node
    relation: str
    right: Node
    label: Name | None = None


@dataclass(slots=True)
class Objective(Statement):
    """`maximize value` or `minimize value`; `text` is the value as written."""

    maximize: bool
    value: Node
    text: str


@dataclass(slots=True)
class Unreadable(Statement):
    """A statement with a syntax error. What it seems to define is kept, so that its uses raise no further errors."""

    keyword: str
    name: str


def member(at: Location, stem: str, indices: Sequence[int | None]) -> Name:
    """The name `stem[indices]`, in which None is `*`."""
    text = f"{stem}[{','.join(['*' if index is None else str(index) for index in indices])}]"
    return Family(at, text, True, stem, tuple(indices)) if None in indices else Name(at, text, True)


def names_in(node: Node, but_in: str | None = None) -> list[Name]:
    """Every name used as a value under `node`, except in calls of the function `but_in`."""
    found, pending = [], [node]
    while pending:
        node = pending.pop()
        if isinstance(node, Name):
            found.append(node)
        elif isinstance(node, Quantity):
            pending.append(node.value)
        elif isinstance(node, Apply):
            pending += reversed(node.operands)
        elif isinstance(node, Call) and (but_in is None or node.function.builtin != but_in):
            pending += [argument for _, argument in reversed(node.arguments)]
    return found
