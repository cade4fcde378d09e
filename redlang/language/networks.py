"""Checks a network: its terminals, and that they can be joined at all."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from ..model import Link, ModelError, Network
from ..model.diagnostics import did_you_mean
from . import syntax
from .findings import Findings
from .names import Names, Suggestions


def _reached_from(start: str, links: list[syntax.Link]) -> set[str]:
    onward = defaultdict(list)
    for link in links:
        onward[link.tail.text].append(link.head.text)
        if link.two_way:
            onward[link.head.text].append(link.tail.text)
    reached, pending = {start}, [start]
    while pending:
        fresh = set(onward[pending.pop()]) - reached
        reached |= fresh
        pending += fresh
    return reached


def _terminals(statement: syntax.Network, nodes: Mapping[str, syntax.Name]) -> list[syntax.Name]:
    named, suggestions = [], Suggestions(nodes)
    for name in statement.terminals or nodes.values():
        if not isinstance(name, syntax.Family):
            named.append(name)
        elif statement.source_to_sink:
            raise ModelError(f"'{name.text}' is a list, but 'from' and 'to' each take one node", name.at)
        elif members := suggestions.families.matching(name.stem, name.pattern):
            named += [syntax.Name(name.at, text, True) for text in members]
        else:
            raise suggestions.unknown("family of nodes", name)
    terminals = list({terminal.text: terminal for terminal in named}.values())
    if len(terminals) < 2:
        raise ModelError("a network needs two different terminals", statement.at)
    return terminals


def _check_routes(links: list[syntax.Link], terminals: list[syntax.Name], nodes: Mapping[str, int]) -> None:
    source, reached = terminals[0].text, _reached_from(terminals[0].text, links)
    for terminal in terminals:
        if terminal.text not in nodes:
            message = f"terminal '{terminal.text}' is on no link, so no route joins it to the other terminals"
            some = f"the nodes are {', '.join(map(repr, list(nodes)[:8]))}{', ...' * (len(nodes) > 8)}" * bool(nodes)
            raise ModelError(message, terminal.at, did_you_mean(terminal.text, nodes) or some)
    for terminal in terminals:
        if terminal.text not in reached:
            message = f"no route leads from '{source}' to '{terminal.text}', even with every component working"
            raise ModelError(message, terminal.at, "look for a misspelt node, or a one-way link that points backwards")


def _check_link(link: syntax.Link, statement: syntax.Network, findings: Findings) -> None:
    for name in (link.component, link.tail, link.head):
        if isinstance(name, syntax.Family):
            raise ModelError(f"'{name.text}' is a list, but a link takes single names", name.at, "use a for loop")
    if not link.two_way and not statement.source_to_sink:
        message = "a one-way link has no defined meaning in 'network connects'"
        raise ModelError(message, link.tail.at, "use '--', or write 'network from ... to ...'")
    if link.tail.text == link.head.text:
        findings.warn(f"this link joins '{link.tail.text}' to itself", link.head.at)


def read_network(statement: syntax.Network, names: Names, findings: Findings) -> Network:
    """The network, with its nodes numbered in order of appearance."""
    written, places = [link for link in statement.links if isinstance(link, syntax.Link)], names.places
    for link in written:
        _check_link(link, statement, findings)
        if link.component and link.component.text not in places:
            with findings.recording():
                names.place(link.component)
    ends = [end for link in written for end in (link.tail, link.head)]
    first_use: dict[str, syntax.Name] = {}
    for end in ends:
        first_use.setdefault(end.text, end)
    nodes = {name: place for place, name in enumerate(first_use)}
    terminals = _terminals(statement, first_use)
    _check_routes(written, terminals, nodes)
    degrees = Counter(end.text for end in ends)
    for terminal in terminals:
        del degrees[terminal.text]
    for name in [name for name, degree in degrees.items() if degree == 1][:20]:
        hint = "" if name.endswith("]") else did_you_mean(name, nodes)
        findings.warn(f"node '{name}' is a dead end", first_use[name].at, hint)
    carriers = (places.get(link.component.text) if link.component else None for link in written)
    links = tuple(
        Link(nodes[link.tail.text], nodes[link.head.text], carrier, link.two_way)
        for link, carrier in zip(written, carriers)
    )
    return Network(tuple(nodes), tuple(map(places.get, nodes)), links, tuple(nodes[name.text] for name in terminals))
