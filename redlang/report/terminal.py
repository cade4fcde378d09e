"""Lays a report out for the terminal. Text goes to rich only as `Text`, so none of it is read as markup."""

from collections.abc import Iterable

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segments
from rich.table import Table as Grid
from rich.text import Text

from ..model.diagnostics import printable
from . import streams
from .blocks import Block, Fact, Plot, Table
from .text_plot import text_plot

_STYLES = {"plain": "", "good": "green", "caution": "yellow", "bad": "bold red"}
_NARROWEST_TEXT = 12
_LABEL_WIDTH = 14
_WIDEST_PROSE = 100
_MOST_COMPONENTS, _SAMPLE_OF_COMPONENTS = 100, 20


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def _print_facts(console: Console, facts: list[Fact]) -> None:
    grid = Grid.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for fact in facts:
        grid.add_row(_text(fact.label.ljust(_LABEL_WIDTH), "bold"), _text(fact.text, _STYLES[fact.tone]))
    console.print(grid, width=_WIDEST_PROSE)


def _print_table(console: Console, table: Table) -> None:
    if table.has_a_row_a_component and len(table.rows) > _MOST_COMPONENTS:
        table = table.cut_to(_SAMPLE_OF_COMPONENTS)
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    columns = zip(table.headings, *table.rows)
    natural = [max(cell_len(printable(cell)) for cell in column) for column in columns]
    widths = list(natural)
    # Only text gives way, the widest first. A table too wide even then overflows, and loses no digit.
    while sum(widths) + 2 * len(widths) - 2 > console.width:
        widest = max(range(len(widths)), key=lambda column: widths[column] * (table.align[column] == "l"))
        if table.align[widest] != "l" or widths[widest] <= _NARROWEST_TEXT:
            break
        widths[widest] -= 1
    for heading, align, width in zip(table.headings, table.align, widths):
        grid.add_column(_text(heading), justify="left" if align == "l" else "right", width=width, overflow="fold")
    for row in table.rows:
        grid.add_row(*map(_text, row))
    if table.title:
        console.print(_text(table.title, "bold"))
    roomy = console.options.update_width(max(console.width, sum(widths) + 3 * len(widths)))
    console.print(Segments(console.render(grid, roomy)), crop=False)
    if table.footer:
        console.print(_text(table.footer, "dim"), width=_WIDEST_PROSE)


def render(title: str, blocks: Iterable[Block]) -> str:
    """The report as standard output should get it."""
    console = Console(file=streams.results(), highlight=False, markup=False, emoji=False)
    shown = [block for block in blocks if (block.rows if isinstance(block, Table) else block)]
    with console.capture() as captured:
        if title:
            console.print(_text(title, "bold underline"))
        for place, block in enumerate(shown):
            console.line(int(bool(place or title)))
            if isinstance(block, Plot):
                console.out(text_plot(block))
            elif isinstance(block, Table):
                _print_table(console, block)
            else:
                _print_facts(console, block)
    return "\n".join(line.rstrip(" ") for line in captured.get().rstrip("\n").split("\n"))
