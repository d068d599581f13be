"""A made-up trunk line of 1,000 km with eight compressor stations, after the case of Duan et al."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from shapely.geometry import LineString, Point

from . import landscape
from .files import write_features, write_table

# Parameter values that suit these files.
_LINE = {
    "ROUTE": "gas_line.geojson",
    "GAS_RATE": "72000000",
    "P_IN": "6000",
    "GAS_GRAVITY": "0.6",
    "ROUGHNESS": "0.01",
}
_DUTY = {**_LINE, "P_OUT": "5600", "P_MIN": "5000", "P_MAX": "9850", "ENERGY_PRICE": "0.025"}
DESIGN = {**_DUTY, "LINE_COST": "80000", "POWER_COST": "1800", "STATION_COST": "25000000"}
OPERATION = {
    **_DUTY,
    "INNER_DIAMETER": "1230",
    "STATIONS": "gas_stations.geojson",
    "UNITS": "gas_units.csv",
    "PLAN": "gas_plan.csv",
}
SIMULATION = {"ROUTE": _LINE["ROUTE"], "SCHEDULE": "gas_schedule.csv"}  # with the STATIONS of either

_LENGTH = 1000  # km from north to south, and one vertex for each
# Name, vertex, units installed; then the operator's plan: units running and discharge in kPa.
STATIONS = (
    ("CS1", 0, 3, 2, 8550),
    ("CS2", 118, 3, 2, 9230),
    ("CS3", 240, 2, 2, 9800),
    ("CS4", 362, 2, 0, None),
    ("CS5", 480, 3, 2, 8500),
    ("CS6", 605, 3, 2, 9400),
    ("CS7", 730, 2, 2, 9800),
    ("CS8", 862, 2, 0, None),
)
UNITS = {3: (21_000, 52, 25_000), 2: (22_000, 40, 25_000)}  # m³/h, kJ/kg and kW, by the number installed
_DEMAND = {0: 72, 5: 72, 7: 80, 10: 80, 12: 72, 17: 72, 18: 78, 21: 78, 23: 64, 29: 64, 31: 70, 48: 70}


def vertices() -> np.ndarray:
    km = np.arange(_LENGTH + 1.0)
    east = 45e3 * np.sin(km / 140) + 9e3 * np.sin(km / 31)
    elevations = (
        1250
        - 0.6 * km
        + 260 * np.sin(km / 75)
        + 70 * np.sin(km / 17)
        + 450 * np.exp(-(((km - 560) / 45) ** 2))
    )
    return np.column_stack([landscape.CORNER[0] + east, landscape.CORNER[1] - 1e3 * km, elevations]).round(1)


def write(folder: Path) -> None:
    xyz = vertices()
    write_features(folder / "gas_line.geojson", [(LineString(xyz), {"name": "Trunk line"})], landscape.CRS)
    stations = [(Point(xyz[vertex]), {"name": name, "t_cool": 50}) for name, vertex, *_ in STATIONS]
    write_features(folder / "gas_stations.geojson", stations, landscape.CRS)
    header = ("station", "count", "flow (m3/h)", "head (kJ/kg)", "power (kW)", "efficiency", "drive_eff")
    units = [(name, count, *UNITS[count], 85, 37) for name, _, count, *_ in STATIONS]
    write_table(folder / "gas_units.csv", [header, *units])
    plan = [(name, running, discharge) for name, _, _, running, discharge in STATIONS]
    write_table(folder / "gas_plan.csv", [("station", "units", "pd (kPa)"), *plan])
    write_table(folder / "gas_schedule.csv", [("hour", "gas_rate (MSm3/d)"), *_DEMAND.items()])
