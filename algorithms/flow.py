"""The Flow group of parameters: the fluid, the pipe and the pressures."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingParameterDefinition

from .. import core
from ..core import InputError, units
from .inputs import Inputs
from .parameters import Choice, Parameter, Text, yielding
from .pipes import Diameter
from .quantities import Amount, FlowRate, Viscosity

NONE, FLANIGAN, BEGGS_BRILL, GAS, LIQUID, COEFFICIENTS = range(6)

FLOW_MODEL = Choice(
    "FLOW_MODEL",
    "Flow model",
    "How the pressure drop is calculated. Flanigan suits wet gas and gives a proven optimum. Beggs-Brill "
    "suits any mix of gas and liquid, and gives holdup and flow pattern. Gas takes any one "
    "phase that compresses, dense CO2 too. With none, a FLUID chooses the model, and without one pressure is ignored.",
    options=("None", "Flanigan (wet gas)", "Beggs-Brill (two-phase)", "Gas", "Liquid", "Given coefficients"),
)


class FluidName(Text):
    def _definition(self, caption: str) -> QgsProcessingParameterDefinition:
        definition = super()._definition(caption)
        definition.setMetadata({"widget_wrapper": {"value_hints": core.fluid_names()}})
        return definition

    def parse(self, text: str) -> str:
        return core.read_fluid(text)[0]


FLUID = FluidName(
    "FLUID",
    "Fluid",
    "Water, crude, diesel, gasoline, propane, natural gas, hydrogen or CO2; or the path of a fluid's data file. "
    "Its properties follow the temperature and the pressure. Any that you type win.",
)
COMPOSITION = Text(
    "COMPOSITION",
    "Composition",
    "In mol %, as in methane=90; ethane=5; N2=5. It may hold AGA8's 21 components, hydrogen among them. It is "
    "more accurate than a gravity, and needs the Python package pyaga8.",
)
VAPOUR_PRESSURE = Amount(
    "VAPOUR_PRESSURE",
    "Vapour pressure",
    "Of a liquid at the line's temperature. The pressure stays 10% above it, and at least 50 kPa, unless P_MIN is "
    "typed. Empty: that of the fluid, if it is known.",
    advanced=True,
    unit=units.KPA,
    most=30_000,
)
INNER_DIAMETER = Diameter(
    "INNER_DIAMETER",
    "Inner diameter",
    "As in 309 mm or 12.17 in; or a pipe, as in NPS 12 sch 40, DN300 or 323.9 x 9.5 mm.",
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
    "The minimum that must arrive. Absolute, unless a gauge unit is written.",
    unit=units.KPA,
    most=200_000,
)
P_MIN = Amount(
    "P_MIN",
    "Minimum pressure on the way",
    "Must hold everywhere, summits included. Empty: a liquid is kept clear of its vapour pressure, "
    "and at or above atmospheric pressure.",
    advanced=True,
    unit=units.KPA,
    most=200_000,
)
P_MAX = Amount(
    "P_MAX",
    "Maximum pressure on the way",
    "The MAOP. It holds everywhere, valleys included, and the search steers by it.",
    unit=units.KPA,
    positive=True,
    most=200_000,
)
GAS_RATE = FlowRate(
    "GAS_RATE",
    "Gas rate",
    "At 15 °C and 101.325 kPa, or in another unit, as in 73 MMscf/d, 150 kg/s or 5 Mtpa.",
    unit=units.SM3_PER_DAY,
)
LIQUID_RATE = FlowRate(
    "LIQUID_RATE",
    "Liquid rate",
    "At the line's pressure and temperature, as in 85, 533 bbl/d or 1920 m3/h; or a mass, as in 360 t/h.",
    unit=units.M3_PER_DAY,
)
GAS_GRAVITY = yielding(
    Amount(
        "GAS_GRAVITY",
        "Gas gravity",
        "Molar mass relative to air. Methane has 0.554.",
        "0.65",
        unit=units.RELATIVE_TO_AIR,
        minimum=0.06,
        most=2,
    ),
    "the fluid",
)
LIQUID_DENSITY = yielding(
    Amount(
        "LIQUID_DENSITY",
        "Liquid density",
        "At the line's temperature, as in 820, 51.2 lb/ft3, 35 API or 0.85 SG.",
        "850",
        unit=units.KG_PER_M3,
        minimum=250,
        most=3000,
    ),
    "the fluid",
)
LIQUID_VISCOSITY = yielding(
    Viscosity(
        "LIQUID_VISCOSITY",
        "Liquid viscosity",
        "At the line's temperature, as in 5 or 6 cSt. Water has about 1.",
        "2",
        unit=units.MPA_S,
        minimum=0.02,
        most=1e6,
    ),
    "the fluid",
)
TEMPERATURE = Amount(
    "TEMPERATURE",
    "Temperature",
    "The fluid's mean temperature along the line, as in 15 or 90 F.",
    "15",
    unit=units.CELSIUS,
    minimum=-80,
    most=220,
)
Z_FACTOR = Amount(
    "Z_FACTOR",
    "Gas compressibility factor Z",
    "Held constant if given. If empty, it is calculated from gravity, pressure and temperature.",
    advanced=True,
    minimum=0.2,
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
    minimum=0.002,
    most=0.2,
)
SURFACE_TENSION = yielding(
    Amount(
        "SURFACE_TENSION",
        "Surface tension",
        "Between liquid and gas, for Beggs-Brill: about 10 for condensate, 30 for crude oil, 70 for water.",
        "30",
        advanced=True,
        unit=units.MN_PER_M,
        minimum=0.1,
        most=200,
    ),
    "the fluid",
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
    "Drop per metre of total ascent",
    "For given coefficients: the loss on every rise, never regained downhill, as in 1.3 or 0.058 psi/ft.",
    "0",
    advanced=True,
    unit=units.KPA_PER_M,
    most=30,
)


FLOW: tuple[Parameter[Any], ...] = (
    FLOW_MODEL,
    FLUID,
    INNER_DIAMETER,
    P_IN,
    P_OUT,
    P_MAX,
    GAS_RATE,
    LIQUID_RATE,
    GAS_GRAVITY,
    LIQUID_DENSITY,
    LIQUID_VISCOSITY,
    TEMPERATURE,
    P_MIN,
    replace(COMPOSITION, advanced=True),
    VAPOUR_PRESSURE,
    Z_FACTOR,
    ROUGHNESS,
    GAS_VISCOSITY,
    SURFACE_TENSION,
    DP_LENGTH,
    DP_UPS,
)


_MODELS = {FLANIGAN: "flanigan", BEGGS_BRILL: "beggs-brill", GAS: "gas", LIQUID: "liquid"}


def flow_of(given: Inputs, needs_rates: bool = True, needs_pipe: bool = True) -> dict[str, Any]:
    """The arguments `duty`, `pipe` and `model`."""
    choice, spec = given[FLOW_MODEL], core.Specification(given.typed)
    pressures = [parameter.name for parameter in (P_IN, P_OUT, P_MIN, P_MAX) if given.is_set(parameter)]
    who = f"The flow model '{FLOW_MODEL.options[choice]}'" if choice else "A pressure drop"
    if choice == NONE and (given.is_set(FLUID) or given.is_set(COMPOSITION)):
        is_liquid = (
            given.is_set(LIQUID_RATE) and not given.is_set(GAS_RATE) and spec.fluid("gas").can_be_liquid
        )
        choice = LIQUID if is_liquid or spec.fluid("gas").density else GAS
        if needs_pipe and not (
            pressures or given.is_set(INNER_DIAMETER)
        ):  # it is only handed on to the stations
            return {"duty": spec.duty(_MODELS[choice])}
    if choice == NONE:
        if pressures:
            raise InputError(
                f"The flow model is none, so {' and '.join(pressures)} would not be enforced. "
                "Choose a flow model (FLOW_MODEL), or leave the pressures empty."
            )
        phases = [phase for phase, rate in (("gas", GAS_RATE), ("liquid", LIQUID_RATE)) if given.is_set(rate)]
        return {"duty": spec.duty("both" if phases[1:] else phases[0])} if phases and needs_rates else {}
    if choice == COEFFICIENTS:
        model = core.FlowModel(
            "coefficients", per_length=given.need(DP_LENGTH, who), per_ascent=given[DP_UPS]
        )
        return {"duty": core.Duty(core.Fluid(1.0), None, *spec.pressures()), "model": model}
    pipe = spec.pipe(spec.need("INNER_DIAMETER", who)) if needs_pipe else None
    duty = spec.duty({GAS: "gas", LIQUID: "liquid"}.get(choice, "both"), needs_rates, who)
    return {"duty": duty, "pipe": pipe, "model": core.FlowModel(_MODELS[choice])}
