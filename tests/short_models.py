"""Short ways to write and try a model. A semicolon stands for a line end."""

import pytest

import redlang

AB = "component A { reliability = 0.9, cost = 1 }; component B { reliability = 0.8, cost = 2 };"


def model_of(text, **more):
    return redlang.loads(text.replace(";", "\n"), **more)


def unreliability(text, design=None):
    return redlang.evaluate(model_of(text), design).unreliability


def errors(text):
    with pytest.raises(redlang.ModelError) as raised:
        model_of(text)
    return [found for found in raised.value.diagnostics if found.severity == "error"]


def only_error(text):
    (error,) = errors(text)
    assert error.location
    return f"{error.message} | {error.hint}"


def warnings(text):
    return [f"{found.message} | {found.hint}" for found in model_of(text).warnings]
