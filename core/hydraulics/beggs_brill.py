"""The correlation of Beggs and Brill (1973) at one place in a pipe, with the revised pattern map."""

from __future__ import annotations

import math

from ..inputs.units import GRAVITY
from ..jit import helper

PATTERNS = ("segregated", "transition", "intermittent", "distributed", "gas", "liquid")
SEGREGATED, TRANSITION, INTERMITTENT, DISTRIBUTED, GAS, LIQUID = range(6)

# The friction ratio's fit has a pole at y = 2.6e-4, far outside the measurements.
_MINIMUM_Y = 5e-4
# The fit does not tend to 1 as the liquid vanishes, so below this liquid fraction it is faded out.
_TRACE = 1e-5


@helper
def pattern_and_holdup(fraction: float, froude: float, number: float, sine: float) -> tuple[int, float]:
    """The flow pattern, and the share of the pipe that liquid fills, kept within 0 to 1.

    `fraction` is λ, the liquid's share of the volume flow; `froude` is v²/gD of the mixture; `number` is
    the liquid velocity number, vsl (ρl/gσ)^¼. The map's limits are L1 = 316 λ^0.302,
    L2 = 0.0009252 λ^−2.4684, L3 = 0.1 λ^−1.4516 and L4 = 0.5 λ^−6.738.
    """
    if fraction <= 0.0:
        return GAS, 0.0
    if fraction >= 1.0:
        return LIQUID, 1.0
    limit_1 = 316.0 * fraction**0.302
    if fraction < 0.01:
        pattern = SEGREGATED if froude < limit_1 else DISTRIBUTED
        return pattern, _bounded(_holdup(pattern, fraction, froude, number, sine))
    limit_2, limit_3 = 0.0009252 * fraction**-2.4684, 0.1 * fraction**-1.4516
    if froude < limit_2:
        pattern = SEGREGATED
    elif froude <= limit_3:
        share = (limit_3 - froude) / (limit_3 - limit_2)
        segregated = _holdup(SEGREGATED, fraction, froude, number, sine)
        intermittent = _holdup(INTERMITTENT, fraction, froude, number, sine)
        return TRANSITION, _bounded(share * segregated + (1.0 - share) * intermittent)
    elif froude <= (limit_1 if fraction < 0.4 else 0.5 * fraction**-6.738):
        pattern = INTERMITTENT
    else:
        pattern = DISTRIBUTED
    return pattern, _bounded(_holdup(pattern, fraction, froude, number, sine))


@helper
def _bounded(holdup: float) -> float:
    return min(max(holdup, 0.0), 1.0)


@helper
def _holdup(pattern: int, fraction: float, froude: float, number: float, sine: float) -> float:
    """H = max(a λ^b / Fr^c, λ) · (1 + C (sin 1.8θ − sin³ 1.8θ / 3)), with C = (1 − λ) ln(d λ^e N^f Fr^g) ≥ 0."""
    if pattern == SEGREGATED:
        a, b, c = 0.98, 0.4846, 0.0868
        d, e, f, g = 0.011, -3.768, 3.539, -1.614
    elif pattern == INTERMITTENT:
        a, b, c = 0.845, 0.5351, 0.0173
        d, e, f, g = 2.96, 0.305, -0.4473, 0.0978
    else:
        a, b, c = 1.065, 0.5824, 0.0609
        d, e, f, g = 1.0, 0.0, 0.0, 0.0
    if sine < 0.0:
        d, e, f, g = 4.7, -0.3692, 0.1244, -0.5056
    log_fraction, log_froude = math.log(fraction), math.log(froude)
    level = max(a * math.exp(b * log_fraction - c * log_froude), fraction)
    strength = (1.0 - fraction) * (math.log(d) + e * log_fraction + f * math.log(number) + g * log_froude)
    tilt = math.sin(1.8 * math.asin(sine))
    return level * (1.0 + max(strength, 0.0) * tilt * (1.0 - tilt * tilt / 3.0))


@helper
def friction_ratio(fraction: float, holdup: float) -> float:
    """Two-phase friction over that of a mixture without slip: e^S, with y = λ/H².

    S = ln y / (−0.0523 + 3.182 ln y − 0.8725 ln² y + 0.01853 ln⁴ y), or ln(2.2 y − 1.2) for 1 < y < 1.2.
    """
    if holdup < 1e-100:
        return 1.0
    y = max(fraction / (holdup * holdup), _MINIMUM_Y)
    if 1.0 < y < 1.2:
        exponent = math.log(2.2 * y - 1.2)
    else:
        x = math.log(y)
        exponent = x / (-0.0523 + x * (3.182 + x * (-0.8725 + 0.01853 * x * x)))
    return math.exp(exponent * min(fraction / _TRACE, 1.0))


@helper
def velocity_number(liquid_velocity: float, liquid_density: float, surface_tension: float) -> float:
    return liquid_velocity * (liquid_density / (GRAVITY * surface_tension)) ** 0.25
