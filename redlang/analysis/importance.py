"""How much each subsystem matters to a design."""

import math
from decimal import Context, localcontext
from typing import Any, NamedTuple

from ..model import Design, Model
from ..probability.bottlenecks import Bottlenecks
from ..probability.sensitivity import Sensitivity

WhatIf = Sensitivity | Bottlenecks


class Importance(NamedTuple):
    """With Q the system's unreliability, Q0 its value if the subsystem never fails, and Q1 if it always does.

    `birnbaum` is Q1 - Q0, `criticality` (Q - Q0) / Q, `risk_achievement_worth` Q1 / Q and `risk_reduction_worth`
    Q / Q0. A ratio with a zero denominator is infinite. The first two are negative for a failure that helps the system.
    Inside a copied block, the subsystem is that of one copy.
    """

    birnbaum: float
    criticality: float
    risk_achievement_worth: float
    risk_reduction_worth: float


def what_if(model: Model, design: Design, rough: bool = False) -> WhatIf:
    """What a change to any one subsystem does. Raises `ModelError` if the design is too large for that."""
    return Bottlenecks(model, design) if model.demand else Sensitivity(model, design, rough)


def _ratio(above: Any, beneath: Any) -> float:
    return float(above / beneath) if beneath else math.inf


def importances(changes: WhatIf) -> list[Importance]:
    """Each component's importance."""
    with localcontext(Context(Emin=-(10**17), Emax=10**17)):
        return [
            Importance(float(slope), _ratio(risk, whole), _ratio(failed, whole), _ratio(whole, perfect))
            for whole, perfect, failed, slope, risk in changes.conditionals
        ]
