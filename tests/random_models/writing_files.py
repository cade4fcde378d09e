"""Moves some of a case out of its `.red` file: components into a table, and gates into an Open-PSA file."""

from dataclasses import replace
from decimal import Decimal

from .case import Gate, names_in, nodes_in

# A heading, and what a value in hours, or per hour, is multiplied by under it.
_HEADINGS = {
    "mtbf": [("MTBF", 1), ("MTTF Hr", 1), ("mtbf (min)", 60)],
    "mttr": [("MTTR_Hours", 1), ("MTTR [min]", 60)],
    "failure_rate": [("Failure Rate (per 10^6 hours)", 10**6), ("λ (FIT)", 10**9), ("failure_rate (/y)", 8760)],
}


def tabulated(rng, case, parts):
    """The statement that reads a table, the parts that a table cannot hold, and the file."""

    def is_plain(part):
        values = (value for fields in (part.shared, *part.options) for value in fields.values())
        return not part.name.startswith("m[") and all(isinstance(value, Decimal | str) for value in values)

    rows = []
    for part in filter(is_plain, parts):
        rows += [(part.name, "", part.shared)] * bool(part.shared or len(part.options) == 1)
        rows += [(part.name, f"o{place}", fields) for place, fields in enumerate(part.options) if len(part.options) > 1]
    fields = list(dict.fromkeys(name for *_, held in rows for name in held))
    if not fields:
        return [], parts, {}
    words = {"fails": f"un{case.measure}", "works": case.measure}
    columns = {name: rng.choice(_HEADINGS.get(name, [(words.get(name, name), 1)])) for name in fields}
    # Beside a life that is headed as in release 1.0, a mission ignores any looser heading for mttr, as it did then.
    columns |= {"mttr": ("mttr (min)", 60)} if "mttr" in columns and case.measure == "reliability" else {}
    mapping = ""
    if "failure_rate" in columns and rng.random() < 0.4:
        columns["failure_rate"], mapping = ("Base", 10**9), ' { failure_rate = "Base" FIT }'

    def cell(value, factor):
        return value if isinstance(value, str) else f"{(value * factor).normalize():f}"

    table = [["Component", "Option", *(heading for heading, _ in columns.values())]]
    table += [[*names, *(cell(held.get(name, ""), columns[name][1]) for name in fields)] for *names, held in rows]
    left = [part for part in parts if not is_plain(part)]
    return [f'components from "parts.csv"{mapping}'], left, {"parts.csv": "\n".join(map(",".join, table)) + "\n"}


def _formula(node, is_definition=False):
    if isinstance(node, str):
        return f'<basic-event name="{node}"/>'
    if node.name and not is_definition:
        return f'<gate name="{node.name}"/>'
    tag, inputs = {"series": "or", "parallel": "and"}.get(node.kind, node.kind), "".join(map(_formula, node.inputs))
    if len(node.inputs) == 1 and tag != "not":
        return inputs
    least = f' min="{len(node.inputs) - node.need + 1}"' * (tag == "atleast")
    return f"<{tag}{least}>{inputs}</{tag}>"


def _swapped(node, old, new):
    if node == old or isinstance(node, str):
        return new if node == old else node
    return replace(node, inputs=tuple(_swapped(entry, old, new) for entry in node.inputs))


def _event(case, part):
    """The event's value, and the part without it. A life that the format cannot hold overrides a stand-in."""
    if case.measure == "reliability" and not part.shared.keys() & {"mttr", "parts"}:
        for field, form in (("fails", "{}"), ("failure_rate", "<exponential>{}<system-mission-time/></exponential>")):
            if isinstance(value := part.shared.get(field), Decimal):
                rest = {name: each for name, each in part.shared.items() if name != field}
                return form.format(f'<float value="{value}"/>'), replace(part, shared=rest)
    return '<float value="0.5"/>', part


def imported(case):
    """Moves out the largest gate whose inputs are plain components. Gives the case, its parts, the gates and XML."""
    parts = {part.name: part for part in case.parts}
    roots = [case.system, *(block.block for block in case.copies)]
    gates = [node for root in roots for node in nodes_in(root) if isinstance(node, Gate)]
    movable = [gate for gate in gates if all(name in parts and "[" not in name for name in names_in(gate))]
    named, events = {}, []
    if movable:
        chosen = max(movable, key=lambda gate: len(names_in(gate)))
        top = replace(chosen, name=chosen.name or "imported")
        named = {node.name: node for node in nodes_in(top) if isinstance(node, Gate) and node.name}
        copies = [replace(b, block=Gate("series", (_swapped(b.block, chosen, top),))) for b in case.copies]
        case = replace(case, system=_swapped(case.system, chosen, top), copies=tuple(copies))
    for name in names_in(top) if movable else [name for name in parts if "[" not in name]:
        value, parts[name] = _event(case, parts[name])
        events.append(f'<define-basic-event name="{name}">{value}</define-basic-event>')
    definitions = [f'<define-gate name="{name}">{_formula(gate, True)}</define-gate>' for name, gate in named.items()]
    lines = ['<opsa-mef><define-fault-tree name="Drawn">', *definitions, "</define-fault-tree><model-data>", *events]
    return case, list(parts.values()), set(named), "\n".join([*lines, "</model-data></opsa-mef>\n"])
