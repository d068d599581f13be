"""The report's map: each output layer in the look that its `Schema.style` names."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..inputs import units
from ..results.outcome import Outcome, Rows
from ..results.schema import Geometry, Schema
from ..terrain.overview import ground_round
from ..terrain.raster import Surface
from . import basemap, palette
from .basemap import BACKDROPS, PLATE, Frame
from .charts import FONT_SIZE, legend_above, literal
from .record import Record

_MOST_LABELS, _CELLS_ACROSS = 30, 700
_MOST_DETAILED = 3  # routes, beyond which their crossings and bends would bury them
_MARKS: dict[str, dict[str, Any]] = {
    "bends": {"marker": "o", "ms": 2.5, "color": "white", "mec": palette.INK, "mew": 0.5, "zorder": 4},
    "breaches": {"marker": "X", "ms": 8, "color": palette.ALARM, "mec": "white", "zorder": 7},
    "stations": {"marker": "s", "ms": 7, "color": palette.STATION, "mec": palette.INK, "zorder": 8},
    "valves": {"marker": "^", "ms": 6, "color": "white", "mec": palette.INK, "mew": 1.0, "zorder": 6.5},
    "junctions": {"marker": "o", "ms": 3.5, "color": "white", "mec": palette.INK, "mew": 0.7, "zorder": 5},
}
_STROKES = {"laterals": (palette.DIAMETERS[1], 0.9), "trunks": (palette.DIAMETERS[3], 2.6)}


def draw_map(figure: Figure, outcome: Outcome, record: Record, us_units: bool) -> bool:
    """Fill the figure. False if the outcome has nothing that a map could show."""
    if outcome.crs is None:
        return False
    layers = [
        (schema, outcome.layers[schema.name]) for schema in record.schemas if _is_mapped(schema, outcome)
    ]
    backdrops = [
        (setting, basemap.backdrop_shapes(setting.name, layer, outcome.crs))
        for setting in record.settings
        for layer in (setting.layers if setting.name in BACKDROPS else ())
        if any(layer.wkb)  # stations may be a table
    ]
    corners = [_vertices(shape) for _, rows in layers for shape in rows.shapes if shape is not None]
    corners += [shapes.xy for setting, shapes in backdrops if setting.name in ("ROUTE", "WELLS")]
    corners += [_filled_corners(surface) for surface in outcome.rasters.values()]
    xy = np.concatenate([np.empty((0, 2)), *corners])
    xy = xy[np.isfinite(xy).all(axis=1)]
    if len(xy) == 0:
        return False
    frame = Frame.around(xy, outcome.crs)
    sheet = _Sheet(figure.add_subplot(), us_units)
    wider = outcome.dem and ground_round(outcome.dem, frame.corners, _CELLS_ACROSS)
    if (ground := wider or outcome.ground) is not None:
        basemap.draw_relief(sheet.axes, ground, frame, grey=bool(outcome.rasters))
    for name, surface in outcome.rasters.items():
        sheet.surface(name, surface)
    shown = _not_hidden(layers)
    sheet.has_route = any(schema.style == "route" for schema, _ in shown)
    sheet.sizes = sorted(
        {
            inner_diameter
            for schema, rows in shown
            for inner_diameter in _diameters(schema, rows)
            if inner_diameter
        }
    )
    for schema, rows in shown:
        sheet.layer(schema, rows)
    sheet.name_diameters()
    has_line = any(schema.style in ("route", "profile", "pipes") for schema, _ in shown)
    for setting, shapes in backdrops:
        has_stations = setting.name == "STATIONS" and any(schema.style == "stations" for schema, _ in shown)
        if not (has_stations or (has_line and setting.name == "ROUTE")):
            sheet.name(
                setting.label, basemap.draw_backdrop(sheet.axes, *BACKDROPS[setting.name], shapes, frame)
            )
    for ruled in (own for setting in record.settings for own in setting.ruled):
        for label, handle in basemap.draw_ruled(sheet.axes, ruled, frame):
            sheet.name(label, handle)
    basemap.draw_scale(sheet.axes, frame, us_units)
    frame.apply(sheet.axes)
    rows_above = (
        legend_above(sheet.axes, list(sheet.legend.values()), list(sheet.legend)) if sheet.legend else 0
    )
    width = figure.get_figwidth() - 0.1 - 1.1 * (len(figure.axes) - 1)  # inches, less the colour bars
    figure.set_figheight(width * frame.size[1] / frame.size[0] + 0.2 * rows_above + 0.2)
    return True


def _not_hidden(layers: list[tuple[Schema, Rows]]) -> list[tuple[Schema, Rows]]:
    """Of layers that follow the same line, the one that says most: routes, or several inner diameters, or pressures."""
    styles = {schema.style for schema, _ in layers}
    inner_diameters = {
        inner_diameter for schema, rows in layers for inner_diameter in _diameters(schema, rows)
    }
    hidden = (
        {"profile"}
        if "route" in styles or len(inner_diameters) > 1
        else {"pipes"}
        if "profile" in styles
        else set()
    )
    if any(schema.style == "route" and len(rows) > _MOST_DETAILED for schema, rows in layers):
        hidden |= {"crossings", "bends"}
    if any(schema.style == "bends" and len(rows) > 2 * _MOST_LABELS for schema, rows in layers):
        hidden.add("bends")
    hidden |= {"alignment", "walls"}
    return [
        (schema, rows)
        for schema, rows in layers
        if schema.style not in hidden and schema.name != "COORDINATES"
    ]


def _diameters(schema: Schema, rows: Rows) -> list[float | None]:
    """Of each pipe; None where it is not known."""
    if schema.style not in ("pipes", *_STROKES):
        return []
    inner_diameters = rows.columns.get(schema.diameter_field() or "", [None] * len(rows))
    return [
        inner_diameter if inner_diameter == inner_diameter else None for inner_diameter in inner_diameters
    ]


class _Sheet:
    def __init__(self, axes: Any, us_units: bool) -> None:
        self.axes, self.us_units = axes, us_units
        self.legend: dict[str, Any] = {}
        self.has_route = False
        self.sizes: list[float] = []  # the inner diameters of all layers, so that each has one look

    def name(self, label: str, handle: Any) -> None:
        if handle is not None:
            self.legend.setdefault(label, handle)

    def unit(self, unit: units.Unit) -> units.Unit:
        return unit.us if self.us_units else unit

    def layer(self, schema: Schema, rows: Rows) -> None:
        if schema.geometry is Geometry.POLYGONS:
            self.zones(schema, rows)
        elif schema.geometry in (Geometry.LINE, Geometry.LINE_Z):
            (self.routes if schema.style == "route" else self.pipes)(schema, rows)
        else:
            by_style = {
                "crossings": self.crossings,
                "profile": self.pressures,
                "stations": self.stations,
                "grid": self.grid,
            }
            by_style.get(schema.style, self.marks)(schema, rows)

    def surface(self, name: str, surface: Surface) -> None:
        surface = basemap.thinned(surface)
        colours = basemap.ramp(palette.of_raster(name))
        image = basemap.draw_cells(self.axes, surface.values, surface.transform, cmap=colours, alpha=0.6)
        self.colour_bar(image, surface.label)

    def colour_bar(self, image: Any, label: str) -> None:
        bar = self.axes.figure.colorbar(image, ax=self.axes, shrink=0.6, pad=0.015, format="{x:,.12g}")
        bar.set_label(literal(label), fontsize=FONT_SIZE)
        bar.ax.tick_params(labelsize=FONT_SIZE - 1)

    def routes(self, schema: Schema, rows: Rows) -> None:
        feasible = rows.columns.get("feasible", [True] * len(rows))
        names = next(filter(None, map(rows.columns.get, ("pipe", "case", "name"))), None) or [None] * len(
            rows
        )
        colours = rows.columns.get("colour") or [palette.nth(palette.ROUTES, at) for at in range(len(rows))]
        main = next((index for index, _ in _numbered(rows) if feasible[index]), 0)
        for index, shape in _numbered(rows):
            xy, width, level = _vertices(shape), 2.0 if index == main else 1.2, 3.2 if index == main else 3.0
            self.axes.plot(*xy.T, color="white", linewidth=width + 1.2, zorder=level - 0.1)
            style = {"color": colours[index], "ls": "-" if feasible[index] else "--"}
            (stroke,) = self.axes.plot(*xy.T, linewidth=width, zorder=level, **style)
            self.axes.plot(*xy[[0, -1]].T, "o", ms=6, color="white", mec=palette.INK, mew=1.4, zorder=6)
            if index < len(palette.ROUTES):
                name = names[index] or (schema.title if len(rows) == 1 else f"Route {index + 1}")
                self.name(name + ("" if feasible[index] else " (not feasible)"), stroke)
            if index == main:
                self.label("Start", shape[0])
                self.label("End", shape[-1])

    def stroke(self, inner_diameter: float) -> dict[str, Any]:
        share = self.sizes.index(inner_diameter) / (len(self.sizes) - 1) if len(self.sizes) > 1 else 0.5
        return {"color": basemap.ramp(palette.DIAMETERS)(share), "linewidth": 1.2 + 2.2 * share}

    def name_diameters(self) -> None:
        for inner_diameter in self.sizes:
            self.name(
                f"Inner diameter {self.unit(units.MM).show(inner_diameter)}",
                Line2D([], [], **self.stroke(inner_diameter)),
            )

    def pipes(self, schema: Schema, rows: Rows) -> None:
        inner_diameters = _diameters(schema, rows) or [None] * len(rows)
        colour, width = _STROKES.get(schema.style, (palette.ROUTES[0], 1.6))
        if self.has_route:  # these are its rivals, and stay in the background
            colour, width = palette.RIVAL, 0.5
        for inner_diameter in dict.fromkeys(inner_diameters):
            stroke = self.stroke(inner_diameter) if inner_diameter else {"color": colour, "linewidth": width}
            lines = [
                _vertices(shape)
                for index, shape in _numbered(rows)
                if inner_diameters[index] == inner_diameter
            ]
            self.axes.add_collection(LineCollection(lines, capstyle="round", **stroke))
            if not inner_diameter:
                self.name(schema.title, Line2D([], [], **stroke))

    def zones(self, schema: Schema, rows: Rows) -> None:
        shares = rows.columns.get("within_pct")
        for index, shape in _numbered(rows):
            rank = index if shares is None else sorted(shares).index(shares[index])
            colour = basemap.ramp(palette.ZONES)(rank / max(len(rows) - 1, 1))
            style = {"facecolor": "none", "edgecolor": colour, "linewidth": 0.8}
            rings = [
                (np.asarray(ring.coords)[:, :2], order == 0)
                for polygon in getattr(shape, "geoms", [shape])
                for order, ring in enumerate([polygon.exterior, *polygon.interiors])
            ]
            basemap.draw_rings(self.axes, rings, zorder=0.7, **style)
            name = schema.title if shares is None else f"Within {units.PERCENT.from_si(shares[index]):g}%"
            self.name(name, Patch(**style))

    def marks(self, schema: Schema, rows: Rows) -> None:
        xy = np.array([shape[:2] for _, shape in _numbered(rows)])
        style = _MARKS.get(schema.style, _MARKS["junctions"])
        self.name(schema.title, self.axes.plot(*xy.T, linestyle="", **style)[0])
        kinds = rows.columns.get("kind", ())
        for shape in (shape for index, shape in _numbered(rows) if len(kinds) and kinds[index] == "outlet"):
            self.axes.plot(*shape[:2], "p", ms=10, color=palette.INK, mec="white", zorder=7)
            self.label("Outlet", shape)

    def stations(self, schema: Schema, rows: Rows) -> None:
        self.marks(schema, rows)
        powers = rows.columns.get("power_kw", [None] * len(rows))
        for index, shape in _numbered(rows) if len(rows) <= _MOST_LABELS else ():
            power = (
                f": {self.unit(units.KW).show(powers[index], 0)}" if powers[index] and len(rows) <= 6 else ""
            )
            self.label(f"{index + 1}{power}", shape, below=True)

    def crossings(self, schema: Schema, rows: Rows) -> None:
        themes = rows.columns.get("theme", [""] * len(rows))
        for theme in dict.fromkeys(themes):
            xy = np.array([shape[:2] for index, shape in _numbered(rows) if themes[index] == theme])
            colour = palette.of_crossing(theme)
            (marks,) = self.axes.plot(*xy.T, "D", ms=5, color=colour, mec="white", mew=0.8, zorder=5)
            self.name(f"Crossing of {theme}" if theme else schema.title, marks)

    def pressures(self, schema: Schema, rows: Rows) -> None:
        xy = np.array([shape[:2] for shape in rows.shapes])
        if "p_kpa" not in rows.columns or len(xy) < 2:
            return self.marks(schema, rows)
        unit = self.unit(units.KPA)
        branches = np.asarray(rows.columns.get("branch", np.zeros(len(xy))))
        joined = branches[1:] == branches[:-1]
        steps = np.stack([xy[:-1], xy[1:]], axis=1)[joined]
        pressures = unit.from_si(np.asarray(rows.columns["p_kpa"], dtype=float)[1:][joined])
        line = LineCollection(steps, array=pressures, lw=3.5, capstyle="round", zorder=3, rasterized=True)
        line.set_cmap(basemap.ramp(palette.PRESSURES))
        return self.colour_bar(self.axes.add_collection(line), unit.heading("Pressure"))

    def grid(self, schema: Schema, rows: Rows) -> None:
        extra = np.array(rows.columns["extra"], dtype=float)
        if np.isfinite(extra).any():
            style = {"s": 3, "linewidth": 0, "cmap": basemap.ramp(palette.EXTRA_COST), "rasterized": True}
            dots = self.axes.scatter(*np.asarray(rows.shapes)[:, :2].T, c=extra, zorder=1, **style)
            self.colour_bar(dots, next(field.label for field in schema.fields if field.name == "extra"))

    def label(self, text: str, place: Any, below: bool = False) -> None:
        self.axes.annotate(
            literal(text),
            tuple(place[:2]),
            (0, -14 if below else 7),
            textcoords="offset points",
            ha="center",
            size=FONT_SIZE - 1,
            bbox=PLATE,
            zorder=9,
        )


def _is_mapped(schema: Schema, outcome: Outcome) -> bool:
    rows = outcome.layers.get(schema.name)
    return schema.geometry is not Geometry.NONE and rows is not None and any(True for _ in _numbered(rows))


def _numbered(rows: Rows) -> Iterator[tuple[int, Any]]:
    for index, shape in enumerate(rows.shapes):
        if shape is not None and not getattr(shape, "is_empty", False):
            yield index, shape


def _vertices(shape: Any) -> np.ndarray:
    if hasattr(shape, "bounds"):
        return np.reshape(shape.bounds, (-1, 2))
    return np.atleast_2d(np.asarray(shape, dtype=float))[:, :2]


def _filled_corners(surface: Surface) -> np.ndarray:
    filled = np.isfinite(surface.values)
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if len(rows) == 0:
        return np.empty((0, 2))
    return np.array([surface.transform.to_world(x, y) for x in columns[[0, -1]] for y in rows[[0, -1]]])
