"""The figures that Kim and Kim publish."""

import pytest
from helpers import close

import redlang

ENDS = {
    "bridge": "22122>32211 11414>22311 31312>32211 11323>22311 31221>32211 32211>32211 "
    "12222>22311 22311>22311 31116>32211 31214>32211",
    "complex": "2213>3111 1143>1323 2222>3111 3111>3111 1323>1323 1314>1314 2114>3111 1421>1323 2123>3111 1242>1323",
}


def digits(units):
    return "".join(map(str, units))


def run(name, solver, start=None, **settings):
    return redlang.solve(redlang.load(name), solver, start=start and tuple(map(int, start)), **settings)


@pytest.mark.parametrize("evaluator", ["formula", "diagram"])
@pytest.mark.parametrize("name", ENDS)
def test_ea_ends_where_the_paper_does_from_every_start(name, evaluator):
    starts, ends = zip(*(row.split(">") for row in ENDS[name].split()))
    assert tuple(digits(run(name, "ea", start, options={"evaluator": evaluator}).units) for start in starts) == ends


def test_ea_follows_the_papers_trace_move_for_move():
    trace = run("bridge", "ea", "22122", trace=True).trace
    moves = [f"{move['move']} {digits(move['units'])}{' F' * move.get('in_f', 0)}" for move in trace]
    assert moves == [
        *("start 22122", "forward 22222", "backward 22221", "backward 22211", "fill 32211", "improve 32211"),
        *("forward 32221", "backward 32211", "restart 32211"),
        *("forward 32221 F", "forward 32321", "backward 22321", "backward 22311", "restart 32211"),
        *("forward 32221 F", "forward 32321 F", "forward 32331", "stop 32211"),
    ]
    assert [move["feasible"] for move in trace[:5]] == [True, False, False, True, True]


@pytest.mark.parametrize(
    ("name", "units", "reliability"), [("bridge", "32211", 0.993215771875), ("complex", "3111", 0.99737)]
)
@pytest.mark.parametrize("solver", ["ea", "search", "enumerate", "pyomo", "exact", "auto"])
def test_the_examples_reach_their_optima(name, units, reliability, solver):
    result = run(name, solver)
    assert (digits(result.units), result.reliability) == (units, close(reliability, 1e-15))
    assert result.status == ("feasible" if solver in ("ea", "search") else "optimal")


def test_shi_gives_2213_and_22311():
    assert [digits(run(name, "shi").units) for name in ("complex", "bridge")] == ["2213", "22311"]


def test_annealing_keeps_the_number_of_units_unless_told_otherwise():
    assert sum(run("bridge", "sa", "11111").units) == 5
    assert digits(run("bridge", "sa", "11111", options={"moves": "all"}).units) == "32211"


def test_the_feasible_region_is_left_by_a_backward_move():
    trace = run("bridge", "ea", "22122", trace=True, options={"region": "feasible"}).trace
    assert trace[1]["move"] == "backward"
    assert all(move["feasible"] for move in trace)


def test_a_narrow_band_ends_the_search_sooner():
    trace = run("bridge", "ea", "22122", trace=True, options={"band": 0.05}).trace
    assert [move["move"] for move in trace] == ["start", "forward", "stop"]
