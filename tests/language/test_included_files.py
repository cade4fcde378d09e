"""How statements, tables and imports add up, and a model read again."""

import pickle

import pytest
from helpers import close
from short_models import model_of

import redlang

TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="lost"><and>
<basic-event name="a"/><basic-event name="b"/></and></define-gate></define-fault-tree><model-data>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><lognormal-deviate><float value="0.01"/><float value="3"/><float value="0.95"/>
</lognormal-deviate></define-basic-event></model-data></opsa-mef>"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "tree.xml").write_text(TREE)
    (tmp_path / "costs.csv").write_text("component,cost,unreliability\na,5,0.3\nb,7,\nelsewhere,9,\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.usefixtures("folder")
def test_a_statement_overrides_a_row_which_overrides_an_import_which_overrides_a_default():
    text = 'component a { cost = 1 }; components from "costs.csv"; import "tree.xml"; defaults { reliability = 0 }'
    evaluation = redlang.evaluate(model_of(text))
    assert (evaluation.unreliability, evaluation.resources) == (close(0.3 * 0.01), {"cost": 1 + 7 + 9})


@pytest.mark.usefixtures("folder")
def test_an_unused_row_that_cannot_be_read_is_left_out_with_a_warning():
    model = model_of('import "tree.xml"; components from "costs.csv"; constraint cost <= 20')
    assert list(model.places) == ["a", "b"]
    assert ["'elsewhere' is not used" in warning.message for warning in model.warnings] == [True]


@pytest.mark.usefixtures("folder")
def test_an_imported_deviate_is_cut_off_at_one_with_a_warning():
    model = model_of('import "tree.xml" uncertain')
    assert redlang.evaluate(model).unreliability == close(0.1 * 0.01, 1e-6)
    assert ["cut off" in warning.message for warning in model.warnings] == [True]


def test_a_statement_adds_to_a_link_from_a_table():
    text = (
        'network connects all { links from "l" }; component "x-y" { reliability = 0.5 }; defaults { reliability = 0.9 }'
    )
    model = model_of(text, tables={"l": [{"from": "x", "to": "y"}, {"from": "y", "to": "z"}]})
    assert redlang.evaluate(model).unreliability == close(0.55)


def test_a_table_given_under_a_name_that_is_not_read_is_warned_of():
    model = model_of("component A { reliability = 0.9 }; path A", tables={"parts.csv": [{"component": "B"}]})
    assert "reads none of that name" in model.warnings[0].message


def test_a_model_is_read_again_without_its_files(folder):
    text = 'param k = 1; import "tree.xml"; components from "costs.csv"; components from "more"; redundancy a in k'
    model = model_of(text, tables={"more": [{"component": "b", "weight": 2}]})
    for path in folder.iterdir():
        path.unlink()
    again = pickle.loads(pickle.dumps(model)).reread({"k": "2"})
    assert redlang.evaluate(again).unreliability == close(0.3**2 * 0.01)
    assert (again.overrides, again.catalogues) == ({"k": "2"}, model.catalogues)
