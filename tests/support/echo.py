"""An algorithm that only writes, and files for it to write into."""

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from shapely.geometry import box

from pipeplan.algorithms.base import Algorithm
from pipeplan.algorithms.outputs import RasterOutput, Sink
from pipeplan.algorithms.parameters import Count
from pipeplan.algorithms.rasters import RasterInput
from pipeplan.algorithms.sources import Vector
from pipeplan.core import PipeplanError
from pipeplan.core.results.outcome import Outcome, Rows
from pipeplan.core.results.schema import Field, Geometry, Schema
from pipeplan.core.terrain.georeference import Georeference
from pipeplan.core.terrain.raster import Surface

TEXTS = ["=1+1", "+SUM(A1)", "-2+3", "@A1", " =A1", "of:=1+1", "-5", "clay"]
FIELDS = (Field("name", "Name", kind=str), Field("cost", "Cost"))
X, Y = 500_000.0, 5_000_000.0
SHAPES = {
    "OUTPUT": (Geometry.POINT, (X, Y)),
    "SECOND": (Geometry.POINT_Z, (X, Y, 7)),
    "LINE": (Geometry.LINE_Z, [(X, Y, 7), (X + 900, Y, 8)]),
    "AREA": (Geometry.POLYGONS, box(X, Y, X + 900, Y + 900)),
    "TABLE": (Geometry.NONE, None),
}
HALFWAY = []  # what is called while the second output is written


class InterruptedRows(Rows):
    def written(self, field):
        while HALFWAY:
            HALFWAY.pop()()
        return super().written(field)


class Echo(Algorithm):
    """Writes the same texts with each kind of geometry, and a raster."""

    key, title, family, has_report = "echo", "Echo", "routing", False
    inputs = (
        Vector("SOURCE", "Source", "Any."),
        RasterInput("DEM", "DEM", "Any."),
        Count("TIMES", "Times", "How often each text is written.", default=1),
    )
    outputs = (
        *(Sink(Schema(name, name.title(), kind, FIELDS)) for name, (kind, _) in SHAPES.items()),
        RasterOutput("GRID", "Grid", "Cells."),
    )

    def solve(self, given, progress):
        names = TEXTS * given[self.inputs[2]]
        layers = {
            name: (InterruptedRows if name == "SECOND" else Rows)(
                {"name": names, "cost": [-1.5] * len(names)}, [] if shape is None else [shape] * len(names)
            )
            for name, (_, shape) in SHAPES.items()
        }
        grid = Surface(np.full((20, 20), 2.5), Georeference(10, 0, X, 0, -10, Y))
        return Outcome("EPSG:32631", "Exact.", layers, {"GRID": grid})


def fail():
    raise PipeplanError("Halfway.")


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def save(path, table=None):
    """A user's own layer of one point, added to a GeoPackage or in a new file."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = (
        QgsVectorFileWriter.driverForExtension(path.suffix),
        table or path.stem,
    )
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.CreateOrOverwriteLayer
    layer = QgsVectorLayer("Point?crs=EPSG:4326&field=mine:integer", "mine", "memory")
    feature = QgsFeature(layer.fields())
    feature.setGeometry(QgsGeometry.fromWkt("Point (3 45)"))
    feature["mine"] = 7
    layer.dataProvider().addFeature(feature)
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), QgsCoordinateTransformContext(), options)
    return path
