"""Files and parameters for running the pump algorithms."""

import csv

import geopandas
import numpy as np
from pumps import reference
from pyproj import Geod
from shapely.geometry import LineString

from pipeplan.benchmarks.pumps import INDEX, KM, P_MAX, P_MIN
from support.fields import CRS

PRICES = {
    "ENERGY_PRICE": repr(350 / 8760),
    "POWER_COST": "150",
    "STATION_COST": "50000",
    "LINE_COST": "621",
    "DISCOUNT_RATE": "0",
    "LIFE_YEARS": "1",
}
THESIS = {
    **PRICES,
    "LIQUID_RATE": "1920 m3/h",
    "LIQUID_DENSITY": repr(0.815 * 999),
    "LIQUID_VISCOSITY": "2.2",
    "FRICTION_MODEL": 1,
    "P_IN": "100",
    "P_OUT": "100",
    "P_MIN": "100",
    "P_MAX": "9000",
    "PUMPS": "2000 hp; 3000 hp; 4500 hp",
}
OIL = {"LIQUID_RATE": "0.2 m3/s", "LIQUID_DENSITY": "850", "LIQUID_VISCOSITY": "5", "P_MAX": "6000"}


def friction(flow, inner_diameter):
    """Of OIL, in kPa/km."""
    return reference.gradient(flow, inner_diameter, reference.OIL, 0.045e-3)


def write_table(path, **columns):
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values())])
    return str(path)


def write_lines(path, *lines, crs=CRS, **columns):
    geopandas.GeoDataFrame(columns, geometry=[LineString(line) for line in lines], crs=crs).to_file(path)
    return str(path)


def northwards(*km_and_elevation):
    """Vertices on the central meridian of CRS, where map metres are ground metres."""
    return [(0.0, km * 1e3, height) for km, height in km_and_elevation]


def thesis_line(path):
    lon, lat, _ = Geod(ellps="WGS84").fwd(*np.broadcast_arrays(9.0, 45.0, 0.0, np.linspace(0, 1150e3, 24)))
    return write_lines(path, np.column_stack([lon, lat, 0 * lat]), crs="EPSG:4326")


def thesis_sites(path, cost_index=INDEX, **more):
    return write_table(
        path, km=KM, **{"p_min (bar)": P_MIN, "p_max (bar)": P_MAX}, cost_index=cost_index, **more
    )
