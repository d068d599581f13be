"""From named values to a fluid, a duty, a pipe and prices. What is typed wins, then what is stored, then a default."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import InputError
from ..fluids.components import parse_composition
from ..fluids.fluid import USUAL_GAS, USUAL_LIQUID, Fluid
from ..hydraulics.friction import STEEL_ROUGHNESS
from ..hydraulics.gas.friction_law import Equation, FrictionLaw
from ..hydraulics.gas.soil import Soil
from ..inputs.layer import Layer
from ..inputs.units import KG_PER_S, MM, Quantity, Rate
from ..model.costs import ASSUMED_PRICES, CostModel
from ..model.duty import Duty
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe, as_pipe
from ..progress import Progress
from ..results.basis import KM_INCH, PRICES, DesignBasis, price_values
from ..results.basis_fields import ENTRIES
from ..results.schema import Field

PUMP_PRESSURES = {"P_IN": 300e3, "P_OUT": 300e3, "P_MAX": 10e6}
COMPRESSOR_PRESSURES = {"P_IN": 6e6, "P_OUT": 4e6, "P_MAX": 10e6}
DEFAULTS = {
    **DesignBasis.of(
        Duty(USUAL_GAS, liquid=USUAL_LIQUID), None, FlowModel("thermal"), **price_values(ASSUMED_PRICES)
    ).values,
    "ROUGHNESS": STEEL_ROUGHNESS,
    "SURFACE_TENSION": USUAL_LIQUID.surface_tension,
    "PIPE_EFFICIENCY": FrictionLaw.efficiency,
    "EFFICIENCY": 0.8,
}
# A stored value gives way when one of its alternatives is typed.
_ALTERNATIVES = {
    "COMPOSITION": ("GAS_GRAVITY",),
    "HEAT_TRANSFER": ("SOIL_CONDUCTIVITY",),
    "FRICTION_FACTOR": ("ROUGHNESS",),
    "GROUND_COST": ("LINE_COST",),
}


class NamedValues(NamedTuple):
    """What a front end was given: SI values by the names of the algorithms' parameters."""

    values: Mapping[str, Any]
    used: set[str]  # gets the names that a run asks for


class Specification:
    def __init__(self, typed: NamedValues | None, stored: DesignBasis | None = None) -> None:
        self.typed, self._used = typed or NamedValues({}, set())
        self.stored = stored or DesignBasis()
        self.defaults = dict(DEFAULTS)
        self._origins: dict[str, dict[str, Any]] = {"typed": {}, "stored": {}, "default": {}}

    def get(self, name: str) -> Any:
        self._used.add(name)
        overruled = any(other in self.typed for other in _ALTERNATIVES.get(name, ()))
        sources = {
            "typed": self.typed,
            "stored": {} if overruled else self.stored.values,
            "default": self.defaults,
        }
        origin = next((origin for origin, values in sources.items() if name in values), None)
        return origin and self._origins[origin].setdefault(name, sources[origin][name])

    def need(self, name: str, who: str = "This run") -> Any:
        if (value := self.get(name)) is None:
            raise InputError(f"{who} needs '{ENTRIES[name].label}' ({name}). Give it a value.")
        return value

    def tell(self, progress: Progress) -> None:
        """Say what came from where, if anything was stored."""
        origins = {
            "stored": f"Taken from '{self.stored.source}'",
            "typed": "As typed",
            "default": "By default",
        }
        for origin, words in origins.items() if self.stored.values else ():
            if values := self._origins[origin]:
                progress.info(
                    f"{words}: {'; '.join(f'{name} = {_shown(name, value)}' for name, value in values.items())}."
                )

    def gas(self) -> Fluid:
        z, viscosity, text = self.get("Z_FACTOR"), self.get("GAS_VISCOSITY") or 0.0, self.get("COMPOSITION")
        if not text:
            return Fluid(self.get("GAS_GRAVITY"), z=z, viscosity=viscosity)
        try:
            composition = parse_composition(text)
        except InputError as error:
            raise InputError(f"Composition (COMPOSITION): {error}") from None
        return Fluid(None, composition, bool(self.get("STATE_EQUATION")), z, viscosity)

    def liquid(self) -> Fluid:
        return Fluid.liquid(self.get("LIQUID_DENSITY"), self.get("LIQUID_VISCOSITY"))

    def duty(self, phases: str, needed: Sequence[str] = (), who: str = "This run") -> Duty:
        """Of a "gas", a "liquid" or "both". The `needed` entries must have a value."""
        for name in needed:
            self.need(name, who)
        fluid, name = (self.liquid(), "LIQUID_RATE") if phases == "liquid" else (self.gas(), "GAS_RATE")
        duty = Duty(fluid, self._rate(name, fluid), *self.pressures())
        if phases == "both":
            liquid = replace(self.liquid(), surface_tension=self.get("SURFACE_TENSION"))
            duty = replace(duty, liquid=liquid, liquid_rate=self._rate("LIQUID_RATE", liquid))
        return duty if phases == "liquid" else replace(duty, temperature=self.get("TEMPERATURE"))

    def pressures(self) -> list[Any]:
        return [self.get(name) for name in ("P_IN", "P_OUT", "P_MIN", "P_MAX")]

    def pipe(self, size: Pipe | float | None = None) -> Pipe | None:
        """Of this size, or else INNER_DIAMETER's."""
        size = size or self.get("INNER_DIAMETER")
        if isinstance(size, float):
            wall = self.get("WALL") or 0.0
            size = Pipe(size + 2 * wall, wall, name=MM.show(size))
        return size and replace(size, roughness=self.get("ROUGHNESS"))  # type: ignore[arg-type, return-value]

    def sized(self, pipe: Pipe | Quantity | None) -> Pipe:
        """The given pipe, or else that of INNER_DIAMETER, which must have a value."""
        return as_pipe(pipe or self.pipe(self.need("INNER_DIAMETER")))  # type: ignore[arg-type]

    def pipes(self) -> list[Pipe]:
        """Those to choose from, if any are given."""
        return list(filter(None, map(self.pipe, self.get("INNER_DIAMETERS") or [None])))

    def costs(self) -> CostModel:
        values: dict[str, Any] = {name.lower(): self.get(name) or 0.0 for name in (*PRICES, "GROUND_COST")}
        return CostModel(**{**values, "line_cost": values["line_cost"] / KM_INCH})

    def thermal_model(self, heat_capacity: float = 0.0) -> FlowModel:
        soil, equation = None, Equation(self.get("FLOW_EQUATION"))
        if not self.get("ISOTHERMAL"):
            soil = Soil(self.get("GROUND_TEMPERATURE"), self.get("HEAT_TRANSFER"))
            if soil.heat_transfer is None:
                soil = replace(soil, conductivity=self.get("SOIL_CONDUCTIVITY"))
            if soil.heat_transfer is None or heat_capacity:
                soil = replace(soil, cover=self.get("BURIAL_DEPTH"), heat_capacity=heat_capacity)
        if equation == Equation.GENERAL:
            return FlowModel("thermal", soil, FrictionLaw(friction_factor=self.get("FRICTION_FACTOR")))
        return FlowModel(
            "thermal", soil, FrictionLaw(equation=equation, efficiency=self.get("PIPE_EFFICIENCY"))
        )

    def _rate(self, name: str, fluid: Fluid) -> float | None:
        rate = self.get(name)
        return (
            None
            if rate is None
            else (rate if isinstance(rate, Rate) else Rate(rate)).mass(fluid.standard_density)
        )


def specification(
    typed: NamedValues | None,
    phase: str,
    progress: Progress,
    route: Layer,
    stations: Layer | None = None,
    columns: Mapping[str, Field] | None = None,
) -> Specification:
    """Over the basis of the stations or, if they have none, of the route."""
    progress.check()
    stored = DesignBasis.read(route)
    if stations is not None and "P_OUT" in (built := DesignBasis.read(stations, columns)).values:
        return Specification(typed, built)
    planned = (
        "gas"
        if {"GAS_GRAVITY", "COMPOSITION"} & set(stored.values)
        else "liquid"
        if "LIQUID_DENSITY" in stored.values
        else phase
    )
    if planned != phase:
        progress.info(
            f"'{route.name}' was planned for a {planned}, so nothing is taken from its design basis."
        )
        stored = DesignBasis()
    if stations is not None and built.values:
        stored = DesignBasis({**stored.values, **built.values}, stations.name)
    return Specification(typed, stored)


def warn_of_assumed(costs: CostModel, names: Sequence[str], progress: Progress) -> None:
    own = price_values(costs)
    assumed = [name for name in names if math.isclose(own[name] or 0.0, DEFAULTS[name])]
    if assumed:
        listed = ", ".join(f"{name} = {ENTRIES[name].unit.from_si(DEFAULTS[name]):.10g}" for name in assumed)
        progress.warn(f"These prices are only the defaults: {listed}. Give your own.")


def _shown(name: str, value: Any) -> str:
    if name == "INNER_DIAMETERS":
        return ", ".join(pipe.name for pipe in value)
    if isinstance(value, Rate):
        return (KG_PER_S if value.is_mass else ENTRIES[name].unit).show(value.value)
    return (
        value.name
        if isinstance(value, Pipe)
        else value
        if isinstance(value, str)
        else ENTRIES[name].unit.show(value)
    )
