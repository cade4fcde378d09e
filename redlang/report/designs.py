"""The report on one design: what it is, what it achieves, and what is proven."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ..analysis.evaluation import Evaluation, examined
from ..model import Model
from ..solving.result import Result, Verification
from ..solving.scoring import Score
from .blocks import Block, Fact, Table, Tone, table
from .families import family_of, folded, members_text
from .figures import averaging_facts, figure_facts, left_out_facts, sound_digits
from .numbers import counted, duration, lower_bound, number, percent, probability, upper_bound
from .wording import (
    MOST_COUNTS,
    chance_heading,
    fitted_with,
    has_choice,
    is_fixed_tree,
    is_sum_minimized,
    measure_names,
    objective_noun,
    odds_text,
    part_noun,
    stop_text,
    top_name,
    units_text,
)

_MOST_RESOURCE_COLUMNS = 5
_MOST_TALLIED = 8


def _contents(design: Evaluation) -> list[str]:
    model = design.model
    return [
        ", ".join(
            [
                *["copies of a block"] * bool(component.assembly and filling.units),
                *fitted_with(component, filling),
                *(
                    f"in each {family_of(model.components[at].name)}"
                    for at in [model.holders.get(place)]
                    if at is not None
                ),
            ]
        )
        for place, (component, filling) in enumerate(zip(model.components, design.fillings))
    ]


def design_table(design: Evaluation, title: str = "Design") -> Table:
    """A row for each component, or for a family's members that are filled alike. Resources add up to the totals."""
    model, contents, copies = design.model, _contents(design), design.model.copies(design.fillings)
    parts, fillings, (works, fails) = model.components, design.fillings, design.subsystems
    resources = list(dict.fromkeys([*model.limited_resources, *model.resources]))[:_MOST_RESOURCE_COLUMNS]

    def row(group: list[int]) -> list[str]:
        first, worst = group[0], max(group, key=lambda place: fails[place])
        uses = (sum(copies[place] * parts[place].use(name, fillings[place]) for place in group) for name in resources)
        return [
            members_text([parts[place].name for place in group]),
            f"{len(group):,}" * (len(group) > 1),
            str(fillings[first].units),
            contents[first],
            "up to " * any(fails[place] < fails[worst] for place in group) + probability(fails[worst], works[worst], 4),
            *("" if parts[first].assembly else number(use, 6) for use in uses),
        ]

    def is_shown(place: int) -> bool:
        """Most events of a fault tree are no part of the design."""
        uses = (parts[place].use(name, fillings[place]) for name in resources)
        return not model.is_fault_tree or has_choice(parts[place]) or any(uses)

    shown = list(filter(is_shown, range(len(parts))))
    groups = list(folded(shown, lambda at: (family_of(parts[at].name), fillings[at].units, contents[at])))
    rows = list(map(row, groups))
    notes = {
        "Units are those of one member or copy, and resources those of all together.": (
            len(groups) < len(shown) or model.holders
        ),
        "--json names every member.": any(members and name.endswith("more") for name, members, *_ in rows),
        f"A subsystem's un{model.measure} is the chance that it passes nothing.": model.demand,
    }
    return table(
        title,
        [part_noun(model), "Members", "Units", "Fitted", chance_heading(model), *resources],
        "lrrlr" + "r" * len(resources),
        rows,
        " ".join(note for note, applies in notes.items() if applies),
        of_components=True,
    )


def _limit_rows(design: Evaluation) -> Iterator[list[str]]:
    for place, check in enumerate(design.score.checks):
        sides = [number(side, 8) for side in (check.value, check.limit)]
        if check.is_target and max(check.value or 0, check.limit or 0) <= 1:
            sides = [probability(float(side), float(1 - side), 8) for side in (check.value or 0, check.limit or 0)]
        remark = "BROKEN" if not check.holds else "binds" * (place in design.margins.binding)
        yield [check.name, *sides, number(check.slack, 6), remark]


def _bound_text(result: Result) -> str:
    if not result.bound:
        return ""
    gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
    return f" No design has {objective_noun(result.model)} below {lower_bound(result.bound)}{gap}."


def status_fact(result: Result) -> Fact:
    """Plainly, what is proven."""
    if result.solver is None:
        broken = result.score.broken if result.score else []
        if broken:
            return Fact("Status", f"infeasible: the design breaks '{broken[0].name}'.", "bad")
        return Fact("Status", "feasible: the design keeps every limit.")
    texts: dict[str, tuple[str, Tone]] = {
        "optimal": (f"optimal, proven to a relative gap of {upper_bound(result.tolerance or 0.0)}.", "good"),
        "feasible": (f"feasible, not proven optimal.{_bound_text(result)}", "caution"),
        "infeasible": ("infeasible: it is proven that no design meets every limit.", "bad"),
        "unknown": (f"unknown: no design was found, but one may exist.{_bound_text(result)}", "bad"),
    }
    if result.status == "feasible" and result.verification and result.verification.verdict == "confirmed optimal":
        return Fact("Status", f"feasible; {result.solver} gives no proof, but the verification does.", "good")
    return Fact("Status", *texts[result.status])


def _units_fact(units: Sequence[int]) -> Fact:
    if len(units) <= MOST_COUNTS:
        return Fact("Units", units_text(units))
    if len(set(units)) == 1:
        return Fact("Units", f"{units[0]} in each of {len(units):,} components")
    tally = sorted(Counter(units).most_common(_MOST_TALLIED))
    others = len(units) - sum(count for _, count in tally)
    listed = [f"{count:,} with {own}" for own, count in tally] + [f"{others:,} others"] * (others > 0)
    return Fact("Units", f"{sum(units):,} in {len(units):,} components: {', '.join(listed)}")


def _objective_facts(model: Model, score: Score) -> list[Fact]:
    """The objective, unless the totals or the unreliability already show it."""
    if score.cost is None or not is_sum_minimized(model):
        return []
    if not model.failure_price:
        return [Fact("Objective", f"{model.minimize} = {number(score.objective)}")]
    priced = f"{number(score.objective - score.cost, 8)} is the price of un{model.measure}"
    return [Fact("Objective", f"{number(score.objective)}, of which {priced}")]


def _headline(result: Result) -> list[Fact]:
    model, score = result.model, result.score
    if score is None:
        return [status_fact(result)]
    odds = odds_text(score.reliability, score.unreliability, sound_digits(result.figures))
    top = top_name(model) if model.is_fault_tree else None
    totals = [f"{name} {number(total)}" for name, total in score.resources.items()]
    return [
        *[_units_fact(result.units or ())] * (not is_fixed_tree(model)),
        *map(Fact, measure_names(model), odds),
        *[Fact("Top event", f"{top}, with probability {odds[1]}")] * bool(top),
        *figure_facts(result),
        *[Fact("Totals", ", ".join(totals))] * bool(totals),
        *_objective_facts(model, score),
        status_fact(result),
    ]


def _next_unit(design: Evaluation) -> list[Fact]:
    step, model = design.margins.next_unit, design.model
    if is_fixed_tree(model):
        return []
    if step is None:
        none = [Fact("Best next unit", "none: no single unit that the ranges allow would help.")]
        return left_out_facts({"next_unit": reason}, "next_unit") if (reason := design.margins.left_out) else none
    unit = step.component + (f" ({step.option})" if step.option else "")
    unit += " in each copy" * (model.places[step.component] in model.holders)
    price = ", ".join(f"{name} {'+' * (use > 0)}{number(use, 6)}" for name, use in step.uses.items() if use)
    share = percent(step.gain / (step.gain + step.unreliability))
    unit += f", for {price}" * bool(price)
    text = f"{unit}: un{model.measure} falls by {share}, to {number(step.unreliability, 4)}."
    broken = ", ".join(f"'{model.limits[place].name}'" for place in step.breaks)
    text += f" That is worth {number(float(model.failure_price) * step.gain, 6)}." * bool(model.failure_price)
    return [Fact("Best next unit", text + f" That breaks {broken}." * bool(broken))]


def _verification_blocks(verification: Verification) -> list[Block]:
    tone: Tone = "good" if verification.verdict.startswith("confirmed") else "caution"
    facts = [Fact("Verification", f"{verification.verdict}: {verification.detail}.", tone)]
    facts += [Fact("FAILED", f"{failure}.", "bad") for failure in verification.failures]
    if verification.rescored_by and not verification.failures:
        text = f"the {verification.rescored_by} gives the same score, and the limits hold in exact arithmetic."
        facts.append(Fact("Re-checked", text))
    facts += [Fact("Independence", f"{verification.independence}.")] * bool(verification.independence)
    better = verification.rival if verification.verdict == "a better design exists" else None
    design = examined(better)
    return [facts, design_table(design, "The better design"), _headline(design)] if design else [facts]


def _effort(result: Result) -> list[Fact]:
    request = result.request
    if request is None:
        return []
    starts = counted(request.starts, "start") if request.starts and request.starts > 1 else ""
    evaluations = counted(result.evaluations, "evaluation") if result.evaluations else ""
    parts = [request.solver, f"seed {request.seed}", starts, evaluations, duration(result.seconds)]
    return [Fact("Solver", ", ".join(filter(None, [*parts, stop_text(result.stopped_by)])))]


def result_blocks(result: Result) -> list[Block]:
    """The design, the headline, the limits, and how the result was found and checked."""
    closing = [*averaging_facts(result.figures), *_effort(result)]
    closing += [Fact("Note", note, "caution") for note in result.notes]
    if design := examined(result):
        limits = table(
            "Limits", ["Constraint", "Value", "Limit", "Slack", ""], "lrrrl", _limit_rows(design), of_components=True
        )
        blocks: list[Block] = [design_table(design), _headline(result), limits, [*_next_unit(design), *closing]]
    else:
        blocks = [[*_headline(result), *closing]]
    return blocks + (_verification_blocks(result.verification) if result.verification else [])
