"""Random paths, cuts, blocks and networks, each as text and as a function that says whether it works."""

import itertools
from functools import cache


def unreliability_of(works, fails, up=()):
    """By conditioning on each component in turn. `works` takes a tuple of booleans."""
    rest = len(fails) - len(up)
    if not works(up + (True,) * rest):
        return 1
    if works(up + (False,) * rest):
        return 0
    down = fails[len(up)]
    return (1 - down) * unreliability_of(works, fails, (*up, True)) + down * unreliability_of(
        works, fails, (*up, False)
    )


def _sets(rng, size):
    sets = [rng.sample(range(size), rng.randint(1, min(size, 3 + size // 4))) for _ in range(rng.randint(1, size + 1))]
    keyword = rng.choice(["path", "cut"])
    text = "\n".join(f"{keyword} {', '.join(f'c{member}' for member in members)}" for members in sets)
    if keyword == "path":
        return text, lambda up: any(all(up[member] for member in members) for members in sets)
    return text, lambda up: all(any(up[member] for member in members) for members in sets)


def _blocks(rng, size):
    pool = [(f"c{place}", lambda up, place=place: up[place]) for place in range(size)]
    pool += rng.sample(pool, min(size, rng.choice([0, 0, 1, 2])))
    while len(pool) > 1:
        rng.shuffle(pool)
        inputs = dict(pool.pop() for _ in range(rng.randint(2, min(4, len(pool)))))
        need = rng.choice([1, len(inputs), rng.randint(1, len(inputs))])
        head = "parallel(" if need == 1 else "series(" if need == len(inputs) else f"atleast({need}, "
        gates = list(inputs.values())
        pool.append((head + ", ".join(inputs) + ")", lambda up, g=gates, k=need: sum(each(up) for each in g) >= k))
    return f"system {pool[0][0]}", pool[0][1]


def _network(rng, size):
    count = rng.randint(2, size // 2 + 2)
    failing = {1: size - 1} if count > 2 and size > 2 and rng.random() < 0.3 else {}
    names = [f"c{failing[node]}" if node in failing else f"n{node}" for node in range(count)]
    terminals = [0, count - 1] if rng.random() < 0.7 else sorted({0, count - 1, rng.randrange(count)})
    directed = len(terminals) == 2 and rng.random() < 0.4
    ends = [(node, node + 1) for node in range(count - 1)] + [rng.sample(range(count), 2) for _ in range(size)]
    owners = rng.sample(range(size - len(failing)), size - len(failing))
    owners += rng.choices([*owners, None], k=max(rng.randint(0, 1), count - 1 - len(owners)))
    links = [(owner, *pair, not (directed and rng.random() < 0.4)) for owner, pair in zip(owners, ends)]
    lines = [
        ("" if owner is None else f"c{owner}: ") + f"{names[tail]} {'--' if both else '->'} {names[head]}"
        for owner, tail, head, both in links
    ]
    goal = "from {} to {}" if len(terminals) == 2 else "connects {}, {}, {}"

    def works(up):
        alive = [node not in failing or up[failing[node]] for node in range(count)]
        reached = {0}
        for _, (owner, tail, head, both) in itertools.product(range(count), links):
            if (
                (owner is None or up[owner])
                and alive[tail]
                and alive[head]
                and (tail in reached or (both and head in reached))
            ):
                reached |= {tail, head}
        return reached >= set(terminals)

    return f"network {goal.format(*(names[node] for node in terminals))} {{\n" + "\n".join(lines) + "\n}", works


def random_structure(rng, size):
    """Text over components `c0`, `c1`, ... and a function that says whether it works."""
    text, works = rng.choice([_sets, _blocks, _network])(rng, size)
    return text, cache(works)
