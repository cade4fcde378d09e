"""Random nested diagrams, deep and with shared parts, and every design of each by a brute force of its own."""

import itertools
import random
from dataclasses import dataclass
from fractions import Fraction

import numpy as np


@dataclass
class DeepModel:
    """`gates` are `(need, inputs)`, where an input is a component's place or `~place` of an earlier gate."""

    options: list  # for each component, its options as (unreliability, costs)
    counts: list
    gates: list
    budgets: list
    target: float | None = None

    @property
    def text(self):
        def name(entry):
            return f"c{entry}" if entry >= 0 else f"g{~entry}"

        lines = []
        for place, (options, counts) in enumerate(zip(self.options, self.counts)):
            lines.append(f"component c{place} {{")
            for index, (fails, costs) in enumerate(options):
                fields = "".join(f", u{column} = {cost}" for column, cost in enumerate(costs))
                lines.append(f"option o{index} {{ unreliability = {fails}{fields} }}")
            lines += ["}", f"redundancy c{place} in {counts[0]}..{counts[-1]}"]
        for place, (need, inputs) in enumerate(self.gates):
            lines.append(f"block g{place} = atleast({need}, {', '.join(map(name, inputs))})")
        lines.append(f"system g{len(self.gates) - 1}")
        lines += [f"constraint u{column} <= {most}" for column, most in enumerate(self.budgets) if most is not None]
        if self.target is not None:
            lines += ["minimize u0", f"constraint unreliability <= {self.target}"]
        return "\n".join(lines)

    def designs(self):
        """`[design]` unreliability and `[design, resource]` use, of every design whether it fits or not."""
        rows = [
            np.array(
                [(fails**count, *(cost * count for cost in costs)) for fails, costs in options for count in counts]
            )
            for options, counts in zip(self.options, self.counts)
        ]
        use = np.zeros((1, len(self.budgets)))
        for table in rows:
            use = (use[:, None] + table[:, 1:]).reshape(-1, use.shape[1])
        # The failing states, weighed by one component at a time.
        chance = np.array([not self._works(state) for state in itertools.product((True, False), repeat=len(rows))])
        chance = chance.reshape((2,) * len(rows)).astype(float)
        for table in rows:
            chance = np.tensordot(chance, np.array([1 - table[:, 0], table[:, 0]]), axes=(0, 0))
        return chance.ravel(), use

    def _works(self, state):
        values = []
        for need, inputs in self.gates:
            values.append(sum(state[entry] if entry >= 0 else values[~entry] for entry in inputs) >= need)
        return values[-1]

    def feasible(self):
        """The same for the designs that keep every limit."""
        fails, use = self.designs()
        keeps = (use <= [np.inf if most is None else most for most in self.budgets]).all(axis=1)
        if self.target is not None:
            keeps &= fails <= self.target * (1 + 1e-13)
        return fails[keeps], use[keeps]

    def optimum(self):
        """The least cost, or None if that is no aim, and the least unreliability there; None if nothing is feasible."""
        fails, use = self.feasible()
        if not len(fails):
            return None
        if self.target is None:
            return None, fails.min()
        return use[:, 0].min(), fails[use[:, 0] == use[:, 0].min()].min()


def _gates(chance, size, shared):
    gates, loose = [], list(range(size))
    while len(loose) > 1 or not gates:
        inputs = [loose.pop(chance.randrange(len(loose))) for _ in range(min(len(loose), chance.choice((2, 2, 3, 4))))]
        if chance.random() < shared:
            others = [entry for entry in range(-len(gates), size) if entry not in inputs]
            inputs += chance.sample(others, min(len(others), chance.choice((1, 1, 2))))
        gates.append((chance.choice((1, len(inputs), chance.randint(1, len(inputs)))), inputs))
        loose.append(~(len(gates) - 1))
    return gates


def wide_model(seed, size, resources, kinds=None):
    """A model too large for brute force, with only `kinds` different components if that is given."""
    chance = random.Random(seed)
    parts = [
        [
            (round(chance.uniform(0.02, 0.3), 3), [chance.randint(1, 30) for _ in range(resources)])
            for _ in range(options)
        ]
        for options in chance.choices((1, 1, 2), k=kinds or size)
    ]
    options = chance.choices(parts, k=size) if kinds else parts
    gates = [(size, list(range(size)))] if kinds and seed % 4 < 2 else _gates(chance, size, 0.0)
    budgets = [int(chance.uniform(1.5, 2.2) * sum(own[0][1][column] for own in options)) for column in range(resources)]
    return DeepModel(options, [range(1, 5 if seed % 3 else 25)] * size, gates, budgets)


def deep_model(seed, shared=0.0, resources=None, least_cost=None, most_designs=60_000):
    """`shared` is the chance that a gate also uses something that belongs elsewhere."""
    chance = random.Random(seed)
    resources = resources or chance.choice((1, 1, 2, 3, 5))
    dearest, rarity = chance.choice((3, 50, 50, 10**9)), chance.choice((1, 1, 1, 1e-4))
    options, counts, designs = [], [], 1
    while len(options) < 10:
        kinds = [
            (
                float(f"{rarity * chance.choice((0, 1, *(chance.uniform(0.01, 0.6) for _ in range(30)))):.3g}"),
                [chance.randint(0, dearest) for _ in range(resources)],
            )
            for _ in range(chance.choice((1, 1, 1, 2)))
        ]
        fewest = chance.choice((0, 1, 1, 1, 1, 1))
        allowed = range(fewest, max(1, fewest + chance.choice((0, 1, 2, 2, 3))) + 1)
        if (designs := designs * len(kinds) * len(allowed)) > most_designs:
            break
        options.append(options[-1] if options and len(options[-1]) == len(kinds) and chance.random() < 0.2 else kinds)
        counts.append(allowed)
    model = DeepModel(options, counts, _gates(chance, len(options), shared), [None] * resources)
    fails, use = model.designs()
    model.budgets = [int(np.quantile(column, chance.uniform(0.02, 0.8))) for column in use.T]
    if chance.random() < 0.35 if least_cost is None else least_cost:
        target = Fraction(f"{np.quantile(fails, chance.uniform(0.01, 0.7)):.4g}")
        if 0 < target < 1:
            model.budgets[0], model.target = None, float(target)
    return model
