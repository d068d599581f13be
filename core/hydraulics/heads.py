"""Pressure as head, so that a liquid, a dense fluid and a gas all stand and fall alike."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..fluids.fluid import Fluid
from ..fluids.lookup import ISOTHERM_PRESSURES


class Heads:
    """The head of a pressure is ∫ dp / ρ at one temperature, in J/kg. At rest, head + g z is the same everywhere."""

    def __init__(self, fluid: Fluid, temperature: float) -> None:
        if fluid.density:
            self._pressures = np.array([0.0, ISOTHERM_PRESSURES[-1]])
            self._heads = self._pressures / fluid.density
        else:
            per_density = fluid.isotherm(temperature)[:, 0]
            steps = (per_density[1:] + per_density[:-1]) / 2 * np.diff(np.log(ISOTHERM_PRESSURES))
            self._pressures, self._heads = ISOTHERM_PRESSURES, np.append(0.0, np.cumsum(steps))

    def of(self, pressure: Any) -> Any:
        return np.interp(pressure, self._pressures, self._heads)

    def pressure(self, head: Any) -> Any:
        return np.interp(head, self._heads, self._pressures)
