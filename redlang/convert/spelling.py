"""Spells names, expressions and comments as `.red` text."""

import re
import textwrap
from collections.abc import Callable
from decimal import Context, Decimal, Overflow, Underflow

from ..language import syntax
from ..language.units import HOURS, MULTIPLES
from ..model import ModelError
from ..model.diagnostics import printable

WIDTH = 110
_WORD = re.compile(r"[A-Za-z_][A-Za-z_0-9]*")
_MEANS_MORE = {"all", "per", "from", *HOURS, *MULTIPLES}
_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)


def quoted(text: str) -> str:
    """Text in quotes. Raises `ModelError` if it has a line break, which no quotes can hold."""
    if re.search("[\n\r\u2028\u2029]", text):
        raise ModelError(f"'{text}' has a line break, so a model cannot name it")
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def name(text: str) -> str:
    """A name, in quotes only where it needs them."""
    return text if _WORD.fullmatch(text) and text.lower() not in _MEANS_MORE else quoted(text)


def comment(text: str) -> str:
    """Any text as lines of comment."""
    return "\n".join(f"# {line}" for line in textwrap.wrap(printable(" ".join(text.split())), WIDTH))


def wrapped(line: str) -> str:
    """A statement, broken after commas where it is too long."""
    lines = [""]
    for piece in re.findall(r'(?:"(?:[^"\\]|\\.)*"|[^,"])*(?:, ?|$)', line) if len(line) > WIDTH else [line]:
        if lines[-1].strip() and len(lines[-1]) + len(piece) > WIDTH:
            lines.append("    ")
        lines[-1] += piece
    return "\n".join(part.rstrip() for part in lines)


def _number(text: str) -> str:
    """The same number without its padding: 0.02 for `2.000000e-002`."""
    try:
        value = Decimal(text).normalize(Context(prec=len(text), traps=[Overflow, Underflow]))
    except ArithmeticError:
        return text
    return f"{value:f}" if -4 <= value.adjusted() < 7 else f"{value:e}".replace("+", "")


def _inside(node: syntax.Node, operator: str) -> syntax.Node | None:
    return node.operands[0] if type(node) is syntax.Apply and node.operator == operator else None


class Speller:
    """Spells expressions. `stand_in` gives what to write for a call, or for an operator that the language lacks."""

    def __init__(self, stand_in: Callable[[syntax.Computed | syntax.Call], syntax.Node]) -> None:
        self._stand_in = stand_in

    def text(self, node: syntax.Node, within: int = _SUM) -> str:
        """The expression, in brackets if it binds more loosely than the place it is `within`."""
        text, binding = self._spelt(node)
        return text if binding >= within else f"({text})"

    def _spelt(self, node: syntax.Node) -> tuple[str, int]:
        if isinstance(node, syntax.Computed | syntax.Call) and (other := self._stand_in(node)) is not node:
            return self._spelt(other)
        if isinstance(node, syntax.Name):
            return name(node.text), _ATOM
        if isinstance(node, syntax.Numeral):
            return _number(node.text), _SIGNED if node.text.startswith("-") else _ATOM
        if isinstance(node, syntax.Quantity):
            return f"{self.text(node.value, _ATOM)} {node.unit}", _PRODUCT
        if isinstance(node, syntax.Call):
            arguments = ((f"{label.text} = " if label else "") + self.text(value) for label, value in node.arguments)
            return f"{node.function.text}({', '.join(arguments)})", _ATOM
        first, *rest = node.operands
        if node.operator == "neg":
            return "-" + self.text(first, _POWER), _SIGNED
        if node.operator == "inv":
            return "1 / " + self.text(first, _SIGNED), _PRODUCT
        if node.operator == "pow":
            return f"{self.text(first, _ATOM)}^{self.text(rest[0], _ATOM)}", _POWER
        if not rest:
            return self._spelt(first)
        binding, inverse, signs = (_SUM, "neg", "+-") if node.operator == "add" else (_PRODUCT, "inv", "*/")
        text = self.text(first, binding)
        for operand in rest:
            inverted = _inside(operand, inverse)
            text += f" {signs[inverted is not None]} {self.text(inverted or operand, binding + 1)}"
        return text, binding
