"""Prices given lines."""

from __future__ import annotations

from ..errors import InputError
from ..inputs.geometry import Shapes
from ..inputs.given_lines import given_lines
from ..inputs.joining import USUAL_TOLERANCE
from ..inputs.layer import Layer
from ..inputs.located import UNPLACED
from ..pricing.pricer import Pricer
from ..pricing.route import Route
from ..pricing.terms import Terms
from ..progress import Progress
from ..terrain.drape import window_under
from ..terrain.land import Land
from ..terrain.site import Site
from ..terrain.survey import Survey


def evaluate(
    lines: Layer,
    site: Site,
    terms: Terms,
    progress: Progress,
    join: bool | None = None,
    tolerance: float = USUAL_TOLERANCE,
) -> tuple[Pricer, dict[int, Route]]:
    """The price of each line, by the index of its first feature. Flow follows the direction of drawing."""
    if lines.crs == UNPLACED:
        raise InputError(
            f"'{lines.name}' is a profile without coordinates, so it has no ground to price. Give a line."
        )
    survey, drawn = Survey(site, progress), given_lines(lines, join, tolerance, progress)
    shapes = Shapes.of_lines(list(drawn.values()), str(lines.crs)).to_crs(survey.dem.crs)
    placed = [shapes.chain(index) for index in range(len(shapes))]
    names = [f"The line of {lines.describe(feature)}" for feature in drawn]
    land = Land(survey, window_under(placed, names, survey.dem), progress.part(0, 0.5))
    pricer, routes = Pricer(land, terms), {}
    for done, (feature, line, name) in enumerate(zip(drawn, placed, names)):
        progress.advance(0.5 + done / len(placed) / 2)
        routes[feature] = pricer.route(line, name)
    return pricer, routes
