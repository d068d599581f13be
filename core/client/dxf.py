"""A design as a CAD drawing, written by GDAL."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..errors import PipeplanError
from ..gdal_errors import gdal_quietly
from ..inputs.crs import crs_name, unit_metres
from ..inputs.units import FOOT
from ..report import palette
from ..report.record import Record
from ..results.outcome import Outcome
from ..results.schema import Geometry
from .plotted import DISCLAIMER, Plotted, stamp
from .surroundings import AREAS, CONTOUR, LINES, with_surroundings

_MARKS = {"STATIONS": palette.STATION, "VALVES": palette.SERIES[0], "CROSSINGS": palette.CROSSINGS["roads"]}
_MOST_POSTS = 120
_TEXTS_IN_LENGTH = 1200


class Entity(NamedTuple):
    layer: str
    colour: str
    xyz: np.ndarray
    text: str = ""
    angle: float = 0.0


def as_dxf(outcome: Outcome, record: Record, us_units: bool) -> bytes:
    from osgeo import gdal, ogr

    plotted = Plotted(with_surroundings(outcome, record, us_units), us_units)
    unit, path = unit_metres(plotted.crs), f"/vsimem/pipeplan-{os.urandom(8).hex()}.dxf"
    height = plotted.length / unit / _TEXTS_IN_LENGTH
    with gdal_quietly():
        try:
            drawing = ogr.GetDriverByName("DXF").CreateDataSource(path)
            layer = drawing.CreateLayer("entities")
            for entity in (*_surroundings(plotted), *_design(plotted, record, height)):
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetField("Layer", entity.layer)
                kind = Geometry.LINE_Z if entity.xyz.ndim == 2 else Geometry.POINT_Z
                feature.SetGeometry(ogr.CreateGeometryFromWkb(kind.wkb(entity.xyz * (1, 1, 1 / unit))))
                label = (
                    f'LABEL(f:"Arial",t:"{_literal(entity.text)}",s:{height:.4g}g,a:{entity.angle:.1f},p:4,'
                )
                feature.SetStyleString(f"{label if entity.text else 'PEN('}c:{entity.colour})")
                layer.CreateFeature(feature)
            drawing = layer = None
            file = gdal.VSIFOpenL(path, "rb")
            content = bytes(gdal.VSIFReadL(1, gdal.VSIStatL(path).size, file))
            gdal.VSIFCloseL(file)
            gdal.Unlink(path)
        except (RuntimeError, AttributeError) as error:
            raise PipeplanError(
                f"GDAL cannot write a DXF ({gdal.GetLastErrorMsg() or error}). Skip DXF."
            ) from None
    # GDAL's header says inches, by which CAD would scale the drawing.
    code = 6 if unit == 1 else 2 if math.isclose(unit, FOOT, rel_tol=1e-5) else 0
    return f"999\n{stamp(record)}\n".encode() + re.sub(
        rb"(\$INSUNITS\s+70\s+)\d+", rb"\g<1>%d" % code, content
    )


def _design(plotted: Plotted, record: Record, height: float) -> Iterator[Entity]:
    layers = plotted.outcome.layers
    yield Entity("PIPE_CENTRELINE", palette.ROUTES[0], plotted.route)
    yield Entity("PIPE_ALIGNMENT", palette.RIVAL, plotted.placed(layers["ALIGNMENT"].shapes[0]))
    for at, row in plotted.rows("SECTIONS"):
        yield Entity(
            _name("PIPE", plotted.pipe(row)), palette.ROUTES[1], plotted.placed(layers["SECTIONS"].shapes[at])
        )
    points = [(row["point"], row["km"]) for _, row in plotted.rows("COORDINATES")]
    posts = [(plotted.post(kp), kp) for kp in plotted.posts(_MOST_POSTS)]
    yield from _labelled(plotted, "POINTS_OF_INTERSECTION", palette.RIVAL, points, -7 * height)
    yield from _labelled(plotted, "KP", palette.RIVAL, posts, -14 * height)
    for name, colour in _MARKS.items():
        marks = [(f"{label}, {plotted.post(kp, 3)}", kp) for _, label, kp in plotted.marks(name)]
        yield from _labelled(plotted, name, colour, marks, (2 if name == "CROSSINGS" else -35) * height)
    figures = [f"{own.label}: {own.show(plotted.us_units)}" for own in plotted.outcome.summary]
    units = "metres" if unit_metres(plotted.crs) == 1 else "the units of that grid"
    notes = [record.heading, *figures, f"{crs_name(plotted.crs)}, with elevations in {units}"]
    corner = plotted.route.min(axis=0) * (1, 1, 0)
    for line, text in enumerate([*notes, f"{stamp(record)}, {record.date}", DISCLAIMER]):
        yield Entity("NOTES", palette.RIVAL, corner - (0, (40 + 2 * line) * height, 0), text)


def _labelled(plotted: Plotted, layer: str, colour: str, marks: list[Any], offset: float) -> Iterator[Entity]:
    """A point, and a text across the line that starts so far to its left."""
    kp = np.array([at for _, at in marks])
    for (text, _), point, before, after in (
        zip(marks, *(plotted.at(kp + step) for step in (0, -1, 1))) if marks else ()
    ):
        angle = math.atan2(*(after - before)[1::-1]) + math.pi / 2
        start = point + offset * np.array([math.cos(angle), math.sin(angle), 0])
        yield Entity(layer, colour, point)
        yield Entity(f"{layer}_TEXT", colour, start, text, math.degrees(angle) % 360)


def _surroundings(plotted: Plotted) -> Iterator[Entity]:
    for schema in (AREAS, LINES):
        shapes = plotted.outcome.layers[schema.name].shapes
        for at, row in plotted.rows(schema.name):
            parts = getattr(shapes[at], "geoms", [shapes[at]])
            lines = (
                parts
                if schema is LINES
                else [ring.coords for own in parts for ring in (own.exterior, *own.interiors)]
            )
            for line in map(plotted.placed, lines):
                if row["role"] == CONTOUR:
                    yield Entity("CONTOURS", palette.GROUND, np.add(line, (0, 0, row["z_m"])))
                else:
                    yield Entity(
                        _name("EXISTING", row["layer"]),
                        palette.of_crossing(row["layer"], palette.RIVAL),
                        line,
                    )


def _name(prefix: str, text: str) -> str:
    """In the letters that every CAD program allows."""
    return "_".join([prefix, *re.findall(r"[A-Z0-9.]+", text.upper())])[:60]


def _literal(text: str) -> str:
    """For a style string. CAD takes braces and %% for formatting, and GDAL escapes only backslashes."""
    plain = re.sub(r"%(?=[%<])", "% ", " ".join(text.split())).translate(str.maketrans("{}", "()"))
    return plain.replace("\\", "\\\\").replace('"', '\\"')
