"""Tables of parts as people keep them. Each is compared with the statements that say the same."""

import math
from collections import namedtuple
from fractions import Fraction

import pytest
from helpers import close

import redlang


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(table, rest="system series(all)\nmission 1000 h", braces=""):
        (tmp_path / "parts.csv").write_text(table, encoding="utf-8")
        return redlang.loads(f'components from "parts.csv" {braces}\n{rest}')

    return read


def rates(model):
    return {part.name: part.options[0].life.rate for part in model.components}


def messages(model):
    return " ".join(str(warning) for warning in model.warnings)


@pytest.mark.parametrize(
    ("heading", "cell", "per_hour"),
    [
        ("MTTF Hr", "2000", 1 / 2000),
        ("MTBF_Hours", "2000", 1 / 2000),
        ("MTBF [months]", "20", 1 / 14600),
        ("MTBF / h", "2000", 1 / 2000),
        ("MTBF (million hours)", "2.5", 4e-7),
        ("MTBF in years", "2", 1 / 17520),
        ("Mean Time Between Failures (days)", "200", 1 / 4800),
        ("MTBF (years)", "4000 h", 1 / 4000),
        ("Failure Rate (per 10^6 hours)", "8.5", 8.5e-6),
        ("Failure rate (failures/million hrs)", "8.5", 8.5e-6),
        ("Failure rate (×10⁻⁶/h)", "8.5", 8.5e-6),
        ("Failure rate [1/yr]", "0.5", 0.5 / 8760),
        ("failure_rate_per_year", "0.5", 0.5 / 8760),
        ("Failure rate (%/1000 h)", "2", 2e-5),
        ("Failures per year", "0.5", 0.5 / 8760),
        ("λ (FIT)", "30", 3e-8),
        ("λ [h⁻¹]", "3E-06", 3e-6),
        ("Failure rate（FIT）", "３０", 3e-8),
        ("Lambda", "2e-5", 2e-5),
        ("FIT", "30", 3e-8),
        ("FPMH", "3", 3e-6),
        ("AFR", "2%", 0.02 / 8760),
    ],
)
def test_a_heading_gives_the_field_and_its_unit_in_any_order(load, heading, cell, per_hour):
    for table in (f"Component,{heading}\npump,{cell}", f"{heading},Notes,Component\n{cell},new,pump"):
        model = load(table)
        assert (rates(model), model.warnings) == ({"pump": close(per_hour)}, ())


@pytest.mark.parametrize(
    "heading",
    ["MTBF (cycles)", "MTBF km", "Failure rate (per demand)", "Failure rate (x10^6 /h)", "λ (years)", "MTBF (FIT)"],
)
def test_a_unit_that_is_not_understood_is_an_error(load, heading):
    with pytest.raises(redlang.ModelError, match=r"parts\.csv:1:11: .*is not a unit"):
        load(f"Component,{heading}\npump,5")


def test_braces_name_columns_and_units(load):
    table = "Footprint,MTBF,Qty,Base rate,EUR\nR0402,1,40,0.5,0.01\nQFN32,1,1,30,4"
    braces = '{ component = "Footprint", failure_rate = "base rate" FIT, parts = "Qty", cost = "EUR" }'
    result = redlang.evaluate(load(table, "system series(all)\nmission 1 y\nconstraint cost <= 9", braces))
    assert (result.unreliability, result.resources["cost"]) == (close(-math.expm1(-50e-9 * 8760)), close(4.4))


@pytest.mark.parametrize("unit", ["per million hours", "/ 1e6 h", "FPMH", "per 10^6 hours"])
def test_braces_take_units_as_the_language_writes_them(load, unit):
    assert rates(load("Component,x\npump,3", braces=f'{{ failure_rate = "x" {unit} }}')) == {"pump": close(3e-6)}


def test_a_mapped_column_that_is_missing_is_blamed_in_the_model(load):
    with pytest.raises(redlang.ModelError, match=r"(?s)<string>:1:.*no column 'Base rat'.*did you mean 'Base rate'"):
        load("Component,Base rate\npump,3", braces='{ failure_rate = "Base rat" FIT }')


def test_rows_of_units_totals_and_notes_are_not_parts(load):
    table = """Parts list, rev. 3
    ,,
    Component,Failure rate,Cost
    ,FIT,$
    pump,"1,200.5","3,200"
    valve,300,40
    Total,"1,500.5","3,240"
    ,Source: the supplier,
    Note: all rates are for 40 °C,,
    """
    model = load(table, "system series(all)\nmission 1 y\nconstraint cost <= 4000")
    assert rates(model) == {"pump": close(1200.5e-9), "valve": close(3e-7)}
    assert redlang.evaluate(model).resources["cost"] == 3240


@pytest.mark.parametrize("last", ["System,30", ",30", "Sum:,30", "Grand total,30.2"])
def test_a_total_by_another_name(load, last):
    model = load(f"Component,FIT\npump,10\nvalve,20\n{last}")
    assert (list(rates(model)), model.warnings) == (["pump", "valve"], ())


def test_the_title_of_a_section_is_skipped_unless_defaults_make_it_a_part(load):
    table = "Component,Maker,FIT\nPower supply,,\npump,x,10"
    assert list(rates(load(table))) == ["pump"] and "skipped as a title" in messages(load(table))
    assert len(rates(load(table, "defaults { failure_rate = 5 FIT }\nsystem series(all)\nmission 1 d"))) == 2


@pytest.mark.parametrize(
    "table",
    [
        "Component,MTBF,Unit\na,5,days\nb,240,h",
        "MTBF unit,Component,MTBF\ndays,a,5\nweeks,b,10 d",
        ",MTBF\nComponent,days\na,5\nb,10",
    ],
)
def test_units_apart_from_their_heading(load, table):
    assert rates(load(table)) == {"a": close(1 / 120), "b": close(1 / 240)}


def test_a_part_that_is_only_named_like_a_total_is_kept(load):
    model = load("Component,FIT\npump,10\nvalve,20\nTotal station,500")
    assert list(rates(model)) == ["pump", "valve", "Total station"] and "read as a part" in messages(model)


@pytest.mark.parametrize(
    ("table", "hours"),
    [
        ('Component,MTBF\na,"12,000"\nb,"1,250,000"', 12000),
        ('Component,MTBF\na,"12,000"\nb,900.5', 12000),
        ("Component;MTBF\na;12.000\nb;900,5", 12000),
        ("Component;MTBF\na;120,125\nb;900,5", 120.125),
        ("Component;MTBF\na;12 000\nb;900", 12000),
        ("Component;MTBF\na;12'000\nb;900", 12000),
    ],
)
def test_the_rest_of_the_file_settles_a_thousands_mark(load, table, hours):
    assert rates(load(table))["a"] == close(1 / hours)


@pytest.mark.parametrize(
    ("table", "place", "cause"),
    [
        ('Component,MTBF\na,"12,000"\nb,900', "2:4", "ambiguous"),
        ("Component;MTBF\na;12.000\nb;900", "2:3", "ambiguous"),
        ("Component,MTBF\na,12,000\nb,900", "2:6", "comma inside a number"),
        ("Component,MTBF\na,900\nb,1-2", "3:3", "a date or a range"),
        ("Component,MTBF\na,900\nb,5 cycles", "3:3", "not a unit"),
        ("Component,MTBF\na,900\na,800", "3:1", "already has a row"),
        ("Component,MTBF h,MTTF h\na,900,800", "1:18", "could be mtbf"),
        ("Area,Component,MTBF\nair,a,900\n,b,900\nsoil,a,900", "4:6", "Area 'air'.*'soil'"),
        ("Component,λ,Unit\na,1e-5,/h\nb,1e-3,per demand", "3:8", "not a unit"),
        ("Component,MTBF (h)\na,900\n\nComponent,MTBF (y)\nb,9", "4:11", "second table"),
        ("Component,λ\n,FIT\na,900\n,FPMH\nb,9", "4:2", "second table"),
        ("Component,MTBF\na,>900", "2:3", "'>900' is not a number"),
        ("Bauteil,MTBF\na,900", "1:1", 'component = "Bauteil"'),
    ],
)
def test_what_is_in_doubt_is_an_error_at_its_cell(load, table, place, cause):
    with pytest.raises(redlang.ModelError, match=rf"(?s)parts\.csv:{place}: .*{cause}"):
        load(table)


def test_line_numbers_workings_and_unfitted_parts_are_left_out(load):
    table = "#,Component,Qty,FIT,Total FIT,Mass\n1,a,4,5,20,3\n2,b,0,5,0,3"
    model = load(table, braces='{ parts = "Qty" }')
    assert (list(model.places), model.resources, "counts no parts" in messages(model)) == (["a"], ("mass",), True)


def test_a_group_column_sets_like_names_apart(load):
    model = load("Area,Component,MTBF\nair,a,500\n,b,400\nsoil,,\n,a,200", braces='{ group = "Area" }')
    assert rates(model) == {"air a": close(1 / 500), "air b": close(1 / 400), "soil a": close(1 / 200)}


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("Component,Qty,FIT\na,40,1", 'parts = "Qty"'),
        ("Component,No. of parts,FIT\na,40,1", "each row counts once"),
        ("Component,Failure rate\na,12\nb,30", "has no unit"),
        ("Component,MTBF\na,2\nb,5", "has no unit"),
        ("All times in days\nComponent,MTBF\na,2000", "whatever line 1 says"),
        ("Component,FIT\na,10\nb,20\n,7", "has no name"),
        ("Component,FIT\na,10\nb,20\nAverage,15", "read as a part"),
        ("Component,MTBF,Repair time\na,2000,5", "'Repair time' is ignored"),
    ],
)
def test_what_may_be_misread_gets_a_warning(load, table, warning):
    assert warning in messages(load(table))


def test_rows_and_columns_that_the_model_does_not_use_may_hold_anything(load):
    table = "Component,MTBF,Cost,Bought\na,500,ask,1/2/2020\nb,tbd,3,\nc,0,,\nd,,,\ne,1,,\ne,2,,"
    assert rates(load(table, "system a\nmission 1 d")) == {"a": close(1 / 500)}


def test_a_table_of_rates_and_repair_times_is_one_of_availability(load):
    model = load("Component,MTTF Hr,MTTR_min\na,450,3000\nb,1960,2400", "system parallel(a, b)")
    assert redlang.evaluate(model).unreliability == close(Fraction(50, 500) * Fraction(40, 2000))


def test_a_column_of_repair_times_acts_during_a_mission(load):
    rest = "system a\nredundancy a in 2\nmission 1 y"
    written = redlang.loads(f"component a {{ mtbf = 450, mttr = 50 }}\n{rest}")
    model = load("Component,MTTF Hr,MTTR_Hours\na,450,50", rest)
    assert (model.components[0].options, model.warnings) == (written.components[0].options, ())


Part = namedtuple("Part", "component reliability cost")
ROWS = [Part("a", 0.9, 2), Part(7, 0.8, Fraction(1, 4))]
MODEL = 'components from "parts"\nsystem series(all)\nconstraint cost <= 3'


@pytest.mark.parametrize(
    "table",
    [
        ROWS,
        [Part._fields, *map(list, ROWS)],
        [row._asdict() for row in ROWS],
        dict(zip(Part._fields, zip(*ROWS))),
    ],
)
def test_rows_from_python(table):
    result = redlang.evaluate(redlang.loads(MODEL, tables={"parts": table}))
    assert (list(result.design), result.unreliability, result.resources["cost"]) == (["a", "7"], close(0.28), 2.25)


def test_a_dataframe_with_an_index_and_gaps():
    pandas = pytest.importorskip("pandas")
    columns = {"Component": ["a", "b"], "MTBF (d)": [100, None], "reliability": [None, 0.5], "cost": [1, 2]}
    frame = pandas.DataFrame(columns)
    for table in (frame, frame.set_index("Component"), frame.convert_dtypes(), frame.astype({"cost": "float32"})):
        model = redlang.loads(MODEL + "\nmission 10 d", tables={"parts": table})
        assert redlang.evaluate(model).reliability == close(0.5 * math.exp(-0.1))


@pytest.mark.parametrize(("table", "cause"), [(3, "cannot be a int"), ([Part("a", 7, 1)], "<parts>:2:2")])
def test_a_bad_table_from_python(table, cause):
    with pytest.raises(redlang.ModelError, match=cause):
        redlang.loads(MODEL, tables={"parts": table})
