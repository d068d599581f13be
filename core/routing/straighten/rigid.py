"""A move that makes room for a bore or a drill where the line bends within one."""

from __future__ import annotations

import numpy as np

from ...pricing import columns as column
from ...pricing.drills import find_drills
from ...terrain.layer_rows import CrossingMethod
from ...terrain.spans import highest, merged, spans_of
from .candidates import GraphBuilder
from .evaluator import Evaluator
from .line import Planes

_TURNS = np.radians([0, -12, 12, -30, 30, -55, 55])
_ASIDE = np.array([0, -0.4, 0.4, -1.2, 1.2])  # in lengths of the crossing
_SPARE = 0.3  # m at each end


def straight_crossings(weaver: GraphBuilder, evaluator: Evaluator, widen: float) -> None:
    """Straights that just hold it, at several bearings and up to `widen` times as far aside as usual."""
    line, pricer, land = weaver.line, evaluator.pricer, evaluator.pricer.land
    legs = np.flatnonzero(
        evaluator.prices[:, column.FAULTS].astype(int) & (column.BENT | column.DRILL_TOO_LONG)
    )
    met = spans_of(land.overlays.crossings, line.segments[legs])
    met = met._replace(line=legs[met.line]).only(land.overlays.methods[met.part] > 0)
    along = np.append(0, np.cumsum(evaluator.prices[:, column.PLAN] + ~line.real))
    reach = pricer.drill_reach * (land.overlays.methods[met.part] == CrossingMethod.DRILL)
    start, end = met.along(along)
    earlier = None
    for low, high in zip(*merged(start - reach, end + reach)[:2]):
        behind, middle, ahead = (_at(line.uv, along, at) for at in (low - 1, (low + high) / 2, high + 1))
        planes, length = Planes(evaluator.ground, middle[None]), high - low + evaluator.cell
        heading = np.exp(1j * (np.angle(planes.metres(ahead - behind)) + np.repeat(_TURNS, len(_ASIDE))))
        centre = 1j * heading * np.tile(_ASIDE, len(_TURNS)) * length * widen
        half = min(4 * length, pricer.drilling.max_length + length)
        probes = np.hstack([middle + planes.pixels(centre + side * half * heading) for side in (-1, 1)])
        ends = _nearest_crossing(evaluator, probes, 2 * half) + np.array([[-_SPARE], [_SPARE]]) - half
        fixed = along[line.fixed]
        inner = fixed[fixed <= (low + high) / 2].max() + 1e-3, fixed[fixed >= (low + high) / 2].min() - 1e-3
        places = np.clip([low - length, low, high, high + length], *inner)
        stations = np.interp(places, along, weaver.vertices) + np.arange(4) * 1e-7
        first, second = (
            weaver.add(
                middle + planes.pixels(centre + np.nan_to_num(own) * heading), station, np.isfinite(own)
            )
            for own, station in zip(ends, stations[1:3])
        )
        weaver.link(first, second)
        for side, station, place, own in (
            (-1, stations[0], places[0], first),
            (1, stations[3], places[3], second),
        ):
            on_line = weaver.add(_at(line.uv, along, place)[None], station, np.array(True))
            vertices = (int(stations[1 + (side > 0)]) + (side > 0) + side * np.arange(4)).clip(
                0, len(line) - 1
            )
            beyond = np.append(vertices, min(int(station) + (side > 0), len(line) - 1))
            weaver.link_all(*(own[:, None], np.append(beyond, on_line)[:, None])[::side])
            weaver.link(*(on_line, beyond[-1:])[::side])
        if earlier is not None and low - earlier[1] < 3 * length:
            weaver.link_all(earlier[0][:, None], first[:, None])
        earlier = second, high


def _at(uv: np.ndarray, along: np.ndarray, place: float) -> np.ndarray:
    return np.array([np.interp(place, along, axis) for axis in uv.T])


def _nearest_crossing(evaluator: Evaluator, probes: np.ndarray, length: float) -> np.ndarray:
    """Metres along each probe to the start and the end of the bore or drill nearest to its middle; NaN if none."""
    land, found = evaluator.pricer.land, np.full((2, len(probes)), np.nan)
    met, apart = spans_of(land.overlays.crossings, probes), 3 * (length + evaluator.pricer.drill_reach)
    start, end = (met.line * apart + t * length for t in (met.start, met.end))
    drills = find_drills(land, met, start, end, evaluator.pricer.drill_reach)
    low, high, group = merged(np.append(start, drills.start), np.append(end, drills.end), 2 * _SPARE)
    rigid = highest(group[: len(start)], land.overlays.methods[met.part], len(low)) > 0
    line = np.round((low[rigid] - length / 2) / apart).astype(int)
    ends = np.array([low[rigid], high[rigid]]) - line * apart
    order = np.argsort(-np.abs(ends.mean(axis=0) - length / 2))  # the nearest is written last
    found[:, line[order]] = ends[:, order]
    return found
