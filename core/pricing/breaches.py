"""Says where a line breaks a limit, and which."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..inputs.units import DEGREES, M
from ..model.assessment import Breach, pressure_breaches
from ..terrain.land import Land, part_of
from ..terrain.lattice import interpolate
from ..terrain.overlay import UNCOVERED, contact, stretch
from ..terrain.surface import side_gradient
from . import segment_price as column
from .route import Route
from .terms import Rules, Terms

_ANGLE_ROUNDING = 1e-7
_SINE_ROUNDING = 1e-8
_LENGTH_ROUNDING = 1e-4


def find_breaches(land: Land, terms: Terms, route: Route, pieces: np.ndarray) -> tuple[Breach, ...]:
    found = [
        *_along_the_ground(land, terms.rules, route, pieces),
        *_at_crossings(terms.rules, route),
        *_at_bends(terms.rules, route),
        *_of_pressure(terms, route),
    ]
    return tuple(sorted(found, key=lambda breach: breach.chainage))


def closed_ground(land: Land, fault: int, piece: np.ndarray) -> tuple[str, str]:
    """The parameter that closes the ground under a piece (u, v, u, v), and a phrase for that ground."""
    costs, corridor = land.costs, land.survey.site.corridor
    if fault & column.OFF_CORRIDOR and corridor is not None:
        return "CORRIDOR", f"outside the corridor '{corridor.name}'"
    if fault & column.VOID:
        return "DEM", f"on NoData in '{land.ground.dem.name}'"
    if fault & column.AVOIDED:
        return "AVOID", f"in an area to avoid, {_avoided_feature(land, piece)}"
    if fault & column.COVER_CLOSED and costs.landcover:
        return "LANDCOVER", f"on an avoided class or NoData in '{costs.landcover.name}'"
    if fault & column.RASTER_CLOSED and costs.raster:
        return "COST_RASTER", f"on NoData in '{costs.raster.name}'"
    return "COSTS", "on a slope whose class is avoided"


def _avoided_feature(land: Land, piece: np.ndarray) -> str:
    index, step = land.overlays.barriers, piece[2:] - piece[:2]
    segment = (piece[0], piece[1], step[0], step[1])
    t, part = 0.0, UNCOVERED
    while t < 1 and part == UNCOVERED:
        t, (part, _, _), _ = stretch(index, segment, t)
    if part == UNCOVERED:  # it only touches
        low, high = np.minimum(piece[:2], piece[2:]) - 1, np.maximum(piece[:2], piece[2:]) + 1
        ends = index.edges.reshape(-1, 2, 2)
        near = ((ends.max(axis=1) >= low) & (ends.min(axis=1) <= high)).all(axis=1) & (
            index.theme[index.owner] == 0
        )
        length = math.hypot(*step)
        part = index.owner[
            min(np.flatnonzero(near), key=lambda edge: contact(index.edges, edge, segment, length))
        ]
    layer, own_part = part_of(land.barriers, int(part))
    return layer.describe(own_part)


def _along_the_ground(land: Land, rules: Rules, route: Route, pieces: np.ndarray) -> Iterator[Breach]:
    faults, profile = pieces[:, column.FAULTS].astype(int), route.profile
    present, chainage = np.bitwise_or.reduce(faults), profile.chainage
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


def _at_crossings(rules: Rules, route: Route) -> Iterator[Breach]:
    for crossing in route.crossings:
        if crossing.forbidden:
            yield Breach(
                "COSTS",
                f"The line crosses {crossing.forbidden}, which is avoided",
                crossing.chainage,
                crossing.xy,
            )
        # By the sine, as segments are evaluated. Near a right angle the angle itself is much less certain.
        if math.sin(crossing.angle) < math.sin(rules.min_crossing_angle or 0.0) - _SINE_ROUNDING:
            reason = _beyond(f"The angle with the {crossing.theme}", crossing.angle, rules.min_crossing_angle)
            yield Breach("MIN_CROSSING_ANGLE", reason, crossing.chainage, crossing.xy)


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
