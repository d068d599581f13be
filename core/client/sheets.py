"""The content of alignment sheets, as layers that a layout atlas shows. Paper is in millimetres, y up.

The plan's layers are on the ground. The profile and the bands are strips in paper space, one beside the other.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..inputs.crs import crs_name, unit_metres
from ..inputs.numerals import show_number
from ..inputs.units import KM, MILE, M
from ..report.record import Record
from ..results.outcome import Outcome, Rows
from ..results.schema import Field, Geometry, Schema
from .plotted import DISCLAIMER, Plotted, round_step, stamp
from .strips import DRAWING_WIDTH, STRIP_PITCH, STROKES, TEXTS, Strip
from .surroundings import AREAS, LINES, with_surroundings

PLAN_HEIGHT = 112.0
# Each scale, and the metres on a sheet.
_METRIC = {scale: 0.3 * scale for scale in (1000, 2000, 5000, 10_000, 25_000, 50_000, 100_000, 250_000)}
_US = {2400: MILE / 2, 6000: MILE, 12_000: 2 * MILE, 24_000: 5 * MILE, 63_360: 12 * MILE, 253_440: 50 * MILE}
_MOST_SHEETS = 40

_WORDS = ("title", "duty", "answer", "span", "facts", "note")
INDEX = Schema(
    "INDEX",
    "Sheets",
    Geometry.POINT,
    (
        *(Field(name, name.capitalize(), kind=int) for name in ("sheet", "scale")),
        *(Field(name, name.capitalize()) for name in ("rotation", "strip_x")),
        *(Field(name, name.capitalize(), kind=str) for name in _WORDS),
    ),
)
_KIND, _LABEL = Field("kind", "Kind", kind=str), Field("label", "Label", kind=str)
PIPE = Schema("PIPE", "Pipeline", Geometry.LINE_Z, (_LABEL,))
MARKS = Schema("MARKS", "Marks", Geometry.POINT_Z, (_KIND, _LABEL))


class _Frame(NamedTuple):
    start: float
    end: float
    centre: np.ndarray
    bearing: float  # of the chord, in degrees from the x axis


def alignment_sheets(outcome: Outcome, record: Record, us_units: bool) -> Outcome:
    """Its CRS is that of the plan."""
    plotted = Plotted(with_surroundings(outcome, record, us_units), us_units)
    most, scales = (
        np.clip(2.5 * math.sqrt(plotted.length / 1e3), 3, _MOST_SHEETS),
        _US if us_units else _METRIC,
    )
    scale = next((own for own, span in scales.items() if plotted.length <= most * span), max(scales))
    step = plotted.unit(KM).to_si(round_step(plotted.unit(KM).from_si(scales[scale]) / 16))
    frames = list(_frames(plotted, scale, scales[scale], step))
    strips = [Strip(plotted, *own[:2], scale, step, at * STRIP_PITCH) for at, own in enumerate(frames)]
    words = _words(plotted, record)
    index = [
        {
            "sheet": at + 1,
            "scale": scale,
            "rotation": own.bearing,
            "strip_x": at * STRIP_PITCH,
            "span": f"{plotted.post(own.start, 3)} to {plotted.post(own.end, 3)}\nSheet {at + 1} of {len(frames)}\n"
            f"Plan 1:{show_number(scale)} on A3",
            **words,
        }
        for at, own in enumerate(frames)
    ]
    marks = [
        ("POSTS", plotted.post(kp), kp)
        for kp in [*np.arange(0.0, plotted.length - step / 4, step), plotted.length]
    ]
    marks += [
        (name, label, kp)
        for name in ("STATIONS", "VALVES", "CROSSINGS")
        for _, label, kp in plotted.marks(name)
    ]
    marks += [("BENDS", row["point"], row["km"]) for _, row in list(plotted.rows("COORDINATES"))[1:-1]]
    layers = {
        INDEX.name: Rows.from_records(index, [own.centre for own in frames]),
        MARKS.name: Rows.from_records(
            [{"kind": kind, "label": label} for kind, label, _ in marks],
            list(plotted.at([own[2] for own in marks])),
        ),
        PIPE.name: Rows({"label": [record.heading]}, [plotted.route]),
        STROKES.name: _joined([own for strip in strips for own in strip.strokes]),
        TEXTS.name: _joined([own for strip in strips for own in strip.texts]),
        LINES.name: replace(
            own := outcome.layers[LINES.name], shapes=[plotted.placed(xy)[:, :2] for xy in own.shapes]
        ),
        AREAS.name: replace(
            own := outcome.layers[AREAS.name], shapes=[_polygon(plotted, area) for area in own.shapes]
        ),
    }
    drawn = Outcome(plotted.crs, outcome.quality, layers, numbers={"SCALE": scale, "US_UNITS": us_units})
    return drawn.declaring((INDEX, TEXTS, STROKES, MARKS, PIPE, LINES, AREAS), ())


def _frames(plotted: Plotted, scale: int, span: float, step: float) -> Iterator[_Frame]:
    """A sheet is cut short where the line would leave it."""
    start, room = 0.0, 0.8 * PLAN_HEIGHT * scale / 1e3 / unit_metres(plotted.crs)
    while start < plotted.length:
        end = start + span if plotted.length - start > (DRAWING_WIDTH - 8) * scale / 1e3 else plotted.length
        while True:
            xy = plotted.at(np.linspace(start, end, 200))[:, :2]
            bearing = math.atan2(*(xy[-1] - xy[0])[::-1])
            turn = np.array([[math.cos(bearing), -math.sin(bearing)], [math.sin(bearing), math.cos(bearing)]])
            turned = xy @ turn
            if np.ptp(turned[:, 1]) <= room or end - start <= 1.5 * step:
                break
            end = (math.ceil(end / step - 1e-6) - 1) * step
        yield _Frame(start, end, turn @ (turned.min(axis=0) + turned.max(axis=0)) / 2, math.degrees(bearing))
        start = end


def _words(plotted: Plotted, record: Record) -> dict[str, str]:
    """Of the title block."""
    outcome, us_units = plotted.outcome, plotted.us_units
    heights: list[float] = sorted(set(filter(None, outcome.layers[LINES.name].columns.get("z_m", ()))))
    contours = f" Contours every {plotted.show(M, min(np.diff(heights)))}." if heights[1:] else ""
    answer = [
        own
        for own in outcome.summary
        if own.label.startswith(("Pipe", "Length", "Pump ", "Compressor ", "Highest"))
    ]
    return {
        "title": "\n".join(filter(None, (record.project or "Pipeline", record.scenario))),
        "duty": "\n".join(
            f"{own.label}: {own.show(us_units)}" for own in outcome.premises if own.label != "Grid"
        ),
        "answer": "\n".join(f"{own.label}: {own.show(us_units)}" for own in answer[:5]),
        "facts": f"{record.date} · {stamp(record)}\n{crs_name(plotted.crs)}",
        "note": f"{DISCLAIMER}{contours} Green areas are priced, and purple ones avoided.",
    }


def _joined(pairs: list[tuple[dict[str, Any], Any]]) -> Rows:
    return Rows.from_records([row for row, _ in pairs], [shape for _, shape in pairs])


def _polygon(plotted: Plotted, area: Any) -> Any:
    from shapely.geometry import MultiPolygon

    def ring(own: Any) -> np.ndarray:
        return plotted.placed(own.coords)[:, :2]

    return MultiPolygon(
        [(ring(own.exterior), list(map(ring, own.interiors))) for own in getattr(area, "geoms", [area])]
    )
