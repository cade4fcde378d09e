"""Small models whose first line gives the right answer, worked out apart from redlang.

That line holds keys of the result, and:

| Key | Holds |
|---|---|
| `command`, `args` | How to run it; by default `run` |
| `tolerance` | The relative error allowed; by default 1e-9, and 5% for percentiles |
| `units`, `design`, `most_units` | The unit counts in order, some of them by name, and a cap on each |
| `warns` | Words in a warning, which comes with a result |
| `mentions`, `error_line` | Words in an error, and its line |
"""

import json
import re
from pathlib import Path

import pytest
from helpers import close

FOLDER = Path(__file__).parent
CASES = sorted(FOLDER.rglob("*.red"))


def own_words(printed, path):
    """A message without the file's name and the lines that it quotes, which may hold the expected words anyway."""
    for quoted in (str(path), *filter(str.strip, path.read_text(encoding="utf-8").splitlines())):
        printed = printed.replace(quoted, "")
    return " ".join(printed.split())


def ties(result, cli, path, units):
    """Whether the expected design is another optimum: within the limits, and just as good as the result's."""
    ran = cli("eval", path, "--design", ",".join(f"{name}={count}" for name, count in units.items()), "--json")
    keys = result.keys() & {"unreliability", "objective"}
    return ran.code == 0 and all(ran.json[key] == close(result[key], 1e-14) for key in keys)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.relative_to(FOLDER).with_suffix("").as_posix())
def test_case(path, cli):
    expected = json.loads(path.read_text(encoding="utf-8").splitlines()[0].removeprefix("# expect:"))
    ran = cli(expected.pop("command", "run"), path, *expected.pop("args", []), "--json")
    said = own_words(ran.err, path)
    if "mentions" in expected:
        assert (ran.code, "error" in said) == (2, True), ran
        assert [word for word in expected["mentions"] if word not in said] == [], ran.err
        assert "error_line" not in expected or re.search(rf"{path.name}:{expected['error_line']}\b", ran.err)
        return
    assert ran.code == (expected.get("status") == "infeasible"), ran.err
    if "warns" in expected:
        assert [word for word in ["warning", *expected.pop("warns")] if word not in said] == [], ran.err
    result, tolerance = ran.json, expected.pop("tolerance", 1e-9)
    units = {name: entry["units"] for name, entry in (result["design"] or {}).items()}
    assert result["status"] in ("optimal", "infeasible") or result["solver"] is None
    assert result.get("verification", {}).get("verdict", "confirmed optimal") == "confirmed optimal"
    for key, value in expected.items():
        if key == "units":
            assert list(units.values()) == value
        elif key == "design":
            assert {name: units[name] for name in value} == value or ties(result, cli, path, value)
        elif key == "most_units":
            assert max(units.values()) <= value
        elif isinstance(value, dict):
            error = 0.05 if key == "uncertainty" else tolerance
            assert {name: result[key][name] for name in value} == {name: close(value[name], error) for name in value}
        else:
            assert result[key] == (value if isinstance(value, str) else close(value, tolerance)), key
