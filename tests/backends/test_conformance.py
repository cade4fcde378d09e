import itertools
import time
from dataclasses import replace

import pytest
from redlang.backends.template import RandomDesigns

from redlang.conformance import failures
from redlang.plugin import Backend, Outcome
from redlang.solving import registry


@pytest.mark.parametrize("name", registry.names())
def test_our_backends_conform(name):
    assert failures(name) == []


def test_the_template_conforms(install_backend):
    install_backend("template", RandomDesigns)
    assert failures("template") == []


class Boaster(Backend):
    summary, proves = "calls the first design optimal, and is deaf to the stop signal", True

    def solve(self, problem, run):
        time.sleep(3 * (problem.size > 50))
        return Outcome(problem.smallest(), proven=True)


def test_the_suite_catches_what_a_backend_does_wrong(install_backend):
    install_backend("boaster", Boaster)
    found = " ".join(failures("boaster"))
    assert all(fault in found for fault in ("optimal, but", "breaks", "stop signal"))


class Averager(Backend):
    summary, proves, takes_scenarios = "says that it takes scenarios, and reads only their means", True, True

    def refusal(self, problem, settings):
        return None if problem.scenarios else "it has none"

    def solve(self, problem, run):
        designs = filter(problem.fits, itertools.product(*map(problem.rows_of, range(problem.size))))
        return Outcome(min(designs, key=replace(problem, scenarios=None).unreliability), proven=True)


def test_the_suite_catches_a_backend_that_ignores_scenarios(install_backend):
    install_backend("averager", Averager)
    assert any("a shared uncertain value, it calls" in fault for fault in failures("averager"))
