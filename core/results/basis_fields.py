"""What a design basis holds, and the fields in which layers store it."""

from __future__ import annotations

from dataclasses import replace

from ..inputs import units
from .schema import Field

LONGEST_TEXT = 254  # in a shapefile
# The basis as JSON, cut into pieces of that length.
BASIS = tuple(
    Field(name, "Design basis" + ", continued" * (name != "basis"), kind=str, in_report=False)
    for name in ("basis", "basis_2", "basis_3", "basis_4")
)
# Each entry is named after the parameter that sets it.
ENTRIES = {
    entry.name: entry
    for entry in (
        Field("FLUID", "Fluid", kind=str),
        Field("PHASE", "Phase", kind=str),
        Field("COMPOSITION", "Composition", kind=str),
        Field("STATE_EQUATION", "Equation of state", kind=int),
        Field("GAS_GRAVITY", "Gas gravity"),
        Field("Z_FACTOR", "Gas compressibility factor Z"),
        Field("GAS_VISCOSITY", "Gas viscosity", units.MPA_S),
        Field("LIQUID_DENSITY", "Liquid density", units.KG_PER_M3),
        Field("LIQUID_VISCOSITY", "Liquid viscosity", units.MPA_S),
        Field("SURFACE_TENSION", "Surface tension", units.MN_PER_M),
        Field("TEMPERATURE", "Temperature", units.CELSIUS),
        Field("VAPOUR_PRESSURE", "Vapour pressure", units.KPA),
        Field("MASS_RATE", "Mass rate", units.KG_PER_S),
        Field("GAS_RATE", "Gas rate", units.SM3_PER_DAY),
        Field("LIQUID_RATE", "Liquid rate", units.M3_PER_DAY),
        Field("P_IN", "Inlet pressure", units.KPA),
        Field("P_OUT", "Delivery pressure", units.KPA),
        Field("P_MIN", "Minimum pressure", units.KPA),
        Field("P_MAX", "Maximum pressure", units.KPA),
        Field("INNER_DIAMETER", "Inner diameter", units.MM),
        Field("WALL", "Wall", units.MM),
        Field("ROUGHNESS", "Wall roughness", units.MM),
        Field("FRICTION_MODEL", "Friction model", kind=int),
        Field("FLOW_EQUATION", "Flow equation", kind=int),
        Field("FRICTION_FACTOR", "Friction factor"),
        Field("PIPE_EFFICIENCY", "Pipeline efficiency"),
        Field("ISOTHERMAL", "Isothermal", kind=int),
        Field("GROUND_TEMPERATURE", "Ground temperature", units.CELSIUS),
        Field("HEAT_TRANSFER", "Heat transfer coefficient", units.W_PER_M2K),
        Field("BURIAL_DEPTH", "Burial depth", units.M),
        Field("SOIL_CONDUCTIVITY", "Soil conductivity", units.W_PER_MK),
        Field("EFFICIENCY", "Efficiency of the pumps"),
        Field("REVERSE", "Flow reversed", kind=int),
        Field("ENERGY_PRICE", "Price of energy", units.PER_KWH),
        Field("POWER_COST", "CAPEX of power", units.PER_KW),
        Field("STATION_COST", "CAPEX of a station"),
        Field("REDUCER_COST", "CAPEX of a reducing station"),
        Field("LINE_COST", "CAPEX of the line, per km and inch"),
        Field("GROUND_COST", "CAPEX of ground and crossings", units.PER_M),
        Field("DISCOUNT_RATE", "Discount rate", units.PERCENT),
        Field("LIFE_YEARS", "Life in years"),
        Field("FUEL_PRICE", "Price of fuel", units.PER_KWH),
        Field("PRICE_BOOK", "Price book", kind=str),
        Field("PRICES", "Edits to the price book", kind=str),
        Field("PRICED", "Items of the book that the ground's cost replaces", kind=str),
        Field("PIPES", "Pipes laid", kind=str),
        Field("STATION_LOSS", "Pressure lost in a station", units.KPA_DROP),
        Field("VARIABLE_SPEED", "Variable speed", kind=int),
        Field("MAX_VELOCITY", "Maximum velocity", units.M_PER_S),
        Field("NPSHR", "NPSH required", units.M),
    )
}


def _columns(text: str) -> dict[str, Field]:
    pairs = (item.split("=") for item in text.split())
    return {name: replace(ENTRIES[name], name=column, in_report=False) for name, column in pairs}


# Layers of stations also show entries in fields of their own, which is all that release 0.1 stored.
PUMP_COLUMNS = _columns(
    "LIQUID_RATE=q_in_m3d P_IN=pin_kpa P_OUT=pout_kpa P_MIN=lmin_kpa P_MAX=lmax_kpa LIQUID_DENSITY=rho_kgm3 "
    "LIQUID_VISCOSITY=mu_mpas ROUGHNESS=rough_mm EFFICIENCY=efficiency FRICTION_MODEL=friction REVERSE=reversed "
    "ENERGY_PRICE=price_kwh POWER_COST=c_power STATION_COST=c_station REDUCER_COST=c_reducer LINE_COST=c_line "
    "DISCOUNT_RATE=disc_pct LIFE_YEARS=life_yr"
)
GAS_COLUMNS = _columns(
    "P_IN=p_in_kpa P_OUT=p_out_kpa P_MIN=pmin_kpa P_MAX=pmax_kpa GAS_RATE=rate_sm3d INNER_DIAMETER=inlet_mm "
    "GAS_GRAVITY=gravity COMPOSITION=gas STATE_EQUATION=state_eq Z_FACTOR=z_factor GAS_VISCOSITY=visc_mpas "
    "TEMPERATURE=t_in_c ISOTHERMAL=isothermal GROUND_TEMPERATURE=t_ground_c HEAT_TRANSFER=u_w_m2k "
    "BURIAL_DEPTH=cover_m SOIL_CONDUCTIVITY=k_soil FLOW_EQUATION=flow_eq ROUGHNESS=rough_mm "
    "FRICTION_FACTOR=friction PIPE_EFFICIENCY=pipe_eff ENERGY_PRICE=price_kwh"
)
