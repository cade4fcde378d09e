import math
from pathlib import Path

import networkx
import openpyxl
import pytest
from helpers import close
from open_psa import define, document, events, tag

import redlang
from redlang.cli.new import KINDS


def without_spares(file):
    assert redlang.solve(redlang.load(file)).status == "optimal"
    return redlang.evaluate(redlang.load(file)).unreliability


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_runs_at_once(cli, kind):
    assert f"redlang run {kind}.red" in cli("new", kind).out
    ran = cli("run", f"{kind}.red", "--json")
    assert (ran.json["status"], ran.err) == ("optimal", "")


def test_nothing_is_overwritten(cli):
    Path("mine.red").write_text("mine")
    ran = cli("new", "network", "--output", "mine.red")
    assert (ran.code, "is there already" in ran.err, Path("mine.red").read_text()) == (2, True, "mine")
    assert "network connects all" in cli("new", "network", "--output", "-").out


@pytest.mark.parametrize(
    ("table", "doubt", "unreliability"),
    [
        ("Component,Availability\nweb,0.9\ndb,0.8", "", 0.28),
        ("Tag;Uptime %;Unit price\nweb;90;1,5\ndb;80;2", "taken for the availability", 0.28),
        ("Unit,MTTF Hr,MTTR_Hours\nG1,450,50\nG2,1960,40", "", 1 - 0.9 * 0.98),
        ("Class,Footprint,Qty,Base rate\nR,R0402,40,0.5\nR,R0603,1,30", "in FIT", -math.expm1(-50e-9 * 8760)),
        ("Item,Failure rate\n,FPMH\na,5\nb,15\nTotal,20", "", -math.expm1(-20e-6 * 8760)),
        ("Group,Component,MTBF [y]\nair,pump,10\n,fan,10\nsoil,pump,10", "", -math.expm1(-0.3)),
        ("Unit,MTBF (h),MTTR (h)\nG1,450,50\nPV,0,0\nG2,1960,40", "left out", 1 - 0.9 * 0.98),
        ("Name,Reliability,Need\na,0.9,2\nb,0.8,1", "", 1 - 0.81 * 0.8),
        ("From,To,Reliability,Cost\na,b,0.9,1\nb,c,0.8,2", "", 0.28),
    ],
)
def test_around_a_table(cli, table, doubt, unreliability):
    Path("my parts.csv").write_text(table)
    Path("models").mkdir()
    ran = cli("new", "my parts.csv", "--output", "models/m.red")
    assert ran.code == 0 and (doubt in ran.err if doubt else not ran.err), ran.err
    assert ("CHECK" in Path("models/m.red").read_text()) == bool(doubt)
    assert without_spares("models/m.red") == close(unreliability)


def test_around_a_workbook(cli):
    book = openpyxl.Workbook()
    for row in (["Board 7"], [], ["Ref", "Failure rate\n(FIT)"], ["U1", 30], ["U2", 20]):
        book.active.append(row)
    book.copy_worksheet(book.active).title = "Old"
    book.save("bom.xlsx")
    assert '--sheet "Sheet"' in cli("new", "bom.xlsx").err
    assert cli("new", "bom.xlsx", "--sheet", "Old").code == 0
    assert without_spares("bom.red") == close(-math.expm1(-50e-9 * 8760))


def test_around_a_graph(cli):
    graph = networkx.path_graph(3)
    networkx.set_edge_attributes(graph, 0.9, "availability")
    networkx.write_graphml(graph, "net.graphml")
    assert cli("new", "net.graphml").code == 0
    assert without_spares("net.red") == close(0.19)


def test_around_a_fault_tree_with_negation_and_two_tops(cli):
    gates = define("gate", "first", tag("and", tag("not", "a"), "b-1")) + define("gate", "second", "a")
    Path("plant.xml").write_text(document(gates, events(**{"a": 0.1, "b-1": 0.2})))
    assert "'first' is taken" in cli("new", "plant.xml").err
    assert without_spares("plant.red") == close(0.18)


@pytest.mark.parametrize(
    ("start", "cause"),
    [("netwrk", "one of the kinds"), ("missing.csv", "cannot read"), ("t.csv", "no heading"), ("u.csv", "u.csv:3:")],
)
def test_nothing_is_written_that_would_not_run(cli, start, cause):
    Path("t.csv").write_text("Name,Colour\na,red")
    Path("u.csv").write_text("Name,MTBF (h)\na,500\nb,-1")
    ran = cli("new", start)
    assert (ran.code, cause in ran.err, list(Path().glob("*.red"))) == (2, True, [])
