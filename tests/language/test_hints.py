"""Mistakes that are legal get a warning, and no hint leads to another number than the one meant."""

import pytest
from short_models import AB, only_error, warnings


@pytest.mark.parametrize(
    ("fields", "spelling"),
    [
        ("failure_rate = 100", "100 FIT"),
        ("failure_rate = 0.02", "0.02 /y"),
        ("failure_rate = 1.5%", "1.5% /y"),
        ("failure_rate = 1.5%, mttr = 1 d", "1.5% /y"),
        ("failure_rate = 0.1, test_interval = 1 y", "0.1 /y"),
        ("failure_rate = bare", "(...) FIT"),
        ("mttf = 5", "mttf = 5 y"),
        ("mtbf = 5, mttr = 8 h", "mtbf = 5 y"),
        ("lifetime = weibull(shape = 2, scale = 7)", "scale = 7 y"),
        ("lifetime = exponential(rate = 3)", "3 FIT"),
    ],
)
def test_a_bare_number_that_dooms_a_unit_is_warned_of(fields, spelling):
    (warning,) = warnings(f"param bare = 20; mission 1 y; component A {{ {fields} }}; path A")
    assert spelling in warning


@pytest.mark.parametrize(
    "fields", ["mtbf = 5 h", "mtbf = 9000", "failure_rate = 2 /h", "mtbf = 2 * stated", "mtbf = 900, mttr = 2"]
)
def test_a_stated_unit_or_a_likely_value_is_not(fields):
    assert warnings(f"param stated = 1 d; mission 1 y; component A {{ {fields} }}; path A") == []


def test_a_warning_that_repeats_is_folded():
    components = "".join(f"component c{n} {{ failure_rate = {n + 1} }};" for n in range(50))
    found = warnings(components + "mission 1 y; path all")
    assert len(found) == 5
    assert "and in 45 more places" in found[-1]


@pytest.mark.parametrize(
    ("structure", "spelling"),
    [
        ("system parallel(A, A, B)", "'redundancy A in 2'"),
        ("system series(A, A, A, B)", "'redundancy A in 3 need 3'"),
        ("block b = series(A, B); system atleast(2, b, b, b)", "'redundancy b in 3 need k'"),
        ("top and(A, A, B)", "'redundancy A in 2'"),
    ],
)
def test_a_name_listed_twice_is_led_to_copies(structure, spelling):
    (warning,) = warnings(f"{AB} {structure}; constraint cost <= 9")
    assert spelling in warning


def test_redundancy_all_that_covers_nothing_is_warned_of():
    assert (
        "covers nothing" in warnings("component A { reliability = 0.9, units = 2 }; path A; redundancy all in 1..3")[0]
    )


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("probability", "unreliability for the chance that a unit fails"),
        ("failure_prob", "unreliability for the chance that a unit fails"),
        ("nreliability", "or 'unreliability', the chance of failure"),
        ("unreliabilty", "did you mean 'unreliability'"),
        ("failure_rate_per_year", "failure_rate = ... /y"),
        ("failure_rate_fit", "failure_rate = ... FIT"),
        ("afr", "failure_rate = ... /y"),
        ("mtbf_years", "mtbf = ... y"),
        ("mtbf_k", "without one it counts in hours"),
        ("reliability_pct", "reliability = ... %"),
        ("repair_rate", "state reliability, unreliability"),
    ],
)
def test_a_hint_for_a_field_keeps_its_unit_and_sense(name, hint):
    assert hint in only_error(f"component A {{ {name} = 0.1 }}; path A")


@pytest.mark.parametrize(
    "text",
    [
        AB + "top nand(A, B)",
        AB + "top nor(A, B)",
        AB + "system atmost(1, A, B)",
        AB + "path A; param p = log10(5)",
        AB + "path A; constraint cost_k <= 5",
        AB + "path A; constraint failure_probability <= 0.1",
        AB + "path A; component C { reliability = 0.9, cost_k = 1 }; constraint cost <= 5",
        "component A { lifetime = lognormal(1, 2) }; path A; mission 1",
    ],
    ids=lambda text: text[-30:],
)
def test_a_near_name_of_another_meaning_is_not_offered(text):
    assert "did you mean" not in only_error(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("system parallel(series(A, B), series(B, A))", "blocks of the very same members"),
        ("component F { reliability = 0.99, cost = 0 }; cause F hits A; system parallel(all)", "leaves out the causes"),
        (
            "component F { reliability = 0.99, cost = 0 }; cause F hits A; path A, B; redundancy all in 1..2",
            "covers the cause 'F'",
        ),
    ],
)
def test_a_structure_that_says_less_than_it_seems_is_warned_of(text, words):
    (warning,) = warnings(f"{AB} {text}; constraint cost <= 9")
    assert words in warning
