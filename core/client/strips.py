"""The lower half of an alignment sheet: the profile, and the bands beneath it. Paper is in millimetres, y up."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, Callable

import numpy as np

from ..inputs.numerals import show_number
from ..inputs.units import KM, KPA, MM, M, Unit
from ..results.schema import Field, Geometry, Schema
from .plotted import Plotted, Row, round_step

STRIP_WIDTH, STRIP_HEIGHT, STRIP_PITCH = 400.0, 132.0, 500.0
CAPTION_WIDTH, DRAWING_WIDTH = 24.0, 364.0
STROKES = Schema("STROKES", "Profile and bands", Geometry.LINE, (Field("kind", "Kind", kind=str),))
TEXTS = Schema(
    "TEXTS",
    "Texts of the bands",
    Geometry.POINT,
    (
        *(Field(name, name.capitalize(), kind=str) for name in ("text", "kind", "align")),
        Field("angle", "Angle"),
    ),
)
# From and to which height each lies.
_PROFILE, _POSTS, _PLANT, _CROSSINGS = (68.0, 132.0), (62.0, 68.0), (55.0, 62.0), (21.0, 55.0)
_WALL, _MAOP, _CLASS = (14.0, 21.0), (7.0, 14.0), (0.0, 7.0)
_LETTER, _LINE = 1.25, 2.7  # their width and height
_LONGEST_CROSSING = 26  # letters


class Strip:
    def __init__(
        self, plotted: Plotted, start: float, end: float, scale: int, step: float, left: float
    ) -> None:
        self._plotted, self._start, self._end, self._left, self._per_metre = (
            plotted,
            start,
            end,
            left,
            1e3 / scale,
        )
        self.strokes: list[tuple[Row, np.ndarray]] = []
        self.texts: list[tuple[Row, np.ndarray]] = []
        self._frame()
        self._profile(scale)
        self._posts(step)
        self._plant()
        self._crossings()
        for band, said in (
            (_WALL, lambda row: f"{self._number(MM, row['wall_mm'], 1)} {row['grade']}"),
            (_MAOP, lambda row: self._number(KPA, row["maop_kpa"], 0)),
            (_CLASS, lambda row: str(row["loc_class"])),
        ):
            self._band(band, said)

    def _x(self, kp: Any) -> Any:
        return CAPTION_WIDTH + DRAWING_WIDTH / 2 + (kp - (self._start + self._end) / 2) * self._per_metre

    def _stroke(self, kind: str, x: Any, y: Any) -> None:
        self.strokes.append(({"kind": kind}, np.column_stack(np.broadcast_arrays(np.add(x, self._left), y))))

    def _write(
        self, text: str, x: float, y: float, align: str = "Center", angle: float = 0, kind: str = ""
    ) -> None:
        self.texts.append(
            ({"text": text, "kind": kind, "align": align, "angle": angle}, np.array([self._left + x, y]))
        )

    def _number(self, unit: Unit, value: float, digits: int) -> str:
        return self._plotted.show(unit, value, digits).split()[0]

    def _marks(self, name: str) -> list[tuple[int, str, float]]:
        return [own for own in self._plotted.marks(name) if self._start - 1e-3 <= own[2] <= self._end + 1e-3]

    def _frame(self) -> None:
        unit = self._plotted.unit
        for band, caption in (
            (_POSTS, unit(KM).heading("MP" if self._plotted.us_units else "KP")),
            (_PLANT, "Stations, valves"),
            (_CROSSINGS, "Crossings"),
            (_WALL, unit(MM).heading("Wall")),
            (_MAOP, unit(KPA).heading("MAOP")),
            (_CLASS, "Location class"),
        ):
            self._stroke("frame", [0, STRIP_WIDTH], band[1])
            self._write(caption, 1.5, sum(band) / 2, "Left")
        self._stroke("frame", CAPTION_WIDTH, [0, STRIP_HEIGHT])

    def _profile(self, scale: int) -> None:
        plotted, columns = self._plotted, self._plotted.outcome.layers["PROFILE"].columns
        kp = np.union1d(plotted.chainage.clip(self._start, self._end), [self._start, self._end])
        ground = plotted.at(kp)[:, 2]
        height, per_metre = self._axis(M, ground, ground, 20.0, "ground", CAPTION_WIDTH - 1)
        self._stroke("ground", self._x(kp), height(ground))
        self._write(plotted.unit(M).heading("Elevation"), 4, sum(_PROFILE) / 2, angle=90, kind="ground")
        self._write(
            f"Vertical 1:{show_number(round(1e3 / per_metre, -1))}",
            8,
            sum(_PROFILE) / 2,
            angle=90,
            kind="ground",
        )
        along = np.array(columns["km"], float)
        inside = (along > self._start) & (along < self._end)
        lines = {"pressure": np.array(columns["p_kpa"], float), "maop": np.array(columns["pmax_kpa"], float)}
        height, _ = self._axis(KPA, [0.0], [np.nanmax(lines["maop"])], 1e5, "pressure", STRIP_WIDTH - 1)
        for row, (kind, values) in enumerate(lines.items()):
            ends = np.interp([self._start + 1e-6, self._end - 1e-6], along, values)
            own = np.array([ends[0], *values[inside], ends[1]])
            at = np.array([self._start, *along[inside], self._end])
            self._stroke(kind, self._x(at[own == own]), height(own[own == own]))
            name = plotted.unit(KPA).heading(("Pressure", "MAOP")[row])
            self._write(name, STRIP_WIDTH - 40 + 25 * row - 10, _PROFILE[0] + 2.5, "Right", kind=kind)

    def _axis(
        self, unit: Unit, lows: Any, highs: Any, least: float, kind: str, x: float
    ) -> tuple[Callable[[Any], Any], float]:
        """Five steps that hold these values. Returns the height of a value, and that of one SI unit."""
        shown = self._plotted.unit(unit)
        low, high = shown.from_si(min(lows)), shown.from_si(max(highs))
        step = round_step(max(high - low, shown.from_si(least)) / 5)
        if math.floor(low / step) * step + 5 * step < high:
            step = round_step(step * 1.5)
        first, pitch = math.floor(low / step) * step, 11.0
        for tick in range(6):
            y = _PROFILE[0] + 5 + tick * pitch
            self._write(show_number(first + tick * step), x, y, "Right", kind=kind)
            if kind == "ground":
                self._stroke("grid", [CAPTION_WIDTH, CAPTION_WIDTH + DRAWING_WIDTH], y)
        return lambda value: _PROFILE[0] + 5 + (
            shown.from_si(value) - first
        ) / step * pitch, pitch / shown.to_si(step)

    def _posts(self, step: float) -> None:
        inner = np.arange(math.ceil(self._start / step + 0.3), self._end / step - 0.3) * step
        for kp in (self._start, *inner, self._end):
            is_end = kp in (self._start, self._end)
            self._stroke("frame" if is_end else "grid", self._x(kp), _PROFILE)
            self._write(show_number(self._plotted.unit(KM).from_si(kp), 3), self._x(kp), sum(_POSTS) / 2)

    def _plant(self) -> None:
        marks = sorted(
            (own for name in ("STATIONS", "VALVES") for own in self._marks(name)), key=lambda own: own[2]
        )
        free = CAPTION_WIDTH
        for _, label, kp in marks:
            width = _LETTER * len(label) + 2
            left = min(max(self._x(kp) + 1, free), STRIP_WIDTH - width)
            self._stroke("plant", self._x(kp), _PLANT)
            self._write(label, left, sum(_PLANT) / 2, "Left")
            free = left + width

    def _crossings(self) -> None:
        marks, (bottom, top) = self._marks("CROSSINGS"), _CROSSINGS
        fits = len(marks) * 2 * _LINE <= DRAWING_WIDTH
        places = _spread([self._x(kp) for *_, kp in marks], 2 * _LINE, CAPTION_WIDTH + 3, STRIP_WIDTH - 3)
        walls = self._plotted.outcome.layers["CROSSINGS"].columns.get("wall_mm", ())
        for (at, label, kp), x in zip(marks, places):
            self._stroke("crossing", [self._x(kp), x if fits else self._x(kp)], [top, top - 3])
            if fits:
                short = label if len(label) <= _LONGEST_CROSSING else f"{label[:15]}…{label[-10:]}"
                self._write(short, x - _LINE / 2, top - 3.5, "Right", 90, "small")
                facts = f"{self._plotted.post(kp, 3)}, wall {self._plotted.show(MM, walls[at], 1)}"
                self._write(facts, x + _LINE / 2 - 0.4, top - 3.5, "Right", 90, "small")
        if not fits:
            self._write(
                f"{len(marks)} crossings, which the workbook lists", STRIP_WIDTH / 2, (bottom + top) / 2
            )

    def _band(self, band: tuple[float, float], said: Callable[[Row], str]) -> None:
        """A stretch that is too short for its text is left to the workbook."""
        for text, group in groupby((row for _, row in self._plotted.rows("SECTIONS")), said):
            rows = list(group)
            left, right = self._x(np.clip([rows[0]["km_from"], rows[-1]["km_to"]], self._start, self._end))
            for x in (left, right) if right > left else ():
                self._stroke("tick", x, band)
            if right - left > _LETTER * len(text) + 1:
                self._write(text, (left + right) / 2, sum(band) / 2)
            elif right - left > 0.7 * _LINE:
                self._write(text.split()[0], (left + right) / 2, sum(band) / 2, angle=90, kind="small")


def _spread(wanted: Sequence[float], apart: float, low: float, high: float) -> list[float]:
    """Places in the same order that are so far apart, and near those wanted."""
    ranks = apart * np.arange(len(wanted))
    slack = np.array(wanted) - ranks
    middle = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    return (np.clip(middle, low, high - ranks.max(initial=0)) + ranks).tolist()
