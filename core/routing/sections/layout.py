"""Lays sections across a corridor. Geometry is done in pixels scaled to metres."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point

from ...errors import InputError, present
from ...pricing import columns as column
from ...pricing.pricer import Pricer
from ...progress import Progress
from ..stops import Stops, stop_name
from .corridor import SectionCorridor, half_width, in_order
from .open_ground import OpenGround, faults, is_open

Spacing = Callable[[float, float], float]  # of sections, from the corridor's length and width

_PROBES = 129  # along a section, to find where it is open
_FINE = 1024  # samples of a centre line
_WINDING = 1.5  # a way round barriers that is so much longer than straight becomes the centre line
_SPREAD_ALONG, _SPREAD_ACROSS = 0.15, 0.6  # of a leg's length: candidates within this share a corridor


@dataclass(frozen=True)
class SectionLayout:
    rows: list[np.ndarray]  # in pixels, from the start to the end: a section's line, or a stop's candidates
    stops: tuple[int, ...]  # which rows are stops
    spacing: float  # m
    middles: np.ndarray  # where the centre line meets each row


@dataclass(frozen=True)
class _Leg:
    centre: np.ndarray  # m
    half: float
    leeway: float  # by which smoothing may move the centre


def lengths_along(line: np.ndarray) -> np.ndarray:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def points_along(line: np.ndarray, distances: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(distances, lengths_along(line), values) for values in line.T])


class Surveyor:
    def __init__(self, corridor: SectionCorridor, pricer: Pricer, progress: Progress) -> None:
        self._corridor, self._pricer, self._progress = corridor, pricer, progress
        self._dem, self._scale = pricer.ground.dem, pricer.ground.dem.cell_size()
        self._fenced = pricer.land.survey.site.corridor is not None
        self._guide = corridor.guide and self._placed(corridor.guide_line(self._dem.crs, progress))

    def parts(self, stops: Stops) -> Iterator[Stops]:
        """The candidates in groups, each close enough together for one corridor to serve all of its pairs."""
        for own, other in ((0, 1), (-1, -2)) if self._corridor.sections is None else ():
            points = stops[own] * self._scale
            step = (stops[other] * self._scale).mean(axis=0) - points.mean(axis=0)
            length = np.hypot(*step)
            axes = np.array([step, [-step[1], step[0]]]) / length if length else np.eye(2)
            places = points @ axes.T / [_SPREAD_ALONG, _SPREAD_ACROSS]
            if np.ptp(places, axis=0).max() > length:
                values = places[:, np.argmax(np.ptp(places, axis=0))]
                for half in (values < values.mean(), values >= values.mean()):
                    group = (stops[own][half],)
                    yield from self.parts(group + stops[1:] if own == 0 else stops[:-1] + group)
                return
        yield stops

    def layout(self, stops: Stops, spacing_for: Spacing) -> SectionLayout:
        places = tuple(points * self._scale for points in stops)
        if self._corridor.sections is not None:
            drawn = self._corridor.drawn(self._dem.crs, self._progress)
            rows, at = in_order([self._placed(line) for line in drawn], places)
            middles = [row.mean(axis=0) for row in rows]
            apart = np.diff(lengths_along(np.array(middles)))
            spacing = float(np.median(apart[apart > 0])) if apart.any() else self._pricer.ground.cell_size
        else:
            legs = self._along_guide(places) if self._guide is not None else self._between(places)
            length = sum(lengths_along(leg.centre)[-1] for leg in legs)
            spacing = spacing_for(length, 2 * min(leg.half for leg in legs))
            rows, middles, at = [places[0]], [places[0].mean(axis=0)], (0,)
            for leg, stop in zip(legs, places[1:]):
                centres, sections = _sections(leg, spacing)
                rows += [*self._trimmed(sections), stop]
                middles += [*centres, stop.mean(axis=0)]
                at += (len(rows) - 1,)
        rows = [row / self._scale for row in rows]
        for row, points in zip(at, stops):
            rows[row] = points  # to the last digit
        return SectionLayout(rows, at, spacing, np.array(middles) / self._scale)

    @cached_property
    def _open_ground(self) -> OpenGround:
        return OpenGround(self._pricer)

    def _placed(self, xy: np.ndarray) -> np.ndarray:
        return self._dem.to_pixels(xy) * self._scale

    def _between(self, stops: Stops) -> list[_Leg]:
        legs = []
        for first, second in zip(stops, stops[1:]):
            centre = np.array([first.mean(axis=0), second.mean(axis=0)])
            length, ends = lengths_along(centre)[-1], centre / self._scale
            spread = max(np.hypot(*(points - points.mean(axis=0)).T).max() for points in (first, second))
            half = spread + self._half(length)
            leg, closed = _Leg(centre, half, 0.0), faults(self._pricer, ends[:1], ends[1:])[0]
            if closed:
                way, room = self._open_ground.middle_way(ends[0], ends[1], half if self._fenced else half / 8)
                way *= self._scale
                leaves = (
                    closed & column.OFF_CORRIDOR
                    and LineString(way).hausdorff_distance(LineString(centre)) > room
                )
                if leaves or lengths_along(way)[-1] > _WINDING * length:
                    leg = _Leg(way, half, room / 2)
            legs.append(leg)
        return legs

    def _half(self, length: float) -> float:
        if self._corridor.width:
            return self._corridor.width / 2
        if self._fenced:  # sections are cut back to the polygon, so they may well be too long
            return (1.2 if self._guide is not None else 3.0) * float(self._open_ground.clearance.max())
        return half_width(length, self._scale)

    def _along_guide(self, stops: Stops) -> list[_Leg]:
        line, name = LineString(self._guide), present(self._corridor.guide).name
        half = self._half(line.length)
        at = np.array([line.project(Point(points.mean(axis=0))) for points in stops])
        steps = np.diff(at) * np.sign(at[-1] - at[0])
        if steps.min() < -2 * half:
            late = int(np.argmin(steps))
            raise InputError(
                f"The guide '{name}' passes {stop_name(late + 1, len(stops))} before "
                f"{stop_name(late, len(stops))}. Put the via points in order, or redraw the guide."
            )
        legs = []
        for index, (begin, end) in enumerate(zip(at, at[1:])):
            centre = points_along(self._guide, np.linspace(begin, end, _FINE))
            if abs(end - begin) < half:  # too short a stretch to give a direction
                legs += self._between(stops[index : index + 2])
            else:
                legs.append(_Leg(centre, half, half / 2))
        return legs

    def _trimmed(self, sections: np.ndarray) -> np.ndarray:
        """Without the closed ground at their ends."""
        shares = np.linspace(0, 1, _PROBES)[:, None]
        probes = sections[:, :1] + shares * (sections[:, 1:] - sections[:, :1])
        found = is_open(self._pricer, probes.reshape(-1, 2) / self._scale).reshape(-1, _PROBES)
        ends = np.column_stack([found.argmax(axis=1) - 1, _PROBES - found[:, ::-1].argmax(axis=1)])
        return probes[np.arange(len(probes))[:, None], np.clip(ends, 0, _PROBES - 1)]


def _sections(leg: _Leg, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    """Where each meets the smoothed centre line, to which it is square, and its two ends (n, 2, 2)."""
    centre = _smoothed(leg)
    length = lengths_along(centre)[-1]
    at = np.linspace(0, length, max(round(length / spacing), 2) + 1)[1:-1] if length else np.empty(0)
    middles = points_along(centre, at)
    along = points_along(centre, at + spacing / 2) - points_along(centre, at - spacing / 2)
    across = along[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
    reach = leg.half + leg.leeway
    left, right = np.full(len(at), -reach), np.full(len(at), reach)
    for own in range(len(at) if leg.leeway else 0):
        # Inside a bend, the section that would reach a crossing later stops short of it.
        apart, sines = middles - middles[own], _cross(across[own], across)
        with np.errstate(divide="ignore", invalid="ignore"):
            mine, theirs = _cross(apart, across) / sines, _cross(apart, across[own]) / sines
        yields = np.abs(theirs) <= np.abs(mine) * (1 + 1e-6)
        left[own] = 0.98 * mine[yields & (mine < 0)].max(initial=-reach / 0.98)
        right[own] = 0.98 * mine[yields & (mine > 0)].min(initial=reach / 0.98)
    return middles, middles[:, None] + np.column_stack([left, right])[:, :, None] * across[:, None]


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _smoothed(leg: _Leg) -> np.ndarray:
    """As smooth as the leeway allows, so that sections fan out round a corner."""
    length = lengths_along(leg.centre)[-1]
    if not leg.leeway or not length:
        return leg.centre
    count = int(np.clip(4 * length / leg.leeway, _FINE, 20 * _FINE))
    fine = points_along(leg.centre, np.linspace(0, length, count))
    mirrored, near = np.pad(fine, ((count, count), (0, 0)), "reflect", reflect_type="odd"), cKDTree(fine)
    sigma = min(2 * leg.half / length, 0.2) * count
    while sigma > 1:
        smooth = gaussian_filter1d(mirrored, sigma, axis=0)[count:-count]
        if near.query(smooth)[0].max() <= leg.leeway:
            return smooth
        sigma *= 0.7
    return fine
