"""Which problems a backend cannot take, and which backends could."""

from ..lowering.frequency import has_room_for_pairs
from ..lowering.problem import Problem
from ..model import Model, ModelError
from ..model.lives import ProofTested
from . import registry
from .attempt import blamed_on
from .contract import Backend, BackendError, Settings
from .questions import plain_question


def _causes_of_scenarios(model: Model) -> str:
    lives = (option.life for component in model.components for option in component.options)
    causes = {
        "levels of demand": model.demand is not None and len(model.demand.levels) > 1,
        "proof tests": any(isinstance(life, ProofTested) for life in lives),
        "shared uncertain values": bool(model.draws),
    }
    return " and ".join(filter(causes.__getitem__, causes)) or "demand"


def _missing_ability(backend: Backend, problem: Problem) -> str | None:
    if problem.model.has_choices and not (backend.takes_choices and backend.proves):
        return "it does not take continuous choices"
    if problem.scenarios is not None and not backend.takes_scenarios:
        return f"it does not take scenarios, which the model has for its {_causes_of_scenarios(problem.model)}"
    if problem.frequency is not None and not backend.proves:
        return "a limit on failure_frequency needs a solver that proves"
    if problem.frequency is not None and not has_room_for_pairs(problem.layers, len(problem.by_scenario.weights)):
        return "the decision diagram is too wide for a limit on failure_frequency"
    return None


def _refusal(name: str, backend: Backend, problem: Problem, settings: Settings) -> str | None:
    if reason := _missing_ability(backend, problem):
        return reason
    question = plain_question(problem)
    with blamed_on(name):
        return backend.refusal(question, settings)


def takes(name: str, backend: Backend, problem: Problem) -> bool:
    """Whether the backend takes the problem with its default options."""
    try:
        return _refusal(name, backend, problem, Settings(options=registry.read_options(name, backend, {}))) is None
    except ModelError:
        return False


def _is_known_to_take(name: str, backend: Backend, problem: Problem) -> bool:
    if type(backend).refusal is Backend.refusal:
        return _missing_ability(backend, problem) is None
    # A heuristic that picks its models is not asked: its answer may take seconds, and is not needed.
    return backend.proves and takes(name, backend, problem)


def check_taken(name: str, backend: Backend, problem: Problem, settings: Settings) -> None:
    """Raise a `BackendError` that gives the reason, and the other solvers, if the backend cannot take the problem."""
    if (reason := _refusal(name, backend, problem, settings)) is not None:
        others = [
            other for other, each in registry.working() if other != name and _is_known_to_take(other, each, problem)
        ]
        hint = f"these solvers take it: {', '.join(others)}" if others else "score designs with 'redlang eval'"
        raise BackendError(f"solver '{name}' cannot take this model: {reason}", problem.model.location, hint)
