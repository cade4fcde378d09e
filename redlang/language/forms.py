"""Checks the structure, in whichever of its forms the model uses."""

from typing import NamedTuple

from ..model import Blocks, Cuts, Location, ModelError, Paths, Structure
from . import syntax
from .blocks import read_blocks
from .causes import Causes
from .findings import AlreadyReportedError, Findings
from .names import Names
from .networks import read_network
from .scope import Scope
from .statements import Statements


class Shape(NamedTuple):
    """The structure with its causes worked in and as it was written, and that of each copied block."""

    structure: Structure
    as_written: Structure
    copies: dict[str, Blocks]


def _the_form(statements: Statements, names: Names, whole: Location) -> syntax.Form:
    forms = statements.all(syntax.Form)
    if not forms and (statements.all(syntax.Unreadable) or not names.complete):
        raise AlreadyReportedError
    if names.blocks and not any(isinstance(form, syntax.System) for form in forms):
        first, last = next(iter(names.blocks.values())), list(names.blocks)[-1]
        kind, keyword = ("gates", "top") if isinstance(first, syntax.Gate) else ("blocks", "system")
        hint = f"add one, such as '{keyword} {last}'"
        raise ModelError(f"there are {kind} but no '{keyword}' statement", first.at, hint)
    if not forms:
        hint = "say when the system works, with path, cut, system or network, or when it fails, with top"
        raise ModelError("the model has no structure", whole, hint)
    for other in forms:
        if other.keyword != forms[0].keyword:
            message = f"'{other.keyword}' cannot be combined with '{forms[0].keyword}' (line {forms[0].at.line})"
            raise ModelError(message, other.at, "a model uses one form: paths, cuts, blocks, gates or a network")
    return forms[0]


def read_structure(
    statements: Statements, names: Names, causes: Causes, scope: Scope, findings: Findings, whole: Location
) -> Shape:
    """The structure that the statements describe; `whole` is blamed if there is none."""
    form, copies = _the_form(statements, names, whole), dict[str, Blocks]()
    structure: Structure
    if isinstance(form, syntax.MemberSet):
        listed = (names.places_of(entry.names, findings) for entry in statements.all(syntax.MemberSet))
        sets = tuple(tuple(dict.fromkeys(members)) for members in listed)
        structure = Paths(sets) if form.keyword == "path" else Cuts(sets)
    elif isinstance(form, syntax.Network):
        findings.only(statements.all(syntax.Form), form.keyword)
        structure = read_network(form, names, findings)
    else:
        assert isinstance(form, syntax.System)
        findings.only(statements.all(syntax.Form), form.keyword)
        structure, copies, holders = read_blocks(form, names, causes.hit, scope, findings)
        causes.check_copies(holders, findings)
    return Shape(
        causes.worked_into(structure), structure, {name: causes.in_blocks(one) for name, one in copies.items()}
    )
