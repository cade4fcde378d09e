"""Orders definitions that use each other, however long the chain."""

from collections.abc import Iterable, Mapping

from . import syntax
from .findings import Findings


def used_first(
    uses: Mapping[str, Iterable[str]], definitions: Mapping[str, syntax.Definition], kind: str, findings: Findings
) -> list[str]:
    """The names in `uses`, each after those that it uses. A circle is an error, and its members are left out."""
    order: list[str] = []
    seen: set[str] = set()
    circular: set[str] = set()
    for start in uses:
        trail = {} if start in seen else {start: iter(uses[start])}
        seen.add(start)
        while trail:
            name = next(reversed(trail))
            used = next(trail[name], None)
            if used is None:
                order.append(trail.popitem()[0])
            elif used not in seen:
                seen.add(used)
                trail[used] = iter(uses[used])
            elif used in trail and used not in circular:
                circle = [*list(trail)[list(trail).index(used) :], used]
                circular.update(circle)
                shown = circle if len(circle) < 12 else [*circle[:8], "...", used]
                findings.error(f"{kind} '{used}' is defined by itself: {' -> '.join(shown)}", definitions[used].at)
    return [name for name in order if name not in circular]
