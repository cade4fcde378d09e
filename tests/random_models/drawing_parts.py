"""Draws components."""

import itertools
from dataclasses import replace
from decimal import Decimal

from .case import Draw, Formula, Law, Part, Span

_GROWING = (
    "{a} * n^2",
    "{a} * (n + exp(n / 4))",
    "{a} * n * exp(n / 4)",
    "{a} * n^0.8",
    "{a} * sqrt(n) + n",
    "{a} * 2^n",
    "{a} * ceil(n / 3) + n",
    "({a} + 5) * n - 5 * (n - 1)",
    "{a} + n",
    "{a} * n / 3",
    "{a} * n * log(n + 1)",
    "max({a}, 2 * n)",
)
_UNEVEN = (
    "{a} / n",
    "{a} * (n - 3)^2",
    "{a} * n * 0.8^n",
    "{a} * min(n, 2)",
    "9 - {a} * n",
    "n - 2 * floor(n / 2)",
    "{a} * mod(n, 3)",
)
_STEEP = ("{a} * (n + exp(n / 4))", "{a} * 2^n", "{a} * n^9", "{a} * exp(n)")
_OF_BADNESS = ("{a} * n / {x}", "{a} * (n + exp(n / 4)) / {x}^1.5", "n * ({a} + ({x} - 3)^2)", "{a} * n * exp(-{x})")
QUORUMS = ("floor(n / 2) + 1", "ceil(2 * n / 3)", "max(1, n - 2)")
_NEED_RATES = {"standby", "crews", "repair in a mission", "frequency", "proof tests"}
_IN_SERVICE = {"frequency", "proof tests"}


class PartDrawer:
    def __init__(self, rng, features, apart=False):
        self.rng, self.features, self.has = rng, features, features
        self.turns = itertools.cycle(sorted(features)) if apart else None
        if features & _IN_SERVICE or "repair in a mission" in features:
            is_steady = bool(features & _IN_SERVICE)
        else:
            is_steady = "crews" in features or rng.random() < 0.25
        self.measure = "availability" if is_steady else "reliability"
        self.smallness = rng.choice([0, 0, 0, 1, 3]) * ("ties" not in features)
        self.params = {}

    def pick(self, choices):
        return Decimal(self.rng.choice(choices.split()))

    def _probability(self):
        if "extremes" in self.has and not self.has & {"uncertainty", "choices", "common cause"}:
            return self.pick("0 1 0.999999 1e-30 0.5")
        if "ties" in self.features:
            return self.pick("0.3 0.3 0.2")
        return Decimal(self.rng.randint(1, 45)).scaleb(-2 - self.rng.randint(0, self.smallness * 2))

    def _timed(self):
        """A life in hours, of which the mission, or a test interval, is a modest share."""
        longer = self.rng.randint(0, self.smallness) + 2 * ("proof tests" in self.features)
        if self.rng.random() < 0.5:
            return {"mtbf": self.pick("2400 2400 4380 8760 10000 24000").scaleb(longer)}
        return {"failure_rate": self.pick("1e-4 2e-4 4e-4 5e-5 25e-6").scaleb(-longer)}

    def _life(self, is_timed):
        if not is_timed:
            return {"fails": self._probability()}
        life = self._timed()
        if "proof tests" in self.has:
            life["test_interval"] = self.pick("2190 4380 8760" if self.rng.random() < 0.9 else "2920")
            if "extremes" in self.has and "uncertainty" not in self.features:
                life["test_interval"] = self.pick("730 3000 5000 87600")
            if self.rng.random() < 0.4 or "crews" in self.has:
                life |= {"mttr": self.pick("8 72"), "coverage": self.pick("0 0.6 0.9")}
        elif self.measure == "availability" or "repair in a mission" in self.has:
            life["mttr"] = self.pick("12 24 240 730")
        elif not self.has & {"standby", "uncertainty", "choices"} and self.rng.random() < 0.3:
            laws = [Law("weibull", self.pick("0.7 1.5 3"), Decimal(4380)), Law("erlang", Decimal(2), Decimal("5e-4"))]
            return {"lifetime": self.rng.choice(laws)}
        return life

    def _draw(self, field, value, owner):
        rng = self.rng
        families = {"uniform": (value / 2, value * 2), "triangular": (value / 4, value, value * 2)}
        if field == "fails":
            families["beta"] = (Decimal(2), Decimal(rng.randint(8, 40)))
        else:
            families["lognormal"] = (value, self.pick("1.5 3"))
            families |= {"gamma": (Decimal(3), round(3 / value))} if field == "failure_rate" else {}
        draw = Draw(*rng.choice(list(families.items())), owner)
        if rng.random() < 0.4 and (field in self.params or not self.params):
            return self.params.setdefault(field, draw._replace(owner="shared", is_param=True))
        return draw

    def _option(self, is_timed, owner):
        fields = self._life(is_timed) | {"cost": self._amount(), "weight": Decimal(self.rng.randint(0, 5))}
        field, value = next(iter(fields.items()))
        if "choices" in self.has and (owner.endswith(".0") or self.rng.random() < 0.5):
            fields[field] = Span(value / 4, value * 2)
            badness = f"({4 * value} / r / 4)" if field == "mtbf" else f"(r / {value})"
            if field == "fails" and self.rng.random() < 0.5:
                fields["works"], badness = Span(1 - value * 2, 1 - fields.pop("fails").low), f"((1 - r) / {value})"
            fields["cost"] = Formula(self.rng.choice(_OF_BADNESS).format(a=self.rng.randint(1, 9), x=badness))
            if "uncertainty" in self.has and "mttr" in fields and "test_interval" not in fields:
                fields["mttr"] = self._draw("mttr", fields["mttr"], owner)
        elif "uncertainty" in self.has:
            fields[field] = self._draw(field, value, owner)
        if "capacity" in self.has:
            fields["capacity"] = self.pick("0 0.25 12.5 1000" if "extremes" in self.has else "20 25 40 50 100")
        if "formulas" in self.has and not isinstance(fields["cost"], Formula):
            fields[self.rng.choice(["cost", "cost", "weight"])] = self._formula()
        if "wide ranges" in self.has and not isinstance(fields["cost"], Formula) and self.rng.random() < 0.7:
            fields["cost"] = Formula(self.rng.choice(_STEEP).format(a=self.rng.randint(1, 9)))
        return fields

    def _amount(self):
        if "ties" in self.features:
            return self.pick("1.2 1.2 1.2 0.7")
        amount = Decimal(self.rng.randint(int("open ranges" in self.features), 40)) / 10
        return amount.scaleb(self.rng.choice([-9, -4, 0, 0, 3, 6, 12])) if "magnitudes" in self.features else amount

    def _formula(self):
        choices = _GROWING if "open ranges" in self.features else _GROWING + _UNEVEN
        return Formula(self.rng.choice(choices).format(a=self._amount()))

    def _shared(self, name, options):
        rng, has, fields = self.rng, self.has, {}
        if "quorum" in has:
            fields["need"] = Formula(rng.choice(QUORUMS))
        elif rng.random() < 0.2:
            fields["need"] = Decimal(2)
        if "standby" in has:
            fields["strategy"] = rng.choice(["cold", "warm", "any"])
            fields |= {"dormancy": self.pick("0.1 0.5")} if fields["strategy"] == "warm" else {}
            if "mttr" not in options[0] and "test_interval" not in options[0] and rng.random() < 0.5:
                fields["switch"] = self.pick("0.9 0.99")
        if "common cause" in has:
            fields["beta"] = self.pick("0.02 0.1")
            fields |= {"beta_detected": Decimal("0.01")} if all("coverage" in each for each in options) else {}
        if "crews" in has and all(each.keys() & {"mttr", "test_interval"} for each in options):
            fields["crews"] = self.pick("1 1 2")
        if "parts" in has:
            fields["parts"] = self.pick("2 3 10")
        shares = sorted(fields.keys() & {"beta", "dormancy", "switch"})
        if "uncertainty" in has and shares and len(options) == 1 and rng.random() < 0.3:
            fields[shares[0]] = Draw("uniform", (fields[shares[0]] / 2, fields[shares[0]]), f"{name}.shared")
        if "overrides" in has:
            resource = "weight" if "choices" in has else rng.choice(["cost", "weight"])
            fields[resource] = Formula(
                rng.choice(["{a} + n", "{a} * sqrt(n)", "{a} * n^2"]).format(a=rng.randint(2, 9))
            )
            for option in options[1:]:
                del option[resource]
        return fields

    def _part(self, name, is_first):
        rng = self.rng
        self.has = self.features if is_first else {each for each in sorted(self.features) if rng.random() < 0.5}
        self.has = {next(self.turns)} if self.turns else self.has
        is_timed = bool(self.has & _NEED_RATES) or "frequency" in self.features or rng.random() < 0.25
        is_timed |= "common cause" in self.has and self.measure == "availability"
        is_timed |= "units" in self.has
        count = 3 if "overrides" in self.has else 1 if "wide ranges" in self.has else rng.choice([1, 1, 1, 1, 2, 3])
        count = (
            max(count, rng.choice([2, 3])) if "options" in self.features and "wide ranges" not in self.has else count
        )
        options = [self._option(is_timed, f"{name}.{place}") for place in range(count)]
        shared = self._shared(name, options)
        if count == 1:
            shared, options = shared | options[0], [{}]
        need = 2 if shared.get("need") == 2 else 1
        most = need + rng.choice([0, 1, 2, 2, 3, 3] if not self.features & {"ties", "high powers"} else [4, 7])
        most = rng.choice([40, 60, 150]) if "wide ranges" in self.has and not is_timed else most
        can_mix = count > 1 and not self.has & {"standby", "crews", "repair in a mission", "choices", "open ranges"}
        mixed = can_mix and ("overrides" in self.has or rng.random() < 0.5)
        most = None if "open ranges" in self.has else min(most, need + 2) if mixed else most
        return Part(name, shared, tuple(options), rng.choice([0, *[need] * 5]), most, mixed)

    def parts(self, size):
        """With loops, the first few are a family, in which only the weight differs."""
        family = self.rng.randint(2, min(3, size)) if "loops" in self.features else 0
        parts = [self._part(f"c{place}", place == 0) for place in range(size)]
        if "ties" in self.features:
            dear = {"fails": Decimal("0.001"), "cost": Formula(self.rng.choice(_GROWING[1:5]).format(a=20))}
            if "fails" in parts[-1].shared and not parts[-1].shared.keys() & {"works", "strategy"}:
                parts[-1] = replace(parts[-1], shared=parts[-1].shared | dear)
        return [*(_member(parts[0], index) for index in range(1, family + 1)), *parts[family:]]

    def cause(self, name):
        self.has = set()
        life = self._life("frequency" in self.features)
        return Part(name, life | {"cost": Decimal(1), "weight": Decimal(0)}, most=self.rng.choice([1, 1, 2]))

    @staticmethod
    def fixed(part):
        """The part with no choice left."""
        fields = {name: value.low if isinstance(value, Span) else value for name, value in part.kinds[0].items()}
        fields |= {"cost": Decimal(1)} | ({"strategy": "cold"} if fields.get("strategy") == "any" else {})
        return Part(part.name, fields, fewest=2, most=2)


def _member(part, index):
    name = f"m[{index}]"

    def own(fields):
        private = {key: value for key, value in fields.items() if isinstance(value, Draw) and not value.is_param}
        return fields | {key: value._replace(owner=f"{name}.{value.owner}") for key, value in private.items()}

    shared = own(part.shared)
    if isinstance(shared.get("weight"), Decimal):
        shared["weight"] += index
    return replace(part, name=name, shared=shared, options=tuple(map(own, part.options)))
