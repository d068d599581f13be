"""The one price. Every figure that a user sees, and every check of a limit, comes from `Pricer.route`."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..hydraulics.flow import Gradients
from ..inputs.units import M
from ..model.profile import Profile
from ..parallel import core_count, map_on_cores
from ..terrain.land import Land, Overlays
from . import segment_price as column
from .breaches import find_breaches
from .drop_limits import DropLimits, Drops, PressurePrice
from .features_met import find_bends, find_crossings
from .route import Route
from .segment_price import Gauges, price_segments
from .terms import Objective, Terms

_ITEMS = {
    "pipe": column.PIPE,
    "soil": column.SOIL,
    "trees": column.TREES,
    "cover": column.COVER,
    "raster": column.RASTER,
    "slope": column.SLOPE,
    "follow": column.FOLLOW,
}
_PIXELS_WORTH_THREADS = 10_000


class Pricer:
    """Prices lines on one piece of land by one set of terms. Any thread may use it."""

    def __init__(self, land: Land, terms: Terms) -> None:
        self.land, self.ground, self.terms = land, land.ground, terms
        self.gradients = terms.flow.gradients() if terms.flow else Gradients(np.zeros(2))
        if terms.objective == Objective.INVENTORY and self.gradients.inventory is None:
            raise InputError(
                "This flow model gives no liquid inventory. Choose Beggs-Brill, or another objective."
            )
        rules = terms.rules
        self.gauges = Gauges(
            np.ascontiguousarray(self.gradients.drop, dtype=float),
            np.zeros(2)
            if self.gradients.inventory is None
            else np.ascontiguousarray(self.gradients.inventory, float),
            float(self.gradients.per_elevation),
            np.inf if rules.max_slope is None else math.sin(rules.max_slope),
            np.inf if rules.max_side_slope is None else math.tan(rules.max_side_slope),
            math.sin(rules.min_crossing_angle or 0.0),
        )
        self.objective_per_drop = terms.pressure_cost + (terms.objective == Objective.PRESSURE_DROP)
        # A summit matters only where the descent gives pressure back.
        self.summit_price = terms.pressure_price if self.gradients.per_elevation else PressurePrice()
        self.objective_needs_flow = bool(self.objective_per_drop) or terms.objective == Objective.INVENTORY

    def with_terms(self, **changes: object) -> Pricer:
        return Pricer(self.land, replace(self.terms, **changes))  # type: ignore[arg-type]

    def segments(
        self, segments: np.ndarray, overlays: Overlays | None = None, threads: bool = True
    ) -> np.ndarray:
        """A row of `segment_price`'s columns for each segment (u, v, u, v). Large batches use all cores."""
        segments = np.ascontiguousarray(segments, dtype=float).reshape(-1, 4)
        prices = np.zeros((len(segments), column.COLUMNS))
        pixels = np.abs(segments[:, 2:] - segments[:, :2]).sum() if threads else 0
        jobs = 4 * core_count() if pixels > _PIXELS_WORTH_THREADS else 1
        cuts = np.linspace(0, len(segments), jobs + 1).astype(int)
        land = overlays or self.land.overlays
        map_on_cores(
            lambda part: price_segments(land, self.gauges, segments[part], prices[part]),
            map(slice, cuts, cuts[1:]),
        )
        return prices

    def objectives(self, prices: np.ndarray) -> np.ndarray:
        """Each priced segment's share of the objective, by the flow's gradients and without bends."""
        chosen = (column.COST, column.DROP, column.LENGTH, column.INVENTORY)[self.terms.objective]
        return prices[..., chosen] + self.terms.pressure_cost * prices[..., column.DROP]

    def limits(self, margin: float = 0.0, headroom: float = 0.0) -> DropLimits:
        """By the flow's gradients, with a `margin` above the minimum pressures and `headroom` below the maximum."""
        flow = self.terms.flow
        if flow is None or flow.p_in is None:
            return DropLimits()
        valley = flow.p_in - flow.p_max + headroom if self.gradients.per_elevation else -np.inf
        return DropLimits(flow.available - margin, flow.p_in - flow.p_min - margin, valley)

    def drops(self, vertices: np.ndarray) -> Drops:
        """Along a line in the DEM's pixels, by the flow's gradients."""
        return Drops.priced(self.segments(np.hstack([vertices[:-1], vertices[1:]])))

    def route_through(self, vertices: np.ndarray) -> Route:
        """The full price of a line in the DEM's pixels."""
        return self.route(self.ground.to_world(np.asarray(vertices, dtype=float)))

    def route(self, xy: np.ndarray, name: str = "The route") -> Route:
        """The full price of a line in the DEM's CRS."""
        terms, profile = self.terms, self.ground.profile(xy, name)
        uv = self.ground.to_pixels(profile.xy)
        pieces = self.segments(np.hstack([uv[:-1], uv[1:]]))
        by_length = pieces[:, list(_ITEMS.values())].sum(axis=1)
        if (by_length < -1e-9).any():
            raise negative_cost(self.ground.show(uv[np.argmin(by_length)]))
        crossings, bends = find_crossings(self.land, profile, uv), find_bends(self.ground, uv)
        costs = {item: float(pieces[:, at].sum()) for item, at in _ITEMS.items()}
        costs["crossings"] = sum(crossing.cost for crossing in crossings) + 0.0
        costs["bends"] = terms.rules.bend_cost * len(bends)
        added = np.concatenate([[0.0], by_length])
        passed = np.searchsorted(profile.chainage, [crossing.chainage for crossing in crossings])
        np.add.at(added, np.minimum(passed, len(added) - 1), [crossing.cost for crossing in crossings])
        added[[bend.sample for bend in bends]] += terms.rules.bend_cost
        march = terms.flow.march(profile.lengths, profile.rises) if terms.flow else None
        drop, inventory = (march.drop, march.inventory or 0.0) if march else (0.0, 0.0)
        objectives = (
            sum(costs.values()) + terms.pressure_cost * terms.paid_drop(march),
            drop,
            profile.lengths.sum(),
            inventory,
        )
        route = Route(
            profile,
            uv[[0, *(bend.sample for bend in bends), -1]],
            costs,
            np.cumsum(added),
            crossings,
            bends,
            march,
            (),
            float(objectives[terms.objective]),
            (*self._soil_warning(profile, pieces), *(march.warnings if march else ())),
        )
        return replace(route, breaches=find_breaches(self.land, terms, route, pieces))

    def _soil_warning(self, profile: Profile, pieces: np.ndarray) -> list[str]:
        costs, bare = self.land.costs, pieces[:, column.NO_SOIL]
        if costs.soil is None or costs.soil_gap is not None or bare.sum() < 0.5:
            return []
        place = self.ground.show(self.ground.to_pixels(profile.xy[[np.argmax(bare > 0)]]))
        return [
            f"{M.show(bare.sum(), 0)} of the route, from {place} on, lie under no polygon of "
            f"'{costs.soil.layer.name}' and have no soil cost. Give SOIL_GAP_COST to price such ground."
        ]


def negative_cost(place: str) -> InputError:
    return InputError(
        f"The total cost per metre is negative at {place}. Raise the pipe cost, lower the saving, or check the "
        "cost raster for an untagged NoData value."
    )
