"""Writes a first model around a user's own table, graph or Open-PSA file. It is read once, so it is known to load."""

import math
import os
import re
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from ..language import syntax
from ..language.checker import check
from ..language.designs import smallest_design
from ..language.findings import Findings
from ..language.readers.markup import parse_markup, read_markup
from ..language.readers.tables.graphs import read_graph
from ..language.readers.tables.guessing import Guess, propose
from ..language.readers.tables.opening import open_grids
from ..language.source import Source
from ..model import Diagnostic, Location, Model, ModelError
from ..solving.scoring import totals_of
from ..structure.coherence import helping_by_failing
from . import Written, listed
from .spelling import comment, name, quoted, wrapped
from .to_red import imported

_MARKUP = (".xml", ".graphml", ".gml")
_CANDIDATES = 3
_FOR_SPARES = Fraction(3, 2)


def _reference(path: Path, folder: Path) -> str:
    """The path from the model's folder, or the whole path if the file is far from there."""
    with suppress(ValueError):  # On another drive.
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
        if relative.parts.count("..") <= 2:
            return quoted(relative.as_posix())
    return quoted(path.resolve().as_posix())


class _Draft:
    """The lines so far of the model `target`, around the file at `path`."""

    def __init__(self, path: Path, target: Path) -> None:
        self.path, self.target, self.at = path, target, Location(str(path))
        self.reference = _reference(path, target.parent)
        origin = comment(f"A first model around {path.name}, which is read as it is.")
        self.lines = [origin, f"model {quoted(path.stem)}", ""]
        self.doubts: list[Diagnostic] = []

    def doubt(self, message: str) -> None:
        self.doubts.append(Diagnostic(message, self.at, "check the line marked CHECK in the model", "warning"))

    def model(self, *more: str) -> Model:
        return check(Source(str(self.target), "\n".join([*self.lines, *more])), self.target.parent, {})

    def written(self) -> Written:
        return Written("\n".join(self.lines) + "\n", [*self.doubts, *self.model().warnings])

    def braces(self, guesses: list[Guess], margin: str = "") -> list[str]:
        lines = []
        for field, heading, unit, doubt in guesses:
            entry = f"{margin}  {field} = {quoted(' '.join(heading.split()))} {unit}".rstrip()
            lines.append(f"{entry}  {comment(f'CHECK: {doubt}')}" if doubt else entry)
            if doubt:
                self.doubt(doubt)
        return [*lines, margin + "}"]


def _around_tree(draft: _Draft) -> Written:
    tops = imported([str(draft.path)], None, False, Findings()).gates.tops()
    draft.lines += [f"import {draft.reference}", "mission 8760 h"]
    if len(tops) > 1:
        draft.lines += [comment(f"CHECK: the other top events are {listed(tops[1:], 20)}"), f"top {name(tops[0])}"]
        draft.doubt(f"there are {len(tops)} top events, and '{tops[0]}' is taken")
    model = draft.model()
    causes = {cause.place for cause in model.causes}
    free = [place for place, event in enumerate(model.components) if place not in causes and not event.redundancy]
    helping = set(helping_by_failing(model, free))
    chosen = [name(model.components[place].name) for place in free if place not in helping][:_CANDIDATES]
    if chosen:
        draft.lines += [
            "",
            "# These events are examples. Name those that could be backed up, each with the cost of one unit.",
            "defaults { cost = 0 }",
            *(f"event {event} {{ cost = 1 }}" for event in chosen),
            f"redundancy {', '.join(chosen)} in 1..3",
            "",
            f"param budget = {len(chosen) + 2}",
            "constraint cost <= budget",
        ]
    return draft.written()


def _rounded_up(value: Fraction) -> str:
    """To three digits."""
    if value <= 0:
        return "0"
    step = Fraction(10) ** (math.floor(math.log10(value)) - 2)
    return f"{float(math.ceil(value / step) * step):.12g}"


def _sound_rows(draft: _Draft, measure: str) -> list[str]:
    """The rows that can be read. The checker keeps just those, of a table that the structure does not use."""
    probe = quoted("a part that is in no table")
    model = draft.model(f"event {probe} {{ {measure} = 1, cost = 0 }}", f"system {probe}", "constraint cost >= 0")
    return [component.name for component in model.components[:-1]]


def _add_series(draft: _Draft, measure: str) -> None:
    """Every row in series or, where a few cannot be read, the others."""
    draft.lines += ["", "# Every part must work. Say otherwise with parallel(...) and atleast(k, ...)."]
    try:
        draft.model("system series(all)", "constraint cost >= 0")
    except ModelError as error:
        bad_rows = {found.location.line for found in error.diagnostics if found.location and found.severity == "error"}
        if len(sound := _sound_rows(draft, measure)) <= len(bad_rows):
            raise
        draft.doubt("rows that cannot be read are left out of the system")
        draft.lines.append("# CHECK: once every row can be read, write series(all).")
        draft.lines.append(wrapped(f"system series({', '.join(map(name, sound))})"))
    else:
        draft.lines.append("system series(all)")


def _add_spares(draft: _Draft) -> None:
    model = draft.model("constraint cost >= 0")
    budget = _rounded_up(_FOR_SPARES * totals_of(model, smallest_design(model))["cost"])
    draft.lines += ["", "redundancy all in 1..3"]
    for component in model.components:
        if not component.redundancy and (need := max(option.need for option in component.options)) > 1:
            draft.lines.append(f"redundancy {name(component.name)} in {need}..{need + 2}")
    draft.lines += [f"param budget = {budget}  # half as much again as without spares", "constraint cost <= budget"]


def _around_table(draft: _Draft, guesses: list[Guess], is_network: bool) -> Written:
    fields = {guess.field for guess in guesses}
    measure = "availability" if fields & {"mttr", "availability", "unavailability"} else "reliability"
    if is_network:
        draft.lines += ["network connects all {  # or: network from A to B", f"  links from {draft.reference} {{"]
        draft.lines += [*draft.braces(guesses, "  "), "}"]
    else:
        draft.lines += [f"components from {draft.reference} {{", *draft.braces(guesses)]
    if "cost" not in fields:
        draft.lines.append("defaults { cost = 1 }  # no column gives every cost, so this counts parts")
    elif draft.path.suffix.lower() in _MARKUP:
        draft.lines.append("defaults { cost = 1 }  # for any node that can fail")
    if measure == "availability":
        draft.lines.append("maximize availability")
    elif fields & {"failure_rate", "mtbf", "lifetime"}:
        draft.lines.append("mission 1 y")
    if not is_network:
        _add_series(draft, measure)
    _add_spares(draft)
    return draft.written()


def starter_around(path: Path, target: Path, sheet: str | None = None) -> Written:
    """A model that reads a user's file.

    Args:
        path: A table of parts or links, a graph, or an Open-PSA model.
        target: Where the model will lie.
        sheet: The sheet of a workbook, where several fit.

    Returns:
        The model's text, and a warning for each guess that the user should check.

    Raises:
        ModelError: If the file cannot be read, or no model could be made of it.
    """
    draft, suffix = _Draft(path, target), path.suffix.lower()
    if suffix in _MARKUP:
        source = read_markup(path, draft.at)
        if suffix == ".xml" and parse_markup(source).tag != "graphml":
            return _around_tree(draft)
        grids = [read_graph(source, suffix == ".gml").links]
    else:
        grids, _ = open_grids(path, syntax.Name(draft.at, sheet) if sheet else None, draft.at)
    try:
        proposal = propose(grids)
    except ModelError as error:
        # There is no model yet, in whose braces a sheet could be named.
        hints = [re.sub(r"in braces .*\{ sheet = (.*) \}", r"with --sheet \1", each.hint) for each in error.diagnostics]
        raise ModelError.of(replace(each, hint=hint) for each, hint in zip(error.diagnostics, hints)) from None
    return _around_table(draft, *proposal)
