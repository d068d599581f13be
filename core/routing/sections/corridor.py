"""Where an engine that works on sections may lay the line: a width, a guide line, or sections that were drawn."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from shapely.geometry import LineString, MultiPoint
from shapely.ops import unary_union

from ...errors import InputError, present
from ...inputs.crs import local_crs, show_place, transform
from ...inputs.geometry import shapes_of
from ...inputs.given_lines import given_lines
from ...inputs.joining import USUAL_TOLERANCE
from ...inputs.layer import Kind, Layer
from ...inputs.units import M
from ...progress import Progress
from ...terrain.survey import Survey
from ...terrain.window import Window
from ..problem import RouteProblem
from ..stops import Stops

_WIDTH_OF_A_GUIDE = 0.25  # of its length
_MINIMUM_CELLS = 40  # across a corridor that nobody gave


@dataclass(frozen=True)
class SectionCorridor:
    width: float | None = None
    guide: Layer | None = None
    sections: Layer | None = None

    def __post_init__(self) -> None:
        if self.width is not None and not 0 < self.width < np.inf:
            raise InputError(
                f"The corridor's width is {self.width:g}. Give more than zero, or leave it empty."
            )
        if self.sections is not None and (self.width is not None or self.guide is not None):
            raise InputError("Drawn SECTIONS are the corridor. Give either them, or WIDTH and GUIDE.")

    def confined(self, problem: RouteProblem, progress: Progress) -> RouteProblem:
        """The problem with this corridor as its polygon, so that refining and straightening stay in it too."""
        if problem.site.corridor is not None or self == SectionCorridor():
            return problem
        crs = problem.starts[0].crs
        plane = local_crs(problem.starts[0].to_crs(crs)[None], crs)
        groups = (problem.starts, *((place,) for place in problem.via), problem.ends)
        stops = tuple(np.array([place.to_crs(plane) for place in places]) for places in groups)
        if not all(np.isfinite(points).all() for points in stops):
            return problem  # placing the stops will say which is astray
        if self.sections is not None:
            rows, _ = in_order(self.drawn(plane, progress), stops)
            name, fence = f"between the sections of {self.sections.name}", _hulls(rows).buffer(0.05)
        elif self.guide is not None:
            guide = LineString(self.guide_line(plane, progress))
            width = self.width or _WIDTH_OF_A_GUIDE * guide.length
            name, fence = f"{M.show(width, 0)} wide along {self.guide.name}", guide.buffer(width / 2)
        else:
            name, fence = f"{M.show(self.width or 0, 0)} wide", _hulls(stops).buffer((self.width or 0) / 2)
        return replace(problem, site=replace(problem.site, corridor=Layer.from_shapes(name, [fence], plane)))

    def window(self, survey: Survey, stops: Stops) -> Window:
        if survey.site.corridor is not None:
            return survey.allowed
        dem, scale = survey.dem, survey.dem.cell_size()
        areas = []
        for first, second in zip(stops, stops[1:]):
            apart = np.hypot(*((first[:, None] - second[None]) * scale).T).max()
            half = half_width(apart, scale)
            hull = MultiPoint(np.vstack([first, second]) * scale).convex_hull
            areas.append(hull.buffer(1.05 * half).exterior)
        rings = [np.asarray(ring.coords) / scale for ring in areas]
        edges = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
        return Window.around(edges, 3, dem.width, dem.height)

    def guide_line(self, crs: str, progress: Progress) -> np.ndarray:
        guide = present(self.guide)
        lines = list(given_lines(guide, True, USUAL_TOLERANCE, progress).values())
        if lines[1:]:
            raise InputError(
                f"The guide '{guide.name}' has {len(lines)} lines that do not join end to end. "
                "Select one, or join them."
            )
        return _lines(Layer.from_shapes(guide.name, [LineString(lines[0])], str(guide.crs)), crs, progress)[0]

    def drawn(self, crs: str, progress: Progress) -> list[np.ndarray]:
        """The sections, of which no two cross."""
        layer = present(self.sections)
        lines = _lines(layer, crs, progress)
        shapes = shapes_of(layer, Kind.LINE, progress)
        for (first, a), (second, b) in combinations(zip(shapes.feature, map(LineString, lines)), 2):
            if a.crosses(b):
                met = np.array(a.intersection(b).representative_point().coords)
                x, y = transform(met, crs, shapes.crs)[0]
                raise InputError(
                    f"Two sections cross at {show_place(x, y, shapes.crs)}: {layer.describe(first)} and "
                    f"{layer.describe(second)}. Shorten or turn one of them."
                )
        return lines


def half_width(distance: float, scale: np.ndarray) -> float:
    """Of a corridor that nobody gave, between stops that are this far apart."""
    return max(distance, _MINIMUM_CELLS * float(scale.max())) / 2


def in_order(sections: list[np.ndarray], stops: Stops) -> tuple[list[np.ndarray], tuple[int, ...]]:
    """Sections and stops as a route meets them, and which of these rows are the stops.

    The order is the layer's, its reverse, or nearest first: whichever makes the shortest line.
    """
    middles = np.array([LineString(line).interpolate(0.5, normalized=True).coords[0] for line in sections])
    places = [points.mean(axis=0) for points in stops]
    nearest: list[int] = []
    for _ in sections:
        distances = np.hypot(*(middles - (middles[nearest[-1]] if nearest else places[0])).T)
        distances[nearest] = np.inf
        nearest.append(int(np.argmin(distances)))
    order = min(
        (list(range(len(sections))), list(range(len(sections)))[::-1], nearest),
        key=lambda order: LineString([places[0], *middles[order], places[-1]]).length,
    )
    rows, centres = (
        [stops[0], *(sections[at] for at in order), stops[-1]],
        [places[0], *middles[order], places[-1]],
    )
    at = [0]
    for via, place in zip(stops[1:-1], places[1:-1]):
        rest = np.array(centres[at[-1] :])
        away = np.hypot(*(rest - place).T)
        at.append(at[-1] + 1 + int(np.argmin(away[:-1] + away[1:] - np.hypot(*np.diff(rest, axis=0).T))))
        rows.insert(at[-1], via)
        centres.insert(at[-1], place)
    return rows, (*at, len(rows) - 1)


def _hulls(rows: list[np.ndarray] | Stops) -> LineString:
    return unary_union([MultiPoint(np.vstack(pair)).convex_hull for pair in zip(rows, rows[1:])])


def _lines(layer: Layer, crs: str, progress: Progress) -> list[np.ndarray]:
    shapes = shapes_of(layer, Kind.LINE, progress).to_crs(crs)
    if not np.isfinite(shapes.xy).all():
        raise InputError(f"'{layer.name}' lies far from the route. Check its CRS.")
    if not any(np.ptp(shapes.chain(index), axis=0).any() for index in range(len(shapes))):
        raise InputError(f"'{layer.name}' has no line. Check its filter and selection.")
    return [shapes.chain(index) for index in range(len(shapes))]
