import json
import math
import random
from pathlib import Path

import pytest
from helpers import HOSTILE, close, grid_model
from open_psa import TIME, define, document, events, needs_scram, scram, tag
from random_models import FEATURES, random_case
from random_models.judging import described
from random_models.trials import written

import redlang

NOT_IN_A_TREE = {"capacity", "uncertainty", "proof tests"}
DRAWN = [feature for feature in FEATURES if feature not in {*NOT_IN_A_TREE, "open ranges", "choices", "frequency"}]


def fails(file, design=None):
    return redlang.evaluate(redlang.load(file), design).unreliability


def converted(cli, text, *arguments):
    Path("m.red").write_text(text, encoding="utf-8")
    return cli("convert", "m.red", "--output", "m.xml", *arguments)


def random_design(cli, seed):
    """Write a random design of a random model to `m.xml`, and give its unreliability."""
    rng = random.Random(seed)
    case = random_case(seed, frozenset(rng.sample(DRAWN, 4)))
    design = {name: rng.choice(place.fits(5, 4)) for name, place in case.places.items()}
    Path("design.json").write_text(json.dumps({"schema": 1, "design": described(case, design)}))
    ran = cli("convert", written(case, "."), "--design", "design.json", "--output", "m.xml")
    assert ran.code == 0, ran.err
    return fails("model.red", "design.json")


@pytest.mark.parametrize("seed", range(24))
def test_a_round_trip_changes_no_value(cli, seed):
    expected = random_design(cli, seed)
    assert cli("convert", "m.xml", "--output", "back.red").code == 0
    assert cli("convert", "back.red", "--output", "again.xml").code == 0
    assert [fails(file) for file in ("m.xml", "back.red", "again.xml")] == [close(expected)] * 3


@needs_scram
@pytest.mark.parametrize("seed", range(24, 36))
def test_scram_gives_the_same_probability(cli, seed):
    expected = random_design(cli, seed)
    assert scram("m.xml") == pytest.approx(expected, rel=1e-5, abs=1e-14)


def test_each_unit_is_an_event_of_its_own(cli):
    ran = cli("convert", "bridge", "--design", "3,2,2,1,1")
    assert ran.out.count("<define-basic-event") == 9
    assert "without the model's choices, resources, constraints" in ran.err


def test_a_network_with_many_cuts_is_written_from_its_diagram(cli):
    assert converted(cli, grid_model(5)).code == 0
    assert Path("m.xml").stat().st_size < 10**6 and fails("m.xml") == close(fails("m.red"))


@needs_scram
def test_awkward_names_and_repeated_inputs(cli):
    names = [HOSTILE, "a b", "a-b", "a.b", "top", "a-b-1", "1", "펌프", "밸브", "Kühler"]
    listed = ", ".join(f'"{name}"' for name in names)
    model = [f'event "{name}" {{ probability = 0.{place + 1} }}' for place, name in enumerate(names)]
    model += [f'top or(vote(9, {listed}, "1", "1"), and(xor("1", "1", "a b"), not("top")))', "redundancy all in 2"]
    assert "does not allow the name" in converted(cli, "\n".join(model)).err
    assert fails("m.xml") == close(fails("m.red")) == close(scram("m.xml"), rel=1e-5)
    assert "# Kühler" in cli("convert", "m.xml").out


@needs_scram
def test_a_wide_vote_is_written_so_that_scram_can_score_it(cli):
    converted(cli, "component cell { unreliability = 0.25, units = 40, need = 25 }\nsystem cell")
    expected = sum(math.comb(40, down) * 3 ** (40 - down) for down in range(16, 41)) / 4**40
    assert (fails("m.xml"), scram("m.xml")) == (close(expected), close(expected, rel=1e-5))


def test_units_that_depend_on_each_other_are_one_event_and_named(cli):
    ran = converted(cli, "component pump { mtbf = 1 y, strategy = cold, units = 2 }\nsystem pump\nmission 1 y")
    assert "standby" in ran.err and "'pump'" in ran.err
    assert fails("m.xml") == close(1 - 2 / math.e)


@pytest.mark.parametrize(
    ("fields", "more", "cause"),
    [
        ("availability = 0.9, capacity = 5", "demand 7", "demand"),
        ("unreliability = q", "param q = uniform(0, 0.2)", "'q'"),
        ("failure_rate = 1e-6, test_interval = 1 y", "", "proof tests"),
    ],
)
def test_what_would_change_the_probability_is_refused(cli, fields, more, cause):
    ran = converted(cli, f"component a {{ {fields} }}\ncomponent b {{ {fields} }}\nsystem parallel(a, b)\n{more}")
    assert (ran.code, cause in ran.err, Path("m.xml").exists()) == (2, True, False)


def test_openpsa_becomes_a_readable_model(cli):
    label, life = "<label>The pump\n stops</label>", tag("exponential", 1e-4, TIME)
    tree = define("gate", "no-flow", tag("or", "pump", tag("atleast", "a", "b", "all", min=2)))
    Path("tree.xml").write_text(document(tree, define("basic-event", "pump", label, life)))
    Path("data.xml").write_text(tag("opsa-mef", tag("model-data", events(a=0.1, b=0.2, all=0.3, spare=0.4))))
    ran = cli("convert", "tree.xml", "data.xml")
    assert 'gate "no-flow" = or(pump, vote(2, a, b, "all"))' in ran.out
    assert "event pump { failure_rate = 0.0001 /h }  # The pump stops" in ran.out
    assert "left out: 'spare'" in ran.err
    assert "no probability is given for 'a', 'b', 'all'" in cli("convert", "tree.xml").err


def test_top_picks_among_several(cli):
    gates = define("gate", "both", tag("and", "a", "b")) + define("gate", "either", tag("or", "a", "b"))
    Path("t.xml").write_text(document(gates, events(a=0.1, b=0.2)))
    assert "--top" in cli("convert", "t.xml").err
    assert "did you mean 'both'" in cli("convert", "t.xml", "--top", "bot").err
    for output in ("out.red", "out.xml"):
        assert cli("convert", "t.xml", "--top", "either", "--output", output).code == 0
        assert fails(output) == close(0.28)


def test_an_included_file_is_not_overwritten(cli):
    Path("plant").mkdir()
    Path("plant/data.xml").write_text(text := document(define("gate", "g", "a"), events(a=0.1)))
    Path("plant/t.xml").write_text(tag("opsa-mef", tag("include", href="data.xml")))
    assert "overwrite an input" in cli("convert", "plant/t.xml", "--output", "plant/data.xml").err
    assert Path("plant/data.xml").read_text() == text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("bridge --output b.red", "only Open-PSA files"),
        ("bridge --output b.csv", "must end in"),
        ("bridge --design 1,2 --output b.xml", "5 components"),
        ("bridge --output missing/b.xml", "cannot write"),
        ("t.xml --output t.xml", "overwrite an input"),
        ("t.xml --design 1 --output t.red", "for writing Open-PSA"),
        ("missing.xml --output t.red", "cannot read"),
    ],
)
def test_a_bad_request_writes_nothing(cli, arguments, cause):
    Path("t.xml").write_text(text := document(define("gate", "g", "a"), events(a=0.1)))
    ran = cli("convert", *arguments.split())
    assert (ran.code, cause in ran.err) == (2, True)
    assert [path.read_text() for path in Path().iterdir()] == [text]
