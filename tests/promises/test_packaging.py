import tomllib

from helpers import ROOT


def test_the_wheel_takes_every_file_of_the_source():
    # The packages are listed by hand, and one that is left out fails only once installed.
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    source, packed = set(), set()
    for root, folder in settings["package-dir"].items():
        source |= {path for path in (ROOT / folder).rglob("*.*") if "__pycache__" not in path.parts}
        for package in settings["packages"]:
            if package == root or package.startswith(f"{root}."):
                place = ROOT.joinpath(folder, *package.removeprefix(root).split("."))
                packed |= {path for pattern in ["*.py", *settings["package-data"]["*"]] for path in place.glob(pattern)}
    assert source - packed == set()
