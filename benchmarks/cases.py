"""Writes the reference problems as `.red` text. Each function takes the parsed JSON of one benchmark file."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

KEPT = Path(__file__).parents[1] / "tests" / "reference"


def read(name: str, folder: Path | None = None) -> Any:
    """A file of reference problems, from this repository or else from `folder`."""
    path = KEPT / f"{name}.json"
    return json.loads((path if path.exists() or folder is None else folder / path.name).read_text(encoding="utf-8"))


class Case(NamedTuple):
    name: str
    text: str
    unreliability: float
    data: Any = None


def _uses(use: Sequence[Sequence[float]], place: int) -> str:
    return ", ".join(f"r{resource} = {amounts[place]}" for resource, amounts in enumerate(use))


def _limits(budgets: Sequence[float]) -> list[str]:
    return [f"constraint r{resource} <= {budget}" for resource, budget in enumerate(budgets)]


def _plain_components(case: Any) -> list[str]:
    lines = [
        f"component c{place} {{ reliability = {reliability}, {_uses(case['use'], place)} }}"
        for place, reliability in enumerate(case["reliability"])
    ]
    return [*lines, "redundancy all in {}..{}".format(*case["units"]), *_limits(case["budget"])]


def _links(links: Sequence[Sequence[int]]) -> str:
    return "{\n" + "\n".join(f"  c{place}: n{tail} -- n{head}" for place, (tail, head) in enumerate(links)) + "\n}"


def networks(file: Any) -> Iterator[Case]:
    for case in file["cases"]:
        network = f"network from n{case['source']} to n{case['sink']} {_links(case['links'])}"
        yield Case(case["name"], "\n".join([*_plain_components(case), network]), case["best_unreliability"], case)


def network_values(file: Any) -> Iterator[Case]:
    for case in file["cases"]:
        lines = [f"component c{place} {{ reliability = 0.9 }}" for place in range(len(case["links"]))]
        lines.append(f"network connects {', '.join(f'n{node}' for node in case['terminals'])} {_links(case['links'])}")
        yield Case(case["name"], "\n".join(lines), 1 - case["reliability"], case)


def bridge_chains(file: Any) -> Iterator[Case]:
    for case in file["cases"]:
        lines, bridges = _plain_components(case), range(len(case["reliability"]) // 5)
        for bridge in bridges:
            paths = [[f"c{5 * bridge + member}" for member in path] for path in ((0, 1), (2, 3), (0, 4, 3), (2, 4, 1))]
            lines.append(
                f"block b{bridge} = parallel({', '.join('series(' + ', '.join(path) + ')' for path in paths)})"
            )
        lines.append(f"system series({', '.join(f'b{bridge}' for bridge in bridges)})")
        yield Case(case["name"], "\n".join(lines), case["unreliability"], case)


def fyffe(file: Any) -> Iterator[Case]:
    lines = []
    for place, options in enumerate(file["subsystems"]):
        fields = (
            f"option o{index} {{ reliability = {r}, r0 = {c}, r1 = {w} }}" for index, (r, c, w) in enumerate(options)
        )
        lines.append(f"component c{place} {{ {', '.join(fields)} }}")
    lines.append(f"system series({', '.join(f'c{place}' for place in range(len(lines)))})")
    for variant in file["variants"]:
        for kind in ("mixed", "unmixed"):
            ranges = "redundancy all in 1..8" + " mixed" * (kind == "mixed")
            yield Case(
                f"W={variant['W']} {kind}",
                "\n".join([*lines, ranges, *_limits([130, variant["W"]])]),
                1 - variant[kind],
            )


def mixed_rap(file: Any) -> Iterator[Case]:
    for case in file["cases"]:
        data, paths, lines = file["data"][case["data"]], file["systems"][str(case["system"])], []
        for place, reliabilities in enumerate(data["r"]):
            use = [resource[place] for resource in data["use"]]
            options = (
                f"option o{index} {{ reliability = {r}, {_uses(use, index)} }}" for index, r in enumerate(reliabilities)
            )
            lines.append(f"component c{place + 1} {{ {', '.join(options)} }}")
        lines += ["path " + ", ".join(f"c{member}" for member in path) for path in paths]
        text = "\n".join([*lines, "redundancy all in 1.. mixed", *_limits(data["budget"])])
        yield Case(f"system {case['system']} {case['data']}", text, case["unreliability"], (data, paths))


def ha_kuo(file: Any) -> Iterator[Case]:
    def text(parts: list[str], paths: list[list[int]], constraints: list[str], counts: dict[str, str]) -> str:
        lines = [f"component x{place} {{ {part} }}" for place, part in enumerate(parts, 1)]
        lines += ["path " + ", ".join(f"x{member}" for member in path) for path in paths]
        lines += [
            "constraint " + re.sub(r"x\d+", lambda x: counts.get(x[0], f"units({x[0]})"), rule) for rule in constraints
        ]
        return "\n".join(lines)

    first, second = file["E1"], file["E2"]
    # In the first example x1 numbers a choice of unit, and x3 counts the units past the first.
    grades = enumerate(first["subsystems"][0]["choice"], 1)
    parts = [", ".join(f"option g{grade} {{ reliability = {r}, grade = {grade} }}" for grade, r in grades)]
    parts += [
        f"reliability = {r}, grade = 0, need = {1 + (kind != 'parallel')}"
        for part in first["subsystems"][1:]
        for kind, r in part.items()
    ]
    model = text(parts, first["minimal_paths"], first["constraints"], {"x1": "grade", "x3": "(units(x3) - 1)"})
    ranges = "\nredundancy x2, x4, x5 in 1..\nredundancy x3 in 2.."
    yield Case("E1", model + ranges, 1 - first["computed_here"]["reliability"])
    model = text(
        [f"reliability = {r}" for r in second["parallel_r"]], second["minimal_paths"], second["constraints"], {}
    )
    yield Case("E2", model + "\nredundancy all in 1..", 1 - second["computed_here"]["reliability"])


def _continuous_text(case: Any, life: str, cost: str) -> str:
    lines = [
        f"component c{place} {{ {life}, cost(n, r) = {alpha}e-5 * {cost}^1.5 * (n + exp(n / 4)),"
        f" volume(n) = {volume} * n^2, weight(n) = {weight} * n * exp(n / 4) }}"
        for place, (alpha, volume, weight) in enumerate(zip(case["alpha_1e5"], case["v"], case["w"]), 1)
    ]
    lines += ["path " + ", ".join(f"c{member}" for member in path) for path in case["paths"]]
    lines += [f"constraint {name} <= {case[name[0].upper()]}" for name in ("volume", "cost", "weight")]
    return "\n".join([*lines, "redundancy all in 1..10"])


def continuous(file: Any) -> Iterator[Case]:
    """Reliability and redundancy chosen together. For cold standby the choice is the rate, which is -ln r / 1000 h."""
    for case in file["cases"]:
        text = _continuous_text(case, "reliability in 0.5..0.999999", "(-1000 / log(r))")
        yield Case(case["name"], text, 1 - case["best_reliability"], case)
    for case in (case for case in file["cases"] if "best_with_cold_standby" in case):
        life = "failure_rate in 1.0000005e-9..6.9314718e-4, strategy = cold, switch = 0.99"
        text = "mission 1000 h\n" + _continuous_text(case, life, "(1 / r)")
        yield Case(f"{case['name']}, cold standby", text, 1 - case["best_with_cold_standby"], case)
