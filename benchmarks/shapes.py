"""Nested diagrams and long series: how the cost of a proof grows with size, and series beside HiGHS."""

import random
from itertools import pairwise


def _blocks(chance: random.Random, names: list[str], in_series: bool) -> str:
    """Series of 3 to 6 and parallels of 2 or 3 in turn. Some small parallels of three are votes instead."""
    if len(names) == 1:
        return names[0]
    count = min(len(names), chance.randint(3, 6) if in_series else chance.randint(2, 3))
    weights = [chance.uniform(0.7, 1.3) for _ in range(count)]
    ends = [index + round((len(names) - count) * sum(weights[:index]) / sum(weights)) for index in range(count + 1)]
    parts = ", ".join(_blocks(chance, names[start:end], not in_series) for start, end in pairwise(ends))
    if in_series:
        return f"series({parts})"
    return f"atleast(2, {parts})" if count == 3 and len(names) < 10 and chance.random() < 0.4 else f"parallel({parts})"


def _fields(reliability: float, costs: list[int]) -> str:
    return ", ".join([f"reliability = {reliability:.3f}", *(f"u{index} = {cost}" for index, cost in enumerate(costs))])


def nested_model(size: int, budgets: int, seed: int) -> str:
    """A nested diagram of 1 to 5 units a component. Each budget is 1.6 times what single units use."""
    chance = random.Random(f"nested {size} {budgets} {seed}")
    costs = [[chance.randint(1, 50) for _ in range(budgets)] for _ in range(size)]
    lines = [f"component c{place} {{ {_fields(chance.uniform(0.8, 0.98), own)} }}" for place, own in enumerate(costs)]
    lines += [f"system {_blocks(chance, [f'c{place}' for place in range(size)], True)}", "redundancy all in 1..5"]
    lines += [f"constraint u{index} <= {int(1.6 * sum(column))}" for index, column in enumerate(zip(*costs))]
    return "\n".join(lines)


def series_model(size: int, budgets: int, seed: int) -> str:
    """A series with four options of 1 to 6 units each. Each budget is 2.6 times what single average units use."""
    chance, lines, costs = random.Random(f"series {size} {budgets} {seed}"), [], []
    for place in range(size):
        lines.append(f"component c{place} {{")
        for option in range(4):
            costs.append([chance.randint(1, 20) for _ in range(budgets)])
            lines.append(f"  option o{option} {{ {_fields(chance.uniform(0.85, 0.99), costs[-1])} }}")
        lines.append("}")
    lines += [f"system series({', '.join(f'c{place}' for place in range(size))})", "redundancy all in 1..6"]
    lines += [f"constraint u{index} <= {int(2.6 * sum(column) / 4)}" for index, column in enumerate(zip(*costs))]
    return "\n".join(lines)
