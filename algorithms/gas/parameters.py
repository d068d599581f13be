"""The parameters that the gas algorithms share."""

from __future__ import annotations

from dataclasses import replace

from ...core import units
from .. import flow
from ..parameters import Choice, Switch, yielding
from ..quantities import Amount

GAS_RATE = replace(
    flow.GAS_RATE,
    help="What enters at the inlet, at 15 °C and 101.325 kPa, or as in 73 MMscf/d or 400 kg/s. Empty: the route's.",
)
GAS_GRAVITY = yielding(flow.GAS_GRAVITY, "the fluid or the route")
STATE_EQUATION = Choice(
    "STATE_EQUATION",
    "Equation of state",
    "For a composition. GERG-2008 has the wider range; AGA8 DETAIL is the one in many contracts.",
    advanced=True,
    options=("GERG-2008", "AGA8 DETAIL"),
)
Z_FACTOR = replace(
    flow.Z_FACTOR,
    help="Held constant if given, which also leaves out Joule-Thomson cooling. Empty: calculated.",
)
TEMPERATURE = yielding(
    replace(
        flow.TEMPERATURE,
        label="Inlet temperature",
        help="Of the gas that enters the line, as in 40 or 104 F.",
    )
)
ISOTHERMAL = Switch(
    "ISOTHERMAL", "Isothermal", "Keep the gas at its inlet temperature all along the line.", advanced=True
)
GROUND_TEMPERATURE = Amount(
    "GROUND_TEMPERATURE",
    "Ground temperature",
    "Of the undisturbed soil at the pipe's depth. Side supplies arrive at this temperature.",
    "10",
    unit=units.CELSIUS,
    minimum=-60,
    most=60,
)
HEAT_TRANSFER = Amount(
    "HEAT_TRANSFER",
    "Heat transfer coefficient",
    "From the gas to the ground, on the inner wall. Empty: from the burial depth and the soil's conductivity.",
    advanced=True,
    unit=units.W_PER_M2K,
    most=5000,
)
BURIAL_DEPTH = Amount(
    "BURIAL_DEPTH",
    "Burial depth",
    "The cover of soil above the pipe.",
    "1",
    advanced=True,
    unit=units.M,
    minimum=0.05,
    most=100,
)
SOIL_CONDUCTIVITY = Amount(
    "SOIL_CONDUCTIVITY",
    "Soil conductivity",
    "About 0.5 for dry sand, 1.5 for moist soil and 2.5 for wet soil or rock.",
    "1.5",
    advanced=True,
    unit=units.W_PER_MK,
    minimum=0.01,
    most=10,
)
FLOW_EQUATION = Choice(
    "FLOW_EQUATION",
    "Flow equation",
    "The general equation takes Colebrook's friction factor, or a given one. Panhandle's take an efficiency.",
    advanced=True,
    options=("General", "Panhandle A", "Panhandle B"),
)
FRICTION_FACTOR = Amount(
    "FRICTION_FACTOR",
    "Friction factor",
    "Darcy's, held constant in place of Colebrook's: about 0.01 for a large line.",
    advanced=True,
    minimum=0.001,
    most=0.2,
)
PIPE_EFFICIENCY = Amount(
    "PIPE_EFFICIENCY",
    "Pipeline efficiency",
    "The factor E of the Panhandle equations.",
    "0.92",
    advanced=True,
    minimum=0.5,
    most=1.2,
)
COOLER_TEMPERATURE = Amount(
    "COOLER_TEMPERATURE",
    "Temperature after the coolers",
    "A running station cools its discharge to this, if it is hotter. Give 200 for no coolers.",
    "50",
    advanced=True,
    unit=units.CELSIUS,
    minimum=-20,
    most=220,
)
MAX_VELOCITY = Amount(
    "MAX_VELOCITY",
    "Maximum velocity",
    "Of the gas in the line. Empty: none, or 40 for hydrogen.",
    advanced=True,
    unit=units.M_PER_S,
    positive=True,
)
FUEL_PRICE = Amount(
    "FUEL_PRICE",
    "Price of fuel",
    "For the heating value of the gas that turbines burn. Empty: the price book's, or else the price of energy.",
    unit=units.PER_KWH,
)

GAS = (
    flow.FLUID,
    GAS_GRAVITY,
    flow.COMPOSITION,
    TEMPERATURE,
    GROUND_TEMPERATURE,
    STATE_EQUATION,
    Z_FACTOR,
    flow.GAS_VISCOSITY,
    flow.VAPOUR_PRESSURE,
)
PIPE = (
    FLOW_EQUATION,
    yielding(flow.ROUGHNESS),
    FRICTION_FACTOR,
    PIPE_EFFICIENCY,
    ISOTHERMAL,
    HEAT_TRANSFER,
    BURIAL_DEPTH,
    SOIL_CONDUCTIVITY,
)
