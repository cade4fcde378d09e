"""A model's statements by kind, with its params and with its loops expanded."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from ..model import Location, ModelError
from ..model.diagnostics import did_you_mean
from . import syntax
from .expansion import Expander
from .findings import Findings
from .parser import parse_expression
from .scope import Scope
from .source import from_text
from .syntax_errors import KEYWORDS

Kind = TypeVar("Kind", bound=syntax.Statement)


class Statements:
    """Statements in order, to be looked up by kind."""

    def __init__(self, listed: list[syntax.Statement]) -> None:
        self.listed = listed
        self._kinds = set(map(type, listed))
        self._of_kind: dict[type, list[Any]] = {}

    def all(self, kind: type[Kind]) -> list[Kind]:
        """Those of one kind."""
        if kind not in self._of_kind:
            kinds = {each for each in self._kinds if issubclass(each, kind)}
            self._of_kind[kind] = [entry for entry in self.listed if type(entry) in kinds] if kinds else []
        return self._of_kind[kind]

    def unreadable(self, *keywords: str) -> set[str]:
        """What broken statements of these kinds seem to define; "" stands for those with no known keyword."""
        broken = self.all(syntax.Unreadable)
        return {entry.name for entry in broken if (entry.keyword if entry.keyword in KEYWORDS else "") in keywords}

    @cached_property
    def goals(self) -> list[syntax.Node]:
        """The sides of the constraints, and the objective."""
        goals: list[syntax.Node] = []
        for statement in self.listed if self._kinds & {syntax.Constraint, syntax.Objective} else ():
            if isinstance(statement, syntax.Constraint):
                goals += [statement.left, statement.right]
            elif isinstance(statement, syntax.Objective):
                goals.append(statement.value)
        return goals

    @cached_property
    def goal_names(self) -> list[syntax.Name]:
        """The quantities that the goals use: all their names but for params and what `units(…)` counts."""
        params = {param.name.text for param in self.all(syntax.Param)} | self.unreadable("param")
        found = []
        for goal in self.goals:
            is_objective = any(goal is objective.value for objective in self.all(syntax.Objective))
            names = syntax.names_in(goal, but_in="units")
            found += [name for name in names if name.text not in params or (is_objective and name is goal)]
        return found

    def scope(self, overrides: Mapping[str, str], whole: Location, findings: Findings) -> Scope:
        """The params, with the `overrides` in place."""
        params = findings.by_name((param for param in self.all(syntax.Param) if not param.needs_expansion), "param")
        unreadable = self.unreadable("param", "")
        for given, text in overrides.items():
            name = given if given in params or not given.endswith("]") else given.replace(" ", "")
            with findings.recording():
                if name in params:
                    value = parse_expression(from_text(text.strip(), f"--set {name}"))
                    params[name] = replace(params[name], value=value)
                elif name not in unreadable and not self.unreadable("for", "import"):
                    listed = ", ".join(list(params)[:20]) + ", ..." * (len(params) > 20)
                    hint = did_you_mean(name, params) or f"its params are: {listed or 'none'}"
                    raise ModelError(f"the model has no param '{name}' to set", whole, hint)
        return Scope(params, unreadable, findings)


def expanded(written: Statements, overrides: Mapping[str, str], whole: Location, findings: Findings) -> Statements:
    """The statements without loops. Params come first, since bounds and indices use them."""
    if not any(statement.needs_expansion for statement in written.listed):
        return written
    # A param may use one that is not yet made or imported, so only the model's last scope reports on them.
    scope = written.scope(overrides, whole, Findings(is_trial=True))
    params = Expander(scope, Findings(is_trial=True), syntax.Param).expanded(written.listed)
    if len(params) != len(written.all(syntax.Param)) or any(
        param.needs_expansion for param in written.all(syntax.Param)
    ):
        known = Statements([*params, *written.all(syntax.Unreadable)])
        scope = known.scope(overrides, whole, Findings(is_trial=True))
    return Statements(Expander(scope, findings).expanded(written.listed))
