"""Tells built-in fields from resources, and gathers what holds for each option of a component."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ..model import ModelError
from . import syntax
from .findings import Findings

MEASURES = ("reliability", "unreliability", "availability", "unavailability")
RATES = ("failure_rate", "mtbf")
LIFE_FIELDS = frozenset((*MEASURES, *RATES, "lifetime", "probability"))
_ALWAYS_BUILT_IN = (*MEASURES, *RATES, "lifetime", "mttr", "need", "strategy", "switch", "beta")
_UNLESS_A_RESOURCE = ("mttf", "parts", "units", "dormancy", "crews", "test_interval", "coverage", "beta_detected")
BUILTIN_FIELDS = (*_ALWAYS_BUILT_IN, *_UNLESS_A_RESOURCE, "capacity")

Fields = dict[str, syntax.Field]


class Stated(NamedTuple):
    """The built-in `fields` in lower case, with `mttf` under `mtbf`, and the `resources` as spelt."""

    fields: Fields
    resources: Fields

    def over(self, lower: "Stated") -> "Stated":
        """These, and what they leave unsaid of `lower`. A life overrides a life of any other spelling."""
        kept = lower.fields
        if not LIFE_FIELDS.isdisjoint(self.fields):
            kept = {key: field for key, field in kept.items() if key not in LIFE_FIELDS}
        return Stated(kept | self.fields, lower.resources | self.resources)


class Unit(NamedTuple):
    """All that holds for one option, or for a component without any. The component's `shared` formulas are apart."""

    component: syntax.Name
    option: syntax.Name | None
    fields: Fields
    resources: Fields

    @property
    def label(self) -> str:
        """What messages call it."""
        owner = self.component.text
        return f"option '{self.option.text}' of '{owner}'" if self.option else f"component '{owner}'"


class Declared(NamedTuple):
    """A component, from all the statements that speak of it. `number` is its own `units` field or else the default.

    It `states_need` if any of its options has a need that is not a default.
    """

    name: syntax.Name
    units: list[Unit]
    shared: Fields
    number: syntax.Field | None
    is_default_number: bool
    states_need: bool


def strategy_word(fields: Fields) -> str:
    """The strategy as written."""
    value = fields["strategy"].value if "strategy" in fields else None
    return "active" if value is None else value.text.lower() if isinstance(value, syntax.Name) else ""


def _applies(key: str, fields: Fields) -> bool:
    """Whether a default has a meaning for a unit with these fields."""
    if key in ("mttr", "test_interval"):
        return any(rate in fields for rate in RATES)
    if key == "crews":
        return "mttr" in fields and "test_interval" not in fields
    if key in ("coverage", "beta_detected"):
        return "test_interval" in fields
    if key == "strategy":
        return any(life in fields for life in (*RATES, "lifetime"))
    if key == "dormancy":
        return strategy_word(fields) == "warm"
    return key != "switch" or strategy_word(fields) != "active"


def _with_defaults(fields: Fields, defaults: Fields) -> Fields:
    merged = Stated(fields, {}).over(Stated(defaults, {})).fields
    # Other fields depend on the first three, which may themselves be defaults.
    for key in ("mttr", "test_interval", "strategy", *defaults):
        if key in merged and key not in fields and not _applies(key, merged):
            del merged[key]
    return merged


class Vocabulary:
    """The meaning of each field's name in one model. One that its goals use as a resource stays a resource."""

    def __init__(self, goal_words: Collection[str], has_demand: bool, is_fault_tree: bool) -> None:
        self._goal_words, self._is_fault_tree = goal_words, is_fault_tree
        self._later = (*_UNLESS_A_RESOURCE, "capacity") if has_demand else _UNLESS_A_RESOURCE
        self._keys: dict[str, str] = {}
        self._defaults = dict.fromkeys((False, True), Stated({}, {}))

    def _key(self, name: str) -> str:
        """The built-in field that a name means, or nothing."""
        key = name.lower()
        if key in _ALWAYS_BUILT_IN or (key in self._later and (key == "capacity" or name not in self._goal_words)):
            return "mtbf" if key == "mttf" else key
        return ""

    def _stated(self, fields: Iterable[syntax.Field], is_event: bool) -> Stated:
        built_in: Fields = {}
        resources: Fields = {}
        for field in fields:
            name = field.name.text
            if (key := self._keys.get(name)) is None:
                key = self._keys[name] = self._key(name)
            if is_event and name.lower() == "probability":
                key = "probability"
            elif field.counter and key != "need" and name.lower() in _UNLESS_A_RESOURCE:
                key = ""
            if key and field.counter and (key != "need" or field.chosen):
                raise ModelError(f"only a resource, or need(n), can be a formula, not {name.lower()}", field.name.at)
            first = built_in.setdefault(key, field) if key else resources.setdefault(name, field)
            if first is not field:
                also = "" if first.name.text.lower() == name.lower() else f", once as {first.name.text}"
                raise ModelError(f"{name.lower() if key else name} is stated twice{also}", field.name.at)
        return Stated(built_in, resources)

    def set_defaults(self, fields: list[syntax.Field]) -> None:
        """Take the fields of the `defaults` statements. A `probability` among them is for events only."""
        for_all = [field for field in fields if field.name.text.lower() != "probability"]
        is_resource = any(word.lower() == "probability" for word in self._goal_words)
        self._defaults = {
            False: self._stated(fields if is_resource else for_all, False),
            True: self._stated(fields, True),
        }

    def _layered(self, statements: Sequence[syntax.Component], is_event: bool) -> tuple[Stated, Stated]:
        """What a component falls back on, and what is stated of it. A statement overrides a table's row."""
        if not statements[0].is_imported:
            return Stated({}, {}), self._stated(statements[0].fields, is_event)
        imported, *added = statements
        rows, written = (
            self._stated((field for entry in added if entry.from_table == kind for field in entry.fields), is_event)
            for kind in (True, False)
        )
        return self._stated(imported.fields, is_event), written.over(rows)

    def declared(self, statements: Sequence[syntax.Component], findings: Findings) -> Declared:
        """The component of one statement, or of an imported one and those that add to it. Raises `ModelError`."""
        first, name = statements[0], statements[-1].name
        if faults := [fault for statement in statements for fault in statement.faults]:
            raise ModelError.of(faults)
        if not name.text.strip():
            raise ModelError("a component needs a name", name.at)
        is_event = first.is_event or (first.from_table and self._is_fault_tree)
        imported, common = self._layered(statements, is_event)
        defaults = self._defaults[is_event]
        inherited = defaults.resources | imported.resources | common.resources
        shared = {key: field for key, field in inherited.items() if field.counter}
        per_unit = {key: field for key, field in inherited.items() if key not in shared} if shared else inherited
        entries = [entry for statement in statements for entry in statement.options]
        kinds: list[tuple[syntax.Name | None, Stated]] = [(None, Stated({}, {}))]
        if entries:
            named = findings.by_name(entries, "option").values()
            kinds = [(entry.name, self._stated(entry.fields, is_event)) for entry in named]
        units = []
        for option, own in kinds:
            fields = common.fields | own.fields
            fields = Stated(fields, {}).over(imported).fields if imported.fields else fields
            fields = _with_defaults(fields, defaults.fields) if defaults.fields else fields
            units.append(Unit(name, option, fields, per_unit | own.resources))
        count = next((unit.fields["units"] for unit in units if "units" in unit.fields), None)
        states_need = any(unit.fields.get("need") is not defaults.fields.get("need") for unit in units)
        return Declared(name, units, shared, count, count is defaults.fields.get("units"), states_need)
