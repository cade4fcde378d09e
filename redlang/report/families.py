"""Shows many like members of a family, such as `rack[1]` to `rack[1000]`, as one."""

import itertools
import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

Member = TypeVar("Member")

FEWEST_FOLDED = 5
_MOST_RUNS = 4
_INDEX = re.compile(r"\[(-?\d{1,18}(?:,-?\d{1,18})*)\]$")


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


def runs_of(numbers: Iterable[int]) -> list[list[int]]:
    """The numbers in order, in stretches with no gap."""
    stretches = itertools.groupby(enumerate(sorted(numbers)), lambda entry: entry[1] - entry[0])
    return [[number for _, number in stretch] for _, stretch in stretches]


def _span(run: Sequence[int]) -> str:
    return f"{run[0]}..{run[-1]}" if len(run) > 1 else str(run[0])


def _spans(names: Sequence[str]) -> str:
    """The indices of one family's members in brief: a few stretches, or a full grid. Empty if they are neither."""
    indices = {tuple(map(int, found[1].split(","))) for name in names if (found := _INDEX.search(name))}
    if len(indices) < len(names) or len(set(map(family_of, names))) > 1 or len(set(map(len, indices))) > 1:
        return ""
    axes = [runs_of(set(axis)) for axis in zip(*indices)]
    if len(axes) == 1:
        return ", ".join(f"[{_span(run)}]" for run in axes[0]) * (len(axes[0]) <= _MOST_RUNS)
    is_grid = all(len(runs) == 1 for runs in axes) and math.prod(len(runs[0]) for runs in axes) == len(indices)
    return f"[{','.join(_span(runs[0]) for runs in axes)}]" * is_grid


def members_text(names: Sequence[str]) -> str:
    """`rack[1..40], [45]` where that is short, and otherwise the first name and how many follow."""
    if len(names) == 1:
        return names[0]
    if spans := _spans(names):
        return _INDEX.sub("", names[0]) + spans
    return f"{min(names, key=_indices)} and {len(names) - 1:,} more"


def names_text(names: Iterable[str], most: int = 20) -> str:
    """A list of names, with large families folded, and cut short after `most` entries."""
    groups = list(folded(names, family_of))
    more = sum(map(len, groups[most:]))
    return ", ".join(map(members_text, groups[:most])) + f" and {more:,} more" * (more > 0)
