import json
import re

from helpers import ROOT

from redlang.language.distributions import FAMILIES
from redlang.language.fields import BUILTIN_FIELDS
from redlang.language.syntax_errors import KEYWORDS
from redlang.language.units import SUFFIXES


def test_the_textmate_grammar_knows_every_statement_and_field():
    rules = json.loads((ROOT / "grammar/red.tmLanguage.json").read_text(encoding="utf-8"))["patterns"]

    def scope(text):
        return next(rule["name"] for rule in rules if "match" in rule and re.match(rule["match"], text))

    assert {scope(f"{word} x") for word in KEYWORDS} == {"keyword.control.red"}
    assert {scope(f"{field} = 1") for field in BUILTIN_FIELDS} == {"support.type.property-name.red"}
    assert scope("# path A") == "comment.line.number-sign.red"
    assert {scope(f"{word}(x)") for word in ("and", "vote", "xor", *FAMILIES)} == {"support.function.red"}
    numeral = next(rule["match"] for rule in rules if rule["name"] == "constant.numeric.red")
    assert [unit for unit in SUFFIXES if not re.fullmatch(numeral, f"3 {unit}")] == []
