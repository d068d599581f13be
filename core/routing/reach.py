"""Which part of the DEM a route can use. One that is `slack` metres longer than straight stays in an ellipse."""

from __future__ import annotations

import numpy as np

from ..inputs.crs import local_crs, transform
from ..pricing.terms import Objective
from ..terrain.surface import elevation_at
from ..terrain.survey import Survey
from ..terrain.window import Window
from .engine import LoadedProblem
from .stops import Stops

_MARGIN_CELLS = 6
_FIRST_SLACK = 0.6  # of the straight distance; enough to prove most routes at the first try
_FIRST_SLACK_CELLS = 40
_NEARLY_ALL = 0.7


class Reach:
    def __init__(self, survey: Survey, stops: Stops) -> None:
        self._survey, dem = survey, survey.dem
        self._plane = local_crs(dem.to_world(np.vstack(stops)), dem.crs)
        places = transform(dem.to_world(np.vstack(stops)), dem.crs, self._plane)
        groups = np.split(places, np.cumsum([len(points) for points in stops])[:-1])
        self._centres = np.array([points.mean(axis=0) for points in groups])
        self._radii = np.array([np.hypot(*(points - points.mean(axis=0)).T).max() for points in groups])
        self._legs = np.array([np.hypot(*(a[:, None] - b[None]).T).min() for a, b in zip(groups, groups[1:])])
        self.straight = float(self._legs.sum())
        self.first_slack = _FIRST_SLACK * self.straight + _FIRST_SLACK_CELLS * float(dem.cell_size().max())
        self.slack_for_all = 2 * float(self._radii.sum())  # more of which holds every candidate

    def window(self, slack: float) -> Window:
        dem, allowed = self._survey.dem, self._survey.allowed
        if not self.straight + slack < 3e6:  # the plane would be too far from true
            return allowed
        turn = np.linspace(0, 2 * np.pi, 129)
        rings = []
        for leg, (start, end) in enumerate(zip(self._centres, self._centres[1:])):
            apart = np.hypot(*(end - start))
            half = (
                1.02 * (self._legs[leg] + slack + self._radii[leg : leg + 2].sum()) / 2
            )  # allows for the plane's scale
            along = (end - start) / apart if apart else np.array([1.0, 0.0])
            across = np.array([-along[1], along[0]]) * np.sqrt(max(half**2 - apart**2 / 4, 0.0))
            rings.append(
                (start + end) / 2 + np.outer(np.cos(turn), along * half) + np.outer(np.sin(turn), across)
            )
        uv = dem.to_pixels(transform(np.vstack(rings), self._plane, dem.crs)).reshape(-1, len(turn), 2)
        if not np.isfinite(uv).all():
            return allowed
        edges = np.concatenate([uv[:, :-1], uv[:, 1:]], axis=2).reshape(-1, 4)
        window = Window.around(edges, _MARGIN_CELLS, dem.width, dem.height).meet(allowed)
        return allowed if window.size > _NEARLY_ALL * allowed.size else window

    def slack_needed(self, loaded: LoadedProblem, objective: float) -> float:
        """No longer route has an objective below this one and keeps the pressure limit."""
        pricer = loaded.pricer
        gradients = pricer.gradients
        start, end = (
            [elevation_at(pricer.ground.relief, *point) for point in loaded.stops[at]] for at in (0, -1)
        )
        by_elevation = gradients.per_elevation * (min(end) - max(start))
        minimum_drop = float(gradients.drop.min())
        per_metre = pricer.objective_per_drop * minimum_drop + {
            Objective.COST: pricer.land.minimum_rate(),
            Objective.LENGTH: 1.0,
            Objective.INVENTORY: float(pricer.gauges.inventory.min()),
        }.get(pricer.terms.objective, 0.0)
        longest = (
            (objective - pricer.objective_per_drop * by_elevation) / per_metre if per_metre > 0 else np.inf
        )
        if gradients.exact and minimum_drop > 0:
            longest = min(longest, (loaded.pricer.limits().outlet - by_elevation) / minimum_drop)
        return max(longest - self.straight, 0.0)
