"""What lies beside a route, for its drawings: the features of LAYERS, the buildings, and contours."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import present
from ..gdal_errors import gdal_quietly
from ..inputs.crs import ground_distances
from ..inputs.geometry import Shapes, all_shapes
from ..inputs.layer import Kind, Layer
from ..inputs.units import FOOT, M
from ..progress import Progress
from ..report.record import Record
from ..results.outcome import Outcome, Rows
from ..results.schema import Field, Geometry, Schema
from ..terrain.layer_rows import LayerRole
from ..terrain.overview import ground_round
from ..terrain.ruled import matched_rows
from .plotted import round_step

_FIELDS = (Field("layer", "Layer", kind=str), Field("role", "Role", kind=str))
AREAS = Schema("AREAS", "Areas nearby", Geometry.POLYGONS, _FIELDS)
LINES = Schema(
    "LINES",
    "Lines nearby",
    Geometry.LINE,
    (*_FIELDS, Field("z_m", "Elevation", M), Field("height", "Label", kind=str)),
)
CONTOUR = "contour"
_ROLES = {"AVOID": "avoid", "BUILDINGS": "building", "TREES": "area"}
_ROLES |= dict.fromkeys(("RIVERS", "ROADS", "RAILWAYS", "FOLLOW"), "crossing")
_POINT = 2.5 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])  # m; the square that stands for one
_MOST_FEATURES, _CELLS_ACROSS, _CONTOURS = 20_000, 1500, 25


def with_surroundings(outcome: Outcome, record: Record, us_units: bool) -> Outcome:
    """A design that was stored has them already, perhaps from a time of other units."""
    if AREAS.name not in outcome.layers and outcome.crs:
        found: dict[bool, list[tuple[dict[str, Any], Any]]] = {True: [], False: []}
        strip = _Strip(outcome)
        for row, shape in (*_features(record, strip), *_contours(outcome, strip, us_units)):
            found[isinstance(shape, np.ndarray)].append((row, shape))
        for schema, own in ((LINES, found[True]), (AREAS, found[False])):
            outcome.layers[schema.name] = Rows.from_records(
                [row for row, _ in own], [shape for _, shape in own]
            )
    if lines := outcome.layers.get(LINES.name):
        unit, heights = FOOT if us_units else 1.0, lines.columns.get("z_m", [None] * len(lines))
        labels = [None if z is None or z != z else f"{z / unit:.0f}" for z in heights]
        outcome.layers[LINES.name] = Rows({**lines.columns, "height": labels}, lines.shapes)
    return outcome


class _Strip:
    """As wide as an alignment sheet shows."""

    def __init__(self, outcome: Outcome) -> None:
        from scipy.spatial import cKDTree

        self.crs, xy = present(outcome.crs), outcome.layers["OUTPUT"].shapes[0][:, :2]
        middle, step = xy[[len(xy) // 2] * 2], np.ptp(xy, axis=0).max() / 1000
        self.metres = ground_distances(middle, middle + step * np.eye(2), self.crs)[0] / step
        self.reach = 8 * math.sqrt(length := present(outcome.numbers["LENGTH"])) + length / 200
        self.corners = np.array(
            [xy.min(axis=0) - self.reach / self.metres, xy.max(axis=0) + self.reach / self.metres]
        )
        self._tree = cKDTree(xy * self.metres)

    def distances(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """At least so far are these boxes from the route."""
        middles = np.nan_to_num((low + high) / 2 * self.metres, nan=1e12, posinf=1e12, neginf=1e12)
        return self._tree.query(middles)[0] - np.nan_to_num(
            np.hypot(*((high - low) * self.metres).T) / 2, posinf=0
        )

    def near(self, shapes: Shapes) -> np.ndarray:
        """The chains within reach, or the nearest of them."""
        far = self.distances(
            *(own.reduceat(shapes.xy, shapes.starts[:-1]) for own in (np.minimum, np.maximum))
        )
        nearest = np.argsort(far)[:_MOST_FEATURES]
        return np.sort(nearest[far[nearest] < self.reach])


def _layers(record: Record) -> Iterator[tuple[str, Layer, Any]]:
    """Each with its features' roles."""
    words = np.array([role.name.lower() for role in LayerRole])
    plain = [
        (layer, _ROLES[own.name]) for own in record.settings if own.name in _ROLES for layer in own.layers
    ]
    for ruled in (ruled for own in record.settings for ruled in own.ruled):
        if isinstance(ruled.source, Layer) and all(ruled.source.wkb != layer.wkb for layer, _ in plain):
            roles = np.array([*(row.role for row in ruled.rows), LayerRole.IGNORE])
            yield ruled.name, ruled.source, words[roles[matched_rows(ruled, ruled.source, Progress())[0]]]
    for layer, role in plain:
        yield layer.name, layer, [role] * len(layer)


def _features(record: Record, strip: _Strip) -> Iterator[tuple[dict[str, Any], Any]]:
    from shapely.geometry import Polygon

    for name, layer, roles in _layers(record):
        for kind, shapes in all_shapes(layer, Progress()).items():
            shapes = shapes.to_crs(strip.crs)
            rings = np.searchsorted(shapes.part, [shapes.part, shapes.part + 1]).T
            for chain in strip.near(shapes).tolist() if len(shapes) else ():
                row, xy = {"layer": name, "role": str(roles[shapes.feature[chain]])}, shapes.chain(chain)
                if row["role"] == "ignore" or (kind is Kind.POLYGON and chain != rings[chain, 0]):
                    continue
                if kind is Kind.POLYGON:
                    yield row, Polygon(xy, list(map(shapes.chain, range(chain + 1, rings[chain, 1]))))
                else:
                    yield row, xy if kind is Kind.LINE else Polygon(xy + _POINT / strip.metres)


def _contours(outcome: Outcome, strip: _Strip, us_units: bool) -> Iterator[tuple[dict[str, Any], Any]]:
    from osgeo import gdal, ogr

    ground = ground_round(outcome.dem, strip.corners, _CELLS_ACROSS) if outcome.dem else None
    if ground is None or not np.isfinite(ground.values).any():
        return
    unit, (rows, columns), grid = FOOT if us_units else 1.0, ground.values.shape, ground.transform
    step = unit * round_step(max(np.ptp(outcome.layers["OUTPUT"].shapes[0][:, 2]) / _CONTOURS / unit, 2))
    with gdal_quietly():
        raster = gdal.GetDriverByName("MEM").Create("", columns, rows, 1, gdal.GDT_Float32)
        raster.SetGeoTransform((grid.c, grid.a, grid.b, grid.f, grid.d, grid.e))
        raster.WriteRaster(0, 0, columns, rows, np.nan_to_num(ground.values, nan=-1e6).astype("f4").tobytes())
        store = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
        layer = store.CreateLayer("contours", None, ogr.wkbLineString)
        layer.CreateField(ogr.FieldDefn("z", ogr.OFTReal))
        # Off the round value, on which whole elevations would lie flat.
        gdal.ContourGenerate(raster.GetRasterBand(1), step, 0.001, [], 1, -1e6, layer, -1, 0)
        found = [
            (own.GetField(0) - 0.001, np.array(own.GetGeometryRef().GetPoints())[:, :2]) for own in layer
        ]
    for height, xy in found:
        is_near = strip.distances(xy, xy) < strip.reach
        for first, end in np.flatnonzero(np.diff(is_near, prepend=False, append=False)).reshape(-1, 2):
            if end - first > 2:
                yield {"layer": "Contours", "role": CONTOUR, "z_m": height}, xy[first:end]
