"""From named values to a fluid, a duty, a pipe and prices. What is typed wins, then what is stored, then a default."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import InputError
from ..fluids.components import parse_composition
from ..fluids.fluid import USUAL_GAS, USUAL_LIQUID, Fluid
from ..fluids.named import read_fluid
from ..hydraulics.friction import STEEL_ROUGHNESS
from ..hydraulics.gas.friction_law import Equation, FrictionLaw
from ..hydraulics.gas.soil import Soil
from ..inputs.layer import Layer
from ..inputs.units import CST, KG_PER_S, KPA, MM, Kinematic, Quantity, Rate
from ..model.costs import ASSUMED_PRICES
from ..model.duty import Duty, as_liquid, with_margin
from ..model.flow_model import FlowModel
from ..model.pipe import SMYS_KSI, Pipe, as_pipe
from ..model.walls import WallRules
from ..progress import Progress
from ..results.basis import FLOW_RATES, DesignBasis, price_values, stored_pipe, stored_pipes
from ..results.basis_fields import ENTRIES
from ..results.schema import Field

PUMP_PRESSURES = {"P_IN": 300e3, "P_OUT": 300e3, "P_MAX": 10e6}
COMPRESSOR_PRESSURES = {"P_IN": 6e6, "P_OUT": 4e6, "P_MAX": 10e6}
DENSE_MAXIMUM = 15e6  # an assumption
DEFAULTS = {
    **DesignBasis.of(
        Duty(USUAL_GAS, liquid=USUAL_LIQUID), None, FlowModel("thermal"), **price_values(ASSUMED_PRICES)
    ).values,
    "ROUGHNESS": STEEL_ROUGHNESS,
    "SURFACE_TENSION": USUAL_LIQUID.surface_tension,
    "PIPE_EFFICIENCY": FrictionLaw.efficiency,
    "EFFICIENCY": 0.8,
}
del DEFAULTS["PHASE"]
_PROPERTIES = (
    "GAS_GRAVITY",
    "Z_FACTOR",
    "GAS_VISCOSITY",
    "LIQUID_DENSITY",
    "LIQUID_VISCOSITY",
    "VAPOUR_PRESSURE",
)
# A stored value gives way when one of its alternatives is typed.
_ALTERNATIVES = {
    "COMPOSITION": ("GAS_GRAVITY", "FLUID"),
    "FLUID": ("COMPOSITION", "GAS_GRAVITY"),
    "MASS_RATE": ("GAS_RATE", "LIQUID_RATE"),
    "HEAT_TRANSFER": ("SOIL_CONDUCTIVITY",),
    "FRICTION_FACTOR": ("ROUGHNESS",),
    "GROUND_COST": ("LINE_COST",),
    "PRICED": ("LINE_COST",),
}


class NamedValues(NamedTuple):
    """What a front end was given: SI values by the names of the algorithms' parameters."""

    values: Mapping[str, Any]
    used: set[str]  # gets the names that a run asks for


class Specification:
    def __init__(self, typed: NamedValues | None, stored: DesignBasis | None = None) -> None:
        self.typed, self._used = typed or NamedValues({}, set())
        self.stored, self.remark = stored or DesignBasis(), ""  # which says why a value may be lacking
        if self._names_another_fluid():
            self.forget(_PROPERTIES)
        self._origins: dict[str, dict[str, Any]] = {"typed": {}, "stored": {}, "default": {}}

    def get(self, name: str, default: bool = True) -> Any:
        self._used.add(name)
        overruled = any(other in self.typed for other in _ALTERNATIVES.get(name, ()))
        sources = {
            "typed": self.typed,
            "stored": {} if overruled else self.stored.values,
            "default": DEFAULTS if default else {},
        }
        origin = next((origin for origin, values in sources.items() if name in values), None)
        return origin and self._origins[origin].setdefault(name, sources[origin][name])

    def given(self, name: str, default: Any = None) -> Any:
        """As typed, for what is neither stored under its name nor told of."""
        self._used.add(name)
        return self.typed.get(name, default)

    def restate(self, name: str, value: Any) -> None:
        """Tell of a typed value in other words."""
        self._origins["typed"][name] = value

    def forget(self, names: Collection[str]) -> None:
        """Set these stored values aside."""
        kept = {name: value for name, value in self.stored.values.items() if name not in names}
        self.stored = replace(self.stored, values=kept)

    def completed(self, duty: Duty | None, phase: str, needs_rate: bool = False) -> Duty:
        """A duty from Python counts as typed, and what it leaves out comes from the stored basis."""
        if duty is not None and not self.stored.values:
            return duty
        if duty is not None:
            own = dict(DesignBasis.of(replace(duty, rate=None), None, FlowModel()).values)
            if not duty.has_temperature:
                del own["TEMPERATURE"]
            if duty.rate is not None:
                rate = (
                    Rate(duty.rate / duty.volume_density, False) if duty.by_volume else Rate(duty.rate, True)
                )
                own["LIQUID_RATE" if duty.is_liquid else "GAS_RATE"] = rate
            same = "FLUID" in own and own["FLUID"] == self.stored.values.get("FLUID")
            dropped = () if same else ("FLUID", "COMPOSITION", *_PROPERTIES)
            self.forget(dropped)
            self.typed = {**self.typed, **own}
        return self.duty(phase, needs_rate)

    def need(self, name: str, who: str = "This run") -> Any:
        if (value := self.get(name)) is None:
            raise InputError(f"{who} needs '{ENTRIES[name].label}' ({name}). Give it a value.{self.remark}")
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

    def fluid(self, phase: str, beside_gas: bool = False) -> Fluid:
        """The one that is named or composed, with any properties that are given; else a plain "gas" or "liquid"."""
        viscosity = self.typed.get("LIQUID_VISCOSITY")
        if isinstance(viscosity, Kinematic) and (
            self.get("FLUID") or (phase == "liquid" and self.get("COMPOSITION"))
        ):
            others = NamedValues({**self.typed, "LIQUID_VISCOSITY": None}, set())
            fluid = Specification(others, self.stored).fluid(phase, beside_gas)
            if fluid.density or phase == "liquid":
                dynamic = fluid.with_kinematic(viscosity, self.get("TEMPERATURE")).viscosity
                self.typed = {**self.typed, "LIQUID_VISCOSITY": dynamic}
        name, composition = self.get("FLUID"), None if beside_gas else self.get("COMPOSITION")
        if name and composition and Fluid.named(name).gravity is None:
            raise InputError(f"Both FLUID ({name}) and COMPOSITION are given. Clear one of them.")
        named = Fluid.named(name) if name and not composition else None
        if phase == "liquid" and not (name or composition):
            return self._plain_liquid()
        if phase == "liquid" or (named and named.density):
            own = {key: self.get(f"LIQUID_{key.upper()}", default=False) for key in ("density", "viscosity")}
        else:
            own = {"z": self.get("Z_FACTOR"), "viscosity": self.get("GAS_VISCOSITY")}
        if composition:
            try:
                parse_composition(composition)
            except InputError as error:
                raise InputError(f"Composition (COMPOSITION): {error}") from None
            return Fluid.mixture(
                composition,
                detail=bool(self.get("STATE_EQUATION")),
                vapour_pressure=self.get("VAPOUR_PRESSURE"),
                **own,
            )
        if named is None:
            return Fluid(self.get("GAS_GRAVITY"), z=own["z"], viscosity=own["viscosity"] or 0.0)
        own.update(
            {"gravity": self.get("GAS_GRAVITY", default=False)}
            if named.gravity
            else {"vapour_pressure": self.get("VAPOUR_PRESSURE")}
        )
        return Fluid.named(name, **own)

    def duty(self, phases: str, needs_rate: bool = False, who: str = "This run") -> Duty:
        """Of a "gas", a "liquid" or "both". Beside a gas, a named liquid is the liquid."""
        liquid = None
        if phases == "both":
            name = self.get("FLUID")
            liquid = (
                self.fluid("liquid", beside_gas=True)
                if name and Fluid.named(name).density
                else self._plain_liquid()
            )
            liquid = replace(
                liquid, surface_tension=self.get("SURFACE_TENSION", not liquid.data) or liquid.surface_tension
            )
            if liquid.data:
                self.typed = {key: value for key, value in self.typed.items() if key != "FLUID"}
        fluid = self.fluid("gas" if liquid else phases)
        if phases == "gas" and fluid.density and "LIQUID_RATE" not in self.typed:
            raise InputError(
                f"The {fluid.title} is a liquid. Choose the flow model Liquid, pump stations, or another FLUID."
            )
        duty = Duty(fluid, None, *self.pressures(), temperature=self.get("TEMPERATURE"), liquid=liquid)  # type: ignore[misc]
        duty = as_liquid(duty) if phases == "liquid" else duty
        names = ["GAS_RATE", "LIQUID_RATE"][:: -1 if phases == "liquid" or fluid.density else 1]
        # A dense fluid has both kinds of volume.
        rate = self._rate(
            names if duty.fluid.dense and not fluid.density else names[:1], duty, needs_rate, who
        )
        if duty.liquid is None:
            return replace(duty, rate=rate)
        return replace(
            duty,
            rate=rate,
            liquid_rate=self._rate(
                ["LIQUID_RATE"], Duty(duty.liquid, temperature=duty.temperature), needs_rate, who
            ),
        )

    def with_pressures(self, duty: Duty, usual: Mapping[str, float]) -> Duty:
        """With the pressures that stations need. One that is open, or a route's, yields to those typed."""
        if duty.fluid.dense and not duty.fluid.density and not duty.vapour_pressure and duty.p_min is None:
            duty = replace(duty, p_min=min(with_margin(duty.fluid.critical[0]), duty.p_in or math.inf))
        floor = replace(duty, p_in=1e9).minimum if duty.vapour_pressure or duty.fluid.dense else 0.0
        ceiling = duty.p_max if "P_MAX" in self.typed else None
        values: dict[str, Any] = {
            name: getattr(duty, name.lower()) for name in ("P_IN", "P_OUT", "P_MIN", "P_MAX")
        }
        handed_on = [
            name for name in values if name in self._origins["stored"] and "P_MAX" not in self.stored.values
        ]
        for name in ("P_IN", "P_OUT"):
            if values[name] is None:
                values[name] = self._origins["default"][name] = max(usual[name], floor)
            elif name in handed_on and ceiling and values[name] > ceiling:
                values[name] = self._origins["typed"][name] = ceiling
                del self._origins["stored"][name]
        if "P_MIN" in handed_on:
            values["P_MIN"] = self._origins["stored"]["P_MIN"] = min(values["P_MIN"], values["P_IN"])
        if values["P_MAX"] is None:
            needed = [values[name] for name in ("P_IN", "P_OUT") if name not in self.typed or duty.fluid.data]
            maximum = DENSE_MAXIMUM if duty.fluid.dense and not duty.fluid.density else usual["P_MAX"]
            room = [1.1 * value for value in needed if value > maximum]  # for the pressure to rise downhill
            values["P_MAX"] = self._origins["default"]["P_MAX"] = max([maximum, *room])
        return replace(duty, **{name.lower(): value for name, value in values.items()})

    def pressures(self) -> list[Any]:
        return [self.get(name) for name in ("P_IN", "P_OUT", "P_MIN", "P_MAX")]

    def pipe(self, size: Pipe | float | None = None) -> Pipe | None:
        """Of this size, or else INNER_DIAMETER's."""
        size = size or self.get("INNER_DIAMETER")
        if isinstance(size, float) and (laid := stored_pipe(self.stored.values.get("PIPES"), size, 0.0)).wall:
            size = replace(laid, name=MM.show(size))
        elif isinstance(size, float):
            wall = self.get("WALL") or 0.0
            size = Pipe(size + 2 * wall, wall, name=MM.show(size))
        return size and replace(size, roughness=self.get("ROUGHNESS"))  # type: ignore[arg-type, return-value]

    def sized(self, pipe: Pipe | Quantity | None) -> Pipe:
        """The given pipe, or else that of INNER_DIAMETER, which must have a value."""
        return as_pipe(pipe or self.pipe(self.need("INNER_DIAMETER")))  # type: ignore[arg-type]

    def pipes(self) -> list[Pipe]:
        """Those to choose from, if any are given."""
        return list(filter(None, map(self.pipe, self.get("INNER_DIAMETERS") or [None])))

    def check_maop(self) -> None:
        """Pipe that was laid by a design cannot be run above its rating."""
        laid = [] if "INNER_DIAMETER" in self.typed else stored_pipes(self.stored.values.get("PIPES"))
        maop = min((pipe.rating for pipe in laid), default=math.inf)
        if self.typed.get("P_MAX", 0.0) > maop + 1e3:
            raise InputError(
                f"P_MAX is above {KPA.show(maop, 0)}, the MAOP of the pipe of '{self.stored.source}'. Lower it, or "
                "give an INNER_DIAMETER to run another pipe."
            )

    def wall_rules(self) -> WallRules:
        grade, factors = self.given("STEEL_GRADE"), self.given("DESIGN_FACTOR", ())
        return WallRules(
            None if grade is None or grade == len(SMYS_KSI) else list(SMYS_KSI)[grade],
            factors if isinstance(factors, tuple) else (factors,),
            self.given("CORROSION", 0.0),
            self.given("LOCATION_CLASS", 1),
        )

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

    def _plain_liquid(self) -> Fluid:
        properties = self.get("LIQUID_DENSITY"), self.get("LIQUID_VISCOSITY")
        return Fluid.liquid(*properties, vapour_pressure=self.get("VAPOUR_PRESSURE"))

    def _rate(self, names: Sequence[str], duty: Duty, needed: bool, who: str) -> float | None:
        """In kg/s, from the first of these entries that is typed, or else that is stored."""
        known = [name for name in (*names, "MASS_RATE") if name in self.typed] or [
            name for name in ("MASS_RATE", *names) if name in self.stored.values
        ]
        name = (known or names)[0]
        if (rate := self.need(name, who) if needed else self.get(name)) is None:
            return None
        rate = rate if isinstance(rate, Rate) else Rate(rate, name == "MASS_RATE")
        return rate.mass(duty.volume_density if name == "LIQUID_RATE" else duty.fluid.standard_density)

    def _names_another_fluid(self) -> bool:
        if "FLUID" in self.typed:
            return read_fluid(self.typed["FLUID"])[0] != self.stored.values.get("FLUID")
        return "COMPOSITION" in self.typed and "FLUID" in self.stored.values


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
    planned, remark = stored.values.get("PHASE", "dense"), ""
    if planned not in ("dense", phase) and (planned, phase) != ("two-phase", "gas"):
        typed_rate = typed is not None and any(name in FLOW_RATES for name in typed.values)
        remark = (
            f"'{route.name}' was planned for {'a liquid' if planned == 'liquid' else 'gas'}, "
            "so nothing is taken from its design basis."
        )
        (progress.info if typed_rate else progress.warn)(remark)
        stored = DesignBasis()
    elif planned == "two-phase" and stored.values.get("LIQUID_RATE"):
        progress.warn(
            f"'{route.name}' was planned for gas with liquid. Only the gas is carried on, "
            "as if the liquid were separated."
        )
    if stations is not None and built.values:
        stored = DesignBasis({**stored.values, **built.values}, stations.name)
    found = Specification(typed, stored)
    found.remark = remark and f" {remark}"
    return found


def _shown(name: str, value: Any) -> str:
    if name == "INNER_DIAMETERS":
        return ", ".join(pipe.name for pipe in value)
    if isinstance(value, Kinematic):
        return CST.show(value.value)
    if isinstance(value, Rate):
        return (KG_PER_S if value.is_mass else ENTRIES[name].unit).show(value.value)
    return (
        value.name
        if isinstance(value, Pipe)
        else value
        if isinstance(value, str)
        else ENTRIES[name].unit.show(value)
    )
