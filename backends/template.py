"""A backend to copy: it tries random designs. docs/backends.md says how to install one."""

import random

from redlang.plugin import Backend, Option, Outcome, Problem, Run, Settings


class RandomDesigns(Backend):
    """Keeps the best of many random designs."""

    summary = "Keeps the best of many random designs"
    options = (Option("tries", 2000, "how many designs to try", parse=int),)
    multi_start = True
    takes_scenarios = True  # It only calls the problem's methods, which allow for them.

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        """Why it cannot take this problem, or None if it can."""
        return "it has more than 100 subsystems" if problem.size > 100 else None

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """A design is one row of each subsystem's table."""
        chance = random.Random(f"{run.settings.seed} {run.settings.start_index}")
        best, tried = None, 0
        while tried < run.settings.options["tries"] and not run.stop.is_set():
            rows = [chance.choice(problem.rows_of(subsystem)) for subsystem in range(problem.size)]
            tried += 1
            if problem.is_feasible(rows) and (best is None or problem.objective(rows) < problem.objective(best)):
                best = rows
                run.trace.add("improve", problem, rows)
                run.report(Outcome(best, evaluations=tried))
        return Outcome(best, evaluations=tried)
