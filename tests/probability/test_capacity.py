"""Capacity against a demand, by listing the state of every unit."""

import itertools
import math
import random
from fractions import Fraction

import pytest
from helpers import close

import redlang

SYSTEM = "system series(parallel(series(a, b), c, d), e)"


class Plant:
    """Five subsystems of drawn sizes, of which `b` passes anything and `d` needs two units."""

    def __init__(self, seed, levels):
        chance = random.Random(seed)
        self.units = {name: chance.randint(1, 2) for name in "abcde"} | {"d": 3}
        self.sizes = {name: Fraction(chance.randint(4, 40), 4) for name in "acd"} | {"b": math.inf, "e": 12}
        self.mtbf = {name: chance.choice([20, 300, 10**9]) for name in "abcde"}
        self.levels = [Fraction(level, 10) for level in chance.sample(range(120), levels)]

    def evaluated(self):
        lines = [SYSTEM, "maximize availability"]
        for name in self.units:
            fields = f"mtbf = {self.mtbf[name]}, mttr = 5" + f", capacity = {self.sizes[name]}" * (name != "b")
            lines += [f"component {name} {{ {fields}, need = {1 + (name == 'd')} }}", f"redundancy {name} in 1..4"]
        lines.append("demand " + ", ".join(f"{level} for 1/{len(self.levels)}" for level in self.levels))
        return redlang.evaluate(redlang.loads("\n".join(lines).replace("d in 1", "d in 2")), self.units)

    def passed(self, up):
        a, b, c, d, e = (up[name] and up[name] * self.sizes[name] for name in "abcde")
        return min(min(a, b) + c + d * (up["d"] >= 2), e)

    def mean(self, value, units=None, **known):
        units, total = self.units | (units or {}), 0
        for counts in itertools.product(*([known[at]] if at in known else range(n + 1) for at, n in units.items())):
            up, chance = dict(zip(units, counts)), Fraction(1, len(self.levels))
            for name in units.keys() - known:
                works = Fraction(self.mtbf[name], self.mtbf[name] + 5)
                chance *= math.comb(units[name], up[name]) * works ** up[name] * (1 - works) ** (units[name] - up[name])
            total += chance * sum(value(up, level) for level in self.levels)
        return total

    def is_short(self, up, level):
        return self.passed(up) < level

    def stops(self, up, level):
        fatal = (name for name in up if up[name] and self.is_short(up | {name: up[name] - 1}, level))
        return 0 if self.is_short(up, level) else sum(Fraction(up[name], self.mtbf[name]) for name in fatal)


@pytest.mark.parametrize("seed", range(8))
def test_loss_of_load_and_shortfall(seed):
    plant = Plant(seed, 4)
    found = plant.evaluated().to_dict()
    assert found["unreliability"] == close(plant.mean(plant.is_short), 1e-12)
    assert found["expected_shortfall"] == close(plant.mean(lambda up, level: max(0, level - plant.passed(up))), 1e-12)
    assert "how often the demand changes" in found["left_out"]["failure_frequency"]
    assert "failure_frequency" not in found
    assert "cuts" not in found


@pytest.mark.parametrize("seed", range(8))
def test_frequency_under_one_level(seed):
    plant = Plant(seed, 1)
    assert plant.evaluated().figures.failure_frequency == close(plant.mean(plant.stops), 1e-11)


@pytest.mark.parametrize("seed", range(3))
def test_importance_and_the_next_unit(seed):
    plant = Plant(seed, 3)
    found, whole = plant.evaluated(), plant.mean(plant.is_short)
    for name, units in plant.units.items():
        perfect, failed = (plant.mean(plant.is_short, **{name: up}) for up in (units, 0))
        assert found.importance[name][2:] == (close(failed / whole), close(whole / perfect) if perfect else math.inf)
    after = {name: plant.mean(plant.is_short, {name: units + 1}) for name, units in plant.units.items()}
    step = found.margins.next_unit
    assert step.unreliability == close(after[step.component]) == close(min(after.values()))


def test_many_levels_against_an_outage_table_built_unit_by_unit():
    units = [(5, 12, 0.02), (4, 20, 0.1), (6, 50, 0.01), (4, 76, 0.02), (3, 197, 0.05), (2, 400, 0.12)]
    table = {0: 1.0}
    for count, size, out in units:
        for _ in range(count):
            totals = {*table, *(total + size for total in table)}
            table = {total: table.get(total, 0) * out + table.get(total - size, 0) * (1 - out) for total in totals}
    levels = [900 + 2.5 * hour for hour in range(400)]
    lines = [f"component g{mw} {{ unavailability = {out}, capacity = {mw}, units = {n} }}" for n, mw, out in units]
    lines += ["system parallel(all)", "demand " + ", ".join(f"{level} for 0.25%" for level in levels)]
    found = redlang.evaluate(redlang.loads("\n".join(lines)))
    short = [(level - total, chance / 400) for level in levels for total, chance in table.items() if total < level]
    assert found.unreliability == close(math.fsum(chance for _, chance in short), 1e-12)
    assert found.figures.expected_shortfall == close(math.fsum(lack * chance for lack, chance in short), 1e-12)


def test_too_many_different_totals_are_refused(monkeypatch):
    monkeypatch.setattr("redlang.model.caps.CAPACITY_LEVELS", 1000)
    lines = [f"component g{at} {{ availability = 0.9, capacity = {2**at} }}" for at in range(40)]
    with pytest.raises(redlang.ModelError, match="1,000 different totals"):
        redlang.evaluate(redlang.loads("\n".join([*lines, "system parallel(all)", "demand 1e12"])))
