"""Each pair of features, and each with each command and solver, agrees with the oracle or is refused by name."""

import itertools
import re
from functools import cache

import pytest

from random_models.commands import COMMANDS
from random_models.drawing import random_case
from random_models.refusals import rows_for
from random_models.trials import findings
from random_models.writing import files_of
from redlang.solving import registry

# What shows in a model's text that it has the feature.
SIGNS = {
    "loops": "for i in",
    "copies": "redundancy b0",
    "tables": "components from",
    "imports": "import ",
    "causes": "cause ",
    "standby": "cold|warm|any",
    "crews": "crews",
    "proof tests": "test_interval",
    "capacity": "demand",
    "uncertainty": r"(uniform|triangular|lognormal|gamma|beta)\(",
    "choices": r"(bility|mtbf|rate) in ",
    "priced failure": r"minimize .* \* un(reli|avail)",
}
NEVER_TOGETHER = {("imports", "capacity"), ("capacity", "choices")}
_MOST_SEEDS = 40


def cases_with(*features, apart=False):
    for seed in range(_MOST_SEEDS):
        case = random_case(seed, features, apart)
        if all(re.search(SIGNS[feature], "".join(files_of(case).values())) for feature in features):
            yield case


def outcome(case, *routes):
    """The refusals, once it is sure that nothing false was said and no proof is missing."""
    found = list(findings(case, routes))
    assert [each for each in found if each[1] != "refused"] == [], "".join(files_of(case).values())
    return [detail for *_, detail in found]


@pytest.mark.parametrize("pair", [*itertools.combinations(SIGNS, 2)], ids=" with ".join)
def test_a_pair_of_features(pair):
    """In one component first, and then in two: only a pair that the manual rules out may be refused both ways."""
    together, apart = (
        itertools.islice(cases_with(*pair, apart=apart), _MOST_SEEDS if apart else 2) for apart in (False, True)
    )
    refusals = [outcome(case, "auto", "eval") for case in together]
    assert refusals
    works = [] in refusals or any(not outcome(case, "auto", "eval") for case in apart)
    assert works != (pair in NEVER_TOGETHER)


@cache
def solvable(feature):
    return next(case for case in cases_with(feature) if not outcome(case, "auto"))


@pytest.mark.parametrize("feature", SIGNS)
@pytest.mark.parametrize("route", ["frontier", "verify", *COMMANDS, *(name for name, _ in registry.working())])
def test_a_feature_with_a_command_or_solver(route, feature):
    for _, kind, detail in findings(solvable(feature), [route]):
        assert kind == "refused", detail
        assert f"solver '{route}'" in detail or any(f"`{route}`" in row.by for row in rows_for(detail)), detail
