import contextlib
import random
import re

import pytest

import redlang
from redlang.language.library import shipped_models
from redlang.lowering.lower import lower

A = "component A { reliability = 0.9, cost = 1 }\n"

ERRORS = [
    (A + "path A, Ab", 2, "did you mean 'A'"),
    (A + "pth A", 2, "did you mean 'path'"),
    ("component A { reliability = 1.5 }\npath A", 1, "between 0 and 1"),
    ("component A { reliabilty = 0.5 }\npath A", 1, "did you mean 'reliability'"),
    (A + "component B { reliability = 0.9, cots = 1 }\npath A, B\nconstraint cost <= 3", 2, "did you mean 'cost'"),
    (A + A + "path A", 2, "first at <string>:1"),
    (A + "path A\ncut A", 3, "cut"),
    (A + "block x = series(A, y)\nblock y = series(x)\nsystem x", 2, "y"),
    (A + "network from s to t {\n  A: t -> s\n}", 2, "'t'"),
    (A + "path A\nredundancy A in 1..", 3, "'A'"),
    (A + "path A\nredundancy A in 4..2", 3, "empty"),
    (A + "path A\nconstraint cost <= 1,000", 3, "ambiguous"),
    (A + "path A\nconstraint cost < 4", 3, "<="),
    (A + "path A\nparam p = 1 / 0", 3, "division by zero"),
    (A + "path A\nparam p = p + 1", 3, "p"),
    ("component A { mtbf = 100 }\npath A", 1, "mission"),
    ("component A { reliability = 0.9, strategy = cold }\npath A", 1, "needs a life"),
    ("component A { mtbf = 9, beta = 0.1, strategy = cold }\npath A\nmission 1", 1, "no defined meaning"),
    (A + "path A\nparam p = 9^9^9^9", 3, "out of range"),
    (A + "path A\nparam p = " + "(" * 500 + "1" + ")" * 500, 3, "nested"),
    (A + "path A\nredundancy A in 1..1e9", 3, "to 10000"),
    ("", 1, "model"),
]


@pytest.mark.parametrize(("text", "line", "cause"), ERRORS, ids=lambda value: str(value)[-30:])
def test_an_error_gives_its_place_and_cause(text, line, cause):
    with pytest.raises(redlang.ModelError) as raised:
        redlang.loads(text)
    assert re.match(rf"<string>:{line}:\d+: error: ", str(raised.value))
    assert cause in str(raised.value)


def test_an_error_shows_the_line_and_marks_the_place():
    with pytest.raises(redlang.ModelError) as raised:
        redlang.loads("component valve { reliability = 0.9 }\npath valev")
    assert str(raised.value).splitlines()[1:3] == [" 2 | path valev", "   |      ^^^^^"]


def test_one_run_reports_every_error_whether_of_syntax_or_meaning():
    with pytest.raises(redlang.ModelError) as raised:
        redlang.loads("component A { reliability = 2 }\nparam = 3\npath A, B\nconstraint ) <= 1\nminimize cost")
    assert [found.location.line for found in raised.value.diagnostics][:4] == [1, 2, 3, 4]


def test_likely_mistakes_are_warnings():
    model = redlang.loads(A + "component B { reliability = 0.9 }\ncomponent C { reliability = 0.9 }\npath A\npath A, B")
    warnings = " ".join(warning.message for warning in model.warnings)
    assert all(
        cause in warnings for cause in ("'C' is never used", "not minimal", "nothing limits the resource 'cost'")
    )


def test_a_file_past_the_size_limit_is_refused():
    with pytest.raises(redlang.ModelError, match="20 MB"):
        redlang.loads("#" * 20_000_001)


def test_a_table_past_the_row_limit_is_refused():
    options = ", ".join(
        f"option o{n} {{ reliability = 0.{50 + n}, a = {1 + n / 7:.5f}, b = {9 - n / 3:.5f} }}" for n in range(12)
    )
    text = f"component A {{ {options} }}\npath A\nredundancy A in 1..400 mixed\nconstraint a * b <= 1e9"
    with pytest.raises(redlang.ModelError, match="too many ways"):
        lower(redlang.loads(text))


PIECES = [
    *'{}(),=:^*/-%"#\n\0',
    "..",
    "0",
    "-1",
    "1e999",
    "1e-320",
    "99999",
    "all",
    "mixed",
    "units(",
    "n",
    "->",
    "h",
    "é",
]


def mutated(text, chance):
    words = re.findall(r"\s+|\w+|\S", re.sub("#.*", "", text))
    for _ in range(chance.randint(1, 3)):
        place = chance.randrange(len(words))
        words[place : place + chance.choice([0, 1, 1, 3])] = chance.choice(
            [[], [chance.choice(PIECES)], [chance.choice(words)]]
        )
    return "".join(words)


@pytest.mark.parametrize("name", shipped_models())
def test_a_mutated_model_gives_a_result_or_a_located_error(name, request):
    path = shipped_models()[name]
    with contextlib.chdir(path.parent):
        for seed in range(request.config.getoption("--models")):
            text = mutated(path.read_text(encoding="utf-8"), random.Random(f"{name} {seed}"))
            try:
                model = redlang.loads(text)
                assert 0 <= redlang.evaluate(model).unreliability <= 1
                lower(model)
            except redlang.ModelError as error:
                assert all(found.location for found in error.diagnostics), text
