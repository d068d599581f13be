"""The one price. Every figure that a user sees, and every check of a limit, comes from `Pricer.route`."""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from functools import partial

import numpy as np

from ..errors import InputError
from ..hydraulics.flow import Gradients
from ..inputs.units import KPA, M
from ..model.profile import Profile
from ..parallel import core_count, map_on_cores
from ..terrain.land import Land, Overlays
from ..terrain.layer_rows import CrossingMethod
from . import columns as column
from .bends import corner_samples, find_bends, split_bend_warning
from .breaches import find_breaches
from .columns import Gauges
from .crossings import CrossingSchedule
from .drills import price_drills
from .drop_limits import DropLimits, Drops, PressurePrice
from .items import by_item, itemised_columns, metres_in_soil, settle_crossings
from .location import location_along
from .route import COST_LABELS, Crossing, Route
from .segment_price import price_segments
from .terms import Objective, Terms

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
        self.drilling = land.survey.site.drilling
        self.drill_reach = self.drilling.reach(terms.pipe.outside_diameter if terms.pipe else None)
        rates = np.array(land.survey.table.location_rates())
        self.class_rates = np.where(np.isinf(rates), 0.0, rates)
        self.highest_class = min(rules.max_class or 4, int(np.isfinite(np.cumsum(rates)).sum()))
        if land.survey.settlement is None and (rules.max_class or rates.any()):
            raise InputError("A limit or a price on the location class needs BUILDINGS. Give them.")
        if land.survey.settlement is not None:
            self.class_rates = self.class_rates + terms.class_steel
        self.objective_per_drop = terms.pressure_cost + (terms.objective == Objective.PRESSURE_DROP)
        # A summit matters only where the descent gives pressure back.
        self.summit_price = terms.pressure_price if self.gradients.per_elevation else PressurePrice()
        self.objective_needs_flow = bool(self.objective_per_drop) or terms.objective == Objective.INVENTORY

    def with_terms(self, **changes: object) -> Pricer:
        return Pricer(self.land, replace(self.terms, **changes))  # type: ignore[arg-type]

    def gauged(self, **changes: object) -> Pricer:
        pricer = copy.copy(self)
        pricer.gauges = self.gauges._replace(**changes)  # type: ignore[arg-type]
        return pricer

    def loosened(self) -> Pricer:
        """For a search whose segments are too short to hold a bore or a drill. Straightening makes room for them."""
        pricer, old = self.gauged(rigid=False), self.land.overlays
        if self.land.has_drills:
            reaches = (
                2
                * self.drill_reach
                * self.land.crossing_rates.clip(0)
                * (old.methods == CrossingMethod.DRILL)
            )
            pricer.land = copy.copy(self.land)
            pricer.land.overlays = old._replace(
                crossings=old.crossings._replace(cost=old.crossings.cost + reaches)
            )
        return pricer

    def segments(self, segments: np.ndarray, threads: bool = True) -> np.ndarray:
        """A row of `columns` for each segment (u, v, u, v). Large batches use all cores."""
        segments = np.ascontiguousarray(segments, dtype=float).reshape(-1, 4)
        prices = self.trenched(segments, threads=threads)
        if self.land.has_drills and len(at := np.flatnonzero(prices[:, column.FAULTS] >= column.DRILLED)):
            prices[at] = price_drills(
                self.land,
                segments[at],
                prices[at],
                self.drill_reach,
                self.drilling.max_length,
                partial(self.trenched, threads=threads),
            )
        return prices

    def trenched(
        self,
        segments: np.ndarray,
        overlays: Overlays | None = None,
        threads: bool = True,
        columns: int = column.COLUMNS,
    ) -> np.ndarray:
        """Like `segments`, but one that needs a drill only gets the fault DRILLED."""
        prices = np.zeros((len(segments), columns))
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
        return (
            prices[..., chosen]
            + prices[..., column.TOLLS]
            + self.terms.pressure_cost * prices[..., column.DROP]
        )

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
        land, terms, profile = self.land, self.terms, self.ground.profile(xy, name)
        uv, chainage = self.ground.to_pixels(profile.xy), profile.chainage
        segments = np.hstack([uv[:-1], uv[1:]])
        price = partial(self.gauged(rigid=False).trenched, columns=itemised_columns(land))
        pieces, bends = price(segments), find_bends(self.ground, uv)
        items = by_item(land, pieces)
        if ((by_length := sum(items.values())) < -1e-9 * np.maximum(items["pipe"], 1)).any():
            raise negative_cost(self.ground.show(uv[np.argmin(by_length)]))
        crossings = CrossingSchedule(land, self.gauges, profile, uv, bends, self.drill_reach).crossings(
            self.drilling.max_length
        )
        crossings = settle_crossings(land, crossings, segments, chainage, pieces, items, price)
        location = location_along(land, uv, chainage) if land.survey.settlement else None
        if location:
            so_far = np.cumsum([0, *(np.diff(location.borders) * self.class_rates[location.classes - 1])])
            items["location"] = np.diff(np.interp(chainage, location.borders, so_far))
        costs = dict.fromkeys(COST_LABELS, 0.0) | {item: float(own.sum()) for item, own in items.items()}
        costs["crossings"] = sum(crossing.cost for crossing in crossings) + 0.0
        costs["bends"] = terms.rules.bend_cost * len(bends)
        added = np.append(0.0, sum(items.values()))
        passed = np.searchsorted(chainage, [crossing.chainage for crossing in crossings])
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
            uv[corner_samples(self.ground, uv, bends)],
            costs,
            np.cumsum(added),
            tuple(crossings),
            bends,
            march,
            (),
            float(objectives[terms.objective]),
            (
                *self._soil_warning(profile, pieces),
                *self._drill_warning(crossings),
                *split_bend_warning(bends, profile.chainage, terms.rules.max_bend),
                *(march.warnings if march else ()),
            ),
            location,
        )
        route = replace(route, warnings=(*route.warnings, *self._wall_warning(route)))
        return replace(route, breaches=find_breaches(land, terms, route, pieces, self.highest_class))

    def _wall_warning(self, route: Route) -> list[str]:
        flow, walls = self.terms.flow, self.terms.walls
        if not (walls and flow and flow.p_in):
            return []
        highest, maop = np.fmax.reduce(route.along(flow).pressure), walls[0][0].rating
        return [
            f"The pressure reaches {KPA.show(highest, 0)}, above the wall's MAOP of {KPA.show(maop, 0)}. Give P_MAX: "
            "the wall will hold it, and the line will keep it."
        ] * bool(highest > maop)

    def _drill_warning(self, crossings: list[Crossing]) -> list[str]:
        if (
            self.terms.pipe
            or self.drilling.diameter
            or all(own.method != CrossingMethod.DRILL for own in crossings)
        ):
            return []
        return [
            f"No pipe is given, so drills are laid out for 24 in, and reach {M.show(self.drill_reach, 0)} beyond each "
            "side. Give DRILL_DIAMETER."
        ]

    def _soil_warning(self, profile: Profile, pieces: np.ndarray) -> list[str]:
        costs = self.land.costs
        if costs.soil is None or costs.soil_gap is not None:
            return []
        if (bare := pieces[:, column.LENGTH] - metres_in_soil(self.land, pieces)).sum() < 0.5:
            return []
        place = self.ground.show(self.ground.to_pixels(profile.xy[[np.argmax(bare > 1e-6)]]))
        return [
            f"{M.show(bare.sum(), 0)} of the route, from {place} on, lie under no polygon of "
            f"'{costs.soil.layer.name}' and have no soil cost. Give SOIL_GAP_COST to price such ground."
        ]


def negative_cost(place: str) -> InputError:
    return InputError(
        f"The total cost per metre is negative at {place}. Raise the pipe cost, lower the savings (those of "
        "overlapping layers add up), or check the cost raster for an untagged NoData value."
    )
