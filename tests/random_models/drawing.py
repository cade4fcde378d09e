"""Draws a case that uses the given features, or a few picked by its seed."""

import random
from dataclasses import replace
from decimal import Decimal

from .case import Case, Copies, Formula, Gate, Sketch, names_in, nodes_in
from .drawing_goals import with_goals
from .drawing_parts import QUORUMS, PartDrawer
from .oracle import passed_by_state
from .scenes import with_few_scenes
from .structures import random_structure

RELEASED = (
    *("formulas", "wide ranges", "open ranges", "overrides", "units", "magnitudes", "ties", "coupled", "high powers"),
    *("deep", "extremes", "options"),
)
STYLES = ("units", "loops", "defaults", "tables", "fault trees", "imports")
FEATURES = (
    *RELEASED,
    *STYLES[1:],
    *("copies", "parts", "quorum", "priced failure", "negation", "causes", "common cause", "standby", "crews"),
    *("repair in a mission", "frequency", "proof tests", "capacity", "uncertainty", "choices"),
)
_NEED_GATES = {"deep", "fault trees", "imports", "copies", "negation", "capacity"}


def _tree(rng, names, features):
    """Gates over the names, a few of which may stand in two branches."""
    pool = [*names, *rng.sample(names, min(len(names), rng.choice([0, 0, 1, 2])))]
    gates = []
    while len(pool) > 1 or not gates:
        rng.shuffle(pool)
        inputs = tuple(dict.fromkeys(pool.pop() for _ in range(min(len(pool), rng.choice([2, 2, 2, 3, 4])))))
        kind = rng.choice(["series", "parallel"] + ["atleast"] * (len(inputs) > 2 and "capacity" not in features))
        gates.append(Gate(kind, inputs, rng.randint(2, len(inputs) - 1) if kind == "atleast" else 0))
        if rng.random() < 0.4:
            gates[-1] = replace(gates[-1], name=f"g{rng.getrandbits(20)}")
        pool += [gates[-1]] * (2 if gates[-1].name and len(pool) > 1 and rng.random() < 0.15 else 1)
    return pool[0]


def _copies(rng, parts, features):
    """Blocks with copies, side by side or nested, and the names that are left outside them."""
    blocks, names = [], [part.name for part in parts]
    # Only a block that cannot be empty costs more with each copy.
    never_empty = {part.name for part in parts if part.fewest and not {"negation", "quorum"} & features}
    for number in range(rng.choice([1, 1, 2])):
        inside = rng.sample(names, rng.randint(1, min(2 + ("deep" in features), len(names))))
        need = rng.choice([1, 1, 1, 2])
        fewest, most = rng.choice([0, *[need] * 5]), need + rng.randint(0, 2)
        most = None if "open ranges" in features and never_empty >= {*inside} and rng.random() < 0.5 else most
        need = Formula(rng.choice(QUORUMS)) if "quorum" in features and need == 1 else need
        blocks.append(Copies(f"b{number}", replace(_tree(rng, inside, features), name=""), fewest, most, need))
        names = [*(name for name in names if name not in inside), f"b{number}"]
    return tuple(blocks), names


def _negated(rng, system):
    names = names_in(system)
    one, other = rng.choice(names), rng.choice(names)
    guard = Gate("not", (one,)) if one == other or rng.random() < 0.6 else Gate("xor", (one, other))
    branch = Gate("parallel", (guard, rng.choice(names)))
    return Gate(rng.choice(["series", "series", "parallel"]), (system, branch if rng.random() < 0.7 else guard))


def _without_helpful_choices(case):
    """Whatever helps the system by failing has its design fixed, as only then is the model optimised."""
    passed, fixed = passed_by_state(case, case.system, dict.fromkeys(case.members(), (0, 1))) > 0, set()
    for axis, name in enumerate(case.members()):
        if (passed.take(0, axis) > passed.take(1, axis)).any():
            fixed |= {name, *case.axes(name)}
    parts = tuple(PartDrawer.fixed(part) if part.name in fixed else part for part in case.parts)
    copies = tuple(replace(block, fewest=block.most) if block.name in fixed else block for block in case.copies)
    return replace(case, parts=parts, copies=copies)


def _structure(rng, names, features):
    if features & _NEED_GATES or rng.random() < 0.5:
        system = _tree(rng, names, features)
        return _negated(rng, system) if "negation" in features else system
    if rng.random() < 0.3:
        return Gate("series", tuple(names))
    while True:
        text, works = random_structure(rng, len(names))
        if not works((False,) * len(names)):
            return Sketch(text, works, tuple(names))


def _causes(rng, sources, system):
    """A cause may hit blocks, and a later cause."""
    gates = [node.name for node in nodes_in(system) if isinstance(node, Gate) and node.name]
    causes = []
    for place, source in enumerate(sources):
        targets = list(dict.fromkeys([*names_in(system), *gates, *sources[place + 1 :]]))
        causes.append((source, tuple(rng.sample(targets, rng.randint(1, min(3, len(targets)))))))
    return tuple(causes)


def _demand(rng):
    shares = rng.choice([["1"], ["0.25", "0.75"], ["0.2", "0.5", "0.3"]])
    return tuple(zip(rng.sample(range(0 if len(shares) > 1 else 10, 130, 10), len(shares)), map(Decimal, shares)))


def features_of(seed, among=FEATURES):
    rng = random.Random(f"features {seed}")
    return frozenset(rng.sample(among, min(len(among), rng.choice([1, 2, 2, 3, 3, 4]))))


def random_case(seed, features=None, apart=False):
    """The first component has every one of the features that a component can have, and the others each at random.

    With `apart`, each component has just one of the features, in turn.
    """
    rng, features = random.Random(seed), frozenset(features_of(seed) if features is None else features)
    drawer = PartDrawer(rng, features, apart)
    parts = drawer.parts(rng.randint(6, 10) if "deep" in features else rng.randint(2, 4))
    names = [part.name for part in parts]
    copies, names = _copies(rng, parts, features) if "copies" in features else ((), names)
    system = _structure(rng, names, features)
    sources = [f"e{number}" for number in range(rng.choice([1, 1, 2]) * ("causes" in features))]
    case = Case(
        (*parts, *map(drawer.cause, sources)),
        system,
        drawer.measure,
        copies=copies,
        causes=_causes(rng, sources, system),
        demand=_demand(rng) if "capacity" in features else (),
        style=features & {*STYLES} | ({"fault trees"} if features & {"negation", "imports"} else set()),
        seed=seed,
    )
    case = with_few_scenes(case)
    return with_goals(rng, _without_helpful_choices(case) if "negation" in features else case, features)
