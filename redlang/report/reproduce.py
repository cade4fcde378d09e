"""The command that repeats a run."""

import shlex

from ..analysis.comparison import Comparison
from ..analysis.frontier import Frontier
from ..analysis.study import Study
from ..model import Design, Model
from ..model.arithmetic import plain
from ..solving import registry
from ..solving.request import Request
from ..solving.result import Result


def design_argument(model: Model, design: Design) -> str:
    """The design as `--design` and `--start` take it."""
    if not any(len(part.options) > 1 or part.options[0].strategy == "any" for part in model.components):
        return ",".join(str(filling.units) for filling in design)
    entries = []
    for component, filling in zip(model.components, design):
        fitted = [(option.name, count) for option, count in zip(component.options, filling.counts) if count]
        values = [(option, str(count)) for option, count in fitted or [(None, 0)]] + [
            ("strategy", "cold")
        ] * filling.cold
        for part, value in values:
            names = (
                name if name.isidentifier() else f'"{name}"' for name in (component.name, part) if name is not None
            )
            entries.append(f"{'.'.join(names)}={value}")
    return ",".join(entries)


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


def command_for(subject: Result | Frontier | Comparison | Study) -> str:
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
    elif subject.request is None:
        words = [
            "eval",
            *_model_words(subject.model),
            *_flags(design=design_argument(subject.model, subject.fillings or ())),
        ]
    else:
        words = ["run", *_model_words(subject.model), *_run_words(subject, subject.request)]
    return shlex.join(["redlang", *words])
