"""The look of each kind of result, chosen by `Schema.style`."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFeatureRequest,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsRendererRange,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..algorithms.styling import RUN_PROPERTY
from ..algorithms.text import tr
from ..core import Geometry, Schema, palette, units
from .symbols import draw_all, draw_by, draw_values, fill, label, line, marker, ramp

_CLOSE_UP = 25_000  # the scale from which small things show
_CLASSES = 7
_MOST_LABELLED = 4  # routes
# The part of the range of colours and widths that each kind of pipe takes.
_PIPE_SHARES = {"pipes": (0.0, 1.0), "trunks": (0.55, 1.0), "laterals": (0.0, 0.35), "walls": (0.0, 1.0)}


def style_result(layer: QgsVectorLayer, schema: Schema, beside_route: bool = False) -> None:
    _name_fields(layer, schema)
    if schema.style == "profile" and beside_route:
        draw_all(layer, marker("circle", palette.INK, 0.8, None))
        _only_close_up(layer, _CLOSE_UP / 5)
    elif schema.style == "laterals" and beside_route:
        draw_all(layer, line(palette.RIVAL, 0.2))
    elif schema.style in STYLES and layer.isSpatial():
        STYLES[schema.style](layer, schema)
    elif schema.geometry in (Geometry.LINE, Geometry.LINE_Z):
        draw_all(layer, line(palette.INK, 0.5))
    elif schema.geometry is Geometry.POLYGONS:
        draw_all(layer, fill(palette.STATION, 0.35, palette.INK))
    elif layer.isSpatial():
        draw_all(layer, marker("circle", "white", 2, palette.INK))
    layer.triggerRepaint()


def style_surface(layer: QgsRasterLayer, output: str) -> None:
    draw_values(layer, palette.of_raster(output), 0.65)
    layer.triggerRepaint()


def put_points_on_top(layer: QgsMapLayer) -> None:
    """QGIS stacks a run's layers by name, so that a line or a raster would hide the points."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    if node is None:
        return
    group, run = node.parent(), layer.customProperty(RUN_PROPERTY)
    siblings = [child.layer() if hasattr(child, "layer") else None for child in group.children()]
    covered = [
        index
        for index, other in enumerate(siblings)
        if other is not None and other.customProperty(RUN_PROPERTY) == run and _depth(other) < _depth(layer)
    ]
    if covered and covered[-1] > siblings.index(layer):
        group.insertChildNode(covered[-1] + 1, node.clone())
        group.removeChildNode(node)


def _depth(layer: QgsMapLayer) -> int:
    kinds = QgsWkbTypes.GeometryType
    order = (kinds.PointGeometry, kinds.LineGeometry, kinds.PolygonGeometry)
    if not isinstance(layer, QgsVectorLayer) or layer.geometryType() not in order:
        return 2 * len(order)
    if isinstance(layer.renderer(), QgsGraduatedSymbolRenderer):  # dense points read as a line, or as an area
        return 1 if layer.renderer().classAttribute() == "p_kpa" else 3
    return 2 * order.index(layer.geometryType())


def _name_fields(layer: QgsVectorLayer, schema: Schema) -> None:
    for field in schema.fields:
        index = layer.fields().lookupField(field.name)
        layer.setFieldAlias(index, field.unit.heading(tr(field.label)))
        if field.kind is float and field.digits is not None:
            shown = {"Precision": field.digits, "AllowNull": True, "Min": -1e18, "Max": 1e18}
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", shown))


def _values(layer: QgsVectorLayer, name: str | None) -> list[Any]:
    index = layer.fields().lookupField(name or "")
    found = layer.uniqueValues(index) if index >= 0 else ()
    return sorted(value for value in found if isinstance(value, (int, float, str)))


def _texts(layer: QgsVectorLayer, **texts: str) -> str:
    """An expression that joins the texts of those fields that the layer has, and that are not empty."""
    parts = [text for name, text in texts.items() if layer.fields().lookupField(name) >= 0]
    return f"array_to_string(array_filter(array({', '.join(parts)}), @element IS NOT NULL), ' · ')"


def _only_close_up(layer: QgsVectorLayer, scale: float) -> None:
    layer.setScaleBasedVisibility(True)
    layer.setMinimumScale(scale)
    layer.setMaximumScale(0)


def _routes(layer: QgsVectorLayer, schema: Schema) -> None:
    rows = [dict(zip(layer.fields().names(), feature.attributes())) for feature in layer.getFeatures()]
    texts = {"length_m": "format_number(length_m / 1000, 1) || ' km'", "cost": "format_number(cost, 0)"}
    if len(rows) < 2:
        dashes = "dash" if rows and rows[0].get("feasible") is False else "solid"
        draw_all(layer, line(palette.ROUTES[0], 0.9, "white", dashes))
        return label(layer, _texts(layer, **texts), 9, bold=True)
    classes = []
    for index, row in enumerate(rows):
        dashes = "dash" if row.get("feasible") is False else "solid"
        symbol = line(
            row.get("colour") or palette.nth(palette.ROUTES, index), 0.6 if index else 0.9, "white", dashes
        )
        title = row.get("pipe") or row.get("case") or row.get("name") or f"{tr('Route')} {row['route']}"
        classes.append(
            (row["route"], symbol, title + (f" ({tr('not feasible')})" if dashes == "dash" else ""))
        )
    draw_by(layer, "route", classes)
    _first_on_top(layer, "route")
    title = f"{QgsExpression.quotedString(tr('Route') + ' ')} || route"
    text = _texts(layer, route=f"coalesce(name, {title})" if "name" in rows[0] else title, **texts)
    # More labels than this would hide the routes.
    return label(layer, text if len(rows) <= _MOST_LABELLED else f"if(route = 1, {text}, '')", 9, bold=True)


def _zones(layer: QgsVectorLayer, schema: Schema) -> None:
    shares, colours = _values(layer, "within_pct"), ramp(palette.ZONES)
    classes = [
        (
            share,
            fill(colours.color(index / max(len(shares) - 1, 1)).name(), 0.22),
            f"{tr('Within')} {share:g}%",
        )
        for index, share in enumerate(shares)
    ]
    draw_by(layer, "within_pct", classes)
    _first_on_top(layer, "within_pct")


def _first_on_top(layer: QgsVectorLayer, field: str) -> None:
    layer.renderer().setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(field, False)]))
    layer.renderer().setOrderByEnabled(True)


def _pressures(layer: QgsVectorLayer, schema: Schema) -> None:
    _graduate(layer, "p_kpa", palette.PRESSURES, 1.6, " kPa")


def _grid(layer: QgsVectorLayer, schema: Schema) -> None:
    _graduate(layer, "extra", palette.EXTRA_COST, 0.9)  # points without a feasible route stay out of sight


def _graduate(
    layer: QgsVectorLayer, field: str, colours: tuple[str, ...], size: float, unit: str = ""
) -> None:
    values = _values(layer, field)
    if len(values) < 2:
        return draw_all(layer, marker("circle", palette.INK, 0.75 * size, None))
    edges, shades = np.linspace(values[0], values[-1], _CLASSES + 1).tolist(), ramp(colours)
    classes = [
        QgsRendererRange(
            low,
            high,
            marker("circle", shades.color(index / (_CLASSES - 1)).name(), size, None),
            f"{low:,.0f} – {high:,.0f}{unit}",
        )
        for index, (low, high) in enumerate(zip(edges, edges[1:]))
    ]
    return layer.setRenderer(QgsGraduatedSymbolRenderer(field, classes))


def _crossings(layer: QgsVectorLayer, schema: Schema) -> None:
    names = {"rivers": tr("River"), "roads": tr("Road"), "railways": tr("Railway")}
    classes = [
        (theme, marker("diamond", palette.of_crossing(theme), 3.4), names.get(theme, theme))
        for theme in _values(layer, "theme")
    ]
    draw_by(layer, "theme", classes)
    label(layer, 'coalesce("class", theme)', up_to=3 * _CLOSE_UP)


def _alignment(layer: QgsVectorLayer, schema: Schema) -> None:
    draw_all(layer, line(palette.INK, 0.4, dashes="dash"))


def _bends(layer: QgsVectorLayer, schema: Schema) -> None:
    draw_all(layer, marker("circle", "white", 1.5, palette.INK))
    label(layer, _texts(layer, point="point", angle_deg="format_number(abs(angle_deg), 0) || '°'"), 7)
    _only_close_up(layer, _CLOSE_UP)


def _breaches(layer: QgsVectorLayer, schema: Schema) -> None:
    is_line = schema.geometry in (Geometry.LINE, Geometry.LINE_Z)
    draw_all(layer, line("#ffe600", 1.6, palette.ALARM) if is_line else marker("triangle", palette.ALARM, 4))
    label(layer, _texts(layer, rule="rule"), up_to=3 * _CLOSE_UP)


def _stations(layer: QgsVectorLayer, schema: Schema) -> None:
    powered, idle = (
        marker("square", colour, size, palette.INK)
        for colour, size in ((palette.STATION, 3.8), ("white", 2.6))
    )
    classes = [(1, powered, tr("Running")), (0, idle, tr("No power used"))]
    draw_by(layer, "if(power_kw > 0, 1, 0)", classes if 0 in _values(layer, "power_kw") else classes[:1])
    texts = _texts(layer, km="'km ' || format_number(km, 1)", power_kw="format_number(power_kw, 0) || ' kW'")
    label(layer, texts, 9, bold=True, gap=3)


def _pipes(layer: QgsVectorLayer, schema: Schema) -> None:
    field, colours = (
        "wall_mm" if schema.style == "walls" else schema.diameter_field(),
        ramp(palette.DIAMETERS),
    )
    thinnest, thickest = _PIPE_SHARES[schema.style]
    inner_diameters, middle = _values(layer, field), (thinnest + thickest) / 2
    if not inner_diameters or field is None:
        return draw_all(layer, line(colours.color(middle).name(), 0.4 + middle))
    shares = (
        np.linspace(thinnest, thickest, len(inner_diameters)).tolist()
        if len(inner_diameters) > 1
        else [middle]
    )
    classes = [
        (
            round(inner_diameter * 10),
            line(colours.color(share).name(), 0.5 + share, "white"),
            units.MM.show(units.MM.to_si(inner_diameter)),
        )
        for inner_diameter, share in zip(inner_diameters, shares)
    ]
    draw_by(layer, f'round("{field}" * 10)', classes)  # whole numbers, since classes are matched as text
    layer.renderer().setUsingSymbolLevels(True)  # so that one pipe's white edge does not cut the next
    digits = int(schema.style == "walls")
    return label(layer, f"format_number(\"{field}\", {digits}) || ' mm'", 7, up_to=2 * _CLOSE_UP)


def _valves(layer: QgsVectorLayer, schema: Schema) -> None:
    draw_all(layer, marker("triangle", "white", 3.2, palette.INK))
    label(layer, "'V' || valve", 7, up_to=4 * _CLOSE_UP)


def _junctions(layer: QgsVectorLayer, schema: Schema) -> None:
    symbols = {"well": marker("circle", palette.INK, 2.2), "outlet": marker("pentagon", palette.INK, 5)}
    classes = [
        (kind, symbols.get(kind) or marker("circle", "white", 1.6, palette.INK), kind.capitalize())
        for kind in _values(layer, "kind")
    ]
    draw_by(layer, "kind", classes)


STYLES: dict[str, Callable[[QgsVectorLayer, Schema], None]] = {
    "route": _routes,
    "alignment": _alignment,
    "profile": _pressures,
    "crossings": _crossings,
    "zones": _zones,
    "grid": _grid,
    "bends": _bends,
    "breaches": _breaches,
    "stations": _stations,
    **dict.fromkeys(_PIPE_SHARES, _pipes),
    "junctions": _junctions,
    "valves": _valves,
}
