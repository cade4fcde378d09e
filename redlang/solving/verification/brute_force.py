"""Looks for a better design from the model alone: among all designs if they are few, else near and at random."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...language.designs import smallest_design
from ...model import Design, Model, ModelError, Number
from ...model.arithmetic import difference
from ...runtime.arrays import Floats, Ints
from ..contract import OPTIMALITY_GAP
from ..result import Result
from ..scoring import UNDERFLOW, Score, check_constraint, score
from ..stop import Stop
from .menus import cap_of, caps_of, choice_in, fixed_menu, has_choice, menu_of, most_units
from .polishing import polish
from .screening import MARGIN, Screen

MOST_DESIGNS = 100_000
_MOST_VARIED = 200
# In array cells: all the work, and the largest array.
_WORK, _BATCH = 200_000_000, 4_000_000
_MOST_SAMPLED, _ROUNDS = 20_000, 8
_MOST_FILLINGS_SCORED = 20_000


def gain(model: Model, ours: Score, theirs: Score, tolerance: float) -> str | None:
    """How the second design beats the first, if it does by more than the tolerance. Equal costs go by reliability."""
    pairs = [(model.objective_name, ours.objective, theirs.objective)]
    has_ties = model.minimize and not model.failure_price and not model.has_choices
    if has_ties and difference(theirs.objective, ours.objective) <= 0:
        pairs.append((f"un{model.measure}", Fraction(ours.unreliability), Fraction(theirs.unreliability)))
    for what, old, new in pairs:
        if old - new > Fraction(tolerance + MARGIN) * abs(old) + Fraction(UNDERFLOW):
            share = f" ({float(100 * (old - new) / abs(old)):.3g}% less)" if old else ""
            return f"its {what} is {float(new):.9g} against {float(old):.9g}{share}"
    return None


def _with_choices_made(model: Model, design: Design) -> Design:
    choices = (choice_in(model, place, filling) for place, filling in enumerate(design))
    return tuple(replace(filling, chosen=choice.low if choice else None) for filling, choice in zip(design, choices))


class BruteForce:
    """After `run`, `best` is the result or one that beats it, and `is_whole` says that no design was left out."""

    def __init__(self, result: Result) -> None:
        self.model, self.best, self.tolerance = result.model, result, result.tolerance or OPTIMALITY_GAP
        self.seed = result.request.seed if result.request else 0
        self.tried, self.is_whole, self._scored, self._has_gaps = 0, False, 0, False

    def _prepare(self) -> None:
        model, present = self.model, self.best.score
        design = self.best.fillings or _with_choices_made(model, smallest_design(model))
        self.caps = caps_of(model, present.objective if present and model.cost else None)
        free = [place for place, component in enumerate(model.components) if has_choice(component)]
        varied = set(random.Random(self.seed).sample(free, min(len(free), _MOST_VARIED)))
        ends = most_units(model, self.caps) if len(free) <= _MOST_VARIED else {}
        menus = [
            menu_of(model, design, place, ends.get(place)) if place in varied else fixed_menu(model, design, place)
            for place in range(len(design))
        ]
        self.screen, self.sizes = Screen(model, menus), np.array([len(menu.fillings) for menu in menus])
        self.amounts = [self.screen.amounts(cap) for cap in self.caps]
        self.cost = cap_of(model.cost, Number(Fraction(0))) if model.cost else None
        self.cost_amounts = self.screen.amounts(self.cost) if self.cost else []

    def _every_design(self) -> Ints | None:
        """All picks that the linear limits may allow; None if they are too many."""
        most = min(MOST_DESIGNS, _WORK // self.screen.work, _BATCH // len(self.sizes))
        picks, loads = np.zeros((1, len(self.sizes)), np.int64), np.zeros((len(self.caps), 1))
        # The least that each component adds to each cap. Copies multiply a saving by who knows how much.
        least = np.array([[each.sum(axis=0).min() for each in row] for row in self.amounts]).reshape(
            -1, len(self.sizes)
        )
        for place in self.model.holders:
            least[:, place] = [row[place][1].min() if row[place][0].min() >= 0 else -np.inf for row in self.amounts]
        for place in (order := np.flatnonzero(self.sizes > 1).tolist()):
            size, rest = self.sizes[place], np.delete(least, order[: order.index(place) + 1], axis=1).sum(axis=1)
            if len(picks) * size > 10 * MOST_DESIGNS:
                return None
            added = np.array([row[place].sum(axis=0) for row in self.amounts]).reshape(-1, 1, size)
            added = least[:, [place], None] + np.zeros(size) if place in self.model.holders else added
            loads, kept = (
                (loads[:, :, None] + added).reshape(len(rest), len(picks) * size),
                np.arange(len(picks) * size),
            )
            for row, cap in enumerate(self.caps):
                kept = kept[self.screen.keeps(loads[row, kept] + rest[row], cap)]
            if len(kept) > most:
                return None
            picks, loads = picks[kept // size], loads[:, kept]
            picks[:, place] = kept % size
        return picks

    def _neighbours(self) -> Ints:
        """Designs that differ from the present one in one component, the nearest fillings first."""
        changes = [(pick, place) for place, size in enumerate(self.sizes.tolist()) for pick in range(1, size)]
        changes = sorted(changes)[: _BATCH // len(self.sizes)]
        picks = np.zeros((len(changes), len(self.sizes)), np.int64)
        for row, (pick, place) in enumerate(changes):
            picks[row, place] = pick
        return picks

    def _sample(self, turn: int) -> Ints:
        """Designs that differ in two components, by a little; in later turns, in more of them and by more."""
        chance, varied = np.random.default_rng([self.seed % 2**63, turn]), np.flatnonzero(self.sizes > 1)
        count = min(_MOST_SAMPLED // _ROUNDS, _BATCH // _ROUNDS // len(self.sizes) + 1)
        picks = np.zeros((count, len(self.sizes)), np.int64)
        for _ in range(2 + turn**2 // 4 if len(varied) else 0):
            places = chance.choice(varied, count)
            picks[np.arange(count), places] = chance.geometric(1 / (2 + 2 * turn), count) % self.sizes[places]
        return picks

    def _may_beat(self, costs: Floats, risks: Floats) -> tuple[Floats, Ints]:
        """Each design's objective, and those that may be better than the best so far, the most promising first."""
        model, present, enough = self.model, self.best.score, 1 - self.tolerance
        values = costs + float(model.failure_price) * risks if model.minimize else risks
        suspects = risks <= float(1 if model.target is None else model.target) * (1 + MARGIN)
        if present:
            objective = float(present.objective)
            better = values < objective - self.tolerance * abs(objective)
            if model.minimize and not model.failure_price:
                better |= (values <= objective + MARGIN * abs(objective)) & (risks < present.unreliability * enough)
            suspects &= better
        return values, np.flatnonzero(suspects)

    def _keeps_constraints(self, picks: Ints) -> bool:
        model, design = self.model, self.screen.design(picks)
        uses = [(menu.uses[pick], copies) for menu, pick, copies in zip(self.screen.menus, picks, model.copies(design))]
        totals = {name: sum((use[name] * n for use, n in uses), Fraction(0)) for name in model.limited_resources}
        return all(check_constraint(model, each, design, totals).holds for each in model.constraints)

    def _offer(self, design: Design, scored: Score) -> bool:
        present = self.best.score
        if scored.broken or (present and not gain(self.model, present, scored, self.tolerance)):
            return False
        self.best = Result(self.model, "feasible", design, scored)
        return True

    def _beats(self, design: Design) -> bool:
        self._scored += len(design)
        return self._offer(design, score(self.model, design))

    def _try(self, picks: Ints, stop: Stop) -> None:
        """Floating point picks the suspects, and exact arithmetic has the last word on each."""
        screen, step = self.screen, max(20 if self.model.demand else 1, _BATCH // self.screen.work)
        for cap, amounts in zip(self.caps, self.amounts):
            picks = picks[screen.keeps(screen.loads(amounts, picks), cap)]
        room = max(1, _WORK // screen.work - self.tried)
        for start in range(0, min(len(picks), room), step):
            batch = picks[start : min(start + step, room)]
            risks = screen.unreliability(batch)
            costs = screen.loads(self.cost_amounts, batch) - float(self.cost.limit) if self.cost else 0 * risks
            values, suspects = self._may_beat(costs, risks)
            self._has_gaps |= bool(np.isnan(risks).any())
            for suspect in suspects[np.lexsort((risks[suspects], values[suspects]))]:
                if stop.is_set() or self._scored > _MOST_FILLINGS_SCORED:
                    self._has_gaps = True
                    return
                if self._keeps_constraints(batch[suspect]) and self._beats(screen.design(batch[suspect])):
                    break
            self.tried += len(batch)
            if stop.is_set():
                self._has_gaps = True
                return

    def run(self, stop: Stop) -> None:
        """Search until the work allowed is done, or `stop` is set."""
        try:
            self._prepare()
        except ModelError:
            return
        if not self.sizes.all() or not self.screen.fits_in_memory:
            return
        if (picks := self._every_design()) is not None:
            self._try(picks, stop)
            is_listed = all(menu.is_whole for menu in self.screen.menus) and not self.screen.scenarios.is_sampled
            self.is_whole = is_listed and not self._has_gaps
        for turn in range(-1, _ROUNDS) if picks is None else ():
            if not stop.is_set() and self.tried < _WORK // self.screen.work:
                self._try(self._neighbours() if turn < 0 else np.unique(self._sample(turn), axis=0), stop)
        if self.model.has_choices and self.best.fillings:
            self.tried += polish(self.model, self.best.fillings, self._offer, self.seed, stop)
