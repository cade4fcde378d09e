"""Open-PSA files. Values come from the specification's formulas, and from SCRAM where it is installed."""

import itertools
import json
import math
from pathlib import Path

import pytest
from helpers import close
from open_psa import TIME, define, document, events, needs_scram, scram, tag

import redlang
from redlang.model import caps

CHANCES = {"a": 0.1, "b": 0.2, "c": 0.3}
A_TREE = define("gate", "top", tag("and", "a", "b")) + events(a=0.1, b=0.2)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(*definitions, file="t.xml"):
    Path(file).write_text(document(*definitions), encoding="utf-8")
    return file


def fails(model):
    return redlang.evaluate(redlang.load(model) if isinstance(model, str) else model).unreliability


def importing(rest, **params):
    return redlang.loads(f'import "t.xml"\n{rest}', params)


@pytest.mark.parametrize(
    ("formula", "occurs"),
    [
        (tag("or", tag("and", "a", "b"), tag("not", "c")), lambda a, b, c: (a and b) or not c),
        (tag("atleast", "a", "b", "c", min=2), lambda *inputs: sum(inputs) >= 2),
        (tag("cardinality", "a", "b", "c", min=1, max=2), lambda *inputs: 1 <= sum(inputs) <= 2),
        (tag("xor", "a", "b", "c"), lambda *inputs: sum(inputs) % 2),
        (tag("iff", "a", "b"), lambda a, b, c: a == b),
        (tag("nand", "a", tag("nor", "b", "c")), lambda a, b, c: not (a and not (b or c))),
        (tag("imply", "a", "b"), lambda a, b, c: b or not a),
        (tag("atleast", "a", "on", "off", "b", min=2), lambda a, b, c: a or b),
        (tag("xor", "a", "on"), lambda a, b, c: not a),
        (tag("or", "a", tag("constant", value="true")), lambda *_: True),
        (tag("and", "a", "off"), lambda *_: False),
        ("a", lambda a, b, c: a),
    ],
)
def test_formulas(formula, occurs):
    houses = define("house-event", "on", tag("constant", value="true")) + define("house-event", "off")
    expected = sum(
        math.prod(chance if failed else 1 - chance for chance, failed in zip(CHANCES.values(), state))
        for state in itertools.product((False, True), repeat=3)
        if occurs(*state)
    )
    assert fails(saved(define("gate", "top", formula), houses, events(**CHANCES))) == close(expected)


def of_one_event(expression):
    rate = define("parameter", "rate", tag("mul", 2, 5e-6))
    return saved(define("gate", "top", tag("or", "a", "b")), events(a=expression, b=0), rate)


RATE = tag("parameter", name="rate")
EXPRESSIONS = [
    (tag("exponential", RATE, TIME), -math.expm1(-0.0876)),
    (tag("exponential", 1e-17, 10), 1e-16),
    (tag("Weibull", 20000, 2, 0, TIME), -math.expm1(-(0.438**2))),
    (tag("Weibull", 20000, 2, 760, TIME), -math.expm1(-0.16)),
    (tag("GLM", 0.1, 1e-4, 3e-4, TIME), 0.25 - 0.15 * math.exp(-4e-4 * 8760)),
    (tag("periodic-test", RATE, 1000, 500, TIME), -math.expm1(-260e-5)),
    (tag("div", tag("sub", 10, 2, 3), 10, 5), 0.1),
    (tag("pow", tag("neg", 0.5), 2), 0.25),
    (tag("mul", tag("sin", tag("div", tag("pi"), 6)), tag("mean", 0.1, 0.3)), 0.1),
    (tag("ite", tag("gt", TIME, 100), 0.3, 0.4), 0.3),
    (tag("switch", tag("case", tag("lt", 2, 1), 0.1), tag("case", tag("lt", 1, 2), 0.2), 0.3), 0.2),
    (tag("uniform-deviate", 0.1, 0.2), 0.15),
    (tag("normal-deviate", 0.1, 0.001), 0.1),
    (tag("lognormal-deviate", 0.01, 3, 0.95), 0.01),
    (tag("gamma-deviate", 2, 0.005), 0.01),
    (tag("beta-deviate", 2, 18), 0.1),
]


@pytest.mark.parametrize(("expression", "value"), EXPRESSIONS)
def test_expressions_and_their_conversion(expression, value, cli):
    assert cli("convert", of_one_event(expression), "--output", "t.red").code == 0
    assert fails("t.xml") == fails("t.red") == close(value)


@needs_scram
@pytest.mark.parametrize(
    "expression",
    [
        tag("periodic-test", 1e-4, 0.05, 1000, 500, TIME),
        tag("periodic-test", 1e-4, 0.001, 1000, 700, TIME),
        tag("periodic-test", 1e-4, 2e-4, 0.05, 1000, 500, 0.01, 10, tag("bool", value="true"), 0.9, 0.02, TIME),
        tag("histogram", 0, tag("bin", 0.1, 1), tag("bin", 0.3, 3)),
        tag("lognormal-deviate", -6, 0.5),
    ],
)
def test_expressions_against_scram(expression):
    assert fails(of_one_event(expression)) == close(scram("t.xml"), rel=1e-5)


def group(model, *factors):
    members = tag("members", *(tag("basic-event", name=name) for name in "abc"))
    listed = tag("factors", *(tag("factor", value, level=level) for level, value in factors))
    return define("CCF-group", "g", members, tag("distribution", 0.1), listed, model=model)


@pytest.mark.parametrize(
    ("definition", "shares"),
    [
        (group("beta-factor", (3, 0.2)), (0.8, 0, 0.2)),
        (group("MGL", (2, 0.2), (3, 0.25)), (0.8, 0.075, 0.05)),
        (group("alpha-factor", (1, 0.7), (2, 0.2), (3, 0.1)), (0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4)),
        (group("phi-factor", (1, 0.7), (2, 0.2), (3, 0.1)), (0.7, 0.2, 0.1)),
    ],
)
def test_common_cause_groups(definition, shares, cli):
    one, two, three = (1 - 0.1 * share for share in shares)
    fewer_than_two = (one**3 + 3 * one**2 * (1 - one)) * two**3 * three
    saved(define("gate", "top", tag("atleast", "a", "b", "c", min=2)), definition)
    assert "common-cause groups" in cli("convert", "t.xml", "--output", "t.red").err
    assert fails("t.xml") == fails("t.red") == close(1 - fewer_than_two)


def test_a_private_name_holds_inside_its_component():
    inner = define("gate", "g", tag("and", "a", "b"), role="public") + events(a=0.5)
    top = define("gate", "top", tag("or", "g", "a"))
    model = redlang.load(saved(top, events(a=0.1, b=0.2), define("component", "box", inner, role="private")))
    assert (set(model.places), fails(model)) == ({"a", "b", "tree.box.a"}, close(0.19))


def test_a_model_adds_to_what_it_imports():
    of_one_event(tag("exponential", RATE, TIME))
    assert fails(importing("mission 100 h")) == close(-math.expm1(-1e-3))
    assert fails(importing("", rate="1e-4")) == close(-math.expm1(-0.876))
    assert fails(importing("event a { probability = 0.5, units = 2 }")) == close(0.25)
    Path("costs.csv").write_text("Event,Cost\na,3\nb,1\nother,9")
    model = importing('components from "costs.csv"\nredundancy a in 1..\nconstraint cost <= 8')
    assert redlang.solve(model).unreliability == close(math.expm1(-0.0876) ** 2)


def test_a_house_event_can_be_switched():
    saved(define("gate", "top", tag("or", "a", tag("and", "b", "h"))), define("house-event", "h"), events(a=0.1, b=0.2))
    assert (fails("t.xml"), fails(importing("event h { probability = 1 }"))) == (close(0.1), close(0.28))


def test_uncertain_keeps_one_draw_of_a_parameter(cli):
    draw = tag("parameter", name="q")
    saved(A_TREE.partition("\n")[0], events(a=draw, b=draw), define("parameter", "q", tag("uniform-deviate", 0, 0.3)))
    assert "as its mean" in cli("convert", "t.xml", "--output", "mean.red").err
    assert cli("convert", "t.xml", "--uncertain", "--output", "drawn.red").err == ""
    assert fails("t.xml") == fails("mean.red") == close(0.15**2)
    assert fails(redlang.loads('import "t.xml" uncertain')) == fails("drawn.red") == close(0.3**2 / 3, rel=1e-6)


def include(href, **attributes):
    return tag("xi:include", href=href, **attributes, **{"xmlns:xi": "http://www.w3.org/2001/XInclude"})


def test_several_files_and_includes_add_up():
    Path("data").mkdir()
    Path("data/b.xml").write_text(tag("opsa-mef", tag("model-data", events(b=0.2))))
    Path("data/a.xml").write_text(tag("model-data", events(a=0.1), include("b.xml", xpointer="xpointer(/*/*/*)")))
    Path("data/all.xml").write_text(tag("opsa-mef", include("a.xml")))
    saved(define("gate", "top", tag("and", "a", "b")))
    assert fails(importing('import "data/all.xml"')) == close(0.02)


def test_one_of_several_tops_must_be_picked():
    saved(A_TREE, define("gate", "other", tag("or", "a", "b")))
    with pytest.raises(redlang.ModelError, match="2 top events: 'top', 'other'"):
        redlang.load("t.xml")
    assert fails(importing("top other")) == close(0.28)


@pytest.mark.parametrize("kind", ["event-tree", "substitution", "alignment"])
def test_what_is_not_supported_is_named(kind):
    Path("t.xml").write_text(document(A_TREE).replace("</opsa-mef>", define(kind, "x") + "</opsa-mef>"))
    (warning,) = redlang.load("t.xml").warnings
    assert f"{kind.replace('-', ' ')}s are not supported" in warning.message


def nested(depth):
    return "<not>" * depth + '<event name="a"/>' + "</not>" * depth


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE m [<!ENTITY e "0.1">]>' + document(A_TREE), "expands no XML entities"),
        ('<!DOCTYPE m [<!ENTITY e SYSTEM "t.xml">]><opsa-mef>&e;</opsa-mef>', "expands no XML entities"),
        ('<!DOCTYPE m SYSTEM "m.dtd">' + document(A_TREE).replace("0.1", "0.&e;1"), "expands no XML entities"),
        (tag("opsa-mef", include("file:///t.xml")), "opens no URL"),
        (tag("opsa-mef", include("t.xml")), "includes itself"),
        (tag("opsa-mef", include("missing.xml")), "cannot read"),
        (document(define("gate", "g", tag("or", "h", "a")), define("gate", "h", "g")), "cycle: g -> h -> g"),
        (document(A_TREE.replace('<float value="0.1"/>', RATE), define("parameter", "rate", RATE)), "itself|cycle"),
        (document(define("gate", "g", nested(caps.NESTING))), "nested more than"),
        (document(A_TREE)[:-5], "not well-formed"),
        ("<html/>", "not an Open-PSA model"),
        (document(A_TREE.replace("and>", "annd>")), "did you mean 'and'"),
        (
            document(define("gate", "g", tag("gate", name="z"))),
            "'z'",
        ),
        (document(A_TREE.replace("0.2", "1.2")), r"t\.xml:3:"),
        (document(A_TREE.replace("0.2", "0,2")), "not a number"),
        (document(define("gate", "g", tag("or", "a", "b")), events(a=0.1)), "'b'"),
        (document(define("gate", "g", "a"), events(a=tag("extern-function", name="f"))), "external functions"),
    ],
)
def test_bad_files_are_refused(text, cause):
    Path("t.xml").write_text(text)
    with pytest.raises(redlang.ModelError, match=cause):
        redlang.load("t.xml")


def test_includes_cannot_multiply_without_end():
    for level in range(20):
        Path(f"{level}.xml").write_text(tag("opsa-mef", *[include(f"{level + 1}.xml")] * 3))
    Path("20.xml").write_text("<opsa-mef/>")
    with pytest.raises(redlang.ModelError, match="more than the limit"):
        redlang.load("0.xml")


def test_a_long_chain_of_gates_needs_no_recursion():
    gates = [define("gate", f"g{n}", tag("or", f"g{n + 1}", "a")) for n in range(3000)]
    assert fails(saved(*gates, define("gate", "g3000", "b"), events(a=0.1, b=0.2))) == close(0.28)


def test_the_reference_models(request):
    folder = request.config.getoption("--reference")
    if not folder or not (folder / "openpsa").is_dir():
        pytest.skip("needs --reference=FOLDER with the folder openpsa")
    for entry in json.loads((folder / "openpsa/values.json").read_text())["others"]:
        model = redlang.loads("\n".join(f'import "{folder / "openpsa" / file}"' for file in entry["files"]))
        assert fails(model) == close(entry["probability"], rel=1e-5), entry["files"]
