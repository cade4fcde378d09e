"""The command that repeats a run."""

import shlex
from collections.abc import Iterator

from ..analysis.comparison import Comparison
from ..analysis.frontier import Frontier
from ..analysis.study import Study
from ..analysis.sweep import Sweep
from ..model import Component, Design, Filling, Model
from ..model.arithmetic import plain
from ..solving import registry
from ..solving.request import Request
from ..solving.result import Result
from .families import FEWEST_FOLDED, family_of
from .wording import has_alternatives


def _key(name: str) -> str:
    return name if family_of(name).removesuffix("[*]").isidentifier() else f'"{name}"'


def _settings(component: Component, filling: Filling) -> Iterator[str]:
    """What follows the component's name in each entry that describes the filling."""
    fitted = [(option, count) for option, count in zip(component.options, filling.counts) if count]
    for option, count in fitted:
        yield f"={count}" if option.name is None else f".{_key(option.name)}={count}"
        if option.choice and filling.chosen is not None:
            yield f".{option.choice.field}={plain(filling.chosen)}"
    if not fitted:
        yield "=0"
    elif filling.cold and fitted[0][0].strategy == "any":
        yield ".strategy=cold"


def design_argument(model: Model, design: Design) -> str:
    """The design as `--design` and `--start` take it. A family whose members are all alike is named once."""
    families: dict[str, dict[str, tuple[str, ...]]] = {}
    for component, filling in zip(model.components, design):
        families.setdefault(family_of(component.name), {})[component.name] = tuple(_settings(component, filling))
    named: dict[str, tuple[str, ...]] = {}
    for family, members in families.items():
        alike = set(members.values())
        named |= {family: alike.pop()} if len(alike) == 1 and len(members) >= FEWEST_FOLDED else members
    if len(named) == len(design) and not any(map(has_alternatives, model.components)):
        return ",".join(str(filling.units) for filling in design)
    return ",".join(_key(name) + setting for name, settings in named.items() for setting in settings)


def _model_words(model: Model) -> list[str]:
    name = "model.red" if model.file.startswith("<") else model.file
    return [name, *(word for param, value in model.overrides.items() for word in ("--set", f"{param}={value}"))]


def _flags(**values: object) -> list[str]:
    given = ((name, value) for name, value in values.items() if value is not None)
    return [word for name, value in given for word in (f"--{name.replace('_', '-')}", str(value))]


def _run_words(result: Result, request: Request) -> list[str]:
    start = request.start and design_argument(result.model, request.start)
    starts = request.starts if registry.load(request.solver).multi_start else None
    return [
        *_flags(solver=request.solver, seed=request.seed, start=start, starts=starts, time_limit=request.time_limit),
        *(word for name, value in request.options.items() for word in ("-o", f"{name}={value}")),
        *["--verify"] * (result.verification is not None),
    ]


def command_for(subject: Result | Frontier | Sweep | Comparison | Study) -> str:
    """One line for a POSIX shell."""
    if isinstance(subject, Study):
        words = ["study", *_flags(seed=subject.seed, problems=subject.per_cell, solvers=",".join(subject.methods))]
    elif isinstance(subject, Comparison):
        solvers, request = ",".join(str(result.solver) for result in subject.results), subject.request
        words = [
            "compare",
            *_model_words(subject.model),
            *_flags(solvers=solvers, seed=request.seed, time_limit=request.time_limit),
        ]
    elif isinstance(subject, Frontier):
        words = [
            "frontier",
            *_model_words(subject.model),
            *_flags(over=subject.over, to=plain(subject.end), points=subject.most_points),
        ]
        words += _flags(solver=subject.request.solver, seed=subject.request.seed, time_limit=subject.request.time_limit)
    elif isinstance(subject, Sweep):
        over, request = f"{subject.over}={','.join(subject.values)}", subject.request
        words = ["sweep", *_model_words(subject.model), *_flags(over=over)]
        words += _flags(solver=request.solver, seed=request.seed, time_limit=request.time_limit)
    elif subject.request is None:
        words = [
            "eval",
            *_model_words(subject.model),
            *_flags(design=design_argument(subject.model, subject.fillings or ())),
        ]
    else:
        words = ["run", *_model_words(subject.model), *_run_words(subject, subject.request)]
    return shlex.join(["redlang", *words])
