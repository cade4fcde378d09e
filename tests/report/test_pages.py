import html
import itertools
import re
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import HOSTILE, grid_model

import redlang
from redlang.language.library import shipped_models
from redlang.report.reproduce import design_argument

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
MODEL = f"""model "{HOSTILE}"
component "{HOSTILE}" {{ mtbf = 900, cost = 2 }}
component B {{ option "</svg><img src=x>" {{ mtbf = 500, cost = 1 }} }}
mission 100
redundancy all in 1..
constraint "{HOSTILE}": cost <= 9
"""
STRUCTURES = [
    f'path "{HOSTILE}", B',
    f'network from s to t {{ "{HOSTILE}": s -> B, B -- t, B: t -- t, "{HOSTILE}": s -- B }}',
]
TEXT_BOXES = """() => [...document.querySelectorAll('svg')].map(svg =>
    [svg, ...svg.querySelectorAll('text')].map(node => node.getBoundingClientRect().toJSON()))"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        pytest.skip("Chromium is not on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=QUIET)


def assert_no_label_is_clipped_or_covered(page):
    for sheet, *texts in page.evaluate(TEXT_BOXES):
        for box in texts:
            assert sheet["left"] <= box["left"] and box["right"] <= sheet["right"]
            assert sheet["top"] <= box["top"] and box["bottom"] <= sheet["bottom"]
        for one, other in itertools.combinations(texts, 2):
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            assert min(across, min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])) < 2


@pytest.mark.parametrize("structure", STRUCTURES, ids=["blocks", "network"])
@pytest.mark.parametrize(
    "command", ["run --solver ea --verify", "eval", "frontier --over cost", "compare --solvers ea,exact"]
)
def test_a_report_opens_with_no_error_or_request_and_names_stay_text(browser, cli, command, structure):
    Path("m.red").write_text(MODEL + structure)
    assert cli(*command.split(), "m.red", "--report", "out.html").code == 0
    page, events, address = browser.new_page(), [], Path("out.html").resolve().as_uri()
    for kind in ("console", "pageerror"):
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda request: events.append(request.url))
    page.goto(address)
    assert events == [address]
    assert page.locator("script, img").count() == 0
    assert HOSTILE in page.locator("td").all_text_contents()
    assert any(text.startswith(HOSTILE) for text in page.locator("svg text").all_text_contents())
    assert_no_label_is_clipped_or_covered(page)


def test_no_label_is_clipped_or_covered_in_any_drawing(browser):
    page = browser.new_page()
    for model in [*map(redlang.load, shipped_models()), redlang.loads(grid_model(5))]:
        page.set_content(redlang.draw(model) + redlang.draw(model, redlang.solve(model, time_limit=0.3)))
        assert_no_label_is_clipped_or_covered(page)


@pytest.mark.parametrize(
    ("name", "title"), [("shutdown_loop", "PFD against Years"), ("uncertain_rates", "Cumulative chance, % against")]
)
def test_a_report_plots_what_the_model_has(browser, cli, name, title):
    page = browser.new_page()
    page.set_content(cli("run", name, "--report", "-").out)
    assert any(text.startswith(title) for text in page.locator("svg > title").all_text_contents())
    assert_no_label_is_clipped_or_covered(page)


def test_a_sweeps_report_has_its_plot_and_a_command_that_repeats_it(browser, cli):
    first = cli("sweep", "ship_power", "--over", "budget=700,900", "--json", "--report", "out.html").json
    page = browser.new_page()
    page.set_content(Path("out.html").read_text(encoding="utf-8"))
    assert page.locator("circle > title").count() == 2
    assert_no_label_is_clipped_or_covered(page)
    again = cli(*shlex.split(page.locator("pre").last.text_content())[1:], "--json").json
    assert again["designs"] == first["designs"]


@pytest.mark.parametrize("name", ["regions", "overspeed", "tank_overflow", "pump_station", "coit"])
def test_a_design_as_a_report_writes_it_is_read_back_whole(name):
    model = redlang.load(name)
    result = redlang.solve(model, time_limit=0.5)
    assert redlang.evaluate(model, design_argument(model, result.fillings)).fillings == result.fillings


def test_the_command_in_a_report_repeats_the_run(cli):
    first = cli(
        "run",
        "ship_power",
        "--set",
        "budget=1200",
        "--solver",
        "sa",
        "--seed",
        4,
        "-o",
        "sweeps=3",
        "--json",
        "--report",
        "out.html",
    )
    command = html.unescape(re.findall("<pre>redlang (.*)</pre>", Path("out.html").read_text(encoding="utf-8"))[-1])
    assert cli(*shlex.split(command), "--json").json | {"seconds": 0} == first.json | {"seconds": 0}


def test_draw_writes_svg_with_the_units_on_it(cli):
    assert cli("draw", "network10", "--design", "sa=4", "--output", "system.svg").code == 0
    assert "sa ×4" in list(ElementTree.parse("system.svg").getroot().itertext())


def test_notebooks_show_a_picture_and_a_table():
    model = redlang.load("bridge")
    assert "<svg" in model._repr_html_()
    for shown in (redlang.solve(model), redlang.evaluate(model), redlang.frontier(model, "cost")):
        assert "<svg" in shown._repr_html_() and "<table" in shown._repr_html_()
    assert "<table" in redlang.compare(model, ["ea"])._repr_html_()
