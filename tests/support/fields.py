"""Small made-up terrains and problems for routing tests."""

import geopandas
import numpy as np
import rasterio
from affine import Affine
from shapely.geometry import LineString

from pipeplan.core.inputs.geometry import Place
from pipeplan.core.inputs.layer import Layer
from pipeplan.core.pricing.terms import Terms
from pipeplan.core.routing.problem import RouteProblem
from pipeplan.core.terrain.raster import Dem, Raster
from pipeplan.core.terrain.site import Costs, Site

# True to scale near its origin, so that map metres are ground metres.
CRS = "+proj=tmerc +lat_0=45 +lon_0=9 +k=1 +x_0=0 +y_0=0 +ellps=WGS84 +units=m +no_defs"


def write_raster(path, values, cell=10.0, crs=CRS, transform=None, nodata=None, dtype="float32"):
    """By default the lower left corner is at 0, 0, and the first row is the northernmost."""
    height, width = values.shape
    transform = transform or Affine(cell, 0, 0, 0, -cell, height * cell)
    with rasterio.open(path, "w", "GTiff", width, height, 1, crs, transform, dtype, nodata) as target:
        target.write(values.astype(dtype), 1)
    return Raster(str(path), path.stem)


def fractal(rng, shape, relief=100.0, roughness=1.8):
    """Hills whose spectrum follows a power law, from 0 to `relief`."""
    frequency = np.hypot(*np.meshgrid(np.fft.rfftfreq(shape[1]), np.fft.fftfreq(shape[0])))
    frequency[0, 0] = np.inf
    elevations = np.fft.irfft2(np.fft.rfft2(rng.normal(size=shape)) * frequency**-roughness, shape)
    return (elevations - elevations.min()) / np.ptp(elevations) * relief


def layer(name, *shapes, **columns):
    return Layer.from_shapes(name, shapes, CRS, **columns)


def table(*rows):
    return Layer("costs", columns=dict(zip(("theme", "class", "cost"), zip(*rows))))


def problem(dem, start, end, costs=None, via=(), avoid=(), corridor=None, **terms):
    def places(points):
        return tuple(Place(x, y, CRS) for x, y in np.reshape(points, (-1, 2)))

    site = Site(Dem(dem), costs or Costs(1.0), corridor, tuple(avoid))
    return RouteProblem(site, places(start), places(end), places(via), Terms(**terms))


def write_line(path, length, heights):
    north = 5e6 + 0.9996 * np.linspace(0, length, len(heights))
    line = LineString([(500e3, *point) for point in zip(north, heights)])
    geopandas.GeoDataFrame(geometry=[line], crs=32632).to_file(path)
    return path
