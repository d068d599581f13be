"""A line cut at its sites, and wherever the design factor changes. Each cell gets one wall."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..inputs.units import GRAVITY
from ..pricing.route import Route
from ..terrain.spans import merged
from .brief import Brief
from .offers import WallZone

_SHORTEST = 0.05  # m
_LOSSES = (
    0.0,
    0.03,
    0.06,
    0.12,
    0.25,
    0.5,
    1.0,
    2.0,
    4.0,
    10.0,
    1e6,
)  # J/kg for a metre; each has its own summit
_CLOSED = ("AVOID", "LAYERS", "CORRIDOR", "LANDCOVER", "COST_RASTER")


@dataclass(frozen=True)
class LineCells:
    """Heights are g z, in J/kg. A pair of them is the least and the most that one can be."""

    marks: np.ndarray  # the KP at which each starts, and that of the end
    zones: Sequence[WallZone]
    is_site: np.ndarray  # whether a station may stand at its start
    site_heights: np.ndarray  # a pair for each
    for_wall: np.ndarray  # the height at which its wall must hold the shut-in head
    for_loss: np.ndarray
    summits: np.ndarray  # for each cell, the distances and the heights at which its pressure may be lowest
    start: tuple[float, float]
    end: float

    @cached_property
    def zone_starts(self) -> list[int]:
        return [cell for cell, zone in enumerate(self.zones) if cell == 0 or zone != self.zones[cell - 1]]

    @classmethod
    def along(cls, route: Route, brief: Brief) -> LineCells:
        chainage, length = route.profile.chainage, float(route.profile.chainage[-1])
        sites = np.arange(0.0, length - brief.spacing * 1e-3, brief.spacing)
        sites = np.append(0.0, sites[1:][is_open(route, sites[1:])])
        borders, zones = _zones(route, brief)
        after = np.searchsorted(sites, borders).clip(1, len(sites)) - 1
        following = np.append(sites[1:], length)[after]
        apart = np.minimum(borders - sites[after], following - borders) > _SHORTEST
        marks = np.union1d([*sites, length], borders[apart])
        kp = np.union1d(chainage, marks)
        heights, firsts = GRAVITY * np.interp(kp, chainage, route.profile.z), np.searchsorted(kp, marks)
        areas = np.add.reduceat((heights[1:] + heights[:-1]) / 2 * np.diff(kp), firsts[:-1])
        summits = []
        for first, last in zip(firsts.tolist(), firsts[1:].tolist()):
            along, own = kp[first : last + 1] - kp[first], heights[first : last + 1]
            highest = np.unique((own + np.outer(_LOSSES, along)).argmax(axis=1))
            summits.append(np.array([along[highest], own[highest]]))
        most = max(own.shape[1] for own in summits)
        return cls(
            marks,
            [zones[at] for at in np.searchsorted(borders, (marks[1:] + marks[:-1]) / 2)],
            np.isin(marks[:-1], sites),
            np.column_stack([heights[firsts[:-1]]] * 2),
            np.minimum(np.minimum.reduceat(heights, firsts[:-1]), heights[firsts[1:]]),
            areas / np.diff(marks),
            np.array([own[:, np.arange(most) % own.shape[1]] for own in summits]),
            (float(heights[0]),) * 2,
            float(heights[-1]),
        )

    @classmethod
    def at_best(
        cls, count: int, spacing: float, land: tuple[float, float], start: tuple[float, float], end: float
    ) -> LineCells:
        """Kinder than any line on land between these heights: high for its walls, and low for its flow."""
        low, high = land
        site_heights = np.array([start, *[land] * (count - 1)])
        same = np.ones(count)
        return cls(
            spacing * np.arange(count + 1),
            [WallZone()] * count,
            same > 0,
            site_heights,
            np.append(start[1], high * same[1:]),
            low * same,
            np.tile([[spacing], [low]], (count, 1, 1)),
            start,
            end,
        )


def closed_stretches(route: Route) -> tuple[np.ndarray, np.ndarray]:
    """The KPs from and to which the line is in a crossing, or in ground that it should avoid."""
    spans = [(own.start, own.end) for own in route.crossings]
    spans += [(own.chainage, own.chainage + own.length) for own in route.breaches if own.rule in _CLOSED]
    return merged(*np.reshape(spans, (-1, 2)).T)[:2]


def is_open(route: Route, kp: np.ndarray) -> np.ndarray:
    starts, ends = closed_stretches(route)
    return np.searchsorted(starts, kp, "right") == np.searchsorted(ends, kp)


def _zones(route: Route, brief: Brief) -> tuple[np.ndarray, list[WallZone]]:
    """The KPs at which the zone changes, and the zone before each and after the last."""
    crossed = [(own.start, own.end) for own in route.crossings]
    edges = np.column_stack(merged(*np.reshape(crossed, (-1, 2)).T)[:2]).ravel()
    length = route.profile.chainage[-1]
    marks = np.unique(
        np.clip([0.0, length, *edges, *(route.location.borders if route.location else ())], 0, length)
    )
    marks = marks[np.diff(marks, prepend=-1.0) > _SHORTEST]
    middles = (marks + np.append(marks[1:], length)) / 2
    classes = route.location.at(middles).tolist() if route.location else [1] * len(middles)
    rules, duty, grade = brief.walls, brief.duty, brief.grades[0]

    def zone(number: int, at_crossing: bool) -> WallZone:
        own = rules.in_class(number)
        return WallZone(number, at_crossing and own.factor(duty, grade, True) < own.factor(duty, grade))

    zones = list(map(zone, classes, (np.searchsorted(edges, middles) % 2 == 1).tolist()))
    changes = [at for at in range(1, len(zones)) if zones[at] != zones[at - 1]]
    return marks[changes], [zones[at] for at in (0, *changes)]
