"""Looks up components, blocks and families by name."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

from ..model import ModelError, caps
from ..model.diagnostics import did_you_mean
from . import syntax
from .fields import MEASURES
from .findings import AlreadyReportedError, Findings
from .hints import field_hint, typo_hint

_MEMBER = re.compile(r"(.*)\[(-?[0-9]{1,18}(?:,-?[0-9]{1,18})*)\]", re.DOTALL)
MOST_LISTED = 4 * caps.EXPANDED_STATEMENTS

Indices = tuple[int | None, ...]


class Families:
    """The indexed names among some names, such as `link[1,2]`, by their stem."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = names
        self._matching: dict[tuple[str, tuple[bool, ...]], dict[Indices, list[str]]] = {}

    @cached_property
    def by_stem(self) -> dict[str, dict[str, Indices]]:
        """Each family's members in the order declared, with their indices."""
        families: dict[str, dict[str, Indices]] = {}
        for member in filter(None, map(_MEMBER.fullmatch, self._names)):
            families.setdefault(member[1], {})[member[0]] = tuple(map(int, member[2].split(",")))
        return families

    def matching(self, stem: str, pattern: Indices) -> list[str]:
        """The members whose indices match `pattern`, where None matches any. One None alone matches every member."""
        members = self.by_stem.get(stem, {})
        if pattern == (None,):
            return list(members)
        stars = tuple(index is None for index in pattern)
        if (stem, stars) not in self._matching:
            groups = self._matching[stem, stars] = defaultdict(list)
            for name, indices in members.items():
                if len(indices) == len(stars):
                    groups[tuple(None if star else index for star, index in zip(stars, indices))].append(name)
        return self._matching[stem, stars].get(pattern, [])


class Suggestions:
    """Errors for unknown names. A loop may ask thousands of times, so each stem is searched for once."""

    def __init__(self, known: Collection[str]) -> None:
        self.families = Families(known)
        self._known = known
        self._hints: dict[str, str] = {}

    def _hint(self, stem: str, others: Collection[str]) -> str:
        if members := list(self.families.by_stem.get(stem, ())):
            return f"the family runs from {members[0]} to {members[-1]}; {stem}[*] lists it"
        known = [*(name for name in self._known if not name.endswith("]")), *self.families.by_stem]
        if stem in known:
            return f"'{stem}' has no index"
        if not others:
            return did_you_mean(stem, known)
        of_measure = field_hint(stem) if any(name in MEASURES for name in others) else ""
        return typo_hint(stem, [*known, *(name for name in others if name not in MEASURES)]) or of_measure

    def hint(self, name: str, others: Collection[str] = ()) -> str:
        """What may be meant by a name that is not known, nor one of the quantities in `others`."""
        stem = name.rpartition("[")[0] if name.endswith("]") else name
        if stem not in self._hints:
            self._hints[stem] = self._hint(stem, others)
        return self._hints[stem]

    def unknown(self, kind: str, name: syntax.Name, others: Collection[str] = ()) -> ModelError:
        """The error for `name`, which is no `kind` of thing."""
        return ModelError(f"unknown {kind} '{name.text}'", name.at, self.hint(name.text, others))


class Names:
    """The model's components and blocks. `places` holds the components, then the blocks that have copies.

    Unless the declarations are `complete`, an unknown name is put down to an error that is already reported.
    """

    def __init__(
        self, components: Collection[str], blocks: Mapping[str, syntax.Block], causes: Collection[str], complete: bool
    ) -> None:
        self.places = {name: place for place, name in enumerate(components)}
        self.blocks, self.complete = blocks, complete
        self.unreadable: set[str] = set()
        self.causes = [name for name in components if name in causes]
        self._all = [name for name in components if name not in causes]
        self._suggestions = Suggestions([*components, *blocks])
        self._listed = 0

    def give_places(self, copied: Iterable[str]) -> None:
        """Let these blocks, which have copies, count as components."""
        for name in copied:
            self.places[name] = len(self.places)

    def __contains__(self, name: str) -> bool:
        return name in self.places or name in self.blocks

    def unknown(self, name: syntax.Name, kind: str = "component") -> Exception:
        """The error to raise for a name that is not declared."""
        if name.text.partition("[")[0] in self.unreadable or name.text in self.unreadable or not self.complete:
            return AlreadyReportedError()
        return self._suggestions.unknown(kind, name)

    def place(self, name: syntax.Name) -> int:
        """Where the component is declared."""
        if name.text in self.places:
            return self.places[name.text]
        if name.text in self.blocks:
            raise ModelError(f"'{name.text}' is a block without copies, not a component", name.at)
        raise self.unknown(name)

    def is_all(self, node: syntax.Node) -> bool:
        """Whether this is the word `all`, and not something of that name."""
        return isinstance(node, syntax.Name) and node.builtin == "all" and node.text not in self

    def members(self, name: syntax.Name) -> list[syntax.Name]:
        """What one entry of a list stands for: itself, a family, or `all` components but the causes."""
        if isinstance(name, syntax.Family):
            texts = self._suggestions.families.matching(name.stem, name.pattern)
            if not texts:
                raise self.unknown(name, "family")
        elif self.is_all(name):
            texts = self._all
            if not texts and not self.complete:
                raise AlreadyReportedError
        else:
            return [name]
        self._listed += len(texts)
        if self._listed > MOST_LISTED:
            raise ModelError(f"the model's lists expand to more than {MOST_LISTED:,} names", name.at)
        return [syntax.Name(name.at, text, True) for text in texts]

    def blocks_in(self, node: syntax.Node) -> list[str]:
        """The blocks that an expression names, alone or in a family."""
        texts = []
        for name in syntax.names_in(node):
            if isinstance(name, syntax.Family):
                texts += self._suggestions.families.matching(name.stem, name.pattern)
            else:
                texts.append(name.text)
        return [text for text in texts if text in self.blocks]

    def places_of(self, names: list[syntax.Name], findings: Findings) -> list[int]:
        """The places of the components that a list names. Each other name in it is an error."""
        try:
            return [self.places[name.text] for name in names]
        except KeyError:
            return [self.places[name.text] for name in self.listed(names, findings)]

    def listed(self, names: Iterable[syntax.Name], findings: Findings, blocks_too: bool = False) -> list[syntax.Name]:
        """The components, and perhaps blocks, that a list names. Each other name in it is an error."""
        found = []
        for entry in names:
            with findings.recording():
                for name in self.members(entry):
                    if not (blocks_too and name.text in self.blocks):
                        self.place(name)
                    found.append(name)
        return found
