"""The objective as a chart's axis."""

from __future__ import annotations

from ...inputs.units import KPA_DROP, M3, PLAIN, M
from ...pricing.terms import Objective, Terms
from ..outcome import Axis

_AXES = {
    Objective.COST: Axis("cost", PLAIN),
    Objective.PRESSURE_DROP: Axis("pressure drop", KPA_DROP),
    Objective.LENGTH: Axis("length", M),
    Objective.INVENTORY: Axis("liquid inventory", M3),
}


def objective_axis(terms: Terms, before: str = "") -> Axis:
    axis = _AXES[terms.objective]
    return Axis(
        (before + axis.label + " with the drop's" * bool(terms.pressure_cost)).capitalize(), axis.unit
    )
