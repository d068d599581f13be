"""The velocity above which a flow wears the pipe."""

from __future__ import annotations

import math

from ..inputs.units import FOOT, M_PER_S, POUND


def erosional_velocity(density: float) -> float:
    """API RP 14E for continuous service: 100/√ρ ft/s, with the no-slip density in lb/ft³. SI in and out."""
    return 100 * FOOT / math.sqrt(density * FOOT**3 / POUND)


def erosion_warnings(velocity: float, density: float) -> tuple[str, ...]:
    limit = erosional_velocity(density)
    if velocity <= limit:
        return ()
    return (
        f"The flow reaches {M_PER_S.show(velocity, 1)}, above the erosional velocity of "
        f"{M_PER_S.show(limit, 1)} (API RP 14E, C = 100). Consider a larger diameter.",
    )
