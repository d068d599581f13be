"""What a named fluid's file says: an equation of state, a liquid's table, or a gas's gravity."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, present
from ..inputs.units import CELSIUS
from .helmholtz import Helmholtz
from .lookup import HOTTEST
from .named import read_fluid

_LIQUID_COLUMNS = ("temperature", "density", "viscosity", "vapour_pressure")


class FluidData:
    def __init__(self, key: str, content: Mapping[str, Any]) -> None:
        self.key, self.name, self.source = key, Path(key).stem, str(content["source"])
        self.gravity = content.get("gravity")
        self.heating_value, self.surface_tension = (
            float(content.get("heating_value", 0)),
            float(content.get("surface_tension", 0.03)),
        )
        self.equation = Helmholtz(content["helmholtz"]) if "helmholtz" in content else None
        self.liquid = (
            np.array([content["liquid"][name] for name in _LIQUID_COLUMNS], float)
            if "liquid" in content
            else None
        )
        if [self.gravity, self.equation].count(None) + (self.liquid is None) != 2:
            raise ValueError("it needs one of gravity, helmholtz and liquid")
        if self.liquid is not None and not ((self.liquid > 0).all() and (np.diff(self.liquid[0]) > 0).all()):
            raise ValueError("a liquid's values must be above zero, and its temperatures must rise")

    @classmethod
    def read(cls, name: str) -> FluidData:
        key, content = read_fluid(name)
        try:
            return _remembered(key, json.dumps(content))
        except (KeyError, ValueError, TypeError) as error:
            raise InputError(
                f"The data of the fluid '{name}' is faulty ({error!r}). Correct its file."
            ) from None

    def check(self, temperature: float) -> None:
        low, high = (self.equation.coldest, HOTTEST) if self.equation else (0.0, np.inf)
        if self.liquid is not None:
            low, high = self.liquid[0, [0, -1]]
        if not low - 0.1 <= temperature <= high + 0.1:
            raise InputError(
                f"The properties of {self.name} are known from {CELSIUS.show(low, 0)} to {CELSIUS.show(high, 0)}, and "
                f"not at {CELSIUS.show(temperature)}. Check TEMPERATURE, or clear FLUID and type the properties."
            )

    def liquid_at(self, temperature: float) -> dict[str, float]:
        """Logarithms are interpolated, since viscosity and vapour pressure change by factors."""
        table: np.ndarray = present(self.liquid)
        columns = zip(_LIQUID_COLUMNS[1:], np.log(table[1:]))
        return {name: math.exp(np.interp(-1 / temperature, -1 / table[0], logs)) for name, logs in columns}

    def vapour_pressure(self, temperature: float) -> float | None:
        if self.liquid is not None:
            return self.liquid_at(temperature)["vapour_pressure"]
        return self.equation.vapour_pressure(temperature) if self.equation else None


@lru_cache(maxsize=16)
def _remembered(key: str, text: str) -> FluidData:
    """One object for one content, so that the tables made from it are kept too."""
    return FluidData(key, json.loads(text))
