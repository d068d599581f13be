"""Says where a line breaks a limit, and which."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..inputs.units import DEGREES, M
from ..model.assessment import Breach, pressure_breaches
from ..terrain.cost_cells import raster_cost
from ..terrain.edge_index import part_of
from ..terrain.features import Features
from ..terrain.land import AVOID, Land
from ..terrain.lattice import interpolate
from ..terrain.spans import Met, merged, spans_of
from ..terrain.surface import side_gradient
from . import columns as column
from .route import Route
from .terms import Rules, Terms

_ANGLE_ROUNDING = 1e-7
_CLOSED_CELLS = {"cover": ("LANDCOVER", "an avoided class or NoData"), "raster": ("COST_RASTER", "NoData")}
_LENGTH_ROUNDING = 1e-4


def find_breaches(
    land: Land, terms: Terms, route: Route, pieces: np.ndarray, highest_class: int
) -> tuple[Breach, ...]:
    found = [
        *_along_the_ground(land, terms.rules, route, pieces),
        *_at_crossings(route),
        *_in_classes(route, highest_class),
        *_at_bends(terms.rules, route),
        *_of_pressure(terms, route),
    ]
    return tuple(sorted(found, key=lambda breach: breach.chainage))


def closed_ground(land: Land, fault: int, piece: np.ndarray) -> tuple[str, str]:
    """The parameter that closes the ground under a piece (u, v, u, v), and a phrase for that ground."""
    corridor = land.survey.site.corridor
    if fault & column.OFF_CORRIDOR and corridor is not None:
        return "CORRIDOR", f"outside the corridor '{corridor.name}'"
    if fault & column.VOID:
        return "DEM", f"on NoData in '{land.ground.dem.name}'"
    if fault & column.AVOIDED:
        return _avoided(land, avoided_spans(land, piece[None]).part)
    for raster in land.rasters if fault & column.RASTER_CLOSED else ():
        if raster_cost(raster.cells, *piece)[1] > 0:
            rule, cells = _CLOSED_CELLS.get(raster.theme, ("LAYERS", "an avoided class"))
            return rule, f"on {cells} in '{raster.name}'"
    return "COSTS", "on a slope whose class is avoided"


def avoided_spans(land: Land, segments: np.ndarray) -> Met:
    met = spans_of(land.overlays.barriers, segments)
    return met.only(land.overlays.barriers.layer[met.part] == AVOID)


def _avoided(land: Land, parts: np.ndarray) -> tuple[str, str]:
    """Names the first feature of each layer."""
    by_layer: dict[int, tuple[Features, list[int]]] = {}
    for layer, part in (part_of(land.barriers, own) for own in dict.fromkeys(parts.tolist())):
        by_layer.setdefault(id(layer), (layer, []))[1].append(part)
    phrases = []
    for layer, own in by_layer.values():
        radius, more = layer.parts["radius"][own[0]], len(set(layer.parts["feature"][own])) - 1
        where = f"within {M.show(radius)} of" if radius else "in an area to avoid,"
        phrases.append(f"{where} {layer.describe(own[0])}" + f" and {more:,} more" * bool(more))
    return "LAYERS" if next(iter(by_layer.values()))[0].is_ruled else "AVOID", ", and ".join(phrases)


def _in_avoided_ground(land: Land, route: Route) -> Iterator[Breach]:
    profile, uv = route.profile, land.ground.to_pixels(route.profile.xy)
    met = avoided_spans(land, np.hstack([uv[:-1], uv[1:]]))
    starts, ends, stretch = merged(*met.along(profile.chainage), column.ONE_CROSSING)
    for number, (start, end) in enumerate(zip(starts.tolist(), ends.tolist())):
        rule, ground = _avoided(land, met.part[stretch == number])
        yield _at(route, rule, f"The line runs {ground}", start, end)


def _in_classes(route: Route, highest: int) -> Iterator[Breach]:
    if (location := route.location) is None:
        return
    for start, end in location.above(highest).tolist():
        worst = location.classes[(location.borders[:-1] >= start) & (location.borders[:-1] < end)].max(
            initial=highest + 1
        )
        yield _at(
            route,
            "MAX_CLASS",
            f"The line runs in location class {worst}, above the class {highest} allowed",
            start,
            end,
        )


def _at(route: Route, rule: str, reason: str, start: float, end: float) -> Breach:
    xy = np.array([np.interp(start, route.profile.chainage, axis) for axis in route.profile.xy.T])
    return Breach(rule, reason, start, xy, end - start)


def _along_the_ground(land: Land, rules: Rules, route: Route, pieces: np.ndarray) -> Iterator[Breach]:
    faults, profile = pieces[:, column.FAULTS].astype(int), route.profile
    present, chainage = np.bitwise_or.reduce(faults), profile.chainage
    if present & column.AVOIDED:
        yield from _in_avoided_ground(land, route)
        present ^= column.AVOIDED
    for bit in (1 << shift for shift in range(column.SIDE_TOO_STEEP.bit_length()) if present >> shift & 1):
        for first, last in np.flatnonzero(np.diff((faults & bit) > 0, prepend=False, append=False)).reshape(
            -1, 2
        ):
            if bit == column.TOO_STEEP:
                steepest = np.arctan2(np.abs(profile.rises[first:last]), profile.plan[first:last]).max()
                rule, reason = "MAX_SLOPE", _beyond("The slope", steepest, rules.max_slope)
            elif bit == column.SIDE_TOO_STEEP:
                steepest = _steepest_side(land, profile.xy[first : last + 1])
                rule, reason = "MAX_SIDE_SLOPE", _beyond("The side slope", steepest, rules.max_side_slope)
            else:
                rule, ground = closed_ground(
                    land, bit, land.ground.to_pixels(profile.xy[first : first + 2]).ravel()
                )
                reason = f"The line runs {ground}"
            yield Breach(rule, reason, chainage[first], profile.xy[first], chainage[last] - chainage[first])


def _steepest_side(land: Land, xy: np.ndarray) -> float:
    """In radians, at the middle of each piece, where it is evaluated."""
    relief, pixels = land.ground.relief, land.ground.to_pixels(xy)
    gradients = (
        side_gradient(relief, interpolate(relief.metric, u, v), u, v, du, dv)
        for (u, v), (du, dv) in zip((pixels[:-1] + pixels[1:]) / 2, np.diff(pixels, axis=0))
        if du or dv
    )
    return math.atan(max((gradient for gradient in gradients if not math.isnan(gradient)), default=0.0))


def _at_crossings(route: Route) -> Iterator[Breach]:
    for crossing in route.crossings:
        for rule, reason in crossing.faults:
            yield _at(route, rule, reason, crossing.start, crossing.end)


def _at_bends(rules: Rules, route: Route) -> Iterator[Breach]:
    profile, chainage = route.profile, route.profile.chainage
    for bend in route.bends:
        if rules.max_bend is not None and bend.angle > rules.max_bend + _ANGLE_ROUNDING:
            reason = _beyond("The bend", bend.angle, rules.max_bend)
            yield Breach("MAX_BEND", reason, chainage[bend.sample], profile.xy[bend.sample])
    if rules.min_tangent:
        corners = [0, *(bend.sample for bend in route.bends), len(profile.plan)]
        for first, tangent in zip(corners, np.add.reduceat(profile.plan, corners[:-1])):
            if tangent < rules.min_tangent - _LENGTH_ROUNDING:
                reason = f"The straight is {M.show(tangent)} long, less than the {M.show(rules.min_tangent)} required"
                yield Breach("MIN_TANGENT", reason, chainage[first], profile.xy[first], tangent)


def _of_pressure(terms: Terms, route: Route) -> list[Breach]:
    if terms.flow is None or route.shortfall <= 0:
        return []
    return pressure_breaches(
        route.along(terms.flow), terms.flow.p_out, route.profile, terms.flow.phase(), slack=-1e-6
    )


def _beyond(what: str, angle: float, limit: float | None) -> str:
    side = "more than the {} allowed" if angle > (limit or 0.0) else "less than the {} required"
    return f"{what} is {DEGREES.show(angle)}, {side.format(DEGREES.show(limit or 0.0))}"
