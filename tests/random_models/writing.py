"""Writes a case as a model's files, in the ways that its `style` asks for."""

import random
import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal

from .case import Draw, Formula, Gate, Law, Sketch, Span, nodes_in
from .writing_files import imported, tabulated

_TIMES = ("mtbf", "mttr", "test_interval", "mission")
_SIGNATURES = {"lognormal": "median = {}, error_factor = {}", "weibull": "shape = {}, scale = {}"}


def _plain(number):
    return f"{Decimal(number).normalize():f}" if 1e-7 < abs(number) < 1e9 or not number else str(number)


class Writer:
    def __init__(self, case):
        self.case, self.rng, self.files = case, random.Random(case.seed), {}
        self.family = [part for part in case.parts if part.name.startswith("m[")]
        self.is_tree = "fault trees" in case.style and not isinstance(case.system, Sketch)
        self.elsewhere = set()

    def number(self, field, value):
        """One of the spellings that mean exactly this value."""
        spellings = [_plain(value)]
        if "units" not in self.case.style:
            return spellings[0]
        if field in _TIMES:
            for unit, hours in (("h", 1), ("d", 24), ("y", 8760)):
                if (count := value / hours) == round(count, 6):
                    power = count.adjusted()
                    spellings += [
                        f"{_plain(count)} {unit}",
                        f"{_plain(count.scaleb(-power))} * 10^{abs(power)} {unit}",
                    ][: 1 + (power >= 0)]
                    spellings += [f"10^{power} {unit}"] * 3 * (count == 10**power)
            spellings.append(f"{_plain(value * 60)} min")
        elif field == "failure_rate":
            spellings += [f"{_plain(value * 10**9)} FIT", f"{_plain(value * 8760)} /y", f"{_plain(value * 876000)}% /y"]
            spellings.append(f"{_plain(value * 10**7)} * 10^2 FIT")
        elif field in ("fails", "works", "beta", "switch", "coverage"):
            spellings.append(f"{_plain(value * 100)}%")
        return self.rng.choice(spellings)

    def field(self, name, value):
        word = {"fails": f"un{self.case.measure}", "works": self.case.measure}.get(name, name)
        if isinstance(value, Formula):
            arguments = "n, r" if re.search(r"\br\b", value.text) else "n"
            return f"{word}({arguments}) = {value.text}"
        if isinstance(value, Span):
            return f"{word} in {_plain(value.low)}..{_plain(value.high)}"
        if isinstance(value, Draw):
            return f"{word} = {value.owner if value.is_param else _call(value.family, value.parameters)}"
        if isinstance(value, Law):
            return f"{word} = {_call(value.family, value[1:])}"
        return f"{word} = {value if isinstance(value, str) else self.number(name, value)}"

    def component(self, part):
        entries = [self.field(*entry) for entry in part.shared.items()]
        for place, option in enumerate(part.options if len(part.options) > 1 else ()):
            entries.append(f"\n  option o{place} {{ {', '.join(self.field(*entry) for entry in option.items())} }}")
        keyword = "event" if self.is_tree and self.rng.random() < 0.5 else "component"
        return f"{keyword} {part.name} {{ {', '.join(entries)} }}"

    def loop(self, parts):
        """The family as a loop, if its members still differ in nothing but their weight."""
        members = [part for part in parts if part.name.startswith("m[")]
        templates = []
        for index, part in enumerate(members, 1):
            weight = part.shared.get("weight")
            shared = part.shared | ({"weight": f"{weight - index} + i"} if isinstance(weight, Decimal) else {})
            templates.append(replace(part, name=part.name.replace(f"[{index}]", "[i]"), shared=shared))
        if len({re.sub(r"owner='.*?'", "", repr(each)) for each in templates}) != 1 or templates[0].name != "m[i]":
            return [], parts
        lines = [f"for i in 1..{len(members)} {{", "  " + self.component(templates[0]), "}"]
        return lines, [part for part in parts if part not in members]

    def defaults(self, parts):
        """The commonest value of each field that every option has."""
        common = {}
        for name in ("cost", "weight", "mttr"):
            if all(name in fields for part in self.case.parts for fields in part.kinds):
                values = Counter(part.shared[name] for part in parts if isinstance(part.shared.get(name), Decimal))
                common |= {name: values.most_common(1)[0][0]} if values else {}
        lines = [f"defaults {{ {', '.join(self.field(*entry) for entry in common.items())} }}"] * bool(common)
        kept = [{key: value for key, value in part.shared.items() if common.get(key) != value} for part in parts]
        return lines, [replace(part, shared=shared) for part, shared in zip(parts, kept)]

    def names(self, names):
        family = [part.name for part in self.family]
        if "loops" in self.case.style and not self.case.causes and sorted(names) == sorted(self.case.places):
            return "all"
        if "loops" in self.case.style and family and set(family) <= set(names):
            names = ["m[*]", *(name for name in names if name not in family)]
        return ", ".join(names)

    def expression(self, node, is_definition=False):
        if isinstance(node, str) or (node.name and not is_definition):
            return node if isinstance(node, str) else node.name
        inputs, kind, need = self.names([self.expression(entry) for entry in node.inputs]), node.kind, node.need
        if self.is_tree:
            kind, need = (
                {"series": "or", "parallel": "and", "atleast": "vote"}.get(kind, kind),
                len(node.inputs) - need + 1,
            )
        return f"{kind}({need}, {inputs})" if node.kind == "atleast" else f"{kind}({inputs})"

    def structure(self, case):
        roots = [case.system, *(replace(block.block, name=block.name) for block in case.copies)]
        named = {node.name: node for root in roots for node in nodes_in(root) if isinstance(node, Gate) and node.name}
        block, system = ("gate", "top") if self.is_tree else ("block", "system")
        lines = [f"{block} {n} = {self.expression(gate, True)}" for n, gate in named.items() if n not in self.elsewhere]
        if isinstance(case.system, Sketch):
            lines.append(re.sub(r"\bc(\d+)\b", lambda match: case.system.inputs[int(match[1])], case.system.text))
        else:
            lines.append(f"{system} {self.expression(case.system)}")
        return lines + [f"cause {cause} hits {self.names(hits)}" for cause, hits in case.causes]

    def ranges(self):
        for place in self.case.places.values():
            need = getattr(place, "need", 1)
            ending = " mixed" * getattr(place, "mixed", False) + f" need {getattr(need, 'text', need)}" * (need != 1)
            yield f"redundancy {place.name} in {place.fewest}..{'' if place.most is None else place.most}{ending}"

    def goals(self):
        case = self.case
        if case.measure == "reliability" and any(map(case.stated, ("failure_rate", "mtbf", "lifetime"))):
            yield f"mission {self.number('mission', case.mission)}"
        if case.demand:
            levels = [f"{level} for {_plain(share * 100)}%" for level, share in case.demand]
            yield f"demand {', '.join(levels) if len(levels) > 1 else case.demand[0][0]}"
        for place, rule in enumerate(case.rules):
            yield f"constraint {rule.left} {rule.relation} {_plain(rule.limit)}" + " + slack" * (place == 0)
        yield "param slack = 0"
        if case.target is not None:
            if case.measure == "availability" and case.target.as_tuple().digits[-1] % 3 == 0:
                yield f"constraint downtime_per_year <= {case.target * 8760} h"
            else:
                yield f"constraint un{case.measure} <= {case.target}"
        if case.most_frequency is not None:
            yield f"constraint failure_frequency <= {case.most_frequency}"
        price = f" + {case.price} * un{case.measure}" * bool(case.price)
        yield f"minimize {case.minimize}{price}" if case.minimize else f"maximize {case.measure}"

    def model(self):
        case, parts = self.case, list(self.case.parts)
        lines = [f"param {d.owner} = {_call(d.family, d.parameters)}" for d in case.values(Draw) if d.is_param]
        if "imports" in case.style and self.is_tree:
            case, parts, self.elsewhere, self.files["tree.xml"] = imported(case)
            lines.append('import "tree.xml"')
        if "defaults" in case.style:
            more, parts = self.defaults(parts)
            lines += more
        if "loops" in case.style:
            more, parts = self.loop(parts)
            lines += more
        if "tables" in case.style:
            more, parts, files = tabulated(self.rng, case, parts)
            lines, self.files = lines + more, self.files | files
        lines += [*map(self.component, parts), *self.structure(case), *self.ranges(), *self.goals()]
        return "\n".join(lines) + "\n"


def _call(family, parameters):
    signature = "shape = {}, rate = {}" if family == "erlang" else ", ".join(["{}"] * len(parameters))
    return f"{family}({_SIGNATURES.get(family, signature).format(*map(_plain, parameters))})"


def files_of(case):
    """The text of each file by its name. The model is `model.red`."""
    writer = Writer(case)
    return {"model.red": writer.model()} | writer.files
