"""The crossings of a sampled line, as they would be built."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..inputs.tables import Table
from ..inputs.units import DEGREES, M
from ..model.profile import Profile
from ..terrain.edge_index import part_of
from ..terrain.features import Features, label_of
from ..terrain.land import Land
from ..terrain.layer_rows import CrossingMethod
from ..terrain.overlay import TOUCHES
from ..terrain.spans import merged, spans_of
from .angles import binding, required_sines, sines
from .columns import ONE_CROSSING, Gauges
from .drills import find_drills
from .route import Bend, Crossing

_SINE_ROUNDING = 1e-8
_LEEWAY = 0.05  # m by which a bend may lie inside the end of a bore or a drill
_NAME_FIELDS = ("name", "ref", "gnis_name", "fullname")


class CrossingSchedule:
    """Its crossings' costs lack what the footprints of a cut or a bore add by the metre."""

    def __init__(
        self,
        land: Land,
        gauges: Gauges,
        profile: Profile,
        uv: np.ndarray,
        bends: tuple[Bend, ...],
        reach: float,
    ) -> None:
        self._land, self._gauges, self._profile, self._reach = land, gauges, profile, reach
        self._marks, self._chainage = np.append(0, np.cumsum(profile.plan)), profile.chainage
        self._bends = self._marks[[bend.sample for bend in bends]]
        self._lines = np.hstack([uv[:-1], np.diff(uv, axis=0)])
        self._met = spans_of(land.overlays.crossings, np.hstack([uv[:-1], uv[1:]]))

    def crossings(self, longest_drill: float) -> list[Crossing]:
        land, met = self._land, self._met
        if len(met.line) == 0:
            return []
        (start, end), layer = met.along(self._marks), land.overlays.crossings.layer[met.part]
        apart = layer * (self._marks[-1] + 1)
        stretch = merged(start + apart, end + apart, ONE_CROSSING)[2]
        self._sines, self._required = (
            sines(land.overlays, self._lines, met),
            required_sines(land.overlays, self._gauges, met),
        )
        straight = np.searchsorted(self._bends, self._marks[met.line], side="right")
        straights, group = np.unique(stretch * (len(self._bends) + 1) + straight, return_inverse=True)
        self._short = (self._required - self._sines) * binding(met, self._required, group, len(straights))
        drills = find_drills(land, met, start, end, self._reach)
        number = np.where(drills.of_span < 0, stretch, -1 - drills.of_span)
        order, found = np.lexsort((start, number)), []
        for spans in np.split(order, np.flatnonzero(np.diff(number[order])) + 1):
            if (drill := drills.of_span[spans[0]]) < 0:
                found.append(self._crossing(spans, start[spans].min(), end[spans].max(), 0.0, np.inf))
            else:
                found.append(
                    self._crossing(
                        spans, drills.start[drill], drills.end[drill], drills.rate[drill], longest_drill
                    )
                )
        return sorted(found, key=lambda crossing: crossing.chainage)

    def _crossing(self, spans: np.ndarray, low: float, high: float, rate: float, longest: float) -> Crossing:
        """From one place to another in plan. It is named after the costliest of what sets its method."""
        land, met = self._land, self._met.only(spans)
        methods, costs = land.overlays.methods[met.part], land.overlays.crossings.cost[met.part]
        costs, method = np.where(np.isinf(costs), 0.0, costs), CrossingMethod(int(methods.max()))
        leading = (methods == CrossingMethod.DRILL) | (method != CrossingMethod.DRILL)
        layer, part = part_of(land.crossings, int(met.part[np.argmax(np.where(leading, costs, -1))]))
        leading &= met.edge >= 0
        touched = leading & (met.meets == TOUCHES)
        start, end = np.interp([low, high], self._marks, self._chainage).tolist()
        at = (start + end) / 2 if layer.is_ruled else start
        others = (part_of(land.crossings, own) for own in dict.fromkeys(met.part.tolist()))
        return Crossing(
            at,
            np.array([np.interp(at, self._chainage, axis) for axis in self._profile.xy.T]),
            layer.theme,
            layer.class_of(part),
            math.asin(self._sines[spans][touched if touched.any() else leading].min(initial=1.0)),
            float(costs.max() + rate * (end - start)),
            layer.layer.name,
            _name_of(layer, part),
            method,
            start,
            end,
            tuple(
                name
                for name in dict.fromkeys(_title(*other) for other in others)
                if name != _title(layer, part)
            ),
            tuple(self._faults(spans, method, low, high, longest)),
        )

    def _faults(
        self, spans: np.ndarray, method: CrossingMethod, low: float, high: float, longest: float
    ) -> Iterator[tuple[str, str]]:
        land, parts = self._land, self._met.part[spans]
        for closed in parts[np.isinf(land.overlays.crossings.cost[parts])][:1].tolist():
            layer, part = part_of(land.crossings, closed)
            yield "COSTS", f"The line crosses {layer.describe(part)}, which is avoided"
        worst = spans[np.argmax(self._short[spans])]
        crossed = label_of(part_of(land.crossings, int(self._met.part[worst]))[0].theme)
        # By the sine, as segments are evaluated. Near a right angle the angle itself is much less certain.
        if self._short[worst] > _SINE_ROUNDING:
            angle, required = (DEGREES.show(math.asin(sine[worst])) for sine in (self._sines, self._required))
            rule = "MIN_CROSSING_ANGLE" if self._required[worst] == self._gauges.shallowest else "LAYERS"
            yield rule, f"The angle with the {crossed} is {angle}, less than the {required} required"
        what = f"The {method.name.lower()} of {M.show(high - low, 0)}"
        if method and ((self._bends > low + _LEEWAY) & (self._bends < high - _LEEWAY)).any():
            yield "LAYERS", f"{what} must be straight, but the line bends within it"
        if (beyond := max(-low, high - self._marks[-1])) > _LEEWAY:
            yield "LAYERS", f"{what} would reach {M.show(beyond, 0)} beyond the end of the line"
        if high - low > longest + _LEEWAY:
            yield "DRILL_MAX_LENGTH", f"{what} is longer than the {M.show(longest, 0)} allowed"


def _name_of(layer: Features, part: int) -> str | None:
    """The feature's own name, if its layer has a field for that."""
    derived = layer.layer.derived
    if "names" not in derived:
        table = Table(layer.layer)
        fields = {name.casefold(): name for name in layer.layer.columns}
        derived["names"] = [table.texts(fields[name]) for name in _NAME_FIELDS if name in fields]
    return next(filter(None, (texts[layer.parts["feature"][part]] for texts in derived["names"])), None)


def _title(layer: Features, part: int) -> str:
    own = _name_of(layer, part) or layer.class_of(part)
    return label_of(layer.theme) + (f": {own}" if own else "")
