"""Location classes along a line by 49 CFR 192.5, and the potential impact radius by 192.903."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..errors import present
from ..inputs.units import FOOT, INCH, MILE, PSI
from ..terrain.land import Land
from ..terrain.spans import merged, spans_of

REACH, ASSEMBLY_REACH = 201.168, 91.44  # m; 220 and 100 yards
MOST_DWELLINGS = {1: 10, 2: 45}  # in any mile of a class


@dataclass(frozen=True)
class Location:
    borders: np.ndarray  # the chainages between stretches of one class, and both ends
    classes: np.ndarray  # of each stretch
    buildings: np.ndarray  # those within reach, as features of their layer
    chainages: np.ndarray  # of the line's nearest point to each

    @property
    def lengths(self) -> np.ndarray:
        """In each class, from 1 to 4."""
        return np.bincount(self.classes - 1, np.diff(self.borders), 4)

    def at(self, chainage: np.ndarray) -> np.ndarray:
        return self.classes[np.searchsorted(self.borders[1:-1], chainage, side="right")]

    def above(self, highest: int) -> np.ndarray:
        """Rows of start and end, of each stretch of a higher class than this."""
        return self.borders[
            np.flatnonzero(np.diff(self.classes > highest, prepend=False, append=False))
        ].reshape(-1, 2)


def location_along(land: Land, uv: np.ndarray, chainage: np.ndarray) -> Location:
    """A place has the highest class of any mile that holds it."""
    settlement, length = present(land.survey.settlement), float(chainage[-1])
    buildings, at = _nearest(land, uv, chainage)
    order = np.argsort(at)
    buildings, at = buildings[order], at[order]
    dwellings = settlement.dwellings[buildings]
    # Between two of these starts, a mile holds the same buildings.
    starts = np.unique(np.concatenate([at, at - MILE, [0, length]]).clip(0, max(length - MILE, 0)))
    low, high = (
        np.append(starts[:-1], starts[[0, -1]]),
        np.append(starts[1:], starts[[0, -1]]),
    )  # and the two ends
    first, last = (
        np.searchsorted(at, (low + high) / 2),
        np.searchsorted(at, (low + high) / 2 + MILE + 1e-6, side="right"),
    )

    def in_mile(values: np.ndarray) -> np.ndarray:
        so_far = np.append(0, np.cumsum(values))
        return so_far[last] - so_far[first]

    of_mile = 1 + sum(in_mile(dwellings) > most for most in MOST_DWELLINGS.values())
    of_mile[2 * in_mile(settlement.tall[buildings] & (dwellings > 0)) > in_mile(dwellings > 0)] = 4
    reached = [(low[of_mile >= own], high[of_mile >= own] + MILE) for own in (2, 3, 4)]
    if settlement.assembly.any():
        features, index = land.buildings_within(ASSEMBLY_REACH)
        met = spans_of(index, np.hstack([uv[:-1], uv[1:]]))
        near = met.only(settlement.assembly[features.parts["feature"][met.part]]).along(chainage)
        reached[:2] = [(np.append(start, near[0]), np.append(end, near[1])) for start, end in reached[:2]]
    edges = [np.column_stack(merged(start, end)[:2]).ravel() for start, end in reached]
    borders = np.append(0, np.unique(np.concatenate([*edges, [length]]).clip(min(1e-6, length), length)))
    middles = (borders[:-1] + borders[1:]) / 2
    classes = 1 + sum(np.searchsorted(own, middles, side="right") % 2 for own in edges)
    classes[0] = classes[min(1, len(classes) - 1)] if borders[1] <= 1e-6 else classes[0]
    changes = np.flatnonzero(np.diff(classes, prepend=0))
    return Location(np.append(borders[changes], length), classes[changes], buildings, at)


def impact_radius(factor: float, outside_diameter: float, gauge_pressure: float) -> float:
    """The factor is that of the rule, for feet from inches and psi."""
    return factor * outside_diameter / INCH * math.sqrt(max(gauge_pressure, 0.0) / PSI) * FOOT


def buildings_within(land: Land, corners: np.ndarray, radius: float) -> int:
    """Of a line in pixels. Those that have no dwelling and are no place of assembly are left out."""
    settlement, (features, index) = present(land.survey.settlement), land.buildings_within(radius)
    near = np.unique(features.parts["feature"][spans_of(index, np.hstack([corners[:-1], corners[1:]])).part])
    return int(np.count_nonzero((settlement.dwellings[near] > 0) | settlement.assembly[near]))


def _nearest(land: Land, uv: np.ndarray, chainage: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The buildings of which any part is within reach, and the chainage of the line's nearest point to each."""
    features, index = land.buildings_within(REACH)
    met = spans_of(index, np.hstack([uv[:-1], uv[1:]]))
    met = met.only(met.edge >= 0)
    if len(met.edge) == 0:
        return np.empty(0, int), np.empty(0)
    p, q, s = index.discs[met.edge].T
    places = (uv[met.line + 1], index.edges[met.edge, :2], index.edges[met.edge, 2:])
    end, a, b = (p * du + (q + 1j * s) * dv for du, dv in ((place - uv[met.line]).T for place in places))
    # Two segments that do not cross are nearest at an end of one of them.
    t = np.array([_foot(0 * end, end, a), _foot(0 * end, end, b), 0 * p, 0 * p + 1])
    apart = np.abs(t * end - a - _foot(a, b, t * end) * (b - a))
    t, feature = t[apart.argmin(axis=0), np.arange(len(p))], features.parts["feature"][met.part]
    order = np.lexsort((apart.min(axis=0), feature))
    best = order[np.diff(feature[order], prepend=-1) != 0]
    return feature[best], met._replace(start=t).only(best).along(chainage)[0]


def _foot(start: np.ndarray, end: np.ndarray, point: np.ndarray) -> np.ndarray:
    """How far along each segment its nearest point lies."""
    step = end - start
    return (((point - start) * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-300)).clip(0, 1)
