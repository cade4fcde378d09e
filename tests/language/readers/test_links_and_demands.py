from fractions import Fraction
from pathlib import Path

import networkx
import pytest
from helpers import close

import redlang

BRIDGE = [("s", "a", 0.9), ("s", "b", 0.8), ("a", "b", 0.7), ("a", "t", 0.6), ("b", "t", 0.5)]
# By the state of the middle link.
BRIDGE_WORKS = 0.7 * (1 - 0.1 * 0.2) * (1 - 0.4 * 0.5) + 0.3 * (1 - (1 - 0.9 * 0.6) * (1 - 0.8 * 0.5))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def network(file, text=None, braces=""):
    if text:
        Path(file).write_text(text, encoding="utf-8")
    return redlang.loads(f'network from s to t {{\n links from "{file}" {braces}\n}}')


def works(model):
    return redlang.evaluate(model).reliability


@pytest.mark.parametrize(
    ("header", "braces"),
    [
        ("from,to,reliability", ""),
        ("Source,Target,Reliability", ""),
        ("x,y,r", '{ from = "x", to = "y", reliability = "r" }'),
    ],
)
def test_links_from_a_table(header, braces):
    model = network(
        "l.csv", "\n".join([header, *(",".join(map(str, link)) for link in BRIDGE), "Source: the survey"]), braces
    )
    assert (list(model.places), works(model)) == (["s-a", "s-b", "a-b", "a-t", "b-t"], close(BRIDGE_WORKS))


def test_a_second_link_between_two_nodes_is_another_component_unless_it_has_the_same_name():
    twice = network("l.csv", "from,to,reliability\ns,t,0.9\ns,t,0.9")
    assert (list(twice.places), works(twice)) == (["s-t", "s-t (2)"], close(0.99))
    assert works(network("l.csv", "from,to,component,reliability\ns,a,duct,0.9\na,t,duct,0.9")) == close(0.9)
    with pytest.raises(redlang.ModelError, match=r"l\.csv:3:.*other values"):
        network("l.csv", "from,to,component,reliability\ns,a,duct,0.9\na,t,duct,0.8")


@pytest.mark.parametrize("suffix", ["graphml", "gml"])
def test_links_from_a_graph(suffix):
    def saved(graph):
        getattr(networkx, f"write_{suffix}")(graph, f"g.{suffix}")
        return network(f"g.{suffix}")

    graph = networkx.Graph()
    graph.add_weighted_edges_from(BRIDGE, weight="reliability")
    assert works(saved(graph)) == close(BRIDGE_WORKS)
    graph.nodes["t"]["reliability"] = 0.5
    assert works(saved(graph)) == close(BRIDGE_WORKS / 2)
    one_way = networkx.MultiDiGraph()
    one_way.add_weighted_edges_from([("s", "t", 0.5), ("s", "t", 0.5), ("t", "s", 0.9)], weight="reliability")
    assert works(saved(one_way)) == close(0.75)


def test_gml_with_an_exponent_and_no_point():
    text = 'graph [ node [ id 0 label "s" ] node [ id 1 label "t" ] edge [ source 0 target 1 unreliability 1e-5 ] ]'
    assert redlang.evaluate(network("g.gml", text)).unreliability == close(1e-5)


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("l.csv", "from,to,reliability\ns,,0.9", r"l\.csv:2:.*a node at each end"),
        ("l.csv", "x,y,reliability\ns,t,0.9", 'from = "...", to = "..."'),
        ("g.graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "expands no XML entities"),
        ("g.graphml", "<graphml><graph>", "not well-formed"),
        ("g.gml", "graph [ edge [ source 0 target 1 ] ]", "cannot be read"),
    ],
)
def test_a_bad_list_of_links(file, text, cause):
    with pytest.raises(redlang.ModelError, match=cause):
        network(file, text)


def demand(text, braces=""):
    Path("load.csv").write_text(text, encoding="utf-8")
    model = redlang.loads(
        f'component g {{ availability = 0.9, capacity = 99 }}\nsystem g\ndemand from "load.csv" {braces}'
    )
    return dict(zip(model.demand.levels, model.demand.shares))


@pytest.mark.parametrize(
    "text",
    [
        "40\n80.5\n40\n40",
        "Load (MW)\n40\n80.5\n40\n40",
        'Load\n40\n"80,5"\n40\n40',
        "Site 4, winter\n\nHour,Load\n1,40\n2,80.5\n3,40\n4,40",
        "Time;MW\n2024-01-01 00:00;40\n2024-01-01 01:00;80,5\n2024-01-01 02:00;40\n2024-01-01 03:00;40",
        "Time,Load\n00:00,040\n01:00,80.5\n02:00,040\n03:00,040",
        "Load,Share\n40,75%\n80.5,25%\nTotal,100%",
        "Hours,Demand\n6570,40\n2190,80.5",
        "40,3\n80.5,1",
    ],
)
def test_demand_from_a_table(text):
    assert demand(text) == {40: Fraction(3, 4), Fraction(161, 2): Fraction(1, 4)}


@pytest.mark.parametrize("first", ["", "NaN", "n/a", "#DIV/0!", "about 30"])
def test_a_bad_first_level_is_not_taken_for_the_header(first):
    with pytest.raises(redlang.ModelError, match=r"load\.csv:2:"):
        demand(f"Day,North\nMon,{first}\nTue,40\nWed,50")


def test_a_demand_in_doubt_is_an_error_until_its_column_is_named():
    with pytest.raises(redlang.ModelError, match="not clear which column"):
        demand("North,South\n10,30\n20,30")
    with pytest.raises(redlang.ModelError, match=r"load\.csv:3:"):
        demand("Load\n10\n-20")
    assert demand("North,South\nMW,MW\n10,30\n20,30", '{ level = "South" }') == {30: 1}
