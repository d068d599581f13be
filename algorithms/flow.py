"""The Flow group of parameters: the fluid, the pipe and the pressures."""

from __future__ import annotations

from typing import Any

from .. import core
from ..core import InputError, units
from .inputs import Inputs
from .parameters import Amount, Choice, FlowRate, Parameter
from .pipes import Diameter

NONE, FLANIGAN, BEGGS_BRILL, GAS, LIQUID, COEFFICIENTS = range(6)

FLOW_MODEL = Choice(
    "FLOW_MODEL",
    "Flow model",
    "How the pressure drop is calculated. Flanigan suits wet gas and gives a proven optimum. Beggs-Brill "
    "suits any mix of gas and liquid, and gives holdup and flow pattern. With none, pressure is ignored.",
    options=("None", "Flanigan (wet gas)", "Beggs-Brill (two-phase)", "Gas", "Liquid", "Given coefficients"),
)
INNER_DIAMETER = Diameter(
    "INNER_DIAMETER", "Inner diameter", "The bore, as in 309 mm, 12.17 in or NPS 12 sch 40."
)
P_IN = Amount(
    "P_IN",
    "Inlet pressure",
    "Absolute, unless a gauge unit is written: 6000, 880 psia, 60 barg.",
    unit=units.KPA,
    positive=True,
    most=200_000,
)
P_OUT = Amount(
    "P_OUT",
    "Outlet pressure",
    "The least that must arrive. Absolute, unless a gauge unit is written.",
    unit=units.KPA,
    most=200_000,
)
P_MIN = Amount(
    "P_MIN",
    "Least pressure on the way",
    "Must hold everywhere, summits included. For a liquid give its vapour pressure plus a margin; if empty, "
    "a liquid is kept at or above atmospheric pressure.",
    advanced=True,
    unit=units.KPA,
    most=200_000,
)
GAS_RATE = FlowRate(
    "GAS_RATE",
    "Gas rate",
    "At 15 °C and 101.325 kPa, or in another unit, as in 73 MMscf/d.",
    unit=units.SM3_PER_DAY,
)
LIQUID_RATE = FlowRate(
    "LIQUID_RATE",
    "Liquid rate",
    "At the line's pressure and temperature, as in 85, 533 bbl/d or 1920 m3/h.",
    unit=units.M3_PER_DAY,
)
GAS_GRAVITY = Amount(
    "GAS_GRAVITY", "Gas gravity", "Molar mass relative to air. Methane has 0.554.", "0.65", least=0.06, most=2
)
LIQUID_DENSITY = Amount(
    "LIQUID_DENSITY",
    "Liquid density",
    "At the line's temperature, as in 820 or 51.2 lb/ft3.",
    "850",
    unit=units.KG_PER_M3,
    least=250,
    most=3000,
)
LIQUID_VISCOSITY = Amount(
    "LIQUID_VISCOSITY",
    "Liquid viscosity",
    "Dynamic viscosity at the line's temperature. Water has about 1.",
    "2",
    unit=units.MPA_S,
    least=0.02,
    most=1e6,
)
TEMPERATURE = Amount(
    "TEMPERATURE",
    "Temperature",
    "The fluid's mean temperature along the line, as in 15 or 90 F.",
    "15",
    unit=units.CELSIUS,
    least=-80,
    most=220,
)
Z_FACTOR = Amount(
    "Z_FACTOR",
    "Gas compressibility factor Z",
    "Held constant if given. If empty, it is calculated from gravity, pressure and temperature.",
    advanced=True,
    least=0.2,
    most=3,
)
ROUGHNESS = Amount(
    "ROUGHNESS",
    "Wall roughness",
    "Absolute roughness: 0.045 for new steel, about 0.01 for coated pipe.",
    "0.045",
    advanced=True,
    unit=units.MM,
    most=10,
)
GAS_VISCOSITY = Amount(
    "GAS_VISCOSITY",
    "Gas viscosity",
    "Held constant if given. If empty, it is calculated from gravity, density and temperature.",
    advanced=True,
    unit=units.MPA_S,
    least=0.002,
    most=0.2,
)
SURFACE_TENSION = Amount(
    "SURFACE_TENSION",
    "Surface tension",
    "Between liquid and gas, for Beggs-Brill: about 10 for condensate, 30 for crude oil, 70 for water.",
    "30",
    advanced=True,
    unit=units.MN_PER_M,
    least=0.1,
    most=200,
)
DP_LENGTH = Amount(
    "DP_LENGTH",
    "Drop per metre of pipe",
    "For given coefficients: the friction loss, as in 0.027 or 6.26 psi/mi.",
    advanced=True,
    unit=units.KPA_PER_M,
)
DP_UPS = Amount(
    "DP_UPS",
    "Drop per metre of ups",
    "For given coefficients: the loss on every rise, never regained downhill, as in 1.3 or 0.058 psi/ft.",
    "0",
    advanced=True,
    unit=units.KPA_PER_M,
    most=30,
)


FLOW: tuple[Parameter[Any], ...] = (
    FLOW_MODEL,
    INNER_DIAMETER,
    P_IN,
    P_OUT,
    GAS_RATE,
    LIQUID_RATE,
    GAS_GRAVITY,
    LIQUID_DENSITY,
    LIQUID_VISCOSITY,
    TEMPERATURE,
    P_MIN,
    Z_FACTOR,
    ROUGHNESS,
    GAS_VISCOSITY,
    SURFACE_TENSION,
    DP_LENGTH,
    DP_UPS,
)


_MODELS = {FLANIGAN: "flanigan", BEGGS_BRILL: "beggs-brill", GAS: "gas", LIQUID: "liquid"}
_RATES = {"gas": ["GAS_RATE"], "liquid": ["LIQUID_RATE"], "both": ["GAS_RATE", "LIQUID_RATE"]}


def flow_of(given: Inputs, needs_rates: bool = True, needs_pipe: bool = True) -> dict[str, Any]:
    """The arguments `duty`, `pipe` and `model`."""
    choice, spec = given[FLOW_MODEL], core.Specification(given.typed)
    who = f"The flow model '{FLOW_MODEL.options[choice]}'"
    if choice == NONE:
        if names := [parameter.name for parameter in (P_IN, P_OUT, P_MIN) if given.is_set(parameter)]:
            raise InputError(
                f"The flow model is none, so {' and '.join(names)} would not be enforced. "
                "Choose a flow model (FLOW_MODEL), or leave the pressures empty."
            )
        return {}
    if choice == COEFFICIENTS:
        model = core.FlowModel("coefficients", per_length=given.need(DP_LENGTH, who), per_ups=given[DP_UPS])
        return {"duty": core.Duty(core.Fluid(1.0), None, *spec.pressures()), "model": model}
    phases = {GAS: "gas", LIQUID: "liquid"}.get(choice, "both")
    pipe = spec.pipe(spec.need("INNER_DIAMETER", who)) if needs_pipe else None
    duty = spec.duty(phases, _RATES[phases] if needs_rates else (), who)
    return {"duty": duty, "pipe": pipe, "model": core.FlowModel(_MODELS[choice])}
