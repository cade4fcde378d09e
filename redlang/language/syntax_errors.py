"""Says what a syntax error is in the user's terms, and what probably caused it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ..model import Diagnostic
from ..model.diagnostics import did_you_mean
from .source import Source

if TYPE_CHECKING:
    from lark import Token, UnexpectedInput

KEYWORDS = (
    *("model", "param", "mission", "component", "components", "redundancy", "path", "cut", "block", "system"),
    *("network", "constraint", "maximize", "maximise", "minimize", "minimise"),
    *("for", "defaults", "event", "gate", "top", "cause", "import", "demand"),
)
_WORDS = {
    "NUMBER": "a number",
    "NAME": "a name",
    "_EQUALS": "'='",
    "RELATION": "'<=', '>=' or '=='",
    "TWO_WAY": "'--' or '->'",
    "_IN": "'in'",
    "_FROM": "'from'",
    "_TO": "'to'",
    "_HITS": "'hits'",
    "UNCERTAIN": "'uncertain'",
    "_CONNECTS": "'connects'",
    "DOTS": "'..'",
    "MIXED": "'mixed'",
    "_OPEN": "'{'",
    "_COMMA": "','",
    "RIGHT": "')'",
    "CLOSE_INDEX": "']'",
    "_CLOSE": "'}'",
    "_NL": "the end of the line",
    "STRING": "a name in double quotes",
}
_FOUND = re.compile(r"\w+|[<>=!]+|.")
_COMMA_NUMBER = re.compile(r"[0-9]+(?:,[0-9]+)+")


def comma_in_number(written: str) -> tuple[str, str]:
    """The message and hint for a number such as `1,000` or `0,9`."""
    decimal, whole = written.replace(",", "."), written.replace(",", "")
    if written.count(",") > 1:
        is_grouped = re.fullmatch(r"[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3}", written)
        return f"'{written}' has commas inside a number", f"write {whole}" if is_grouped else "give one number"
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", written):
        message = f"'{written}' is ambiguous: the comma may separate thousands or be a decimal comma"
        return message, f"write {whole} or {decimal}"
    return f"'{written}' has a decimal comma", f"write {decimal}"


def _expected(error: UnexpectedInput) -> str:
    accepted = error.interactive_parser.accepts() if error.interactive_parser else set()
    words = [word for kind, word in _WORDS.items() if kind in accepted and (kind != "STRING" or "NAME" not in accepted)]
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "an operator"


def _unclosed(tokens: list[Token]) -> Token | None:
    opened: list[Token] = []
    for token in tokens:
        if token.type in ("LEFT", "_OPEN", "_OPEN_INDEX"):
            opened.append(token)
        elif token.type in ("RIGHT", "_CLOSE", "CLOSE_INDEX") and opened:
            opened.pop()
    return opened[-1] if opened else None


def _opens_loop(bracket: Token, tokens: list[Token]) -> bool:
    """Whether statements may stand after this bracket."""
    earlier = (token for token in reversed(tokens) if (token.start_pos or 0) < (bracket.start_pos or 0))
    opener = next((token.type for token in earlier if token.type in ("FOR", "_OPEN", "_CLOSE")), "")
    return bracket.type == "_OPEN" and opener == "FOR" and tokens[0].type == "FOR"


def _is_in_loop_head(line: int, tokens: list[Token]) -> bool:
    return any(token.type == "FOR" and token.line == line for token in tokens)


def _hint(found: str, expected: str, previous: Token | None) -> str:
    if found in ("<", ">", "=", "=<", "=>", "!=") and "'<='" in expected:
        return "the relations are <=, >= and =="
    if found in ('"', "“", "”"):
        return "the closing quote is missing"
    if found in ("'", "‘", "’"):
        return "names go in double quotes"
    if found[0].isdigit() and "a name" in expected and "a number" not in expected:
        return f'a name that starts with a digit goes in double quotes: "{found}"'
    if previous is not None and previous.type == "PERCENT" and found.isalnum() and "']'" in expected:
        return "% is a percentage; for a remainder, write mod(a, b)"
    if previous is not None and previous.type == "NUMBER":
        if found[0].isdigit():
            return "write a number without spaces in it"
        if found.isalpha():
            units = (
                "the units are s, min, h, d, weeks, months, y, FIT and FPMH; any other quantity is a bare number"
                + (", and entries are separated by commas" * ("'}'" in expected))
            )
            return did_you_mean(found, ["mixed"]) or units
    if previous is not None and previous.type == "NAME" and found.isalnum() and "','" in expected:
        return "separate names with commas, and put a name that holds spaces in double quotes"
    return ""


def explain(error: UnexpectedInput, source: Source, tokens: list[Token]) -> Diagnostic:
    """The diagnostic for `error`, met after `tokens` of a statement."""
    from lark import UnexpectedToken

    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    offset = len(source.text) if at_end else min(error.pos_in_stream or 0, len(source.text))
    before = [token for token in tokens if (token.start_pos or 0) < offset]
    match = _FOUND.match(source.text, offset)
    found = match[0][:40] if match else ""
    place = source.location_at(offset, len(found))
    if not before and found:
        message = f"a statement cannot start with '{found}'" if source.text[offset:].strip() else "expected a value"
        return Diagnostic(message, place, did_you_mean(found, KEYWORDS))
    for number in _COMMA_NUMBER.finditer(place.source, max(0, place.column - 50), place.column + 50):
        if number.start() < place.column - 1 < number.end() and before[0].type not in ("PATH", "CUT"):
            message, hint = comma_in_number(number[0])
            return Diagnostic(message, source.location(place.line, number.start() + 1, len(number[0])), hint)
    bracket = _unclosed(before)
    first_word = [word.lower() for word in place.source.split()[:1]]
    starts_line = not place.source[: place.column - 1].strip()
    if bracket and not at_end and _opens_loop(bracket, before):
        if found and (starts_line or bracket is before[-1]):
            return Diagnostic(f"a statement cannot start with '{found}'", place, did_you_mean(found, KEYWORDS))
        bracket = None
    opens_statement = first_word and first_word[0] in KEYWORDS and not _is_in_loop_head(place.line, before)
    if bracket and (at_end or (bracket.line != place.line and opens_statement)):
        return Diagnostic(f"this '{bracket}' is never closed", source.location_at(bracket.start_pos or 0))
    expected = _expected(error)
    if not found:
        end = (before[-1].end_pos or 0) if before else offset
        return Diagnostic(f"expected {expected}, but the line ends", source.location_at(end))
    return Diagnostic(
        f"expected {expected}, not '{found}'", place, _hint(found, expected, before[-1] if before else None)
    )
