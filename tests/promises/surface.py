"""Describes the public interface of whichever redlang is installed.

Run as a script under release 1.0, it wrote the JSON files in `release/`. They are never renewed.
"""

import dataclasses
import inspect
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import redlang
from redlang import cli, conformance, plugin

RELEASE = Path(__file__).resolve().parent / "release"
MODELS = sorted(path.stem for path in (RELEASE / "models").glob("*.red"))
# Each is run in `release/models`, with `--json`.
COMMANDS = {f"run_{name}": f"run {name}.red" for name in MODELS} | {
    "run_with_a_param": "run bridge --set budget=25",
    "run_verified": "run complex --solver ea --start 1,3,2,3 --trace --verify",
    "run_infeasible": "run bridge --set budget=3",
    "eval": "eval bridge --design A=3,B=2",
    "eval_with_lifetimes": "eval flight_computer.red",
    "check": "check cooling_loop.red",
    "formula": "formula bridge",
    "formula_paths": "formula bridge --paths",
    "formula_cuts": "formula bridge --cuts",
    "frontier": "frontier complex --over cost --to 30",
    "compare": "compare bridge --solvers exact,enumerate,shi,greedy",
    "study": "study --problems 1 --solvers shi",
    "models": "models",
    "models_one": "models bridge",
    "solvers": "solvers",
    "solvers_one": "solvers pyomo",
}
MANUAL = re.findall(r"^```(\w+)\n(.*?)^```", (RELEASE / "manual.md").read_text(encoding="utf-8"), re.M | re.S)
_RESULT = "status stopped_by reliability unreliability design units resources bound gap trace to_dict"
_PROBLEM = "size rows_of smallest unreliability fits is_feasible objective loads"


def _parameters(function):
    """Each parameter's default, and its place unless it is only given by name."""
    return {
        name: {
            "default": repr(each.default) if isinstance(each.default, str | int | float | None) else "other",
            "place": None if each.kind is each.KEYWORD_ONLY else place,
        }
        for place, (name, each) in enumerate(inspect.signature(function).parameters.items())
    }


def _flags(command):
    def described(flag):
        default = flag.default if isinstance(flag.default, str | int) else None
        choices = dict.fromkeys(getattr(flag.type, "choices", ()), True)
        return {"default": default or None, "required": flag.required, "choices": choices}

    return {spelling: described(flag) for flag in command.params for spelling in flag.opts if spelling[0] == "-"}


def _members(kind, names):
    fields = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    return {name: name in fields or hasattr(kind, name) for name in names}


def surface():
    """Nested mappings, of which a later release must keep every entry."""
    exported = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (redlang, plugin, conformance)
        for name in module.__all__
    }
    built_by_users = (plugin.Option, plugin.Outcome, plugin.Settings, plugin.Run, redlang.ModelError)
    called = {name: each for name, each in exported.items() if inspect.isfunction(each) or each in built_by_users}
    result = redlang.solve(redlang.load("bridge"))
    return {
        "names": dict.fromkeys(exported, True),
        "signatures": {name: _parameters(each) for name, each in called.items()},
        "members": {
            "Result": _members(type(result), _RESULT.split()),
            "Evaluation": _members(type(redlang.evaluate(result.model, result)), [*_RESULT.split(), "importance"]),
            "Problem": _members(plugin.Problem, _PROBLEM.split()),
            "Backend": _members(plugin.Backend, [name for name in vars(plugin.Backend) if name[0] != "_"]),
        },
        "commands": {name: _flags(command) for name, command in cli.redlang.commands.items()},
    }


def manual_results():
    """The result of each model in the manual. Its table is written to the current folder."""
    for kind, block in MANUAL:
        if kind == "csv":
            Path("parts.csv").write_text(block, encoding="utf-8")
    results = (redlang.solve(redlang.loads(block)).to_dict() for kind, block in MANUAL if kind == "red")
    return [{key: result[key] for key in ("status", "design", "unreliability", "resources")} for result in results]


if __name__ == "__main__":
    assert redlang.__version__.startswith("1.0"), "the record is of release 1.0"
    (RELEASE / "surface.json").write_text(json.dumps(surface(), indent=1) + "\n", encoding="utf-8")
    os.chdir(tempfile.mkdtemp())
    (RELEASE / "manual.json").write_text(json.dumps(manual_results(), indent=1) + "\n", encoding="utf-8")
    for name, command in COMMANDS.items():
        arguments = [sys.executable, "-m", "redlang", *shlex.split(command), "--json"]
        printed = subprocess.run(arguments, cwd=RELEASE / "models", capture_output=True, check=False).stdout
        (RELEASE / "outputs" / f"{name}.json").write_bytes(printed)
