"""Wall friction in a round pipe. Kernels can call these functions, and so can Python."""

from __future__ import annotations

import math

from ..jit import helper

LAMINAR_BELOW = 2000.0  # Reynolds number
TURBULENT_ABOVE = 4000.0
STEEL_ROUGHNESS = 0.045e-3  # m, new commercial steel


@helper
def darcy_factor(reynolds: float, relative_roughness: float) -> float:
    """Darcy's friction factor, for any positive Reynolds number.

    It is 64/Re below Re = 2,000 and Colebrook's above 4,000. In between, where real flow flickers from
    one to the other, a cubic blends the two, so that neither the factor nor its slope jumps.
    """
    if reynolds <= LAMINAR_BELOW:
        return 64.0 / reynolds
    turbulent = _colebrook(reynolds, relative_roughness)
    if reynolds >= TURBULENT_ABOVE:
        return turbulent
    along = (reynolds - LAMINAR_BELOW) / (TURBULENT_ABOVE - LAMINAR_BELOW)
    share = along * along * (3.0 - 2.0 * along)
    return share * turbulent + (1.0 - share) * 64.0 / reynolds


@helper
def _colebrook(reynolds: float, relative_roughness: float) -> float:
    """1/√f = −2 log10(ε/3.7D + 2.51/(Re √f)) (Colebrook 1939), by Newton's method from Haaland's guess."""
    rough, smooth, to_log10 = relative_roughness / 3.7, 2.51 / reynolds, 2.0 / math.log(10.0)
    root = -1.8 * math.log10(rough**1.11 + 6.9 / reynolds)
    for _ in range(2):
        inner = rough + smooth * root
        root -= (root + to_log10 * math.log(inner)) / (1.0 + to_log10 * smooth / inner)
    return 1.0 / (root * root)


@helper
def friction_gradient(
    velocity: float, density: float, viscosity: float, diameter: float, roughness: float
) -> float:
    """Darcy-Weisbach: f ρ v|v| / 2D in Pa/m, from SI values. It has the velocity's sign, and is 0 at rest."""
    reynolds = density * abs(velocity) * diameter / viscosity
    if reynolds <= LAMINAR_BELOW:
        return 32.0 * viscosity * velocity / (diameter * diameter)
    return (
        darcy_factor(reynolds, roughness / diameter) * density * velocity * abs(velocity) / (2.0 * diameter)
    )


@helper
def flow_area(diameter: float) -> float:
    return math.pi / 4.0 * diameter * diameter
