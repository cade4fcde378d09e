"""Turns a table of links into a network's links, and the components that carry them."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

from ....model import ModelError
from ... import syntax
from ...findings import Findings
from .cells import is_filled
from .columns import Context
from .headings import LIVES
from .layout import Key, Layout, read_layout
from .mapping import Entry
from .rows import name_in, read_records
from .sheet import Cell, Sheet, reads_as_note

_ENDS = {
    "from": "from source fromnode frombus fbus src tail node1 nodea sitea fromsite aend start origin",
    "to": "to target tonode tobus tbus dst head node2 nodeb siteb sitez tosite bend zend end destination",
}
KEYS = (
    *(Key(field, tuple(headings.split())) for field, headings in _ENDS.items()),
    Key("component", ("component",), is_required=False),
    Key("option", ("option",), is_required=False),
    Key("directed", ("directed", "oneway"), is_required=False),
)
_ANSWERS = dict.fromkeys(("true", "yes", "y", "1", "x"), True) | dict.fromkeys(("false", "no", "n", "0", ""), False)
_ANSWERS |= {"directed": True, "one-way": True, "undirected": False, "two-way": False}
_OF_DIRECTION = re.compile(r"(?i)direction|directed|duplex|(?:two|both)[ _-]?way")


def _is_one_way(cell: Cell | None) -> bool:
    answer = _ANSWERS.get(cell.text.lower() if cell and is_filled(cell) else "")
    if answer is None and cell:
        raise ModelError(f"'{cell.text}' does not say whether the link is one-way", cell.at, "write yes or no")
    return bool(answer)


def _warn_of_unread_direction(layout: Layout, findings: Findings) -> None:
    for place, heading in enumerate(layout.sheet.header if "directed" not in layout.keys else ()):
        says_so = any(row[place].text.lower() in ("directed", "one-way") for row in layout.sheet.rows)
        if says_so or _OF_DIRECTION.search(heading.text):
            hint = f'write {{ directed = "{heading.text}" }} after the path'
            hint = hint if says_so else "a column headed 'directed', of yes and no, makes links one-way"
            findings.warn(f"the column '{heading.text}' is not used, so every link is two-way", heading.at, hint)


def _warn_if_listed_both_ways(links: Collection[syntax.Link], findings: Findings) -> None:
    """A list of each node's neighbours names every link twice, which would double them all."""
    two_way = {(link.tail.text, link.head.text): link for link in links if link.two_way}
    carriers = {link.component and link.component.text for link in two_way.values()}
    if two_way and len(carriers) == len(two_way) and all((head, tail) in two_way for tail, head in two_way):
        message = "every link is listed in both directions, and each row is read as a two-way link of its own"
        hint = "list each link once, give its two rows one 'component', or add a column 'directed' of yes"
        findings.warn(message, next(iter(two_way.values())).tail.at, hint)


def read_links(
    sheet: Sheet, entries: Mapping[str, Entry], context: Context
) -> tuple[list[syntax.Component], list[syntax.Link]]:
    """A table's components and links. A second link between two nodes is `A-B (2)`, unless it names an option.

    Errors in rows go to the context's findings. Raises `ModelError` for what is wrong with the table as a whole.
    """
    layout, findings = read_layout(sheet, KEYS, entries, context), context.findings
    components: dict[str, syntax.Component] = {}
    links: dict[tuple[str, str, str], syntax.Link] = {}
    written: dict[str, list[str]] = {}
    seen: Counter[str] = Counter()
    for row, fields, faults in read_records(layout, findings):
        tail, head, named, option, directed = (
            row[layout.keys[k.field]] if k.field in layout.keys else None for k in KEYS
        )
        assert tail and head
        if sum(bool(cell.text) for cell in row) == 1 and any(map(reads_as_note, row)):
            continue
        with findings.recording():
            for end in (tail, head):
                if not end.text or end.fault:
                    raise ModelError(end.fault or "a link needs a node at each end", end.at)
            option = option if option and is_filled(option) else None
            if not (named and is_filled(named)):
                named = tail._replace(text=f"{tail.text}-{head.text}")
                seen[named.text] += option is None
                if seen[named.text] > 1:
                    named = named._replace(text=f"{named.text} ({seen[named.text]})")
            name = name_in(named)
            link = syntax.Link(name, name_in(tail), name_in(head), not _is_one_way(directed))
            links.setdefault((name.text, tail.text, head.text), link)
            component = components.setdefault(name.text, syntax.Component(name.at, name, [], [], from_table=True))
            component.faults += faults
            values = [row[column.place].text for column in layout.columns if column.is_needed]
            if option:
                component.options.append(syntax.OptionEntry(name_in(option), fields))
            elif not component.fields:
                component.fields, written[name.text] = fields, values
            elif fields and values != written[name.text]:
                raise ModelError(f"'{name.text}' has other values on line {component.at.line}", name.at)
    _warn_of_unread_direction(layout, findings)
    _warn_if_listed_both_ways(links.values(), findings)
    # A list that only says where the components of the model lie defines none.
    stated = [part for part in components.values() if part.fields or part.options or part.faults]
    return list(components.values()) if "component" not in layout.keys else stated, list(links.values())


def can_fail(component: syntax.Component) -> bool:
    """Whether a graph's node says how reliable it is."""
    return bool(component.faults) or any(field.name.text in LIVES for field in component.fields)
