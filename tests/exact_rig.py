"""Ways to drive `exact` through all its stages on small models, and to stop it anywhere."""

import pytest
from redlang.backends.exact import branch_and_bound, cheapest, levels, proof
from redlang.backends.exact.core import finder, local_minima

from redlang.plugin import Run, Settings
from redlang.solving import registry
from redlang.solving.executor import Threads
from redlang.solving.stop import Stop
from redlang.solving.trace import Trace


@pytest.fixture
def cramped(monkeypatch):
    """Small models would be proven at once. This sends them through every stage, with tiny batches and no memory."""
    settings = {"_FIRST_WORK": 30, "_STEP_WORK": 0, "_BATCH": 3, "_BEAM": 1, "_FIRST_LAGRANGIAN_STAGE": 0}
    for name, value in {**settings, "_VECTORS": (2, 5), "_MULTIPLIER_ROUNDS": 3, "_ANNEALING_SHARE": 0}.items():
        monkeypatch.setattr(proof, name, value)
    monkeypatch.setattr(branch_and_bound, "_MEMORY", 6000)
    monkeypatch.setattr(branch_and_bound, "_TASK_DESIGNS", 2)
    monkeypatch.setattr(cheapest, "_FIRST_STAGES", 1)
    monkeypatch.setattr(cheapest, "_ANNEALING_WORK", 0)


@pytest.fixture
def core_first(monkeypatch):
    """Looks for a core before any other bound is tried, however little that promises."""
    monkeypatch.setattr(proof, "_LATE_CORE_STAGE", 0)
    monkeypatch.setattr(proof.Proof, "_first_guide", lambda self, *_: self._incumbent.offer(self._guide))
    monkeypatch.setattr(finder, "_MOST_LEFT", 2)


@pytest.fixture(params=["cramped", "listed", "core"])
def forced(request, monkeypatch):
    """One way to a proof: the stages, the listing of designs from the local minima, or a search of the core."""
    request.getfixturevalue("cramped" if request.param == "cramped" else "core_first")
    # Or else a small model would be collapsed into one table, and leave nothing to search.
    monkeypatch.setattr(levels, "_MOST_COMBINATIONS", 30)
    if request.param == "core":
        monkeypatch.setattr(local_minima, "_MOST_CELLS", 0)


class StopAfter(Stop):
    """Raised at a chosen poll, so that every point of the search gets its turn at being the last."""

    def __init__(self, polls):
        super().__init__()
        self.polls = polls

    def is_set(self):
        self.polls -= 1
        if self.polls < 0:
            self.set("time_limit")
        return super().is_set()


def run_backend(name, problem, stop=None):
    return registry.load(name).solve(problem, Run(Settings(), stop or Stop(), Trace(), Threads(1), lambda _: None))
