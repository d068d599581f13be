"""A route's length in each location class, and for gas its potential impact radius."""

from __future__ import annotations

import numpy as np

from ...fluids.fluid import Fluid
from ...inputs.units import ATMOSPHERE, KM, M
from ...pricing.location import buildings_within, impact_radius
from ...pricing.pricer import Pricer
from ...pricing.route import Route
from ..outcome import Figure

# 49 CFR 192.903; and for hydrogen, PHMSA's report TTO 13 (Michael Baker Jr., 2005).
_NATURAL_GAS, _HYDROGEN = 0.69, 0.47
_MOST_GRAVITY = 0.9  # a heavier gas is no natural gas in the sense of the rule


def location_figures(route: Route, pricer: Pricer) -> dict[str, Figure]:
    """By the name of their number. The radius is for P_MAX as the MAOP, or else for the highest pressure."""
    figures, terms = {}, pricer.terms
    for number, length in enumerate(route.location.lengths if route.location else (), 1):
        figures[f"CLASS_{number}_M"] = Figure(f"In location class {number}", length, KM, 2)
    if not (terms.duty and terms.pipe and (factor := _factor(terms.duty.fluid)) and not terms.duty.is_liquid):
        return figures
    pressure = terms.duty.p_max or np.fmax.reduce(route.along(terms.flow).pressure)
    if pressure > ATMOSPHERE:
        radius = impact_radius(factor, terms.pipe.outside_diameter, pressure - ATMOSPHERE)
        figures["IMPACT_RADIUS"] = Figure("Potential impact radius", radius, M, 0)
        if route.location:
            count = buildings_within(pricer.land, route.corners, radius)
            figures["IMPACT_BUILDINGS"] = Figure("Buildings within that radius", count)
    return figures


def _factor(fluid: Fluid) -> float | None:
    """A blend takes that of natural gas, which is the greater."""
    if fluid.density or fluid.dense:
        return None
    gravity = fluid.molar_mass / 0.028964
    return _HYDROGEN if gravity < 0.08 else _NATURAL_GAS if gravity <= _MOST_GRAVITY else None
