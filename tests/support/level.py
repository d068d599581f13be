"""Level ground in UTM, with files to put on it. Every right answer there has a closed form."""

import json

import numpy as np
import pyproj
from affine import Affine
from osgeo import ogr, osr

from .fields import write_raster

UTM, X, Y = "EPSG:32633", 500_000, 6_000_000
SCALE = 0.9996  # of the map, on the zone's meridian
WATER = {"LIQUID_RATE": "0.1 m3/s", "LIQUID_DENSITY": "1000", "LIQUID_VISCOSITY": "1"}
PUMPED = {**WATER, "INNER_DIAMETERS": "400", "P_MAX": "100 bar"}
TO_DEGREES = pyproj.Transformer.from_crs(UTM, 4326, always_xy=True)


def at(east, north=0):
    return f"{X + east},{Y + north} [{UTM}]"


def ground(path, values=None, west=-1000, **more):
    """Cells of 50 m, by default from 1 km west of the origin to 4 km east, and 1 km to each side."""
    values = np.full((40, 100), 80.0) if values is None else values
    return write_raster(
        path, values, crs=UTM, transform=Affine(50, 0, X + west, 0, -50, Y + 1025), **more
    ).path


def wkt(kind, points):
    text = ", ".join(" ".join(map(str, (X + east, Y + north, *z))) for east, north, *z in points)
    return f"POLYGON (({text}))" if kind == "POLYGON" else f"{kind} ({text})"


def line(*points):
    return wkt("LINESTRING", points)


def square(east, side=200):
    half = side / 2
    return wkt(
        "POLYGON", [(east + x * half, y * half) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]
    )


def geopackage(path, crs=UTM, **layers):
    system = osr.SpatialReference()
    system.SetFromUserInput(crs)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    for name, texts in layers.items():
        shapes = list(map(ogr.CreateGeometryFromWkt, texts))
        layer = dataset.CreateLayer(name, system, shapes[0].GetGeometryType())
        for shape in shapes:
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(shape)
            layer.CreateFeature(feature)
    return path


def in_degrees(text):
    shape = json.loads(ogr.CreateGeometryFromWkt(text).ExportToJson())
    points = np.reshape(shape["coordinates"], (-1, np.shape(shape["coordinates"])[-1]))
    return [(*TO_DEGREES.transform(x, y), *z) for x, y, *z in points.tolist()]


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path
