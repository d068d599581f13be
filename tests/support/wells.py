"""Made-up fields of wells."""

import json

import numpy as np
from shapely.geometry import Point

from pipeplan.core.gathering import network, trunkline
from pipeplan.core.gathering.wells import Wells
from pipeplan.core.geometry import Place
from pipeplan.core.layer import Layer
from pipeplan.core.progress import Progress
from support.fields import CRS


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


ORIGIN = np.array([680_000.0, 5_000_000.0])  # where that zone's scale is 1
