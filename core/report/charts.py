"""Draws a `Chart` with matplotlib, for the report and for the profile panel."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..inputs.units import Unit
from ..results.outcome import Axis, Chart, Series
from . import palette

FONT_SIZE = 9
_MOST_NOTES = 30
_MOST_VERTICES = 4000
_LEGEND_LETTERS_IN_AN_INCH = 16
_MARGINS = 1.0  # inches of a figure's width that its legend leaves free
_MINIMUM_SPAN = 1e-3  # of an axis, as a share of its values
_FEWEST_BARS = 6  # fewer are drawn as narrow as this many
_MARKERS = "o^sDvP"


def literal(text: Any) -> str:
    """Text that matplotlib will not read as a formula, nor hide from a legend for its underscore."""
    escaped = str(text).replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def draw_chart(figure: Figure, chart: Chart, us_units: bool = False) -> Any:
    """Fill the figure, and return the axes of its left side."""
    left = figure.add_subplot()
    right = left.twinx() if chart.right else None
    x_unit = _dress(left.xaxis, chart.x, us_units)
    y_units = {left: _dress(left.yaxis, chart.y, us_units)}
    if chart.right and right:
        y_units[right] = _dress(right.yaxis, chart.right, us_units)
        if any(series.on_right and series.style == "ground" for series in chart.series):
            left.set_zorder(right.get_zorder() + 1)
            left.patch.set_visible(False)
    bars = [series for series in chart.series if series.style == "bars"]
    names = list(dict.fromkeys(str(name) for series in bars for name in series.x))
    handles: list[Any] = []
    for index, series in enumerate(chart.series):
        axes = right if series.on_right and right else left
        y = y_units[axes].from_si(np.asarray(series.y, dtype=float))
        if series.style == "bars":
            group = 0.8 * min(len(names) / _FEWEST_BARS, 1)
            width = group / len(bars)
            shift = width * ([id(bar) for bar in bars].index(id(series)) + 0.5) - group / 2
            x = np.array([names.index(str(name)) for name in series.x]) + shift
            handles.append(axes.bar(x, y, width, color=_colour(chart, index), zorder=2))
        else:
            x = x_unit.from_si(np.asarray(series.x, dtype=float))
            handles.append(_plot(axes, x, y, chart, index))
        _annotate(axes, x, y, series)
    styles = {series.style for series in chart.series}
    if names:
        _name_bars(left, names)
    elif "ground" in styles or "points" not in styles:
        for axes in y_units:
            axes.margins(x=0.01)  # a station at the inlet stays clear of the axis
    for axes in y_units:
        _keep_in_proportion(axes)
        axes.spines["top"].set_visible(False)
        axes.spines["right"].set_visible(right is not None)
    left.grid(color=palette.FAINT, linewidth=0.6, axis="y" if names else "both")
    left.set_axisbelow(True)
    if len(handles) > 1:
        legend_above(left, handles, [series.label for series in chart.series])
    return left


def legend_above(axes: Any, handles: list[Any], labels: list[str]) -> int:
    """In as few rows as fit the figure. Returns their number."""
    bars = sum(other.get_label() == "<colorbar>" for other in axes.figure.axes)
    letters = _LEGEND_LETTERS_IN_AN_INCH * (axes.figure.get_figwidth() - _MARGINS) * (1 - 0.2 * bars)
    labels = [label if len(label) <= 60 else label[:59] + "…" for label in labels]
    for columns in range(len(labels), 0, -1):
        widths = np.array_split([len(label) + 7 for label in labels], columns)
        if sum(map(max, widths)) <= letters:
            break
    axes.legend(
        handles,
        map(literal, labels),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncol=columns,
        frameon=False,
        fontsize=FONT_SIZE - 0.5,
        columnspacing=1.2,
        handletextpad=0.5,
        borderaxespad=0.1,
    )
    return len(widths[0])


def _keep_in_proportion(axes: Any) -> None:
    """Values that agree to four figures should not look far apart."""
    low, high = axes.get_ylim()
    middle = (low + high) / 2
    if high - low < _MINIMUM_SPAN * abs(middle):
        axes.set_ylim(middle - _MINIMUM_SPAN * abs(middle), middle + _MINIMUM_SPAN * abs(middle))


def _dress(side: Any, axis: Axis, us_units: bool) -> Unit:
    unit = axis.unit.us if us_units else axis.unit
    side.set_label_text(literal(unit.heading(axis.label)), fontsize=FONT_SIZE)
    side.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    side.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 10) + 0.0:,.12g}"))
    side.set_tick_params(labelsize=FONT_SIZE - 0.5)
    return unit


def _colour(chart: Chart, index: int) -> str:
    series = chart.series[index]
    if series.style == "ground":
        return palette.GROUND
    if series.label.casefold() in palette.CROSSINGS:
        return palette.CROSSINGS[series.label.casefold()]
    earlier = [s for s in chart.series[:index] if s.label.casefold() not in palette.CROSSINGS]
    if series.style == "limit":
        return palette.nth((palette.ALARM, "#7b3294", palette.INK), sum(s.style == "limit" for s in earlier))
    return palette.nth(palette.SERIES, sum(s.style not in ("ground", "limit") for s in earlier))


def _plot(axes: Any, x: np.ndarray, y: np.ndarray, chart: Chart, index: int) -> Any:
    style, colour = chart.series[index].style, _colour(chart, index)
    if style == "points":
        marker = _MARKERS[sum(series.style == "points" for series in chart.series[:index]) % len(_MARKERS)]
        size = 6 if len(x) < 100 else 3
        return axes.plot(x, y, marker, color=colour, ms=size, mec="white", mew=0.6, zorder=4)[0]
    if style == "ground" and np.isfinite(y).any():
        low, high = np.nanmin(y), np.nanmax(y)
        floor = low - 0.08 * max(high - low, 10.0)
        fill = axes.fill_between(*_outline(x, y), floor, color=palette.GROUND_FILL, linewidth=0, zorder=0.2)
        fill.sticky_edges.y.append(floor)
    return axes.plot(
        x,
        y,
        color=colour,
        linewidth={"ground": 0.9, "limit": 1.1}.get(style, 1.6),
        linestyle="--" if style == "limit" else "-",
        drawstyle="steps-post" if style == "steps" else "default",
    )[0]


def _outline(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Few enough vertices for a fill, which matplotlib does not simplify as it does a line."""
    kept = np.unique(np.linspace(0, len(x) - 1, _MOST_VERTICES).astype(int))
    return x[kept], y[kept]


def _annotate(axes: Any, x: np.ndarray, y: np.ndarray, series: Series) -> None:
    if sum(map(bool, series.notes)) > _MOST_NOTES:
        return
    for note, *place in zip(series.notes, x, y):
        if note and np.isfinite(place).all():
            axes.annotate(
                literal(note),
                place,
                xytext=(0, 5),
                textcoords="offset points",
                ha="center",
                fontsize=FONT_SIZE - 1.5,
                zorder=5,
            )
            axes.margins(y=0.1)


def _name_bars(axes: Any, names: list[str]) -> None:
    slanted = len(names) > 8
    labels = [name if slanted else textwrap.fill(name, 100 // len(names)) for name in names]
    axes.set_xticks(range(len(names)))
    axes.set_xlim(-0.6, len(names) - 0.4)
    axes.set_xticklabels(map(literal, labels), rotation=40 * slanted, ha="right" if slanted else "center")
