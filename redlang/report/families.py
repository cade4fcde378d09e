"""Shows many like members of a family, such as `rack[1]` to `rack[1000]`, as one."""

import itertools
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

Member = TypeVar("Member")

FEWEST_FOLDED = 5
_MOST_RUNS = 4
_INDEX = re.compile(r"\[(-?\d+(?:,-?\d+)*)\]$")


def family_of(name: str) -> str:
    """`rack[*]` for `rack[3]`. A name with no index is a family of one."""
    return _INDEX.sub("[*]", name)


def folded(
    members: Iterable[Member], look: Callable[[Member], Hashable], fewest: int = FEWEST_FOLDED
) -> Iterator[list[Member]]:
    """The members in order, each alone; but `fewest` or more with one look come together, where the first stood."""
    looks, alike = [(look(member), member) for member in members], dict[Hashable, list[Member]]()
    for own, member in looks:
        alike.setdefault(own, []).append(member)
    large = {own for own, group in alike.items() if len(group) >= fewest}
    for own, member in looks:
        if own not in large:
            yield [member]
        elif own in alike:
            yield alike.pop(own)


def _indices(name: str) -> list[int]:
    return [int(index) for index in re.findall(r"\d{1,18}", name)]


def _runs(indices: Sequence[int]) -> list[str]:
    stretches = itertools.groupby(enumerate(sorted(indices)), lambda entry: entry[1] - entry[0])
    runs = ([index for _, index in stretch] for _, stretch in stretches)
    return [f"[{run[0]}..{run[-1]}]" if len(run) > 1 else f"[{run[0]}]" for run in runs]


def members_text(names: Sequence[str]) -> str:
    """`rack[1..40], [45]` where that is short, and otherwise the first name and how many follow."""
    if len(names) == 1:
        return names[0]
    indices = [found[1] for name in names if (found := _INDEX.search(name)) and "," not in found[1]]
    is_one_family = len(indices) == len(names) and len(set(map(family_of, names))) == 1
    if is_one_family and len(runs := _runs(list(map(int, indices)))) <= _MOST_RUNS:
        return _INDEX.sub("", names[0]) + ", ".join(runs)
    return f"{min(names, key=_indices)} and {len(names) - 1:,} more"


def names_text(names: Iterable[str], most: int = 20) -> str:
    """A list of names, with large families folded, and cut short after `most` entries."""
    groups = list(folded(names, family_of))
    more = sum(map(len, groups[most:]))
    return ", ".join(map(members_text, groups[:most])) + f" and {more:,} more" * (more > 0)
