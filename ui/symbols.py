"""Short ways to make QGIS's symbols, renderers and labels. Sizes are in millimetres."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..core import palette


def line(colour: str, width: float, casing: str | None = None, dashes: str = "solid") -> QgsLineSymbol:
    ends = {"capstyle": "round" if dashes == "solid" else "flat", "joinstyle": "round"}
    symbol = QgsLineSymbol.createSimple({"color": colour, "width": str(width), "line_style": dashes, **ends})
    if casing:
        under = line(casing, width + 0.5)
        symbol.insertSymbolLayer(0, under.symbolLayer(0).clone())
        symbol.symbolLayer(1).setRenderingPass(1)
    return symbol


def marker(shape: str, colour: str, size: float, outline: str | None = "white") -> QgsMarkerSymbol:
    rim = {"outline_color": outline, "outline_width": "0.3"} if outline else {"outline_style": "no"}
    return QgsMarkerSymbol.createSimple({"name": shape, "color": colour, "size": str(size), **rim})


def fill(colour: str, opacity: float, outline: str | None = None, pattern: str = "solid") -> QgsFillSymbol:
    rim = {"outline_color": outline, "outline_width": "0.4"} if outline else {"outline_style": "no"}
    symbol = QgsFillSymbol.createSimple({"color": colour, "style": pattern, **rim})
    symbol.setOpacity(opacity)
    return symbol


def ramp(colours: Sequence[str]) -> QgsGradientColorRamp:
    inner = list(enumerate(colours))[1:-1]
    stops = [QgsGradientStop(index / (len(colours) - 1), QColor(colour)) for index, colour in inner]
    return QgsGradientColorRamp(QColor(colours[0]), QColor(colours[-1]), False, stops)


def draw_all(layer: QgsVectorLayer, symbol: QgsSymbol) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def draw_by(layer: QgsVectorLayer, expression: str, classes: Iterable[tuple[Any, QgsSymbol, str]]) -> None:
    """A symbol and a legend text for each value."""
    categories = [QgsRendererCategory(*entry) for entry in classes]
    layer.setRenderer(QgsCategorizedSymbolRenderer(expression, categories))


def draw_values(layer: QgsRasterLayer, colours: Sequence[str], opacity: float = 1.0) -> None:
    """Spread the colours over the raster's range."""
    statistics = layer.dataProvider().bandStatistics(1)
    low, high = statistics.minimumValue, statistics.maximumValue
    shades = QgsColorRampShader(low, high, ramp(colours))
    shades.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(float(value), QColor(colour), f"{value:,.4g}")
            for value, colour in zip(np.linspace(low, high, len(colours)), colours)
        ]
    )
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(shades)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    renderer.setOpacity(opacity)
    layer.setRenderer(renderer)


def label(
    layer: QgsVectorLayer,
    expression: str,
    size: float = 8,
    bold: bool = False,
    up_to: float = 0,
    gap: float = 1.8,
) -> None:
    """`up_to` is the denominator of the smallest scale at which the labels show; 0 is any."""
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    settings.dist = gap
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        settings.placement = QgsPalLayerSettings.Placement.Line
    settings.scaleVisibility, settings.minimumScale = bool(up_to), up_to
    settings.priority = 8 if bold else 4
    text = settings.format()
    font, halo = text.font(), text.buffer()
    font.setBold(bold)
    halo.setEnabled(True)
    halo.setSize(0.7)
    text.setFont(font)
    text.setBuffer(halo)
    text.setSize(size)
    text.setColor(QColor(palette.INK))
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
