"""The look of the layers on an alignment sheet. Nothing is translucent, so that a PDF stays lines and letters."""

from __future__ import annotations

from qgis.core import (
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsProperty,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor, QFont

from ..core import palette
from .symbols import draw_all, draw_by, fill, label, line, marker

_AREAS = {"area": "#e6f0dc", "crossing": "#cfe4f2", "avoid": "#e3c6dd", "building": "#9c8f87"}
_INKS = {"ground": palette.GROUND, "pressure": palette.SERIES[0], "maop": palette.ALARM}


def style_sheet_layer(layer: QgsVectorLayer, name: str) -> None:
    if name == "AREAS":
        draw_by(layer, "role", [(role, fill(colour, 1.0), role) for role, colour in _AREAS.items()])
        for level, category in enumerate(layer.renderer().categories()):
            symbol = category.symbol().clone()
            symbol.symbolLayer(0).setRenderingPass(level)
            layer.renderer().updateCategorySymbol(level, symbol)
        layer.renderer().setUsingSymbolLevels(True)
    elif name == "LINES":
        names = sorted(layer.uniqueValues(layer.fields().lookupField("layer")) - {"Contours"})
        classes = [(own, line(palette.of_crossing(own, palette.RIVAL), 0.3), own) for own in names]
        draw_by(layer, "layer", [*classes, ("Contours", line("#cdbb9f", 0.1), "Contours")])
        _lettered(layer, "height", 5.5, colour=palette.GROUND)
    elif name == "PIPE":
        draw_all(layer, line(palette.ROUTES[0], 0.7, "white"))
        _lettered(layer, "''", 6)  # as an obstacle to the other labels
    elif name == "MARKS":
        marks = {
            "POSTS": marker("circle", palette.INK, 1.4),
            "BENDS": marker("circle", "white", 1.2, palette.INK),
            "CROSSINGS": marker("diamond", palette.CROSSINGS["roads"], 2.4),
            "VALVES": marker("triangle", "white", 3.2, palette.INK),
            "STATIONS": marker("square", palette.STATION, 3.4, palette.INK),
        }
        draw_by(layer, "kind", [(kind, symbol, kind.capitalize()) for kind, symbol in marks.items()])
        _lettered(layer, "if(kind = 'CROSSINGS', '', label)", 6.5)
    elif name == "STROKES":
        strokes = {
            kind: line(colour, 0.4, dashes="dash" if kind == "maop" else "solid")
            for kind, colour in _INKS.items()
        }
        strokes |= {
            "frame": line("black", 0.2),
            "grid": line(palette.FAINT, 0.12),
            "tick": line("black", 0.15),
        }
        strokes |= {"plant": line(palette.INK, 0.6), "crossing": line(palette.CROSSINGS["roads"], 0.3)}
        draw_by(layer, "kind", [(kind, symbol, kind) for kind, symbol in strokes.items()])
    elif name == "TEXTS":
        layer.setRenderer(QgsNullSymbolRenderer())
        _placed_exactly(layer)


def _lettered(
    layer: QgsVectorLayer, expression: str, size: float, colour: str = palette.INK
) -> QgsPalLayerSettings:
    label(layer, expression, size, gap=0 if expression == "height" else 1.8)
    settings = layer.labeling().settings()
    letters = settings.format()
    letters.setFont(QFont("Arial"))
    letters.buffer().setEnabled(False)
    letters.setColor(QColor(colour))
    settings.setFormat(letters)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    return settings


def _placed_exactly(layer: QgsVectorLayer) -> None:
    settings, of = _lettered(layer, "text", 6.5), QgsPalLayerSettings.Property
    inks = " ".join(f"WHEN kind = '{kind}' THEN '{colour}'" for kind, colour in _INKS.items())
    for what, expression in (
        (of.PositionX, "$x"),
        (of.PositionY, "$y"),
        (of.Hali, "align"),
        (of.Vali, "'Half'"),
        (of.LabelRotation, "-angle"),
        (of.AlwaysShow, "1"),
        (of.Size, "if(kind = 'small', 5.5, 6.5)"),
        (of.Color, f"CASE {inks} ELSE 'black' END"),
    ):
        settings.dataDefinedProperties().setProperty(what, QgsProperty.fromExpression(expression))
    settings.upsidedownLabels = QgsPalLayerSettings.UpsideDownLabels.ShowAll
    settings.obstacleSettings().setIsObstacle(False)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
