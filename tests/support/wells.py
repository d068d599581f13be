"""Made-up fields of wells."""

import json
from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import Point

from pipeplan.core.gathering.flows import SizingTerms, WellFlows
from pipeplan.core.gathering.layouts import network, trunkline
from pipeplan.core.gathering.wells import Wells
from pipeplan.core.hydraulics.liquid import Liquid
from pipeplan.core.inputs.geometry import Place
from pipeplan.core.inputs.layer import Layer
from pipeplan.core.model.costs import CostModel
from pipeplan.core.model.pipe import Pipe
from pipeplan.core.progress import Progress
from support.fields import CRS

ORIGIN = np.array([680_000.0, 5_000_000.0])  # where the scale of UTM zone 32 N is 1
CATALOGUE = tuple((Pipe(mm / 1000, name=f"{mm} mm"), 10 + 0.6 * mm) for mm in (50, 80, 100, 150, 200, 300))


def wells_at(xy, crs=CRS, **columns):
    """The columns `weight` and `group` are used as such."""
    layer = Layer.from_shapes("wells", [Point(*point) for point in xy], crs, **columns)
    fields = [name if name in columns else None for name in ("weight", "group")]
    return Wells.read(layer, Progress(), *fields)


def scattered(seed, count, size=(8000, 5000)):
    return np.random.default_rng(seed).uniform(0, size, (count, 2))


def place(xy, crs=CRS):
    return None if xy is None else Place(*map(float, xy), crs)


def trunks(wells, method=0, rates=(3.0,), plant=None, **more):
    problem = trunkline.TrunkProblem(
        wells, 1.0, rates, trunkline.Method(method), place(plant, wells.crs), **more
    )
    return trunkline.solve(problem, Progress())


def joined(wells, plant=None, **more):
    return network.solve(network.NetworkProblem(wells, plant=place(plant, wells.crs), **more), Progress())


def write_wells(folder, xy, **columns):
    """A file in UTM zone 32 N, with `xy` counted from ORIGIN. None is a well without geometry."""
    features = [
        {
            "type": "Feature",
            "properties": {name: values[row] for name, values in columns.items()},
            "geometry": None if point is None else {"type": "Point", "coordinates": [*(ORIGIN + point)]},
        }
        for row, point in enumerate(xy)
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    path = folder / "wells.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path


def typed(x, y):
    return f"{ORIGIN[0] + x},{ORIGIN[1] + y}"


def oil(count, pressure):
    rates = np.random.default_rng(0).uniform(1e-3, 5e-3, count)
    return WellFlows(
        None,
        rates,
        False,
        SizingTerms(Liquid(1e7, 1e5, 1e5, 1), CostModel(catalogue=CATALOGUE), np.full(count, pressure), 5e5),
    )


def assert_delivers(design):
    """March each line from its stated inlet pressure, with the flow that is added up here."""
    duty, tree, pressures = design.duty, design.layout.tree, design.pressures
    hydraulics, way = duty.hydraulics, -1 if duty.injection else 1
    served = np.zeros((len(tree), len(hydraulics.well_pressures)))
    for well, limit in enumerate(hydraulics.well_pressures):
        assert way * pressures[well] <= way * limit + 1
        node = well
        while node >= 0:
            served[node, well], node = hydraulics.safety_factor, tree.parent[node]
    assert pressures[tree.parent < 0] == pytest.approx(hydraulics.plant_pressure)
    for line in np.flatnonzero(tree.has_line):
        profile, (inlet, outlet) = design.layout.profiles[line], pressures[[line, tree.parent[line]][::way]]
        rates = {name: served[line] @ rates for name, rates in duty.phases.items()}
        inner_diameter = hydraulics.pipes[design.sizing.pipe[line]].inner_diameter
        flow = replace(hydraulics.flow, diameter=inner_diameter, p_in=inlet, p_out=outlet, **rates)
        assert flow.march(profile.lengths[::way], way * profile.rises[::way]).shortfall < 10
