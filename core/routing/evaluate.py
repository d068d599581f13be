"""Prices given lines."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..inputs.geometry import Kind, shapes_of
from ..inputs.layer import Layer
from ..pricing.pricer import Pricer
from ..pricing.route import Route
from ..pricing.terms import Terms
from ..progress import Progress
from ..terrain.drape import window_under
from ..terrain.land import Land, Survey
from ..terrain.site import Site


def evaluate(lines: Layer, site: Site, terms: Terms, progress: Progress) -> tuple[Pricer, dict[int, Route]]:
    """The price of each feature that has a line, by its index. Flow follows the direction of drawing."""
    survey = Survey(site, progress)
    shapes = shapes_of(lines, Kind.LINE, progress).to_crs(survey.dem.crs)
    if len(shapes) == 0:
        raise InputError(f"'{lines.name}' has no line. Check its filter and selection.")
    parts: dict[int, list[np.ndarray]] = {}
    for chain, feature in enumerate(shapes.feature.tolist()):
        parts.setdefault(feature, []).append(shapes.chain(chain))
    names = {feature: f"The line of {lines.describe(feature)}" for feature in parts}
    joined = [_joined(pieces, names[feature]) for feature, pieces in parts.items()]
    land = Land(survey, window_under(joined, list(names.values()), survey.dem), progress.part(0, 0.5))
    pricer, routes = Pricer(land, terms), {}
    for done, (feature, line) in enumerate(zip(parts, joined)):
        progress.advance(0.5 + done / len(joined) / 2)
        routes[feature] = pricer.route(line, names[feature])
    return pricer, routes


def _joined(pieces: list[np.ndarray], name: str) -> np.ndarray:
    """The parts of one feature as one line, in the direction of the first part."""
    if len(pieces) == 1:
        return pieces[0]
    from shapely.geometry import LineString, Point
    from shapely.ops import linemerge

    line = linemerge([LineString(piece) for piece in pieces])
    if line.geom_type != "LineString":
        raise InputError(
            f"{name} has {len(line.geoms)} parts that do not join end to end. Join them, or split the feature "
            "with 'Multipart to singleparts'."
        )
    xy = np.array(line.coords)
    return xy if line.project(Point(pieces[0][0])) <= line.project(Point(pieces[0][-1])) else xy[::-1]
