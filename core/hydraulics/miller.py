"""Miller's equation for oil in smooth pipe."""

from __future__ import annotations

import math

from ..inputs.units import BARREL, DAY, INCH, MILE, PSI

REYNOLDS_RANGE = (4_000.0, 1e7)  # turbulent flow, as far as smooth-pipe data reach
_WATER = 999.0  # kg/m³ at 60 °F


def miller_gradient(rate: float, density: float, viscosity: float, diameter: float) -> float:
    """The friction loss in Pa/m, from SI values.

    q = 4.06 √(d⁵ p / s) · (log10(d³ s p / µ²) + 4.35), with q in bbl/d, d in inches, p in psi/mile, µ in
    cP and s the specific gravity (Bolkan 1991, Eq. 3.10). It holds for turbulent flow in smooth pipe.
    """
    if rate <= 0:
        return 0.0
    inches, gravity, centipoise = diameter / INCH, density / _WATER, viscosity * 1e3
    # With r = √p the equation reads r · (2 log10 r + offset) = target, which is convex and rising in r.
    target = rate * DAY / BARREL / (4.06 * math.sqrt(inches**5 / gravity))
    offset = math.log10(inches**3 * gravity / centipoise**2) + 4.35
    root = max(target, 10 ** ((1 - offset) / 2))
    for _ in range(60):
        bracket = 2 * math.log10(root) + offset
        step = (root * bracket - target) / (bracket + 2 / math.log(10))
        root -= step
        if abs(step) < 1e-14 * root:
            break
    return root**2 * PSI / MILE
