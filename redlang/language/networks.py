"""Checks a network: its terminals, and that they can be joined at all."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from ..model import Link, ModelError, Network
from ..model.diagnostics import did_you_mean
from . import syntax
from .findings import Findings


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


def _check_terminals(statement: syntax.Network, terminals: list[syntax.Name], nodes: Mapping[str, int]) -> None:
    if len(terminals) < 2:
        raise ModelError("a network needs two different terminals", statement.at)
    source, reached = terminals[0].text, _reached_from(terminals[0].text, statement.links)
    for terminal in terminals:
        if terminal.text not in nodes:
            message = f"terminal '{terminal.text}' is on no link, so no route joins it to the other terminals"
            raise ModelError(message, terminal.at, did_you_mean(terminal.text, nodes))
    for terminal in terminals:
        if terminal.text not in reached:
            message = f"no route leads from '{source}' to '{terminal.text}', even with every component working"
            raise ModelError(message, terminal.at, "look for a misspelt node, or a one-way link that points backwards")


def read_network(statement: syntax.Network, places: Mapping[str, int], findings: Findings) -> Network:
    """The network, with its nodes numbered in order of appearance."""
    ends = [end for link in statement.links for end in (link.tail, link.head)]
    first_use = {end.text: end for end in reversed(ends)}
    nodes = {name: place for place, name in enumerate(dict.fromkeys(end.text for end in ends))}
    named = statement.terminals or [first_use[name] for name in nodes]
    terminals = list({terminal.text: terminal for terminal in named}.values())
    for link in statement.links:
        if not link.two_way and not statement.source_to_sink:
            message = "a one-way link has no defined meaning in 'network connects'"
            raise ModelError(message, link.tail.at, "use '--', or write 'network from ... to ...'")
        if link.tail.text == link.head.text:
            findings.warn(f"this link joins '{link.tail.text}' to itself", link.head.at)
    _check_terminals(statement, terminals, nodes)
    degrees = Counter(end.text for end in ends)
    for terminal in terminals:
        del degrees[terminal.text]
    for name in [name for name, degree in degrees.items() if degree == 1][:20]:
        findings.warn(f"node '{name}' is a dead end", first_use[name].at, did_you_mean(name, nodes))
    links = tuple(
        Link(
            nodes[link.tail.text],
            nodes[link.head.text],
            places.get(link.component.text) if link.component else None,
            link.two_way,
        )
        for link in statement.links
    )
    return Network(tuple(nodes), tuple(map(places.get, nodes)), links, tuple(nodes[name.text] for name in terminals))
