"""Gas lines for tests."""

import json
from dataclasses import replace

import numpy as np

from pipeplan.core.fluids.components import parse_composition
from pipeplan.core.fluids.fluid import Fluid
from pipeplan.core.hydraulics.gas.ends import Curve, Ends, Schedule
from pipeplan.core.hydraulics.gas.line import GasLine
from pipeplan.core.model.duty import Duty
from pipeplan.core.model.flow_model import FlowModel
from pipeplan.core.model.pipe import Pipe
from pipeplan.core.model.profile import Profile
from pipeplan.core.stations.compressors.problem import CompressorProblem

HOUR = 3600.0
GAS = Fluid(0.6)
IDEAL = Fluid(0.6, z=1.0)
IDEAL_R = 8.314462618 / (0.6 * 0.0289647)
METHANE = Fluid(composition=parse_composition("methane=100"))


def line(length=100e3, inner_diameter=0.8, gas=GAS, elevations=(0.0, 0.0), **more):
    """`elevations` are evenly spaced."""
    return GasLine(
        np.linspace(0.0, length, len(elevations)), np.array(elevations, float), inner_diameter, gas, **more
    )


def curve(*points):
    """From pairs of an hour and a value."""
    hours, values = np.array(points, float).T
    return Curve(hours * HOUR, values)


def demand(p_in, hours, *points):
    return Schedule(Ends(p_in, delivery=points[0][1]), hours * HOUR, {"delivery": curve(*points)})


def write_route(path, length, elevations=(10.0, 10.0)):
    """Due north on a UTM zone's meridian, where the grid's scale is 0.9996."""
    north = 5e6 + 0.9996 * np.linspace(0.0, length, len(elevations))
    geometry = {"type": "LineString", "coordinates": [[5e5, y, z] for y, z in zip(north, elevations)]}
    collection = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32633"}},
        "features": [{"type": "Feature", "properties": {}, "geometry": geometry}],
    }
    path.write_text(json.dumps(collection))
    return path


def write_csv(path, *rows):
    path.write_text("\n".join(rows) + "\n", encoding="utf-8")
    return path


def compressor_problem(gas_line, stations, rate, p_in, p_out, p_max, p_min=None, *more, **named):
    profile = Profile(np.zeros((len(gas_line.elevations), 2)), gas_line.elevations, None, "")
    plan = np.sqrt(np.diff(gas_line.chainage) ** 2 - profile.rises**2)
    duty = Duty(gas_line.gas, rate, p_in, p_out, p_min, p_max, gas_line.temperature)
    pipe, model = Pipe(gas_line.inner_diameter), FlowModel("thermal", gas_line.soil, gas_line.friction)
    return CompressorProblem(replace(profile, plan=plan), pipe, duty, stations, *more, model=model, **named)
