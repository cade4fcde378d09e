"""Runs redlang on a case, by its public interface alone, and lets the judge hear what it says."""

import random
import re
import tempfile
import traceback
from pathlib import Path

import redlang

from .commands import COMMANDS, RefusedError, any_design
from .judging import Judge, described
from .oracle import totals_of
from .refusals import is_listed
from .writing import files_of

NO_CLAIM = ("refused", "unproven")
HEURISTICS = ("search", "ea", "greedy", "kohda-inoue", "shi", "sa")
# The share of seeds that take each route, besides `auto`. The slow ones get few.
_SHARES = {
    "exact": 0.2,
    "nested": 0.1,
    "enumerate": 0.1,
    "eval": 0.1,
    "frontier": 0.05,
    "pyomo": 0.02,
    "search": 0.02,
    "verify": 0.02,
    **dict.fromkeys(COMMANDS, 0.005),
}
_WITHOUT_COMPILING = {"evaluator": "diagram"}


def written(case, folder):
    """The path of the model, once its files are in the folder."""
    for name, text in files_of(case).items():
        Path(folder, name).write_text(text, encoding="utf-8")
    return Path(folder, "model.red")


def loaded(case):
    files = files_of(case)
    if len(files) == 1:
        return redlang.loads(files["model.red"])
    with tempfile.TemporaryDirectory() as folder:
        return redlang.load(written(case, folder))


def routes_of(seed):
    rng = random.Random(f"routes {seed}")
    return ["auto", *(route for route, share in _SHARES.items() if rng.random() < share)]


def _solved(judge, model, seconds, solver):
    options = _WITHOUT_COMPILING if solver in ("enumerate", "ea", "greedy", "kohda-inoue", "sa") else {}
    result = redlang.solve(model, solver, time_limit=seconds, workers=1, options=options).to_dict()
    yield from judge.claims(result)
    if result["status"] in ("feasible", "unknown") and solver not in HEURISTICS:
        yield "unproven", f"{result['status']}, {result['stopped_by']}: {' '.join(result['notes'])}"


def _verified(judge, model, seconds):
    result = redlang.solve(model, time_limit=seconds, workers=1, verify=True)
    said, verification = result.to_dict(), result.verification
    if verification.verdict.startswith("confirmed"):
        said["status"] = verification.verdict.removeprefix("confirmed ")
    elif result.is_proven and not model.has_choices:
        yield "unproven", f"unconfirmed: {verification.detail}"
    yield from judge.claims(said)
    yield from (("verification fails", failure) for failure in verification.failures)


def _evaluated(judge, model, _):
    evaluation = redlang.evaluate(model, described(judge.case, any_design(judge.case))).to_dict()
    yield from judge.figures(evaluation)
    yield from judge.weak_points(evaluation)


def _traced(judge, model, seconds):
    case = judge.case
    has_end = (case.minimize == "cost" and not model.has_choices) or any(
        rule[:2] == ("cost", "<=") for rule in case.rules
    )
    end = None if has_end else float(totals_of(case, any_design(case))["cost"])
    curve = redlang.frontier(model, "cost", to=end, time_limit=seconds, workers=1).to_dict()
    yield from judge.frontier(curve)
    if not curve["complete"] and not model.has_choices:
        yield "unproven", f"an incomplete frontier, {curve['stopped_by']}"


def _heard(judge, model, route, seconds):
    if route in COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            yield from COMMANDS[route](judge, written(judge.case, folder))
    else:
        check = {"eval": _evaluated, "frontier": _traced, "verify": _verified}.get(route)
        yield from check(judge, model, seconds) if check else _solved(judge, model, seconds, route)


def findings(case, routes, seconds=20):
    """`(route, kind, detail)` for each fault, each refusal, and each proof that did not come."""
    judge, model = Judge(case), None
    for route in ["load", *routes]:
        try:
            if route == "load":
                model = loaded(case)
            elif model:
                yield from ((route, *finding) for finding in _heard(judge, model, route, seconds))
        except (redlang.ModelError, RefusedError) as error:
            message = str(error) if isinstance(error, RefusedError) else error.diagnostics[0].message
            yield route, "refused" if is_listed(message) else "unlisted refusal", message
        except Exception:
            yield route, "crash", "\n".join(traceback.format_exc().splitlines()[-7:])


def gist(kind, detail):
    """What findings of one sort have in common."""
    if kind not in ("refused", "unlisted refusal", "unproven", "crash"):
        return kind
    return f"{kind}: " + re.sub(r"'[a-z]\[?\d[^']*'|\d[\d.,e+-]*", "_", detail.splitlines()[-1])[:150]
