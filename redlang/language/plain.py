"""Takes apart the grammar's token PLAIN_COMPONENT: a component whose every field is a number."""

import re

from ..model import Location
from . import syntax
from .source import Source

_PIECE = re.compile(r"(\w+) *= *([-0-9.e]+) ?([%hdy]|FIT)?|\w+ +(\w+) *\{|\}")


def read_plain_component(source: Source, first_line: int, first_column: int, text: str) -> syntax.Component:
    """The syntax of the component `text`, which starts at that line and column of `source`."""
    file, owners = source.file, list[syntax.OptionEntry]()
    fields: list[syntax.Field] = []
    for number, part in enumerate(text.split("\n"), first_line):
        line, margin = source.lines[number - 1], first_column if number == first_line else 1
        for piece in _PIECE.finditer(part):
            name, digits, unit, owner = piece.groups()
            if name:
                column = margin + piece.start(2)
                value: syntax.Node = syntax.Numeral(Location(file, number, column, len(digits), line), digits)
                if unit:
                    whole = Location(file, number, column, margin + piece.end() - column, line)
                    value = syntax.Quantity(whole, value, unit.lower())
                at = Location(file, number, margin + piece.start(), len(name), line)
                fields.append(syntax.Field(syntax.Name(at, name), None, value))
            elif owner:
                at = Location(file, number, margin + piece.start(4), len(owner), line)
                owners.append(syntax.OptionEntry(syntax.Name(at, owner), fields := []))
            else:
                fields = owners[0].fields
    whole_entry, *options = owners
    return syntax.Component(
        whole_entry.name.at, whole_entry.name, whole_entry.fields, options, is_event=text.startswith("event")
    )
