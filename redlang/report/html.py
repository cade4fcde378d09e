"""Reports as one self-contained page, and the fragments that notebooks show. Templates escape all but our own SVG."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..analysis.comparison import Comparison
from ..analysis.evaluation import examined
from ..analysis.frontier import Frontier
from ..analysis.study import Study
from ..analysis.sweep import Sweep
from ..model import Model
from ..model.diagnostics import printable
from ..solving.result import Result
from ..structure.products import disjoint_products
from ..version import __version__
from .blocks import Block, Fact, Plot, Table
from .designs import design_table, result_blocks
from .figures import figure_plots
from .formulas import formula_caveat, formula_text
from .inventory import model_facts
from .pictures import charts, system_picture
from .reproduce import command_for
from .surveys import STUDY_TITLE, comparison_blocks, frontier_blocks, study_blocks
from .sweeps import sweep_blocks
from .traces import decisive_search, trace_table
from .weak_points import life_plot, weak_point_blocks
from .wording import measure_names

_SMALL_FORMULA_FACTORS = 200
_SHORT_TRACE = 40
_SHORT_LISTING = 200


class Listing(NamedTuple):
    """Text to be shown as it is."""

    title: str
    text: str

    @property
    def is_long(self) -> bool:
        """Whether it is shown only on a click."""
        return self.text.count("\n") > _SHORT_LISTING


class Section(NamedTuple):
    """A heading and what stands under it. A string among the parts is a picture."""

    heading: str
    parts: list[Block | Listing | str]


def _design_sections(result: Result, is_brief: bool) -> Iterator[Section]:
    model, design = result.model, examined(result)
    blocks = result_blocks(design or result)
    yield Section("Result", [blocks[bool(design)], system_picture(model, result.fillings)])
    if design is None:
        yield Section("", [*blocks[1:]])
        return
    yield Section("", [*figure_plots(design), blocks[0], *blocks[2:]])
    if not is_brief or result.solver is None:
        curve = [life_plot(design.life, model.mission)] if design.life else []
        yield Section("Weak points", [*weak_point_blocks(design), *curve])
    moves, caption = decisive_search(result)
    if len({str(move["units"]) for move in moves}) > 1 and not is_brief:
        pictures = charts.trace_charts(moves, measure_names(model)[1], bool(model.constraints))
        listed = trace_table(result) if len(moves) <= _SHORT_TRACE else [Fact("Shown", caption)] * bool(caption)
        yield Section("The search", [*pictures, listed])


def _best_section(heading: str, result: Result | None) -> Iterator[Section]:
    if design := examined(result):
        yield Section(
            heading, [system_picture(design.model, design.fillings), design_table(design), *weak_point_blocks(design)]
        )


def _sections(subject: object, is_brief: bool) -> Iterator[Section]:
    if isinstance(subject, Model):
        yield Section("", [system_picture(subject), model_facts(subject)])
    elif isinstance(subject, Result):
        yield from _design_sections(subject, is_brief)
    elif isinstance(subject, Frontier):
        yield Section("", [*reversed(frontier_blocks(subject))])
        yield from _best_section(
            "The most reliable point", subject.points[-1] if subject.points and not is_brief else None
        )
    elif isinstance(subject, Sweep):
        table, plot, changes, kept, facts = sweep_blocks(subject)
        yield Section("", [facts, plot, table, changes, kept])
    elif isinstance(subject, Comparison):
        yield Section("", [*comparison_blocks(subject)])
        yield from _best_section("The best design", None if is_brief else subject.best)
    elif isinstance(subject, Study):
        cells, totals, facts = study_blocks(subject)
        yield Section("", [facts, charts.study_chart(subject) if subject.trials else "", totals, cells])


def _formula_parts(model: Model) -> list[Block | Listing | str]:
    terms = None if model.demand else disjoint_products(model, of_failure=False, most_factors=_SMALL_FORMULA_FACTORS)
    if not terms:
        return []
    caveat = formula_caveat(model)
    listing = Listing("Reliability as disjoint products (Q = 1 - R)", formula_text(model, terms))
    return [listing, [Fact("Note", caveat)] * bool(caveat)]


def _model_section(model: Model) -> Section:
    warnings = [Fact("Warning", warning.message, "caution") for warning in model.warnings]
    # An Open-PSA file is its own model, and stands among the files read.
    sources = {} if model.file.lower().endswith(".xml") else {model.file: model.source}
    listings = [Listing(name, text) for name, text in (sources | dict(model.catalogues)).items()]
    return Section("The model", [[*model_facts(model), *warnings], *_formula_parts(model), *listings])


def _kind(part: object) -> str:
    kinds = {Table: "table", Plot: "plot", Listing: "listing", str: "picture", list: "facts"}
    return kinds[type(part)] if (part.rows if isinstance(part, Table) else part) else ""


def _shown(value: object) -> object:
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    return "\n".join(printable(line.expandtabs(4)) for line in value.split("\n"))


@cache
def _templates() -> Environment:
    loader = PackageLoader("redlang.report", "templates")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, finalize=_shown, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(kind=_kind, drawn=charts.plot_picture)
    return environment


def _rendered(template: str, subject: Any, sections: Iterable[Section]) -> str:
    title = STUDY_TITLE if isinstance(subject, Study) else getattr(subject, "model", subject).title
    return _templates().get_template(template).render(title=title, version=__version__, sections=list(sections))


def page(subject: Any) -> str:
    """The whole report on a result, a frontier, a sweep, a comparison or a study."""
    sections = list(_sections(subject, is_brief=False))
    if not isinstance(subject, Study):
        sections.append(_model_section(subject.model))
    sections.append(Section("To repeat this run", [Listing(f"With redlang {__version__}", command_for(subject))]))
    return _rendered("page.html", subject, sections)


def notebook_html(subject: object) -> str:
    """The diagram and the tables."""
    return _rendered("report.html", subject, _sections(subject, is_brief=True))
