"""Small models that between them use every kind of table and limit, and a large one to be stopped in."""

_PARTS = """
component A { reliability = 0.70, cost = 2, weight = 0.1 }
component B { reliability = 0.85, cost = 3, weight = 0.3 }
component C { reliability = 0.75, cost = 2, weight = 0.2 }
system parallel(series(A, B), C)
"""
_PLAIN = _PARTS + "redundancy all in 1..4\n"

SMALL = {
    "one budget": _PLAIN + "constraint cost <= 15",
    "open ranges": _PARTS + "redundancy all in 1..\nconstraint cost <= 16\nconstraint weight <= 1.1",
    "no limits": _PLAIN,
    "no choice": _PARTS,
    "zero units": _PARTS + "redundancy all in 0..3\nconstraint cost <= 5",
    "a floor and an equation": _PLAIN
    + "constraint cost <= 18\nconstraint weight >= 1\nconstraint units(A) == units(B)",
    "a coupled constraint": _PLAIN + "constraint exp(units(A) / 2) * units(C) + cost <= 22",
    "least cost": _PLAIN + "constraint reliability >= 99%\nminimize cost",
    "a target out of reach": _PLAIN + "constraint cost <= 12\nconstraint reliability >= 99.9%",
    "limits that clash": _PLAIN + "constraint cost <= 10\nconstraint units(A) + units(B) >= 4",
    "options": """
        component pump {
          need = 2
          option basic { reliability = 0.9, cost = 1 }
          option best { reliability = 0.97, cost = 3 }
        }
        component drive { failure_rate = 0.002, strategy = any, switch = 0.95, cost(n) = n^2 }
        mission 100 h
        system series(pump, drive)
        redundancy pump in 2..5 mixed
        redundancy drive in 1..3
        constraint cost <= 13
    """,
    "extreme odds": """
        component A { unreliability = 1e-7, cost = 2 }
        component B { unreliability = 3e-6, cost = 1 }
        component free { reliability = 0.5, cost = 0 }
        component dead { reliability = 0, cost = 1 }
        system series(A, parallel(B, free, dead))
        redundancy all in 1..4
        constraint cost <= 12
    """,
    "copies of a block": """
        component router { reliability = 0.9, cost = 1 }
        component app { reliability = 0.8, cost = 3 }
        component db { reliability = 0.95, cost = 4 }
        block region = series(app, db)
        system series(region, router)
        redundancy router, app, region in 1..3
        constraint cost <= 23
    """,
    "negation": """
        event a { probability = 0.1 }
        event b { probability = 0.2 }
        event c { probability = 0.3 }
        event d { probability = 0.4 }
        top or(and(a, b), and(not(a), c, d))
        redundancy c, d in 1..3
        constraint units(c) + 2 * units(d) <= 6
    """,
    "a price on failure": _PLAIN + "minimize cost + 900 * unreliability",
    "a limit on the frequency": """
        component often { mtbf = 100 h, mttr = 1 h, cost = 2 }
        component long { mtbf = 2000 h, mttr = 150 h, cost = 3 }
        system series(often, long)
        redundancy all in 1..4
        constraint cost <= 14
        constraint failure_frequency <= 1e-4 /h
    """,
    "levels of demand": """
        component large { unavailability = 0.05, capacity = 60, cost = 17 }
        component small { unavailability = 0.03, capacity = 25, cost = 8 }
        component line { unavailability = 0.01, capacity = 70, cost = 9 }
        system series(parallel(large, small), line)
        redundancy large, small in 0..3
        redundancy line in 1..3
        demand 120 for 20%, 80 for 50%, 40 for 30%
        constraint cost <= 70
    """,
    # A and B are poor together, so spares of C buy more than the tables' means suggest.
    "a shared uncertain value": """
        param flaw = uniform(0, 0.4)
        component A { unreliability = flaw, cost = 1 }
        component B { unreliability = flaw, cost = 1 }
        component C { unreliability = 0.3, cost = 1 }
        system parallel(A, B, C)
        redundancy all in 1..4
        constraint cost <= 6
    """,
}

_SIDE = 6
_LINKS = [
    (node, node + step)
    for node in range(_SIDE**2)
    for step in (1, _SIDE)
    if node + step < _SIDE**2 and (step > 1 or (node + 1) % _SIDE)
]
LARGE = "\n".join(
    [
        *(
            f"component c{place} {{ reliability = 0.{60 + place * 7 % 20}, cost = {10 + place * 37 % 90} }}"
            for place in range(len(_LINKS))
        ),
        f"network from n0 to n{_SIDE**2 - 1} {{",
        *(f"c{place}: n{tail} -- n{head}" for place, (tail, head) in enumerate(_LINKS)),
        f"}}\nredundancy all in 1..8\nconstraint cost <= {130 * len(_LINKS)}",
    ]
)
