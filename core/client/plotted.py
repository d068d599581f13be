"""A design's layers in the CRS of a drawing, and the words beside them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import InputError, present
from ..inputs.crs import drawing_crs, ground_distances
from ..inputs.geometry import Shapes
from ..inputs.numerals import show_number
from ..inputs.units import KM, KW, MM, Unit
from ..model.profile import Profile
from ..report.record import Record
from ..results.outcome import Figure, Outcome

Row = dict[str, Any]
DISCLAIMER = "For concept design, not a code-compliant final design. Pressures are absolute."


def stamp(record: Record) -> str:
    """By which a later run knows the file as one that it may replace."""
    return f"Pipeplan {record.version}"


def round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return min(step * decade for step in (1, 2, 5, 10) if step * decade >= least * (1 - 1e-9))


class Plotted:
    def __init__(self, outcome: Outcome, us_units: bool, crs: str | None = None) -> None:
        if not outcome.crs:
            raise InputError("This route has no coordinates, so it cannot be drawn. Give a line on the map.")
        self.outcome, self.us_units, xyz = outcome, us_units, outcome.layers["OUTPUT"].shapes[0]
        self.crs, self.length = crs or drawing_crs(xyz, outcome.crs), present(outcome.numbers["LENGTH"])
        plan = ground_distances(xyz[:-1, :2], xyz[1:, :2], outcome.crs)[0]
        self._line = Profile(xyz[:, :2], xyz[:, 2], plan, outcome.crs)
        self.chainage = self._line.chainage * self.length / self._line.chainage[-1]
        self.route = self.placed(xyz)

    def placed(self, shape: Any) -> np.ndarray:
        """A point or a line of the outcome. A line may gain vertices."""
        points = np.atleast_2d(np.asarray(shape, float))
        shapes = Shapes.of_lines([points], self._line.crs)
        shapes.z[:] = points[:, 2] if points.shape[1] > 2 else 0.0
        shapes = shapes.to_crs(self.crs)
        xyz = np.column_stack([shapes.xy, shapes.z])
        return xyz if np.ndim(shape) == 2 else xyz[0]

    def at(self, kp: Any) -> np.ndarray:
        """x, y and z at each of these KPs."""
        own = self._line.points_at(np.atleast_1d(kp) * self._line.chainage[-1] / self.length)
        count = np.arange(len(own))
        shapes = Shapes(self._line.crs, own[:, :2], own[:, 2], np.append(count, len(own)), count, count)
        return np.column_stack([shapes.to_crs(self.crs).xy, own[:, 2]])

    def rows(self, name: str) -> Iterator[tuple[int, Row]]:
        """Those that have a place, each with its index."""
        rows = self.outcome.layers[name]
        return ((at, row) for at, row in enumerate(rows.records()) if rows.shapes[at] is not None)

    def marks(self, name: str) -> Iterator[tuple[int, str, float]]:
        """The index, the label and the KP of each station, valve or crossing."""
        for at, row in self.rows(name):
            if name == "STATIONS":
                power = row.get("power_kw")
                label = f"Station {at + 1}, {self.show(KW, power, 0) if power else 'reducing'}"
            elif name == "VALVES":
                label = f"V{row['valve']}"
            else:
                what = " ".join(dict.fromkeys(filter(None, (row["layer"], row["class"], row["name"]))))
                label = what + f" ({row['method']})" * (row["method"] != "cut")
            yield at, label, row["km"]

    def posts(self, most: int) -> list[float]:
        """Round KPs, no more than so many."""
        unit = self.unit(KM)
        step = unit.to_si(round_step(unit.from_si(self.length) / most))
        return np.arange(0.0, self.length, step).tolist()

    def unit(self, unit: Unit) -> Unit:
        return unit.us if self.us_units else unit

    def show(self, unit: Unit, value: float, digits: int | None = None) -> str:
        return Figure("", value, unit, digits).show(self.us_units)

    def post(self, kp: float, digits: int | None = None) -> str:
        return f"{'MP' if self.us_units else 'KP'} {show_number(self.unit(KM).from_si(kp), digits)}"

    def pipe(self, section: Row) -> str:
        return f"{self.show(MM, section['od_mm'], 1)} x {self.show(MM, section['wall_mm'], 1)} {section['grade']}"
