"""Works common causes into a structure: what a cause hits works only while the cause does too."""

from collections.abc import Mapping
from dataclasses import replace

from ..model import Blocks, Cause, Cuts, Gate, ModelError, Network, Paths, Structure
from . import syntax
from .findings import Findings
from .names import MOST_LISTED, Names

Target = int | str
"""A component or copied block by its place, or a plain block by its name."""


class Causes:
    """The `cause` statements. Those that are wrong have their errors recorded."""

    def __init__(self, statements: list[syntax.Cause], names: Names, findings: Findings) -> None:
        self._names, self._statements, self._strikes = names, statements, 0
        self._hits: dict[int, dict[str, syntax.Name]] = {}
        for statement in statements:
            targets = names.listed(statement.hits, findings, blocks_too=True)
            if statement.name.text in names.blocks:
                message = f"a cause is a component or an event, but '{statement.name.text}' is a block"
                findings.error(message, statement.name.at)
                continue
            if any(target.text == statement.name.text for target in targets):
                findings.error(f"'{statement.name.text}' cannot hit itself", statement.name.at)
            with findings.recording():
                self._hits.setdefault(names.place(statement.name), {}).update({name.text: name for name in targets})
        self.hit = {name for targets in self._hits.values() for name in targets}
        self._direct: dict[Target, list[int]] = {}
        for place, targets_hit in self._hits.items():
            for name in targets_hit:
                self._direct.setdefault(names.places.get(name, name), []).append(place)

    @property
    def listed(self) -> tuple[Cause, ...]:
        """The causes as the model holds them."""
        return tuple(Cause(place, tuple(targets)) for place, targets in self._hits.items())

    def check_copies(self, holders: Mapping[Target, str | None], findings: Findings) -> None:
        """Refuse a cause that crosses the edge of a copied block: it could be one for all copies, or one for each."""
        texts = list(self._names.places)
        for place, targets in self._hits.items() if holders else ():
            for text, name in targets.items():
                inner, outer = holders.get(self._names.places.get(text, text)), holders.get(place)
                if inner != outer:
                    block = inner or outer
                    message = f"'{texts[place]}' hits '{text}', but only one of them is inside the copies of '{block}'"
                    hint = f"to strike all copies at once, let a cause outside hit '{block}'; for one in each, "
                    findings.error(message, name.at, f"{hint}put it in series inside the block")

    def _of(self, target: Target | None) -> list[int]:
        """The causes that hit `target`, directly or by hitting another."""
        if target not in self._direct:
            return []
        found, seen = [target], {target}
        for each in found:
            fresh = [cause for cause in self._direct.get(each, ()) if cause not in seen]
            seen.update(fresh)
            found += fresh
            self._strikes += len(self._direct.get(each, ()))
        if self._strikes > MOST_LISTED:
            message = f"the causes, with those that they hit in turn, expand to more than {MOST_LISTED:,} names"
            raise ModelError(message, self._statements[0].at)
        return [cause for cause in found[1:] if isinstance(cause, int)]

    def in_blocks(self, blocks: Blocks) -> Blocks:
        """The blocks, with each thing that is hit in series with its causes."""
        if not self._direct:
            return blocks
        gates: list[Gate] = []
        entries: dict[int, int] = {}

        def guarded(entry: int, target: Target | None) -> int:
            if causes := self._of(target):
                gates.append(Gate(1 + len(causes), (entry, *causes)))
                return ~(len(gates) - 1)
            return entry

        for place, gate in enumerate(blocks.gates):
            for entry in gate.inputs:
                if entry not in entries:
                    entries[entry] = guarded(entry, entry)
            gates.append(replace(gate, inputs=tuple(entries[entry] for entry in gate.inputs)))
            entries[~place] = guarded(~(len(gates) - 1), gate.name)
        return Blocks(tuple(gates))

    def worked_into(self, structure: Structure) -> Structure:
        """The structure with the causes in it. Cuts become blocks, since they would multiply."""
        if not self._direct:
            return structure
        if isinstance(structure, Paths):
            sets = ((*path, *(cause for member in path for cause in self._of(member))) for path in structure.sets)
            return Paths(tuple(tuple(dict.fromkeys(path)) for path in sets))
        if isinstance(structure, Network):
            needed = (structure.components_of(link) for link in structure.links)
            causes = (dict.fromkeys(cause for member in members for cause in self._of(member)) for members in needed)
            links = (replace(link, causes=tuple(own)) for link, own in zip(structure.links, causes))
            return replace(structure, links=tuple(links))
        if isinstance(structure, Cuts):
            cuts = [Gate(1, members) for members in structure.sets]
            structure = Blocks((*cuts, Gate(len(cuts), tuple(~place for place in range(len(cuts))))))
        return self.in_blocks(structure)
