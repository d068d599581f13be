"""What lies on the example's ground. Each function gives (shape, attributes) pairs, in metres from CORNER."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import ndimage
from scipy.interpolate import CubicSpline
from shapely.geometry import LineString, Point, Polygon, box
from shapely.ops import unary_union

from ..terrain.georeference import Georeference
from ..terrain.writing import patches
from .landscape import CELL, HEIGHT, WIDTH, Landscape, noise, valley

Features = list[tuple[Any, dict[str, Any]]]

PLANT = (3_615.0, 6_915.0)
TERMINAL = (19_305.0, 8_505.0)
VILLAGE = (13_300.0, 6_300.0)
_FIELD = box(0, 0, WIDTH, HEIGHT)
_WELLS = 18


def soil(land: Landscape, dice: np.random.RandomState) -> Features:
    level = ndimage.gaussian_filter(land.above_river, 4)
    patches = noise(dice, level.shape, 110)
    masks = {
        "marsh": (level < 4) & (patches > 0.5),
        "alluvium": level < 12,
        "rock": level + 22 * patches > 175,
        "clay": (noise(dice, level.shape, 150) > 0.1) & (level < 120),
    }
    features: Features = []
    left = _FIELD
    for name, mask in masks.items():
        area = _outline(mask)
        features += [(part, {"soil": name}) for part in _parts(left.intersection(area))]
        left = left.difference(area)
    return features + [(part, {"soil": "loam"}) for part in _parts(left)]


def forest(land: Landscape, dice: np.random.RandomState) -> Features:
    southward, _ = np.gradient(ndimage.gaussian_filter(land.elevations, 5), CELL)
    shady = noise(dice, land.elevations.shape, 90) + 6 * southward + np.minimum(land.above_river, 150) / 150
    return [
        (part, {"cover": "pine" if land.elevation_at(np.array(part.centroid.coords))[0] > 1310 else "aspen"})
        for part in _parts(_outline(shady > 1.55).intersection(_FIELD))
    ]


def rivers(land: Landscape) -> Features:
    creeks: Features = [(LineString(line), {"kind": "creek"}) for line in land.creeks]
    return [(LineString(land.river), {"kind": "river"}), *creeks]


def roads() -> Features:
    north = np.linspace(0, HEIGHT, 90)
    highway = np.column_stack([valley(north) - 720, north])
    west = _curve([highway[22] / 1e3, (8.2, 3.3), (6.2, 3.7), (4.3, 4.9), (3.3, 6.7), (1.7, 8.0), (0, 8.3)])
    east = _curve([highway[70] / 1e3, (12.9, 11.3), (15.2, 11.6), (17.6, 10.7), (19.4, 8.8), (21, 8.2)])
    return [
        (LineString(highway), {"kind": "highway"}),
        *((line, {"kind": "gravel"}) for line in (west, east)),
    ]


def railways() -> Features:
    north = np.linspace(0, HEIGHT, 90)
    return [(LineString(np.column_stack([valley(north) + 560, north])), {"kind": "main line"})]


def water(land: Landscape) -> Features:
    """The river between its banks. It is 60 to 260 m wide."""
    river = LineString(land.river)
    along = np.arange(0, river.length, 60.0)
    discs = [river.interpolate(at).buffer(80 + 50 * np.sin(at / 430 + 1), 4) for at in along]
    banks = unary_union([first.union(second).convex_hull for first, second in zip(discs, discs[1:])])
    return [(Polygon(np.round(banks.simplify(2).exterior.coords)).buffer(0), {"name": "Wide River"})]


def powerlines() -> Features:
    masts = np.array([(5.2, 0), (5.9, 4.6), (6.1, 9.4), (7.4, 14.4)]) * 1e3
    return [(LineString(masts), {"name": "North line", "power": "line"})]


def village(dice: np.random.RandomState) -> Features:
    """Houses round a school, each on a plot of its own, with a shed for every sixth."""
    plots = np.unique(np.round(dice.normal(0, (330, 210), (190, 2)) / 45), axis=0) * 45
    houses: Features = []
    for number, plot in enumerate(plots[np.argsort(np.hypot(*plots.T), kind="stable")]):
        kind, size = ("school", 16) if number == 0 else ("shed", 3) if number % 6 == 0 else ("house", 6)
        x, y = np.round(plot + VILLAGE + dice.uniform(-9, 9, 2))
        counts = {"dwellings": int(kind == "house"), "assembly": int(kind == "school")}
        houses.append((box(x - size, y - 0.7 * size, x + size, y + 0.7 * size), {"building": kind, **counts}))
    return houses


def protected() -> Features:
    corners = [(8.5, 7.2), (10.1, 6.9), (11.9, 7.3), (12.2, 8.6), (11.2, 9.3), (9.3, 9.1), (8.4, 8.3)]
    return [(Polygon(np.array(corners) * 1e3), {"name": "Nature reserve"})]


def wells(dice: np.random.RandomState) -> Features:
    places = [np.array(PLANT)]
    while len(places) <= _WELLS:
        east, north = dice.uniform(-1, 1, 2)
        place = np.array([3000 + 1900 * east + 700 * north, 7200 + 4300 * north]).round()
        if east**2 + north**2 < 1 and np.hypot(*(np.array(places) - place).T).min() > 800:
            places.append(place)
    return [
        (
            Point(place),
            {
                "name": f"W-{number}",
                "group": "north" if place[1] > PLANT[1] else "south",
                "rate": int(round(dice.lognormal(np.log(100_000), 0.4), -3)),  # standard m³/d
            },
        )
        for number, place in enumerate(sorted(places[1:], key=lambda place: -place[1]), 1)
    ]


def sketch(land: Landscape) -> Features:
    """A route as a planner might draw it by eye, with the ground's elevations."""
    line = LineString([PLANT, (8_300, 6_500), (12_400, 6_600), TERMINAL])
    corners = [line.project(Point(corner)) for corner in line.coords]
    xy = np.array(
        [line.interpolate(at).coords[0] for at in np.union1d(np.arange(0, line.length, CELL), corners)]
    )
    return [(LineString(np.column_stack([xy, land.elevation_at(xy)])), {"name": "Sketch"})]


def _curve(kilometres: list[Any]) -> LineString:
    spline = CubicSpline(np.arange(len(kilometres)), np.array(kilometres) * 1e3, bc_type="natural")
    return LineString(spline(np.linspace(0, len(kilometres) - 1, 12 * len(kilometres))))


def _outline(mask: np.ndarray) -> Any:
    """The cells as rounded polygons without specks. They reach past the field's edge, to be cut there."""
    rim = 6
    cells = np.pad(ndimage.gaussian_filter(mask.astype(float), 2) > 0.5, rim, mode="edge")
    polygons = patches(cells, Georeference(CELL, 0, -rim * CELL, 0, -CELL, HEIGHT + rim * CELL))
    return unary_union([_rounded(polygon) for polygon in polygons if polygon.area > 80 * CELL**2])


def _rounded(polygon: Polygon) -> Any:
    rings = []
    for ring in (polygon.exterior, *(hole for hole in polygon.interiors if hole.length > 30 * CELL)):
        corners = np.array(ring.coords)
        along = np.concatenate([[0], np.cumsum(np.abs(np.diff(corners, axis=0)).sum(axis=1))])
        even = [np.interp(np.arange(0, along[-1], CELL), along, column) for column in corners.T]
        rings.append(ndimage.gaussian_filter1d(even, 2, mode="wrap").T[::2].round())
    return Polygon(rings[0], rings[1:]).buffer(0)


def _parts(area: Any) -> list[Polygon]:
    return [part for part in getattr(area, "geoms", [area]) if part.area > 0]
