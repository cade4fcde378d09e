import sys
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parent), str(Path(__file__).parents[1] / "benchmarks")]


def pytest_addoption(parser):
    parser.addoption("--models", type=int, default=160, help="how many random models each soundness test takes")
    parser.addoption(
        "--reference", type=Path, help="a folder of reference problems; tests that need one skip without it"
    )
