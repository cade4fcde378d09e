import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

sys.path[:0] = [str(Path(__file__).parent), str(Path(__file__).parents[1] / "benchmarks")]


def pytest_addoption(parser):
    parser.addoption("--models", type=int, default=60, help="how many random models each soundness test takes")
    parser.addoption("--study", action="store_true", help="also run the paper's whole experiment")
    parser.addoption("--reference", type=Path, help="a folder with mixed_rap.json and ha_kuo.json")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes the tests that compile the solvers, so that two do not compile the same code at once."""
    for item in items:
        if item.path.parent.name in ("analysis", "backends"):
            item.add_marker(pytest.mark.xdist_group("solvers"))


@pytest.fixture
def reference(request):
    """Gives a set of reference problems, or skips the test."""
    import cases

    def read(name):
        try:
            return getattr(cases, name)(cases.read(name, request.config.getoption("--reference")))
        except FileNotFoundError:
            pytest.skip(f"needs --reference=FOLDER with {name}.json")

    return read


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command in this process, in an empty folder, at 80 columns."""
    from helpers import Ran

    from redlang.cli import invoke

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("REDLANG_DEBUG", "1")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(*arguments):
        capsys.readouterr()
        return Ran(invoke([str(argument) for argument in arguments]), *capsys.readouterr())

    return run


@pytest.fixture
def install_backend(monkeypatch):
    """Makes a class a backend for one test."""
    from redlang.solving import registry

    entries = dict(registry._entries())
    monkeypatch.setattr(registry, "_entries", lambda: entries)

    def install(name, backend):
        entries[name] = [SimpleNamespace(value="test", load=lambda: backend)]

    return install
