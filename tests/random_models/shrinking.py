"""Makes a case as small as it can be while it still shows a fault."""

from dataclasses import replace
from decimal import Decimal

from .case import RESOURCES, Gate, Part, Sketch, names_in

_OPTIONAL = ("need", "beta", "switch", "crews", "parts", "capacity", "coverage", "beta_detected")


def _simpler_parts(part):
    yield Part(part.name, {"fails": Decimal("0.1"), "cost": Decimal(1), "weight": Decimal(0)})
    for fields in part.kinds if len(part.options) > 1 else ():
        yield replace(part, shared=fields, options=({},), mixed=False)
    yield replace(part, mixed=False)
    yield replace(part, most=4 if part.most is None else max(part.fewest, 1, part.most * 2 // 3))
    for name in _OPTIONAL:
        yield replace(part, shared={key: value for key, value in part.shared.items() if key != name})
    for name in RESOURCES:
        if name in part.shared:
            yield replace(part, shared=part.shared | {name: Decimal(1)})


def _simpler_gates(gate):
    if isinstance(gate, Sketch):
        yield Gate("series", gate.inputs)
        return
    for place, entry in enumerate(gate.inputs):
        before, after = gate.inputs[:place], gate.inputs[place + 1 :]
        if len(gate.inputs) > max(1, gate.need) and gate.kind != "xor" and not gate.name:
            yield replace(gate, inputs=before + after)
        if isinstance(entry, Gate):
            yield entry
            for simpler in () if entry.name else _simpler_gates(entry):
                yield replace(gate, inputs=(*before, simpler, *after))
    yield Gate("series", tuple(names_in(gate)))


def _without_each(items):
    return (items[:place] + items[place + 1 :] for place in range(len(items)))


def _simpler(case):
    yield from (replace(case, style=case.style - {each}) for each in sorted(case.style))
    yield from (replace(case, rules=rules) for rules in _without_each(case.rules))
    yield from (replace(case, causes=causes) for causes in _without_each(case.causes))
    yield from (replace(case, **{name: None}) for name in ("target", "most_frequency"))
    yield replace(case, minimize=None, price=Decimal(0))
    yield from (replace(case, system=system) for system in _simpler_gates(case.system))
    yield from (replace(case, parts=parts) for parts in _without_each(case.parts))
    yield from (replace(case, copies=copies) for copies in _without_each(case.copies))
    for place, part in enumerate(case.parts):
        for simpler in _simpler_parts(part):
            yield replace(case, parts=(*case.parts[:place], simpler, *case.parts[place + 1 :]))


def shrunk(case, shows_fault):
    """Tries each simplification in turn, and goes round again while any is kept."""
    seen, place, has_changed = [case], 0, False
    while True:
        candidates = list(_simpler(case))
        if place >= len(candidates):
            if not has_changed:
                return case
            place, has_changed = 0, False
        candidate = candidates[place]
        if candidate not in seen and (seen.append(candidate) or shows_fault(candidate)):
            case, has_changed = candidate, True
        else:
            place += 1
