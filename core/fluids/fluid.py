"""The one `Fluid`."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..inputs.units import (
    ATMOSPHERE,
    CELSIUS,
    KG_PER_M3,
    KPA,
    MN_PER_M,
    MPA_S,
    STANDARD_TEMPERATURE,
    Kinematic,
    Quantity,
    parse_viscosity,
    si,
)
from . import mixture, natural_gas
from .components import Composition, molar_mass, parse_composition
from .fluid_data import FluidData
from .gravity import molar_heating_value
from .helmholtz import Helmholtz
from .lookup import ENTHALPY, ISOTHERM_PRESSURES, ZR, enthalpy_at, on_isotherm
from .mixture import pseudo_critical
from .named import fluid_names
from .natural_gas import AIR_MOLAR_MASS, GAS_CONSTANT, z_warnings
from .phases import two_phase_range
from .tables import isotherm_of, table_of

_DENSE_FROM = (
    250.0  # K; with a colder critical point a fluid is a gas in any pipeline, however high the pressure
)
_RICH_GRAVITY = 0.75


@dataclass(frozen=True)
class Fluid:
    """What flows. Make one with `named`, `mixture` or `liquid`, or give a natural gas's `gravity` (air = 1).

    Pure fluids follow the reference equation of state that their file names, up to 227 °C. Mixtures
    follow GERG-2008 (Kunz and Wagner 2012) through pyaga8. A gravity, from 0.55 to about 0.75, follows Dranchuk and
    Abou-Kassem (1975). Pressures and temperatures are quantities, as in "110 bar" and "25 °C".

    >>> co2 = Fluid.named("CO2")
    >>> round(co2.density_at("10 MPa", "0 °C")), co2.phase_at("40 bar", "15 °C")  # Span and Wagner (1996)
    (974, 'gas')
    """

    gravity: float | None = None
    composition: Composition = ()
    detail: bool = False  # AGA8's DETAIL equation instead of GERG-2008
    z: float | None = None  # makes a gas ideal but for its density
    viscosity: float = 0.0  # Pa·s; 0 where it follows the state
    density: float = 0.0  # kg/m³ of a liquid that does not compress; else 0
    name: str = ""
    surface_tension: float = 0.03  # N/m, against a gas
    vapour_pressure: float | None = None  # in place of the fluid's own
    data: FluidData | None = None  # of a named fluid
    derived: frozenset[str] = frozenset()  # the fields that were filled in for a duty, and not given
    dense: bool | None = (
        None  # whether its line holds it liquid, or above the critical pressure; None until known
    )

    def __post_init__(self) -> None:
        if isinstance(self.gravity, str):
            raise InputError(f"Fluid takes a gas's gravity. Write Fluid.named('{self.gravity}').")
        methods = (self.gravity is not None) + bool(self.composition) + bool(self.equation)
        if methods > 1 or not (methods or self.density):
            raise InputError(
                "Give a fluid one of a name, a gas's gravity, a composition or a liquid's density."
            )
        values = (self.gravity, self.z, self.density or None, self.viscosity or None, self.surface_tension)
        if not all(value is None or 0 < value < np.inf for value in values):
            raise InputError(
                "A fluid's gravity, Z, density, viscosity and surface tension must be above zero."
            )

    @classmethod
    def named(cls, name: str | Path, **typed: Any) -> Fluid:
        """By one of `fluid_names()`, or the path of a data file. Typed properties, as in `viscosity="5 cP"`, win."""
        data = FluidData.read(str(name))
        own = {
            "name": data.name,
            "data": data,
            "gravity": data.gravity,
            "surface_tension": data.surface_tension,
        }
        stand_in = (
            {"density": 1.0, "derived": frozenset(["density"])}
            if data.liquid is not None and not typed.get("density")
            else {}
        )
        if isinstance(viscosity := _viscosity(typed.get("viscosity")), Kinematic):
            return cls.named(name, **{**typed, "viscosity": None}).with_kinematic(
                viscosity, STANDARD_TEMPERATURE
            )
        fluid = cls(**{**own, **_in_si(typed), **stand_in})
        return fluid.in_line(None, STANDARD_TEMPERATURE) if data.liquid is not None else fluid

    @classmethod
    def mixture(cls, composition: str, **typed: Any) -> Fluid:
        """By mole per cent, as in "CO2=98; N2=2". More than one component needs pyaga8."""
        parts = parse_composition(composition)
        pure = next(
            (
                name
                for name in fluid_names()
                if len(parts) == 1 and name in (parts[0][0].name, *parts[0][0].aliases.split())
            ),
            None,
        )
        if pure and importlib.util.find_spec("pyaga8") is None:
            return cls.named(pure, **{**typed, "detail": False})
        return cls(None, parts, **_in_si(typed))

    @classmethod
    def liquid(cls, density: Quantity, viscosity: Quantity, name: str = "", **typed: Any) -> Fluid:
        """A liquid that does not compress."""
        if isinstance(kinematic := _viscosity(viscosity), Kinematic):
            viscosity = kinematic.value * si(density, KG_PER_M3)
        fluid = cls(name=name, **_in_si({"density": density, "viscosity": viscosity, **typed}))
        if not fluid.viscosity:
            raise InputError("The liquid's density and viscosity must be above zero.")
        return fluid

    def density_at(self, pressure: Quantity, temperature: Quantity) -> float:
        """In kg/m³."""
        return self._state(pressure, temperature)[0]

    def densities_at(self, pressures: Any, temperature: float) -> Any:
        """In the phase that its line holds, from SI values."""
        if self.density:
            return np.full(np.shape(pressures), self.density)
        return pressures / np.interp(pressures, ISOTHERM_PRESSURES, self.isotherm(temperature)[:, 0])

    def viscosity_at(self, pressure: Quantity, temperature: Quantity) -> float:
        """In Pa·s."""
        return self._state(pressure, temperature)[1]

    def enthalpy_at(self, pressure: Quantity, temperature: Quantity) -> float:
        """In J/kg, from a zero of its own: only differences count."""
        if self.density:
            raise InputError("A liquid of fixed density has no enthalpy here. Name a fluid that compresses.")
        state = si(pressure, KPA), si(temperature, CELSIUS)
        if self.equation:
            return float(
                self.equation.states(np.array(state[:1]), state[1], self._is_dense(*state))[0, ENTHALPY]
            )
        return float(enthalpy_at(replace(self, dense=self._is_dense(*state)).table, *state))

    def phase_at(self, pressure: Quantity, temperature: Quantity) -> str:
        """One of gas, liquid, two-phase and supercritical."""
        level, warmth = si(pressure, KPA), si(temperature, CELSIUS)
        if (saturation := self.saturation(warmth)) is None:
            return "liquid" if self.density else "supercritical" if self._is_dense(level, warmth) else "gas"
        return "gas" if level < saturation[0] else "two-phase" if level < saturation[1] else "liquid"

    def saturation(self, temperature: float) -> tuple[float, float] | None:
        """Dew and bubble pressure. None where it cannot be liquid, or where they are not known."""
        own = self.data.vapour_pressure(temperature) if self.data else None
        if (pressure := own if self.vapour_pressure is None else self.vapour_pressure) is not None:
            return pressure, pressure
        return two_phase_range(self.composition, temperature) if self.composition else None

    def in_line(self, pressure: float | None, temperature: float) -> Fluid:
        """As it enters a line: in its phase there, and for a liquid with its properties there."""
        if self.data:
            self.data.check(temperature)
        if not self.density:
            undecided = self.dense is None and pressure is not None
            return replace(self, dense=self._is_dense(pressure or 0.0, temperature)) if undecided else self
        open_ones = self.derived | ({"viscosity"} if not self.viscosity else set())
        if not open_ones:
            return self
        if self.data and self.data.liquid is not None:
            own = self.data.liquid_at(temperature)
        else:
            own = {
                "viscosity": replace(self, density=0.0, viscosity=0.0, dense=True)
                .held(pressure, temperature)
                .viscosity
            }
        return replace(self, derived=open_ones, **{name: own[name] for name in open_ones})  # type: ignore[arg-type]

    def with_kinematic(self, viscosity: Kinematic, temperature: float) -> Fluid:
        """With this viscosity, at the density of this temperature."""
        if not self.density:
            raise InputError(
                f"A viscosity in cSt needs the density of the {self.title}. Give that, or write cP."
            )
        fluid = self.in_line(None, temperature)
        return replace(
            fluid, viscosity=viscosity.value * fluid.density, derived=fluid.derived - {"viscosity"}
        )

    def held(self, pressure: float | None, temperature: float) -> Fluid:
        """A liquid that keeps the density and viscosity of this state."""
        if self.density:
            return self
        density, viscosity = on_isotherm(self.isotherm(temperature), pressure or self.critical[0])
        return replace(self, density=float(density), viscosity=float(viscosity))

    @property
    def equation(self) -> Helmholtz | None:
        return self.data.equation if self.data else None

    @property
    def title(self) -> str:
        """For messages, after "the"."""
        return self.name or ("liquid" if self.density else "fluid" if self.dense else "gas")

    @property
    def can_be_liquid(self) -> bool:
        """Or dense, at the temperature of a pipeline."""
        return bool(self.density) or (self.gravity is None and self.critical[1] > _DENSE_FROM)

    @property
    def critical(self) -> tuple[float, float]:
        """Pressure and temperature; for a mixture, pseudo-critical."""
        if self.gravity is not None:
            return natural_gas.pseudo_critical(self.gravity)
        return self.equation.critical if self.equation else pseudo_critical(self.composition)[:2]

    @property
    def molar_mass(self) -> float:
        if self.gravity is not None:
            return self.gravity * AIR_MOLAR_MASS
        return self.equation.molar_mass if self.equation else molar_mass(self.composition)

    @cached_property
    def standard_density(self) -> float:
        """kg in the m³ by which rates are given. A standard m³ is ideal for a gravity, and else real."""
        if self.density:
            return self.density
        ideal = natural_gas.standard_density(self.molar_mass / AIR_MOLAR_MASS)
        if (
            self.gravity is not None or self.z is not None or self.critical[1] > 420.0
        ):  # it may be no gas there
            return ideal
        return ideal / self.z_factor(ATMOSPHERE, STANDARD_TEMPERATURE)

    @property
    def heating_value(self) -> float:
        """Net, in J/kg."""
        if self.gravity is not None:
            return 1e3 * molar_heating_value(self.gravity) / self.molar_mass
        if self.data:
            return self.data.heating_value
        return 1e3 * sum(part.heating_value * share for part, share in self.composition) / self.molar_mass

    @property
    def method(self) -> str:
        if self.z is not None:
            return f"Z fixed at {self.z:g}"
        if self.gravity is not None:
            return "Dranchuk and Abou-Kassem, from gravity"
        return self.data.source if self.data else "AGA8 DETAIL" if self.detail else "GERG-2008"

    @property
    def doubt(self) -> str:
        """A sentence, with a space before it, where the gas is less certain than any grid."""
        if self.gravity is None or self.z is not None:
            return ""
        return " Z by gravity alone can be 4% off, or 12% in gas rich in nitrogen or CO₂; a composition avoids that."

    @property
    def table(self) -> np.ndarray:
        """For the functions of `lookup`."""
        return table_of(self)

    def isotherm(self, temperature: float) -> np.ndarray:
        """For `lookup.on_isotherm`."""
        return isotherm_of(self, temperature)

    def z_factor(self, pressure: float, temperature: float) -> float:
        """As a gas."""
        if self.z is not None:
            return self.z
        if self.gravity is not None:
            return natural_gas.z_factor(pressure, temperature, self.gravity)
        if self.equation:
            return float(
                self.equation.states(np.array([pressure]), temperature, False)[0, ZR]
                * self.molar_mass
                / GAS_CONSTANT
            )
        return mixture.Mixture(self.composition, self.detail).state(pressure, temperature)[0]

    def doubts(self, pressure: float, temperature: float) -> tuple[str, ...]:
        """Why its properties should not be trusted at this state, if there is a reason."""
        if self.gravity is None:
            return ()
        found = () if self.z else z_warnings(pressure, temperature, self.gravity)
        if self.gravity > _RICH_GRAVITY:
            found += (
                f"A gas of gravity {self.gravity:g} may condense, and is taken for a natural gas. For CO2 (1.52) or "
                "propane (1.52) the drop can then be wrong by half. Give FLUID or its COMPOSITION.",
            )
        return found

    def _is_dense(self, pressure: float, temperature: float) -> bool:
        if self.gravity is not None or self.z is not None:
            return False
        saturation = self.saturation(temperature)
        return pressure > saturation[0] if saturation else self.can_be_liquid and pressure > self.critical[0]

    def _state(self, pressure: Quantity, temperature: Quantity) -> tuple[float, float]:
        level, warmth = si(pressure, KPA), si(temperature, CELSIUS)
        fluid = replace(self, dense=None).in_line(level, warmth).held(level, warmth)
        return fluid.density, fluid.viscosity


def _viscosity(typed: Any) -> Any:
    return parse_viscosity(typed) if isinstance(typed, str) else typed


def _in_si(typed: Mapping[str, Any]) -> dict[str, Any]:
    units = {"density": KG_PER_M3, "viscosity": MPA_S, "vapour_pressure": KPA, "surface_tension": MN_PER_M}
    return {
        name: si(value, units[name]) if name in units else value
        for name, value in typed.items()
        if value is not None
    }


USUAL_GAS, USUAL_LIQUID = Fluid(0.65), Fluid.liquid(850.0, 2e-3)
