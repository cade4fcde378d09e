"""No name is reserved, and the quick token for plain components reads as the grammar's rule does."""

import random

import pytest
from helpers import close
from short_models import model_of

import redlang
from redlang.language.parser import parse
from redlang.language.source import from_text
from redlang.language.syntax_errors import KEYWORDS

FIELDS = ["mttf", "parts", "units", "dormancy", "crews", "test_interval", "coverage", "capacity", "probability", "pfd"]
WORDS = [*KEYWORDS, *FIELDS, "hits", "links", "uncertain", "per", "or", "not", "hours", "months", "million", "warm"]


@pytest.mark.parametrize("word", WORDS)
def test_any_word_may_name_a_component_param_resource_or_node(word):
    for text in (
        "component @ { reliability = 0.9, c = 2 }; system series(@); redundancy @ in 2; constraint units(@) * c <= 8",
        "param @ = 2; component A { reliability = 1.8 / @, c = @ }; path A; redundancy A in @..@ mixed",
        "component A { reliability = 0.9, @ = 2 }; path A; redundancy A in 2; constraint 8 / @ <= 9; minimize @",
        "component A { reliability = 0.9, c = 2 }; network from @ to z { A: @ -- q; q -- z }; redundancy A in 2",
    ):
        evaluation = redlang.evaluate(model_of(text.replace("@", word)))
        assert (evaluation.unreliability, list(evaluation.resources.values())) == (close(0.01), [4])


def test_the_plain_token_gives_the_syntax_of_the_rule():
    chance = random.Random(1)

    def entries(options):
        made = [
            f"option o{n} {{{chance.choice(['', ' '])}{entries(False)} }}"
            if options and chance.random() < 0.4
            else f"f{n}{chance.choice(['=', ' = '])}{chance.choice(['1', '0.25', '3e-4', '9%', '2 y', '5 FIT', '7h'])}"
            for n in range(chance.randint(1, 4))
        ]
        return chance.choice([", ", ",", "\n  ", " ,\n"]).join(made)

    for _ in range(50):
        body = f" a {{ {entries(True)} }}"
        # Only a keyword in lower case starts the plain token.
        plain, by_rule = (parse(from_text(f"\n  {keyword}{body}", "m")) for keyword in ("event", "EVENT"))
        assert not plain[1]
        assert repr(plain) == repr(by_rule)
