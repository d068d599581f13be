"""Follows the edits of a designed line."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..design.keeping import edited_part
from ..errors import present
from ..hydraulics.heads import Heads
from ..inputs.units import KM, KPA, KPA_DROP, PLAIN
from ..model.assessment import Breach, pressure_breaches
from ..model.costs import CostModel
from ..model.duty import Duty
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe
from ..model.pipeline import Pipeline
from ..model.station import Station
from ..model.walls import WallRules
from ..pricing.booked import span_of
from ..pricing.pricer import Pricer
from ..pricing.route import Route
from ..pricing.terms import Rules
from ..progress import Progress
from ..results.outcome import Figure
from ..results.profile import Columns, columns_of
from ..terrain.drape import window_under
from ..terrain.land import Land
from ..terrain.survey import Survey
from ..terrain.window import Window
from .design_defaults import DesignDefaults
from .terms import site_and_terms
from .terrain import Terrain

_ROOM = 0.15  # of the line's extent, read on each side of it
_MOST_ROOM = 300  # cells
_LIFT = 1e8  # Pa


class Change(NamedTuple):
    """A figure of the edited line, and by how much it exceeds the design's."""

    figure: Figure
    more: Figure

    def show(self, us_units: bool) -> str:
        if math.isnan(float(self.figure.value)):
            return f"{self.figure.label}: none"
        more = self.more.show(us_units)
        return f"{self.figure.label}: {self.figure.show(us_units)}  ({'' if more[0] == '-' else '+'}{more})"


@dataclass(frozen=True)
class Repriced:
    route: Route
    columns: Columns  # of the profile
    stations: Sequence[tuple[float, float]]  # the KP and the discharge of each
    breaches: Sequence[Breach]
    changes: Sequence[Change]
    basis: str  # how `evaluateroute` gives the same cost


class Repricer:
    """Prices a line as `evaluate_route` does for the design's size and grade at `p_max`, and runs its stations on it.

    A station keeps its place where the line is as it was, and its share of the length of the part that was edited.
    Pumps keep their power, and compressors their discharge pressure.

    >>> duty, line = Duty("water", "50 kg/s", "40 bar", "2 bar"), [(483615, 4806915), (485000, 4807500)]
    >>> pipe, terrain = Pipe.named("NPS 12 STD"), Terrain("field/dem.tif")
    >>> repricer = Repricer(terrain, duty, line, "NPS 12", pipe, (), CostModel.read("europe"))
    >>> bent = repricer.priced([line[0], (484000, 4808000), line[1]])
    >>> bool(bent.route.cost > repricer.designed.route.cost), bent.breaches
    (True, [])
    """

    def __init__(
        self,
        terrain: Terrain,
        duty: Duty,
        alignment: Any,
        size: str,
        pipe: Pipe,
        stations: Sequence[Station],
        costs: CostModel,
        walls: WallRules | None = None,
        rules: Rules | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._progress = progress = (progress or Progress()).quiet()
        self._terrain, self._duty, self.alignment = (
            terrain,
            DesignDefaults(progress).duty(duty),
            np.array(alignment, float),
        )
        self._pipe, self._stations, self._size = pipe, stations, Pipe.named(size, pipe.grade)
        self._options: dict[str, Any] = {"costs": costs, "rules": rules}
        self._options["walls"] = replace(walls or WallRules(), grade=pipe.grade)
        self._heads = Heads(self._duty.fluid, self._duty.temperature)
        self._ends = self._survey = self._pricer = None  # type: Any
        self.p_max = pipe.rating if pipe.rating < math.inf else present(self._duty.p_max)
        self._first = self._route(self.alignment)
        self.p_max = 1e3 * math.floor(np.nanmax(self._run(self._first, self.alignment)[0]["pshut_kpa"]) / 1e3)
        self._ends = None
        self._first = self._route(self.alignment)
        self._delivered = self._run(self._first, self.alignment)[0]["p_kpa"][-1]
        self.designed = self.priced(self.alignment)

    def priced(self, vertices: Any) -> Repriced:
        """Of a line in the DEM's CRS."""
        route, first = self._route(xy := np.array(vertices, float)), self._first
        columns, stations, breaches = self._run(route, xy)
        changes = [
            Change(
                Figure(label, new, unit, digits),
                Figure("", new - old, KPA_DROP if unit is KPA else unit, digits),
            )
            for label, new, old, unit, digits in (
                ("Line without stations", route.cost, first.cost, PLAIN, 0),
                ("Length", route.length, first.length, KM, 3),
                ("Crossings", len(route.crossings), len(first.crossings), PLAIN, 0),
                ("Pressure at the end", columns["p_kpa"][-1], self._delivered, KPA, 0),
            )
        ]
        basis = (
            "In brackets, the difference from the design. The stations are the same. The cost is that of "
            f"'Price a given route' with {self._size.name}, {self._size.grade} and a P_MAX of "
            f"{KPA.suggest(self.p_max, up=False)}."
        )
        breaches = sorted([*route.breaches, *breaches], key=lambda own: own.chainage)
        return Repriced(route, columns, stations, breaches, changes, basis)

    def _route(self, xy: np.ndarray) -> Route:
        if not np.array_equal(self._ends, xy[[0, -1]]):  # by whose span the book's prices are scaled
            crs = (self._survey or Survey(self._terrain.site(0.0), self._progress)).dem.crs
            held = replace(self._duty, p_in=self.p_max, p_out=None, p_min=None, p_max=self.p_max)
            site, terms = site_and_terms(
                self._terrain,
                held,
                self._size,
                lambda: span_of(xy[[0, -1]], crs),
                self._progress,
                **self._options,
                check=False,
            )
            self._survey, self._terms, self._pricer = (
                Survey(site, self._progress),
                replace(terms, flow=None),
                None,
            )
            self._ends = xy[[0, -1]]
        dem = self._survey.dem
        needed = window_under([xy], ["The line"], dem)
        if self._pricer is None or self._pricer.ground.wanted.meet(needed).size < needed.size:
            room = int(min(_ROOM * np.ptp(dem.to_pixels(xy), axis=0).max(), _MOST_ROOM))
            wider = needed.grown(room).meet(Window.whole(dem.width, dem.height))
            self._pricer = Pricer(Land(self._survey, wider, self._progress), self._terms)
        return self._pricer.route(xy, "The line")  # type: ignore[no-any-return]

    def _run(self, route: Route, xy: np.ndarray) -> tuple[Columns, list[tuple[float, float]], list[Breach]]:
        duty, profile, old = self._duty, route.profile, self._first.profile
        first, end = edited_part(self.alignment, xy)
        before, after = (
            _kp_of(old, self.alignment[at]) for at in (max(first - 1, 0), min(end - len(xy), -1))
        )
        known, length = [0.0, before, after, old.chainage[-1]], profile.chainage[-1]
        moved = [0.0, before, max(after + length - known[-1], before), length]
        stations = tuple(replace(own, at=float(np.interp(own.at, known, moved))) for own in self._stations)
        model = FlowModel() if duty.is_liquid else FlowModel("thermal", soil=None)
        assessed = (pipeline := Pipeline(profile, self._pipe, duty, stations, model=model)).assess()
        along, shut_in = assessed.along, assessed.shut_in(self._heads)
        short = f"It arrives at {KPA.show(along.pressure[-1], 0)}, below the {KPA.show(duty.p_out or 0.0, 0)} needed"
        breaches = [replace(own, reason=short) if own.rule == "P_OUT" else own for own in assessed.breaches]
        if all(own.rule != "P_MAX" for own in breaches):
            still = pressure_breaches(replace(along, pressure=shut_in), None, profile, slack=1e3)
            breaches += [
                replace(own, reason=f"{own.reason}, when shut in") for own in still if own.rule == "P_MAX"
            ]
        columns, lift = columns_of(along) | {"pshut_kpa": shut_in}, 0.0
        if duty.fluid.density and np.isnan(along.pressure).any():
            assessed, lift = _lifted(pipeline).assess(), _LIFT
            columns["p_kpa"] = assessed.along.pressure - lift
        running = [(own.station.at, own.leaving - lift) for own in assessed.passages if own.station.is_built]
        return columns, running, breaches


def _lifted(pipeline: Pipeline) -> Pipeline:
    """With every pressure higher. A liquid's profile then goes on below zero, and shows how much is lacking."""
    duty = present(pipeline.duty)
    stations = tuple(replace(own, outlet=own.outlet and own.outlet + _LIFT) for own in pipeline.stations)
    return replace(
        pipeline, duty=replace(duty, p_in=present(duty.p_in) + _LIFT, p_max=None), stations=stations
    )


def _kp_of(profile: Any, vertex: np.ndarray) -> float:
    return float(profile.chainage[np.hypot(*(profile.xy - vertex).T).argmin()])
