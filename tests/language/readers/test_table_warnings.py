"""A table that could be misread says so, and one that is plain does not."""

import pytest
from helpers import close

import redlang

PARTS = 'components from "table.csv"\nsystem series(all)\nmission 1000 h\n'
LINKS = 'network from s to t {\n links from "table.csv"\n}'


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(table, text=PARTS):
        (tmp_path / "table.csv").write_text(table.replace(";", "\n"), encoding="utf-8")
        return redlang.loads(text)

    return read


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("Name,Reliability (%);a,0.9;b,0.8", PARTS, "0.9 is read as 0.9%"),
        ("Name,AFR;a,1.5;b,0.4", PARTS, "1.5 is read as 150% a year"),
        ("Name,Level,FIT;board,1,30;chip,2,20", PARTS, "an assembly counts as well as the parts"),
        ("Name,Base rate;a,3", PARTS + "defaults { mtbf = 1 y }", "'Base rate' is not read as failure data"),
        ("Name,Failure rate;a,0.003;Note: all rates are in FIT.,", PARTS, "has no unit"),
        ("from,to,reliability;s,t,0.9;t,s,0.9", LINKS, "listed in both directions"),
        ("from,to,reliability,Duplex;s,t,0.9,half", LINKS, "every link is two-way"),
    ],
)
def test_a_likely_misread_is_warned_of(load, table, text, words):
    assert any(words in warning.message for warning in load(table, text).warnings)


@pytest.mark.parametrize(
    ("table", "per_hour"),
    [
        ("Name,Predicted MTBF @ 25°C (years);a,2", 1 / 17520),
        ("Name,λp (FPMH);a,2", 2e-6),
        ("Name,AFR (%);a,2", 0.02 / 8760),
        ("Name,Failure rate (/h);a,2×10⁻⁶", 2e-6),
        ("Name,FIT;a,2;System MTBF (h),500000000", 2e-9),
    ],
)
def test_a_plain_table_is_read_in_silence(load, table, per_hour):
    model = load(table)
    assert ([part.options[0].life.rate for part in model.components], model.warnings) == ([close(per_hour)], ())


@pytest.mark.parametrize(
    ("table", "words"),
    [("Name,MTTFd;a,30", "is not a unit"), ("Name,MTBF,Reliability;a,9000,0.9", "has both mtbf and reliability")],
)
def test_a_table_with_two_readings_is_an_error(load, table, words):
    with pytest.raises(redlang.ModelError, match=words):
        load(table)
